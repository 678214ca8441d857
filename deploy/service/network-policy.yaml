apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: optverify
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: optverify
  # The server makes no connection of its own, so all egress is denied. To export spans, allow the collector and DNS.
  policyTypes: [Ingress, Egress]
  ingress:
    # Pods of this namespace that have this label.
    - from:
        - podSelector:
            matchLabels:
              optverify-client: "true"
      ports:
        - port: grpc
    - from:
        - namespaceSelector:
            matchLabels:
              kubernetes.io/metadata.name: monitoring
      ports:
        - port: admin
