from django.apps import AppConfig
from django.core import checks
from django.db.models.signals import post_migrate

from webhooks_project import celery  # noqa: F401 - it becomes Celery's current app
from webhooks_project.config.checks import check_environment, check_exporter
from webhooks_project.oidc.options import check_login


class ProjectConfig(AppConfig):
    name = "webhooks_project"

    def ready(self) -> None:
        from webhooks_project.site import roles

        for check in (check_environment, check_exporter, check_login):
            checks.register(check, "webhooks")
        post_migrate.connect(roles.after_migrate, sender=self)
