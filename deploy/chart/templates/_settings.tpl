{{/* A value as a string. Helm's own conversion would write 16777216 as 1.6777216e+07. */}}
{{- define "tenterhook.string" -}}
{{- if kindIs "string" . }}{{ . }}
{{- else if kindIs "slice" . }}{{ join "," . }}
{{- else if not (kindIs "invalid" .) }}{{ toJson . }}
{{- end }}
{{- end }}

{{/*
Every container's `env`. It is in the pod and not in a ConfigMap, so that the migration has it
before anything is installed, and a change restarts the pods.
*/}}
{{- define "tenterhook.env" -}}
{{- $plain := dict }}
{{- range $name, $value := .Values.settings }}
  {{- with include "tenterhook.string" $value }}{{ $_ := set $plain $name . }}{{ end }}
{{- end }}
{{- range $name := list "SECRET_KEY" "WEBHOOKS_ENCRYPTION_KEYS" }}
  {{- if hasKey $plain $name }}
    {{- fail (printf "Put %s in the Secret %q and not in settings, where an upgrade could change it." $name $.Values.existingSecret) }}
  {{- end }}
{{- end }}

{{- $service := include "tenterhook.name" . }}
{{- $qualified := print $service "." .Release.Namespace }}
{{- $hosts := list $service $qualified (print $qualified ".svc") (print $qualified ".svc.cluster.local") }}
{{- $hosts = concat $hosts (list .Values.privateIngress.host $plain.ALLOWED_HOSTS) }}
{{- $_ := set $plain "ALLOWED_HOSTS" (compact $hosts | join ",") }}

{{- $grace := int .Values.worker.terminationGracePeriodSeconds }}
{{- if and (lt $grace 75) (not $plain.WEBHOOKS_STOP_SECONDS) }}
  {{- $_ := set $plain "WEBHOOKS_STOP_SECONDS" (toString $grace) }}
{{- end }}

{{- /* These are named one by one, so that a pod does not start on a default when one is missing. */}}
{{- $secret := deepCopy (.Values.secretSettings | default dict) }}
{{- range $name := list "SECRET_KEY" "WEBHOOKS_ENCRYPTION_KEYS" "DATABASE_URL" "REDIS_URL" }}
  {{- if not (or (hasKey $secret $name) (hasKey $plain $name) (hasKey $plain (print $name "_FILE"))) }}
    {{- $_ := set $secret $name (dict "name" $.Values.existingSecret "key" $name) }}
  {{- end }}
{{- end }}

{{- $env := list }}
{{- range $name, $source := $secret }}
  {{- if hasKey $plain $name }}{{ fail (printf "Remove %s from secretSettings: it is in settings, or the chart sets it." $name) }}{{ end }}
  {{- $env = append $env (dict "name" $name "valueFrom" (dict "secretKeyRef" $source)) }}
{{- end }}
{{- range $name, $value := $plain }}
  {{- /* Kubernetes would expand $(NAME), and read $$ as $. */}}
  {{- $env = append $env (dict "name" $name "value" (replace "$" "$$" $value)) }}
{{- end }}
{{- toYaml $env }}
{{- end }}
