from django.apps import AppConfig


class PortalConfig(AppConfig):
    name = "webhooks_project.portal"
    label = "portal"
