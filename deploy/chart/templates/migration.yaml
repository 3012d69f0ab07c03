{{- /* A rollback needs no hook: the previous version works on the new schema. */}}
apiVersion: batch/v1
kind: Job
metadata:
  {{- include "tenterhook.metadata" (list . "-migrate") | nindent 2 }}
  annotations:
    {{- include "tenterhook.hook" . | nindent 4 }}
spec:
  backoffLimit: 3
  template:
    {{- include "tenterhook.pod" (list . "migration") | nindent 4 }}
          command: [tenterhook, migrate]
      restartPolicy: Never
