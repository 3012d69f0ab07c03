{{- $worker := .Values.worker }}
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "tenterhook.metadata" (list . "-worker") | nindent 2 }}
spec:
  {{- if not .Values.autoscaling.enabled }}
  replicas: {{ $worker.replicas }}
  {{- end }}
  strategy:
    rollingUpdate: {maxUnavailable: 0}
  selector:
    matchLabels:
      {{- include "tenterhook.selector" . | nindent 6 }}
      app.kubernetes.io/component: worker
  template:
    {{- include "tenterhook.pod" (list . "worker") | nindent 4 }}
          command: {{ concat (list "tenterhook" "worker") ($worker.args | default list) | toJson }}
          {{- /*
          The check reads the database, so it is no liveness probe: in a database outage, that would
          restart every worker and lose the outcomes that they hold. It starts Python, so it is rare.
          */}}
          startupProbe:
            exec: {command: [tenterhook, ready, worker, --this-host]}
            initialDelaySeconds: 5
            periodSeconds: 5
            timeoutSeconds: 30
            failureThreshold: 60
          readinessProbe:
            exec: {command: [tenterhook, ready, worker, --this-host]}
            periodSeconds: 60
            timeoutSeconds: 30
      terminationGracePeriodSeconds: {{ $worker.terminationGracePeriodSeconds }}
