import os

import pytest

from tests.support.installing import wheel  # noqa: F401
from webhooks_project.config import environment


@pytest.fixture
def warnings(monkeypatch):
    """What reading the settings warns of in this test."""
    monkeypatch.setattr(environment, "warnings", [])
    return environment.warnings


@pytest.fixture
def environ(monkeypatch, warnings):
    """An empty environment of this test's own."""
    monkeypatch.setattr(os, "environ", {})
    return os.environ
