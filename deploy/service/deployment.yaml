apiVersion: apps/v1
kind: Deployment
metadata:
  name: optverify
spec:
  # The autoscaler owns the number of replicas.
  selector:
    matchLabels:
      app.kubernetes.io/name: optverify
  strategy:
    rollingUpdate:
      maxUnavailable: 0
  template:
    metadata:
      labels:
        app.kubernetes.io/name: optverify
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9090"
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      # Above the shutdown delay and the shutdown timeout together.
      terminationGracePeriodSeconds: 135
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        seccompProfile:
          type: RuntimeDefault
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: optverify
      containers:
        - name: optverify
          image: optverify
          env:
            # Every address, of IPv4 and IPv6 alike.
            - name: OPTVERIFY_LISTEN
              value: "[::]:50051"
            - name: OPTVERIFY_ADMIN_LISTEN
              value: "[::]:9090"
            # With no CPU limit, the default would be every core of the node.
            - name: OPTVERIFY_THREADS
              value: "2"
            # Keeps serving while the pod's removal reaches the proxies and DNS.
            - name: OPTVERIFY_SHUTDOWN_DELAY
              value: 5s
            # Twice --max-proof-time, so that a proof that is running gets all its time.
            - name: OPTVERIFY_SHUTDOWN_TIMEOUT
              value: 120s
            # Callers of the plain Service hold one connection. This lets new replicas get their share.
            - name: OPTVERIFY_MAX_CONNECTION_AGE
              value: 10m
          ports:
            - name: grpc
              containerPort: 50051
            - name: admin
              containerPort: 9090
          # These keep working once TLS is on.
          readinessProbe:
            httpGet:
              path: /readyz
              port: admin
            periodSeconds: 5
            timeoutSeconds: 3
          livenessProbe:
            httpGet:
              path: /healthz
              port: admin
            periodSeconds: 20
            timeoutSeconds: 3
          # The memory budget follows the limit.
          resources:
            requests:
              cpu: "2"
              memory: 4Gi
            limits:
              memory: 4Gi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
