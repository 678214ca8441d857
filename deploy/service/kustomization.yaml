apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - deployment.yaml
  - services.yaml
  - scaling.yaml
  - network-policy.yaml
# Point this at your own registry.
images:
  - name: optverify
    newTag: 0.1.0
