import re

import pytest

from deliveries.destinations.aws import roles
from tests.support import aws


@pytest.fixture(scope="session")
def moto():
    with aws.Moto() as server:
        yield server


@pytest.fixture
def ambient(monkeypatch):
    """Gives this process the credentials and the address that an AWS SDK finds by itself."""

    def give(server, key):
        monkeypatch.setenv("AWS_ENDPOINT_URL", server.url)
        monkeypatch.setenv("AWS_DEFAULT_REGION", aws.REGION)
        monkeypatch.setenv("no_proxy", "*")
        for name, value in key.items():
            monkeypatch.setenv(f"AWS_{name.upper()}", value)
        monkeypatch.setattr("boto3.DEFAULT_SESSION", None)
        roles._sts.cache_clear()

    yield give
    roles._sts.cache_clear()


@pytest.fixture
def consumer(api, client, settings):
    """The code of the public guide's section. `handled` has what it passed to `handle`."""
    settings.WEBHOOKS_PUBLIC_DOCS, settings.WEBHOOKS_OFFERS = True, list(aws.CONFIGS)
    section = client.get("/docs/webhooks.md").text.partition("## Amazon")[2].partition("\n## ")[0]
    names = {"handled": (handled := []), "handle": handled.append}
    for code in re.findall(r"^```python\n(.*?)^```", section, re.M | re.S):
        exec(code, names)
    return type("Consumer", (), names)
