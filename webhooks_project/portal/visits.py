"""The visits that a link login grants. Its start and end each have an entry in the audit log."""

from typing import Any

from django.db import transaction
from django.http import HttpRequest

from deliveries.portal import visits
from deliveries.portal.responses import render
from webhooks.audit.entries import Actor, Subject, record
from webhooks.models.audit_entry import ActorType
from webhooks_project.portal.links import PortalLinks
from webhooks_project.portal.models import Login
from webhooks_project.portal.responses import FOLDER


class Visit(visits.Visit):
    def __init__(self, request: HttpRequest, login: Login) -> None:
        links = PortalLinks()
        super().__init__(request, login.organization, login.read_only, login.chosen_profile, links)
        self.login = login

    @property
    def visitor(self) -> str:
        return visitor_of(self.login)

    def render(self, template: str, context: dict[str, Any]) -> str:
        return render(self.request, FOLDER, template, {"login": self.login} | context)


def visitor_of(login: Login) -> str:
    return login.user or login.id


@transaction.atomic
def log_in(request: HttpRequest, login: Login) -> str | None:
    """The cookie's value, or None if the link is used, expired or revoked."""
    if cookie := login.open():
        audit(request, "login", login)
    return cookie


@transaction.atomic
def log_out(request: HttpRequest, login: Login) -> None:
    if login.status == Login.Status.ACTIVE:
        audit(request, "logout", login)
    login.revoke()


def audit(request: HttpRequest, verb: str, login: Login) -> None:
    record(Actor(request, ActorType.PORTAL_USER, visitor_of(login)), verb, Subject.of(login))
