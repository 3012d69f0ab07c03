"""Starting and ending a link login, each with its entry in the audit log."""

from django.db import transaction
from django.http import HttpRequest

from webhooks.audit.entries import Actor, Subject, record
from webhooks.models.audit_entry import ActorType
from webhooks_project.portal.models import Login


def visitor_of(login: Login) -> str:
    return login.user or login.id


@transaction.atomic
def log_in(request: HttpRequest, login: Login) -> str | None:
    """The cookie's value, or None if the link is used, expired or revoked."""
    if cookie := login.open():
        _record(request, "login", login)
    return cookie


@transaction.atomic
def log_out(request: HttpRequest, login: Login) -> None:
    if login.status == Login.Status.ACTIVE:
        _record(request, "logout", login)
    login.revoke()


def _record(request: HttpRequest, verb: str, login: Login) -> None:
    record(Actor(request, ActorType.PORTAL_USER, visitor_of(login)), verb, Subject.of(login))
