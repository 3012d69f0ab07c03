{{- $web := .Values.web }}
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "tenterhook.metadata" (list . "-web") | nindent 2 }}
spec:
  replicas: {{ $web.replicas }}
  strategy:
    rollingUpdate: {maxUnavailable: 0}
  selector:
    matchLabels:
      {{- include "tenterhook.selector" . | nindent 6 }}
      app.kubernetes.io/component: web
  template:
    {{- include "tenterhook.pod" (list . "web") | nindent 4 }}
          command:
            - tenterhook
            - serve
            - {{ print "--host=" $web.host | quote }}
            - --port={{ $web.port }}
            - --workers={{ $web.processes }}
            - --threads={{ $web.threads }}
          ports:
            - {name: http, containerPort: {{ $web.port }}}
          {{- /* /readyz also fails without Redis or a worker, when publishing still works. */}}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 90
          readinessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
            failureThreshold: 6
          {{- /* Requests keep coming until the proxies have heard that the pod is stopping. */}}
          lifecycle:
            preStop:
              exec: {command: [sleep, "5"]}
      terminationGracePeriodSeconds: 20
---
apiVersion: v1
kind: Service
metadata:
  {{- include "tenterhook.metadata" (list . "") | nindent 2 }}
  {{- with .Values.service.annotations }}
  annotations: {{ toJson . }}
  {{- end }}
spec:
  type: {{ .Values.service.type }}
  selector:
    {{- include "tenterhook.selector" . | nindent 4 }}
    app.kubernetes.io/component: web
  ports:
    - {name: http, port: {{ .Values.service.port }}, targetPort: http}
