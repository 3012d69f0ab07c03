"""System checks of the environment: a variable that has no effect gives a warning."""

import os
import re
from collections.abc import Iterator
from difflib import get_close_matches
from typing import Any

from django.core import checks

from webhooks.conf import conf
from webhooks.events import traces
from webhooks_project.config import embedded, environment
from webhooks_project.config.environment import env

WHERE_LISTED = "docs/reference/settings.md lists the settings."
PREFIX = re.compile(r"^(WEBHOOKS?|TENTERHOOK|DJANGO)_")
# Kubernetes sets these for every service, and one may well be called webhooks.
SERVICE_LINK = re.compile(r"_(SERVICE_(HOST|PORT\w*)|PORT(_\d+_(TCP|UDP)\w*)?)$")
#: Names that other Django projects read, and the setting that stands for them here.
ELSEWHERE = {
    "EMAIL_HOST": "EMAIL_URL",
    "DATABASE_HOST": "DATABASE_URL",
    "DB_HOST": "DATABASE_URL",
    "POSTGRES_HOST": "DATABASE_URL",
    "REDIS_HOST": "REDIS_URL",
}


def check_environment(**kwargs: Any) -> list[checks.CheckMessage]:
    if embedded.is_started_by_up():  # `up` has shown these warnings already.
        return []
    unread = list(_unread_variables())  # First, since reading a variable can add a warning.
    messages = [*environment.warnings, *unread]
    return [checks.Warning(each, id="webhooks_project.W001") for each in messages]


def check_exporter(**kwargs: Any) -> list[checks.CheckMessage]:
    """The service exports spans by OTLP over HTTP, whatever the OTEL_ variables ask for."""
    exporter = os.environ.get("OTEL_TRACES_EXPORTER", "").strip().lower() or "otlp"
    if not conf().tracing or exporter == "none":
        return []
    if not traces.is_installed("opentelemetry.exporter.otlp.proto.http"):
        message = "WEBHOOKS_TRACING needs the OTLP exporter, which the `otel` extra brings."
        return [checks.Error(message, id="webhooks_project.E003")]
    protocols = (os.environ.get(f"OTEL_EXPORTER_OTLP_{x}PROTOCOL") for x in ("TRACES_", ""))
    protocol = next(filter(None, protocols), "http/protobuf")
    if (exporter, protocol) == ("otlp", "http/protobuf") or embedded.is_started_by_up():
        return []
    message = (
        f"The OTEL_ variables ask for {exporter} with {protocol}, but spans are exported as otlp "
        "with http/protobuf. Name your collector's HTTP port, which is usually 4318."
    )
    return [checks.Warning(message, id="webhooks_project.W003")]


def _unread_variables() -> Iterator[str]:
    for name in (*environment.SECRETS, "WEBHOOKS_DATA_DIR", "WEBHOOKS_DEMO"):
        env.str(name)  # Only some commands read these.
    known = {PREFIX.sub("", name): name for name in environment.names}
    given = {name for name, value in os.environ.items() if value.strip()}
    for name in sorted(given):
        plain = name.removesuffix("_FILE")
        if plain in environment.names or SERVICE_LINK.search(name):
            continue
        is_ours = name.upper().startswith("WEBHOOKS_")
        meant = ELSEWHERE.get(name)
        if is_ours or PREFIX.match(name):
            stem = PREFIX.sub("", plain.upper())
            similar = get_close_matches(stem, known, 1, 0.7 if is_ours else 0.9)
            meant = known[similar[0]] if similar else None
        if is_ours or (meant and not env.str(meant)):
            advice = f"Did you mean {meant}?" if meant else WHERE_LISTED
            yield f"{name} is not a setting, and has no effect. {advice}"
    if "CELERY_BROKER_URL" in given and env.str("REDIS_URL"):
        yield "Celery uses CELERY_BROKER_URL in place of REDIS_URL. Remove one."
