import logging
import sys
from functools import partial
from types import SimpleNamespace

import pytest
from opentelemetry.sdk.trace import TracerProvider

from deliveries.actions import endpoint_tests
from deliveries.destinations import register
from deliveries.sending import grouping
from deliveries.sending.tracing.spans import Spans
from deliveries.worker import logs
from tests.leaks.world import World
from tests.support import gateways, svix_sdk, topics
from tests.support.cycles import run_cycle
from tests.support.raw_servers import RawServer
from tests.support.verification import attempts
from webhooks.endpoints import kinds


@pytest.fixture
def own_kind(tmp_path, monkeypatch):
    topics.install(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(kinds, "_paths", dict(kinds._paths))
    register("topic", "topics.kind.Topic")
    yield
    kinds.get.cache_clear()
    for name in ("topics", "topics.kind"):
        sys.modules.pop(name, None)


@pytest.fixture
def telemetry(monkeypatch, caplog):
    """Gives every log line and span so far."""
    ended, tracer = [], TracerProvider(shutdown_on_exit=False).get_tracer("tests")
    spans = Spans(SimpleNamespace(tracer=tracer, end=lambda span, at: ended.append(span)))
    monkeypatch.setattr(grouping, "attempt", partial(grouping.attempt, spans=spans))
    monkeypatch.setattr(logs.logger, "propagate", True)
    for name in (None, "django", logs.logger.name):
        caplog.set_level(logging.INFO, name)
    return lambda: {
        "the log": "\n".join(map(logging.Formatter().format, _records(caplog))),
        "the spans": "\n".join(span.to_json() for span in ended),
    }


def _records(caplog):
    return [record for when in ("setup", "call") for record in caplog.get_records(when)]


def work():
    claims = run_cycle()
    while claims:
        logs.attempts(outcomes := attempts(claims))
        claims = run_cycle(outcomes) or run_cycle()


@pytest.fixture
def world(api, receiver, settings, monkeypatch, own_kind, telemetry):
    svix_sdk.switch_on(settings)
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
    result_of = endpoint_tests.result_of
    monkeypatch.setattr(endpoint_tests, "result_of", lambda *a, **k: work() or result_of(*a, **k))
    with gateways.Gateway() as gateway, RawServer(lambda peer: world.babble(peer)) as mute:
        world = World(api, receiver, gateway, mute)
        world.work = work
        world.add_endpoints()
        world.add_readers()
        world.use_features(work, settings)
        yield world
