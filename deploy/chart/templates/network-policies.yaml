{{- $policy := .Values.networkPolicy }}
{{- if $policy.enabled }}
{{- range $role := list "web" "worker" "beat" "migration" }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "tenterhook.metadata" (list $ (print "-" $role)) | nindent 2 }}
  {{- if eq $role "migration" }}
  {{- /* The migration runs before the rest is installed, so its policy must come before it. */}}
  annotations:
    {{- include "tenterhook.hook" $ | nindent 4 }}
    helm.sh/hook-weight: "-1"
  {{- end }}
spec:
  podSelector:
    matchLabels:
      {{- include "tenterhook.selector" $ | nindent 6 }}
      app.kubernetes.io/component: {{ $role }}
  policyTypes: [Ingress, Egress]
  {{- /* A rule with an empty `from` would admit everyone. */}}
  {{- if and (eq $role "web") $policy.from }}
  ingress:
    - from: {{ toJson $policy.from }}
      ports: [{port: {{ $.Values.web.port }}}]
  {{- end }}
  egress:
    {{- with $policy.egress }}
    {{- toYaml . | nindent 4 }}
    - ports: [{port: 53, protocol: UDP}, {port: 53, protocol: TCP}]
    {{- /* Receivers are public, and so may be the database, the mail server and the identity provider. */}}
    - to:
        - ipBlock:
            cidr: 0.0.0.0/0
            except: [10.0.0.0/8, 100.64.0.0/10, 169.254.0.0/16, 172.16.0.0/12, 192.168.0.0/16]
        - ipBlock: {cidr: "2000::/3"}
    {{- else }}
    - {}
    {{- end }}
{{- end }}
{{- end }}
