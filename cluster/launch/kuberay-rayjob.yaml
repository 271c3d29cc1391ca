# UNTESTED: this example has never run on Kubernetes. See docs/clusters-jobs.md.
#
# You supply the image `qkp-suite`, in which `pip install -c constraints.txt .` was run, and the
# volume claim `qkp-results`.
apiVersion: v1
kind: ConfigMap
metadata:
  name: qkp-bootstrap
data:
  # Without this file in its home, a Ray head asks the cloud's metadata service where it is.
  ray_bootstrap_config.yaml: "provider: {type: local}"
---
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: qkp-table1
spec:
  entrypoint: qkp sweep table1 --out /results --min-nodes 3
  shutdownAfterJobFinishes: true
  backoffLimit: 2  # a new attempt resumes from /results
  rayClusterSpec:
    rayVersion: "2.61.0"
    authOptions:
      mode: token
    headGroupSpec:
      rayStartParams: {}
      template:
        spec:
          containers:
            - name: head
              image: &image qkp-suite:latest
              resources: &resources
                requests: {cpu: "4", memory: 8Gi}
                limits: {cpu: "4", memory: 8Gi}
              env: &environment
                - {name: HOME, value: /home/qkp}
                - {name: RAY_USAGE_STATS_ENABLED, value: "0"}
                - {name: RAY_USAGE_STATS_REPORT_URL, value: "http://127.0.0.1:9/"}
                - {name: RAY_ENABLE_UV_RUN_RUNTIME_ENV, value: "0"}
                - {name: MLFLOW_DISABLE_TELEMETRY, value: "true"}
              volumeMounts:
                - {name: results, mountPath: /results}
                - name: bootstrap
                  mountPath: /home/qkp/ray_bootstrap_config.yaml
                  subPath: ray_bootstrap_config.yaml
          volumes:
            - {name: results, persistentVolumeClaim: {claimName: qkp-results}}
            - {name: bootstrap, configMap: {name: qkp-bootstrap}}
    workerGroupSpecs:
      - groupName: workers
        replicas: 2
        minReplicas: 2
        maxReplicas: 2
        rayStartParams: {}
        template:
          spec:
            containers:
              - {name: worker, image: *image, resources: *resources, env: *environment}
