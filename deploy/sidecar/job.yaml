apiVersion: batch/v1
kind: Job
metadata:
  name: solve-and-verify
spec:
  backoffLimit: 2
  template:
    metadata:
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9090"
    spec:
      # Above the shutdown timeout. Proofs return what they have after half of that.
      terminationGracePeriodSeconds: 30
      restartPolicy: Never
      automountServiceAccountToken: false
      # Service links would add variables such as OPTVERIFY_PORT.
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        seccompProfile:
          type: RuntimeDefault
      initContainers:
        # A native sidecar: it starts before the solver, and is stopped once the solver has ended.
        - name: optverify
          image: optverify
          restartPolicy: Always
          env:
            - name: OPTVERIFY_LISTEN
              value: 127.0.0.1:50051
            # Every address, of IPv4 and IPv6 alike, so that metrics can be scraped.
            - name: OPTVERIFY_ADMIN_LISTEN
              value: "[::]:9090"
            - name: OPTVERIFY_THREADS
              value: "1"
          ports:
            - name: admin
              containerPort: 9090
          # The kubelet cannot reach loopback, so the probes run in the container. There is no readiness probe,
          # since a sidecar's readiness is the whole pod's.
          startupProbe:
            exec:
              command: [/optverify, health]
            periodSeconds: 1
            timeoutSeconds: 3
            failureThreshold: 30
          livenessProbe:
            exec:
              command: [/optverify, health]
            periodSeconds: 20
            timeoutSeconds: 3
          # The memory budget follows the limit.
          resources:
            requests:
              cpu: 100m
              memory: 512Mi
            limits:
              memory: 512Mi
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
      containers:
        - name: solver
          image: solver
          env:
            - name: OPTVERIFY_ADDRESS
              value: 127.0.0.1:50051
          resources:
            requests:
              cpu: "2"
              memory: 4Gi
            limits:
              memory: 4Gi
          securityContext:
            allowPrivilegeEscalation: false
            capabilities:
              drop: [ALL]
