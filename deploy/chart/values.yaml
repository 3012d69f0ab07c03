# docs/how-to/kubernetes.md is the guide. values.schema.json refuses a name that is not listed here.

# No image is published: build the Dockerfile, and push it to your own registry.
image:
  repository: ""
  # The default is the chart's appVersion. A digest may follow, as in 1.2@sha256:…
  tag: ""
  pullPolicy: IfNotPresent

# A Secret of yours, each of whose keys becomes a setting. It must hold SECRET_KEY,
# WEBHOOKS_ENCRYPTION_KEYS, DATABASE_URL and REDIS_URL, unless they are given below.
# The chart makes no Secret, so no upgrade, rollback or uninstall can change the keys.
existingSecret: tenterhook

# Settings that are in other Secrets, such as DATABASE_URL: {name: postgres-app, key: uri}
secretSettings: {}

# Any of docs/reference/settings.md, such as WEBHOOKS_PUBLIC_URL: https://webhooks.example.com
# Give ALLOWED_HOSTS here and not in a Secret: the chart adds the Service's names to it.
settings: {}

# For every pod. The `pod` of web, worker, beat or migration overrides it.
pod:
  labels: {}
  annotations: {}
  # On OpenShift, which chooses the ids itself, set the first three to null.
  securityContext:
    runAsUser: 10001
    runAsGroup: 10001
    fsGroup: 10001
    runAsNonRoot: true
    seccompProfile: {type: RuntimeDefault}
  # An existing account, for a cloud identity. Tenterhook never calls the Kubernetes API.
  serviceAccountName: ""
  imagePullSecrets: []
  priorityClassName: ""
  nodeSelector: {}
  tolerations: []
  affinity: {}
  topologySpreadConstraints: []
  # For files such as WEBHOOKS_CA_BUNDLE and WEBHOOKS_CATALOG. They must exist before the migration.
  volumes: []
  volumeMounts: []

web:
  replicas: 2
  # Use "::" in an IPv6 cluster.
  host: 0.0.0.0
  port: 8000
  processes: 2
  # Of each process. Each keeps a database connection.
  threads: 8
  # How many pods a node's drain may take at once. null makes no disruption budget.
  maxUnavailable: 1
  resources:
    requests: {cpu: 250m, memory: 384Mi}
    limits: {memory: 768Mi}
  pod: {}

worker:
  # One uses one core at most. It is ignored with autoscaling.
  replicas: 2
  # Options for Celery.
  args: []
  # 75 lets every request finish. With less, the chart sets WEBHOOKS_STOP_SECONDS, and a request
  # that is cut off is sent again.
  terminationGracePeriodSeconds: 75
  maxUnavailable: 1
  # The limit leaves room for the probe, and for the processes that run transformations.
  resources:
    requests: {cpu: 500m, memory: 384Mi}
    limits: {memory: 1Gi}
  pod: {}

beat:
  resources:
    requests: {cpu: 50m, memory: 128Mi}
    limits: {memory: 384Mi}
  pod: {}

# It runs before each install and upgrade. If it fails, the running pods stay as they are.
migration:
  resources:
    requests: {cpu: 100m, memory: 192Mi}
    limits: {memory: 512Mi}
  pod: {}

service:
  type: ClusterIP
  port: 80
  annotations: {}

# For your customers. Its host and the prefix of its paths are those of WEBHOOKS_PUBLIC_URL.
ingress:
  enabled: false
  className: ""
  annotations: {}
  tlsSecret: ""
  # Add /docs for the public guide, and /api if customers get API keys.
  paths: [/portal, /static]

# For your operators. It serves every path, the admin too, so give it an internal class, or
# annotations that limit who may connect.
privateIngress:
  enabled: false
  className: ""
  annotations: {}
  tlsSecret: ""
  # The default is the public host.
  host: ""

networkPolicy:
  enabled: false
  # The peers that may reach the web pods: your product, the ingress controller, Prometheus and
  # KEDA. The default is this namespace. Nothing may reach the other pods.
  from:
    - podSelector: {}
  # Egress rules for PostgreSQL, Redis, mail and whatever else is private. Once there is one, pods
  # can reach only these, DNS and public addresses.
  egress: []

# The Secret that holds an operator's API key with `read` access, for the next two.
metricsKey: {name: tenterhook-metrics, key: key}

# It needs KEDA, which reads /metrics itself.
autoscaling:
  enabled: false
  minReplicas: 2
  maxReplicas: 10
  # Workers are added while deliveries wait longer than this for one. Those that wait for
  # WEBHOOKS_RATE_LIMIT count too, though more workers cannot help them.
  unservedSeconds: 5
  # They are also added while each has more requests in flight than this.
  requestsPerWorker: 400

# These two need the Prometheus Operator. The labels are those by which your Prometheus selects.
serviceMonitor:
  enabled: false
  labels: {}
  interval: 30s
alerts:
  enabled: false
  labels: {}

# A ConfigMap for Grafana's sidecar.
dashboard:
  enabled: false
  labels: {grafana_dashboard: "1"}
