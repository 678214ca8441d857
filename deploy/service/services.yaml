# For any gRPC client. It balances connections, not calls.
apiVersion: v1
kind: Service
metadata:
  name: optverify
spec:
  ipFamilyPolicy: PreferDualStack
  selector:
    app.kubernetes.io/name: optverify
  ports:
    - name: grpc
      port: 50051
      targetPort: grpc
      # Plain HTTP/2. `../service-tls` changes this along with the server.
      appProtocol: kubernetes.io/h2c
---
# Resolves to every ready replica, for clients that balance each call, as optverify's own does.
apiVersion: v1
kind: Service
metadata:
  name: optverify-headless
spec:
  clusterIP: None
  selector:
    app.kubernetes.io/name: optverify
  ports:
    - name: grpc
      port: 50051
      targetPort: grpc
