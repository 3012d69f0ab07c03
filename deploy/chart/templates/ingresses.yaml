{{- $public := urlParse ((.Values.settings).WEBHOOKS_PUBLIC_URL | default "") }}
{{- range $suffix, $ingress := dict "" .Values.ingress "-private" .Values.privateIngress }}
{{- if $ingress.enabled }}
{{- $host := $ingress.host | default (lower $public.hostname) | required "An Ingress needs settings.WEBHOOKS_PUBLIC_URL." }}
---
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  {{- include "tenterhook.metadata" (list $ $suffix) | nindent 2 }}
  {{- with $ingress.annotations }}
  annotations: {{ toJson . }}
  {{- end }}
spec:
  {{- with $ingress.className }}
  ingressClassName: {{ quote . }}
  {{- end }}
  {{- with $ingress.tlsSecret }}
  tls:
    - {secretName: {{ quote . }}, hosts: [{{ quote $host }}]}
  {{- end }}
  rules:
    - host: {{ quote $host }}
      http:
        paths:
          {{- range $ingress.paths | default (list "/") }}
          - path: {{ print "/" $public.path . | clean | quote }}
            pathType: Prefix
            backend:
              service: {name: {{ include "tenterhook.name" $ }}, port: {name: http}}
          {{- end }}
{{- end }}
{{- end }}
