apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - job.yaml
# Point these at your own registry.
images:
  - name: optverify
    newTag: 0.1.0
  - name: solver
    newTag: latest
