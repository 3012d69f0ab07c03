{{- $scaling := .Values.autoscaling }}
{{- if $scaling.enabled }}
{{- if gt (int $scaling.minReplicas) (int $scaling.maxReplicas) }}
{{- fail "autoscaling.minReplicas is more than autoscaling.maxReplicas." }}
{{- end }}
{{- $worker := print (include "tenterhook.name" .) "-worker" }}
apiVersion: keda.sh/v1alpha1
kind: TriggerAuthentication
metadata:
  {{- include "tenterhook.metadata" (list . "-worker") | nindent 2 }}
spec:
  secretTargetRef:
    - {{ merge (dict "parameter" "token") .Values.metricsKey | toJson }}
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  {{- include "tenterhook.metadata" (list . "-worker") | nindent 2 }}
spec:
  scaleTargetRef: {name: {{ $worker }}}
  minReplicaCount: {{ $scaling.minReplicas }}
  maxReplicaCount: {{ $scaling.maxReplicas }}
  advanced:
    horizontalPodAutoscalerConfig:
      {{- /* KEDA's own name for it can be too long. */}}
      name: {{ $worker }}
      {{- /* The wait falls to 0 as soon as there are enough workers, so they are removed slowly. */}}
      behavior:
        scaleUp:
          policies: [{type: Percent, value: 100, periodSeconds: 60}]
        scaleDown:
          stabilizationWindowSeconds: 600
          policies: [{type: Pods, value: 1, periodSeconds: 120}]
  {{- /*
  Celery's queue holds only wake-ups, and tenterhook_backlog includes deliveries that wait for a
  retry. These two measure the part of the backlog that more workers would help.
  */}}
  triggers:
    {{- range list (list "tenterhook_unserved_seconds" "Value" $scaling.unservedSeconds) (list "tenterhook_slots_in_use" "AverageValue" $scaling.requestsPerWorker) }}
    - type: metrics-api
      metricType: {{ index . 1 }}
      authenticationRef: {name: {{ $worker }}}
      metadata:
        url: {{ include "tenterhook.url" $ }}/metrics
        format: prometheus
        valueLocation: {{ first . }}
        targetValue: {{ last . | toJson | quote }}
        authMode: bearer
    {{- end }}
{{- end }}
