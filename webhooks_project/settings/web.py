"""Apps, middleware, templates and the API's schema."""

from pathlib import Path
from typing import Any

from django.templatetags.static import static
from django.urls import reverse_lazy

INSTALLED_APPS = [
    "unfold.apps.BasicAppConfig",
    "webhooks_project.site.apps.AdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "webhooks",
    "deliveries",
    "webhooks_project",
    "webhooks_project.portal",
    "webhooks_project.svix",
]
# Ours are in `server/`. They keep their released paths here, by which other settings find them.
MIDDLEWARE = [
    "webhooks_project.middleware.addresses",
    "webhooks_project.middleware.probes",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "webhooks_project.unavailable.UnavailablePages",
]
SHIPPED_MIDDLEWARE = tuple(MIDDLEWARE)
CSRF_FAILURE_VIEW = "webhooks_project.portal.responses.csrf_failure"
ROOT_URLCONF = "webhooks_project.urls"
WSGI_APPLICATION = "webhooks_project.wsgi.application"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [Path(__file__).parents[1] / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ]
        },
    }
]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("MinimumLength", "CommonPassword")
]
TIME_ZONE = "UTC"
USE_I18N = False
STATIC_URL = "/static/"  # The prefix of WEBHOOKS_PUBLIC_URL is put before it.
# Served straight from the installed packages, so there is no collectstatic step.
WHITENOISE_USE_FINDERS = True

REST_FRAMEWORK = {"DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema"}
SPECTACULAR_SETTINGS = {
    "TITLE": "Tenterhook",
    "DESCRIPTION": "Publish events, manage endpoints and read the delivery log.",
    "VERSION": "1",
    "OAS_VERSION": "3.1.0",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    "POSTPROCESSING_HOOKS": [
        "drf_spectacular.hooks.postprocess_schema_enums",
        "webhooks.api.schema.nullable_links",
        "deliveries.api.reference.describing.describe",
    ],
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_AUTHENTICATION": [],
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "validatorUrl": None},
    "ENUM_NAME_OVERRIDES": {
        "DeliveryStatus": "deliveries.models.Delivery.Status",
        "EventStatus": ["published", "scheduled", "cancelled"],
        "JobStatus": ["running", "finished", "failed", "cancelled"],
    },
}

LOGIN_REDIRECT_URL = "admin:index"


def _section(title: str, icon: str, model: str) -> dict[str, Any]:
    app, name = model.split(".")
    permissions = [f"{app}.{verb}_{name}" for verb in ("view", "change")]
    return {
        "title": title,
        "icon": icon,
        "link": reverse_lazy(f"admin:{app}_{name}_changelist"),
        "permission": lambda request: any(map(request.user.has_perm, permissions)),
    }


_NAVIGATION = {
    "": [
        {"title": "Dashboard", "icon": "monitoring", "link": reverse_lazy("admin:index")},
        _section("Deliveries", "send", "deliveries.delivery"),
        _section("Events", "bolt", "webhooks.event"),
        _section("Endpoints", "webhook", "webhooks.endpoint"),
        _section("Organizations", "domain", "webhooks.organization"),
        _section("Jobs", "healing", "deliveries.job"),
    ],
    "Set-up": [
        _section("Event types", "category", "webhooks.eventtype"),
        _section("Profiles", "data_object", "webhooks.profile"),
        _section("Plans", "speed", "webhooks.plan"),
        _section("API keys", "key", "webhooks.apikey"),
        _section("Portal logins", "door_open", "portal.login"),
        _section("Audit log", "history", "webhooks.auditentry"),
        _section("Users", "person", "auth.user"),
        _section("Groups", "group", "auth.group"),
        {"title": "API reference", "icon": "menu_book", "link": reverse_lazy("docs")},
    ],
}
# Lightness and chroma of each weight of the accent colour.
_SHADES = {
    50: "97% .014",
    100: "93% .032",
    200: "88% .059",
    300: "81% .1",
    400: "72% .14",
    500: "65% .17",
    600: "52% .2",
    700: "46% .19",
    800: "40% .16",
    900: "35% .13",
    950: "27% .09",
}
UNFOLD = {
    "SITE_TITLE": "Tenterhook",
    "SITE_HEADER": "Tenterhook",
    "SITE_SYMBOL": "phishing",
    "SITE_URL": None,
    "COLORS": {"primary": {str(n): f"oklch({shade} 262)" for n, shade in _SHADES.items()}},
    "STYLES": [lambda request: static("tenterhook/unfold.css")],
    "SITE_FAVICONS": [{"rel": "icon", "href": lambda request: static("webhooks/icon.svg")}],
    "SIDEBAR": {"navigation": [{"title": t, "items": items} for t, items in _NAVIGATION.items()]},
}
