{{- /* Beat has none: without it, workers do its work a few seconds late. */}}
{{- range $role := list "web" "worker" }}
{{- with (get $.Values $role).maxUnavailable }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  {{- include "tenterhook.metadata" (list $ (print "-" $role)) | nindent 2 }}
spec:
  maxUnavailable: {{ toJson . }}
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      {{- include "tenterhook.selector" $ | nindent 6 }}
      app.kubernetes.io/component: {{ $role }}
{{- end }}
{{- end }}
