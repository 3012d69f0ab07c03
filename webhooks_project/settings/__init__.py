"""Every setting comes from the environment or `.env`; docs/settings.md lists them."""

from dataclasses import fields
from urllib.parse import urlsplit

from webhooks.conf import Conf, setting_name
from webhooks_project import embedded
from webhooks_project import environment as env

embedded.load_environment()

from webhooks_project.settings.services import *  # noqa: E402, F403
from webhooks_project.settings.web import *  # noqa: E402, F403

for _field in fields(Conf):
    if env.text(_name := setting_name(_field.name)):
        globals()[_name] = env.typed(_name, _field.type)

SECRET_KEY = env.text("SECRET_KEY")
DEBUG = env.flag("DEBUG")

_public = urlsplit(env.text("WEBHOOKS_PUBLIC_URL"))
ALLOWED_HOSTS = [*env.items("ALLOWED_HOSTS"), "localhost", "127.0.0.1", "[::1]"]
if _public.hostname:
    ALLOWED_HOSTS.append(_public.hostname)
    CSRF_TRUSTED_ORIGINS = [f"{_public.scheme}://{_public.netloc}"]
if _public.scheme == "https":
    # The proxy in front ends TLS, and must set this header on every request.
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = [r"^metrics/?$"]
    SECURE_SSL_HOST = _public.netloc
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

DEFAULT_FROM_EMAIL = env.text("DEFAULT_FROM_EMAIL") or f"webhooks@{_public.hostname or 'localhost'}"

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {
        "plain": {"class": "logging.StreamHandler", "formatter": "plain"},
        "json": {"class": "logging.StreamHandler", "stream": "ext://sys.stdout"},
    },
    "root": {"handlers": ["plain"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "ERROR"},
        "deliveries.attempts": {
            "handlers": ["json"],
            "level": "WARNING" if embedded.is_demo() else "INFO",
            "propagate": False,
        },
    },
}
