{{- if .Values.serviceMonitor.enabled }}
---
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  {{- include "tenterhook.metadata" (list . "" .Values.serviceMonitor.labels) | nindent 2 }}
spec:
  selector:
    matchLabels:
      {{- include "tenterhook.selector" . | nindent 6 }}
  endpoints:
    - port: http
      path: /metrics
      interval: {{ .Values.serviceMonitor.interval }}
      authorization:
        credentials: {{ toJson .Values.metricsKey }}
{{- end }}

{{- if .Values.alerts.enabled }}
{{- /* Each rule reads only this release's series. Otherwise staging would hide production's absence. */}}
{{- $own := dict "namespace" .Release.Namespace "service" (include "tenterhook.name" .) }}
{{- $matchers := printf "namespace=%q,service=%q" $own.namespace $own.service }}
{{- $rules := .Files.Get "monitoring/alerts.yml" | fromYaml }}
{{- range $rules.groups }}
  {{- range .rules }}
    {{- $expr := regexReplaceAll `tenterhook_\w+` .expr (print "${0}{" $matchers "}") | replace "}{" "," }}
    {{- $_ := set . "expr" $expr }}
    {{- $_ := merge .labels $own }}
  {{- end }}
{{- end }}
---
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  {{- include "tenterhook.metadata" (list . "" .Values.alerts.labels) | nindent 2 }}
spec:
  {{- toYaml $rules | nindent 2 }}
{{- end }}

{{- if .Values.dashboard.enabled }}
---
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "tenterhook.metadata" (list . "-dashboard" .Values.dashboard.labels) | nindent 2 }}
data:
  tenterhook.json: {{ .Files.Get "monitoring/dashboard.json" | quote }}
{{- end }}
