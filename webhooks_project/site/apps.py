from django.contrib.admin import apps


class AdminConfig(apps.AdminConfig):
    default_site = "webhooks_project.site.front.Site"
