{{/*
A pod template that meets the `restricted` Pod Security profile. It takes the root and a role's
name, and ends inside its container, so that the caller adds the command and the probes.
*/}}
{{- define "tenterhook.pod" -}}
{{- $root := first . }}
{{- $role := last . }}
{{- $values := $root.Values }}
{{- $own := get $values $role }}
{{- $pod := mergeOverwrite (deepCopy $values.pod) (deepCopy ($own.pod | default dict)) }}
{{- $repository := required "Set image.repository to where you pushed the image." $values.image.repository }}
{{- $tag := include "tenterhook.string" $values.image.tag | default $root.Chart.AppVersion -}}
metadata:
  labels:
    {{- include "tenterhook.selector" $root | nindent 4 }}
    app.kubernetes.io/component: {{ $role }}
    {{- with $pod.labels }}{{ toYaml . | nindent 4 }}{{ end }}
  {{- with $pod.annotations }}
  annotations: {{ toJson . }}
  {{- end }}
spec:
  automountServiceAccountToken: false
  enableServiceLinks: false
  {{- range $name, $value := omit $pod "labels" "annotations" "volumes" "volumeMounts" }}
  {{- with $value }}
  {{ $name }}: {{ toJson . }}
  {{- end }}
  {{- end }}
  volumes:
    - {name: tmp, emptyDir: {}}
    {{- with $pod.volumes }}{{ toYaml . | nindent 4 }}{{ end }}
  containers:
    - name: {{ $role }}
      image: {{ print $repository ":" $tag | quote }}
      imagePullPolicy: {{ $values.image.pullPolicy }}
      securityContext:
        allowPrivilegeEscalation: false
        readOnlyRootFilesystem: true
        capabilities: {drop: [ALL]}
      resources: {{ $own.resources | default dict | toJson }}
      volumeMounts:
        - {name: tmp, mountPath: /tmp}
        {{- with $pod.volumeMounts }}{{ toYaml . | nindent 8 }}{{ end }}
      envFrom:
        - secretRef: {name: {{ quote $values.existingSecret }}}
      env:
        {{- include "tenterhook.env" $root | nindent 8 }}
{{- end }}
