apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "tenterhook.metadata" (list . "-beat") | nindent 2 }}
spec:
  {{- /* A second one does no harm, so the old pod may run until the new one is ready. */}}
  replicas: 1
  selector:
    matchLabels:
      {{- include "tenterhook.selector" . | nindent 6 }}
      app.kubernetes.io/component: beat
  template:
    {{- include "tenterhook.pod" (list . "beat") | nindent 4 }}
          command: [tenterhook, beat]
          {{- /* It passes once a task has gone through Redis to a worker. */}}
          readinessProbe:
            exec: {command: [tenterhook, ready, sweep]}
            initialDelaySeconds: 20
            periodSeconds: 60
            timeoutSeconds: 30
      terminationGracePeriodSeconds: 15
