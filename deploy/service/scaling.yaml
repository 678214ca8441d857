apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: optverify
spec:
  scaleTargetRef:
    apiVersion: apps/v1
    kind: Deployment
    name: optverify
  minReplicas: 2
  maxReplicas: 20
  # Not memory: the cache fills its share by design.
  metrics:
    - type: Resource
      resource:
        name: cpu
        target:
          type: Utilization
          averageUtilization: 70
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: optverify
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: optverify
