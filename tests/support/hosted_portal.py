"""A host's site around the portal, in this process. It is also that site's URL configuration."""

from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.models import User
from django.test import Client
from django.urls import include, path

from deliveries.portal import Access, portal_urls

ROOT = "/settings/webhooks/"
BASE = """<!doctype html><html lang="en"><title>{{ title }}</title>
<meta name="viewport" content="width=device-width, initial-scale=1">{% include "head.html" %}
<header>{{ title }} for {{ user }}, page {{ page }}: {% now "F" %} {{ 1234.5 }}
{% for message in messages %}<q>{{ message }}</q>{% endfor %}{% include "header.html" %}</header>
<main>{% block content %}{% endblock %}</main>{% block aside %}The host's aside{% endblock %}
"""


def by_user(request):
    """A user's last name is their organization, and only staff may change things."""
    user = request.user
    return Access(user.last_name, read_only=not user.is_staff) if user.last_name else None


def by_team(request, id):
    return by_user(request) if id == request.user.last_name else None


@login_not_required
def as_told(request, **arguments):
    """Whatever the test puts in the request: a result, or an exception."""
    if isinstance(answer := request.META["test.access"], Exception):
        raise answer
    return answer


async def by_user_async(request):
    return Access((await request.auser()).last_name)


def context(request):
    """Names that the portal's own templates use too."""
    names = ("page", "delivery", "endpoint", "subject", "for_operator", "shows_organization")
    return {"title": "The shop", **dict.fromkeys(names, "of-the-host")}


def mount(access, name, **options):
    return include(portal_urls(access, **{"base_template": "base.html"} | options), namespace=name)


teams = [path("<slug:id>/webhooks/", mount(by_team, None))]
urlpatterns = [
    path(ROOT[1:], mount(by_user, None)),
    path("teams/", include((teams, "teams"))),
    path("told/", mount(as_told, "told")),
    path("any/<str:name>/", mount(as_told, "any")),
    path("async/", mount(by_user_async, "async")),
    path("alone/", mount(by_user, "alone", base_template=None)),
    path("aside/", mount(by_user, "aside", block="aside")),
    path("no-block/", mount(by_user, "no-block", block="body")),
    path("", include("deliveries.urls")),
]


def install(settings, head="", header=""):
    """It has neither the CSRF middleware nor the one for messages."""
    settings.ROOT_URLCONF, settings.LOGIN_URL = __name__, "/login/"
    settings.CSRF_FAILURE_VIEW = "django.views.csrf.csrf_failure"
    settings.MIDDLEWARE = [
        "django.contrib.sessions.middleware.SessionMiddleware",
        "django.contrib.auth.middleware.AuthenticationMiddleware",
    ]
    own = {"base.html": BASE, "head.html": head, "header.html": header}
    own["portal/page.html"] = own["portal/usage.html"] = "The host has a portal of its own."
    loaders = "django.template.loaders"
    sources = [(f"{loaders}.locmem.Loader", own), f"{loaders}.app_directories.Loader"]
    options = {
        "loaders": [(f"{loaders}.cached.Loader", sources)],
        "context_processors": [
            "django.contrib.auth.context_processors.auth",
            "django.contrib.messages.context_processors.messages",
            f"{__name__}.context",
        ],
    }
    backend = "django.template.backends.django.DjangoTemplates"
    settings.TEMPLATES = [{"BACKEND": backend, "OPTIONS": options}]


def member(api, read_only=False):
    """A test client that is logged in to the host, as a member of `api`'s organization."""
    client, name = Client(), f"member-{User.objects.count()}"
    client.user = User.objects.create(
        username=name, last_name=api.organization, is_staff=not read_only
    )
    client.force_login(client.user)
    return client
