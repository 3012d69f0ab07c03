{{/* The Service's name, and the start of every other. It leaves room for "-migrate". */}}
{{- define "tenterhook.name" -}}
{{- $name := .Release.Name -}}
{{- if not (contains "tenterhook" $name) }}{{ $name = print $name "-tenterhook" }}{{ end -}}
{{- $name | trunc 55 | trimSuffix "-" -}}
{{- end }}

{{- define "tenterhook.selector" -}}
app.kubernetes.io/name: tenterhook
app.kubernetes.io/instance: {{ quote .Release.Name }}
{{- end }}

{{/* Takes the root, a suffix for the name, and optionally more labels. */}}
{{- define "tenterhook.metadata" -}}
{{- $root := first . -}}
name: {{ include "tenterhook.name" $root }}{{ index . 1 }}
namespace: {{ quote $root.Release.Namespace }}
labels:
  {{- include "tenterhook.selector" $root | nindent 2 }}
  app.kubernetes.io/managed-by: {{ $root.Release.Service }}
  helm.sh/chart: {{ print $root.Chart.Name "-" $root.Chart.Version | replace "+" "_" }}
  {{- range slice . 2 }}{{ with . }}{{ toYaml . | nindent 2 }}{{ end }}{{ end }}
{{- end }}

{{/* The Service's address inside the cluster. */}}
{{- define "tenterhook.url" -}}
http://{{ include "tenterhook.name" . }}.{{ .Release.Namespace }}.svc:{{ .Values.service.port }}
{{- end }}

{{/* A failed hook is kept until the next one, so that its log can be read. */}}
{{- define "tenterhook.hook" -}}
helm.sh/hook: pre-install,pre-upgrade
helm.sh/hook-delete-policy: before-hook-creation,hook-succeeded
{{- end }}
