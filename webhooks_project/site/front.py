"""The admin site, and the audit log's entries for its logins and passwords."""

from typing import Any

from django.contrib.auth import signals
from django.contrib.auth.models import User
from django.db import transaction
from django.dispatch import receiver
from django.http import HttpRequest
from unfold.sites import UnfoldAdminSite

from deliveries.models import Delivery
from webhooks.audit import values
from webhooks.audit.entries import Actor, Draft, Subject, record
from webhooks.models.audit_entry import ActorType
from webhooks_project.site.logins import ThrottledLoginForm


class Site(UnfoldAdminSite):
    login_form = ThrottledLoginForm
    login_template = "tenterhook/login.html"
    index_template = app_index_template = "tenterhook/sections.html"
    password_change_template = "tenterhook/password.html"
    password_change_done_template = "tenterhook/password_changed.html"

    def index(self, request: HttpRequest, extra_context: Any = None) -> Any:
        """The dashboard, for those who may read the log."""
        log = self.get_model_admin(Delivery)
        if log.has_view_permission(request):
            return log.dashboard_view(request)
        return super().index(request, extra_context)

    def password_change(self, request: HttpRequest, extra_context: Any = None) -> Any:
        if request.method != "POST":
            return super().password_change(request, extra_context)
        user = User.objects.get(username=request.user.get_username())
        draft, before = Draft(Actor.in_admin(request), "update"), values.snapshot(user)
        with transaction.atomic():
            response = super().password_change(request, extra_context)
            draft.describe_save(User.objects.get(pk=user.pk), before)
            draft.store()
        return response


@receiver(signals.user_logged_in)
def _logged_in(request: HttpRequest | None, user: User, **kwargs: Any) -> None:
    if request:
        # The groups are recorded, since an identity provider may have just changed them.
        groups = sorted(user.groups.values_list("name", flat=True))
        details = {"groups": groups} if groups else {}
        record(Actor.in_admin(request, user), "login", Subject.of(user), **details)


@receiver(signals.user_logged_out)
def _logged_out(request: HttpRequest | None, user: User | None, **kwargs: Any) -> None:
    if request and user:
        record(Actor.in_admin(request, user), "logout", Subject.of(user))


@receiver(signals.user_login_failed)
def _login_failed(credentials: dict[str, Any], request: HttpRequest | None, **kwargs: Any) -> None:
    if request:
        # A name that is no user's is left out: it is often a password, typed in the wrong box.
        user = User.objects.filter(username=values.text(credentials.get("username", ""))).first()
        subject = Subject.of(user) if user else Subject("user")
        record(Actor(request, ActorType.ADMIN_USER, ""), "login_failed", subject)
