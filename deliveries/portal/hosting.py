"""The portal in a host's own site, behind the host's own login and permission check."""

import logging
from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass
from typing import Any

from asgiref.sync import async_to_sync, iscoroutinefunction
from django.contrib.auth.decorators import login_not_required, login_required
from django.core import checks
from django.core.exceptions import PermissionDenied, ValidationError
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern, path
from django.utils import translation
from django.utils.encoding import escape_uri_path
from django.utils.http import escape_leading_slashes
from django.views.decorators.csrf import csrf_protect

from deliveries.portal import guards
from deliveries.portal.layouts import Layout, problem_of
from deliveries.portal.links import LinksUnder
from deliveries.portal.routes import ROUTES, Route
from deliveries.portal.visits import Visit
from webhooks.branding import accent
from webhooks.errors import quote
from webhooks.models import Organization
from webhooks.models.fields import validate_name
from webhooks.tenant_keys import Tenant, organization_id

logger = logging.getLogger(__name__)

APP_NAME = "webhooks_portal"
#: Not `id`, which would replace an argument of that name in the host's own route.
ID = "webhooks_portal_id"
PATHS = {route.name: route.path for route in ROUTES}


class NoOrganization(Exception):
    """The host granted access to an organization that has no portal."""


@dataclass(frozen=True)
class Access:
    """A host's decision about one request: whose portal it is, and whether it may be changed."""

    #: An `Organization`, an instance of the host's own model, or the key of either.
    organization: Tenant
    _: KW_ONLY
    #: The visitor can see every page, change or send nothing, and sees only the host of a URL.
    read_only: bool = False
    #: The profile of the endpoints that the visitor adds. None is the organization's default.
    profile: str | None = None

    def find_organization(self) -> Organization:
        try:
            id = organization_id(self.organization)
        except ValidationError as error:
            raise NoOrganization(error.messages[0]) from None
        if id == Organization.SYSTEM:
            raise NoOrganization("The system organization has no portal.")
        with suppress(Organization.DoesNotExist):
            if _is_name(id):
                return Organization.objects.of(id)
        raise NoOrganization(f"There is no organization with the id {quote(id)}.")


Check = Callable[..., Access | Awaitable[Access | None] | None]


def _is_name(id: object) -> bool:
    """A key may come straight from a URL, with characters that the database would refuse."""
    try:
        validate_name(id if isinstance(id, str) else "")
    except ValidationError:
        return False
    return True


def portal_urls(
    access: Check, *, base_template: str | None = None, block: str = "content"
) -> tuple[list[URLPattern], str]:
    """The portal's routes, for `include()`.

    `access(request, **url_arguments)` runs on every request, and returns an `Access`, or None to
    refuse. Anonymous visitors are sent to the login page, unless it has `@login_not_required`.
    The pages render in that `block` of `base_template`, and stand alone without one.
    """
    layout = Layout(base_template, block)
    routes = [path(r.pattern(ID), _view(r, access, layout), name=r.name) for r in ROUTES]
    routes[0] = CheckedRoute(routes[0], layout)
    return [*routes, accent.route()], APP_NAME


class CheckedRoute(URLPattern):
    """Django's checks ask each route, so only a layout that is really mounted is checked."""

    def __init__(self, route: URLPattern, layout: Layout) -> None:
        super().__init__(route.pattern, route.callback, route.default_args, route.name)
        self._layout = layout

    def check(self) -> list[checks.CheckMessage]:
        problem = problem_of(self._layout)
        return super().check() + ([checks.Error(problem, id="deliveries.E002")] if problem else [])


@dataclass
class HostedVisit(Visit):
    layout: Layout
    #: The language of the host's own part of the page.
    language: str | None

    def render(self, template: str, context: dict[str, Any]) -> str:
        context = context | {"hosted_root": self.links.to("endpoint")}
        return self.layout.render(self.request, template, context, self.language)


def _view(route: Route, check: Check, layout: Layout) -> guards.View:
    def respond(request: HttpRequest, /, **arguments: Any) -> HttpResponse:
        own = {"id": arguments.pop(ID)} if ID in arguments else {}
        access, language = _ask(check, request, arguments), translation.get_language()
        root = request.path.removesuffix(route.path.format(*own.values()))
        links = LinksUnder(escape_leading_slashes(escape_uri_path(root)), PATHS)
        try:
            organization = access.find_organization()
        except NoOrganization as error:
            logger.warning("The portal refused a visitor. %s", error)
            return _no_organization(request, layout, language, links.root)
        visit = HostedVisit(
            request, organization, bool(access.read_only), access.profile, links, layout, language
        )
        # The pages are in English, so Django's own messages and dates on them must be too.
        with translation.override("en"):
            return guards.serve(visit, route.view, writes=route.writes, **own)

    needs_login = getattr(check, "login_required", True)
    view = csrf_protect(login_required(respond) if needs_login else respond)
    view = guards.exposed(view, guards.WRITE if route.writes else guards.READ, layout.protect)
    return view if needs_login else login_not_required(view)


def _ask(check: Check, request: HttpRequest, arguments: dict[str, Any]) -> Access:
    ask: Any = async_to_sync(check) if iscoroutinefunction(check) else check
    access = ask(request, **arguments)
    if access is None or access is False:
        raise PermissionDenied
    if not isinstance(access, Access):
        kind = type(access).__name__
        raise TypeError(f"The portal's access function must return an Access or None, not {kind}.")
    return access


def _no_organization(
    request: HttpRequest, layout: Layout, language: str | None, root: str
) -> HttpResponse:
    context = {
        "hosted_root": root,
        "title": "Webhooks are not set up for this account",
        "text": "The account has no organization that can receive webhooks. Please tell support.",
    }
    return HttpResponse(layout.render(request, "no_organization", context, language), status=403)
