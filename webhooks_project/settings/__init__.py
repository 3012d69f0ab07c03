"""Every setting comes from the environment or `.env`; docs/reference/settings.md lists them."""

from dataclasses import fields

from webhooks.conf import Conf, setting_name
from webhooks_project.addressing.configuration import django_settings
from webhooks_project.config import embedded
from webhooks_project.config.environment import env, typed
from webhooks_project.oidc import options as _login

embedded.load_environment()  # .env, then the keys that `up` has generated

from webhooks_project.settings.services import *  # noqa: E402, F403
from webhooks_project.settings.web import *  # noqa: E402, F403

for _field in fields(Conf):
    if (_name := setting_name(_field.name)) in env:
        globals()[_name] = typed(_name, _field.type)

SECRET_KEY = env.str("SECRET_KEY")
DEBUG = env.bool("DEBUG", default=False)

globals().update(django_settings(env.str("WEBHOOKS_PUBLIC_URL")))
globals().update(_login.django_settings())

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
