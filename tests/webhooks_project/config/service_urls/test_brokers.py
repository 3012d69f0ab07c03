import ssl

import pytest
from django.core.exceptions import ImproperlyConfigured
from kombu import Connection

from tests.support.processes import Process, new_folder
from tests.support.waiting import wait_for
from webhooks_project.config import service_urls
from webhooks_project.config.embedded import redis_server

VERIFIED = {"ssl_cert_reqs": ssl.CERT_REQUIRED, "ssl_check_hostname": True}


@pytest.fixture
def read(monkeypatch, warnings):
    def read(url):
        """The connection that Celery would make."""
        monkeypatch.setenv("REDIS_URL", url)
        found = service_urls.broker()
        return Connection(
            found["CELERY_BROKER_URL"],
            ssl=found.get("CELERY_BROKER_USE_SSL", False),
            transport_options=found["CELERY_BROKER_TRANSPORT_OPTIONS"],
        )

    return read


@pytest.mark.parametrize(
    ("url", "meaning"),
    [
        ("redis://cache", ("cache", None, None, None, "0")),
        ("VALKEY://cache:6380/2/", ("cache", 6380, None, None, "2")),
        ("redis://me:a+b%2F;c#d@[::1]:6380/1", ("::1", 6380, "me", "a+b/;c#d", "1")),
        ("redis://:pw@my_cache/1?db=3", ("my_cache", None, None, "pw", "3")),
        ("redis://cache?username=me&password=a%26b", ("cache", None, "me", "a&b", "0")),
        ("redis://one/1;redis://two/1", ("one", None, None, None, "1")),
    ],
)
def test_the_parts_mean_what_they_do_to_redis_py(read, url, meaning):
    found = read(url)
    assert (found.hostname, found.port, found.userid, found.password, found.virtual_host) == meaning
    assert not found.ssl


@pytest.mark.parametrize(
    ("url", "tls"),
    [
        ("rediss://cache", VERIFIED),
        ("rediss://:ssl_cert_reqs@cache", VERIFIED),
        ("redis://cache?ssl=true", VERIFIED),
        ("redis://cache?ssl_cert_reqs=CERT_REQUIRED", VERIFIED),
        ("valkeys://cache?ssl_ca_certs=%2Fca.pem", VERIFIED | {"ssl_ca_certs": "/ca.pem"}),
        ("rediss://cache?ssl_check_hostname=no", VERIFIED | {"ssl_check_hostname": False}),
        ("rediss://cache?ssl_cert_reqs=None", {"ssl_cert_reqs": 0, "ssl_check_hostname": False}),
    ],
)
def test_tls_verifies_the_server_and_its_name_unless_told_not_to(read, url, tls):
    assert read(url).ssl == tls


def test_options_of_the_connection_reach_the_transport(read):
    found = read("redis://cache?socket_timeout=7.5&health_check_interval=10&socket_keepalive=no")
    expected = {"socket_timeout": 7.5, "health_check_interval": 10, "socket_keepalive": False}
    assert found.transport_options == expected


def test_sentinels_share_the_password_and_database_that_any_of_them_names(read):
    found = read("sentinel://a:1;sentinel://:pw@b:2/3?master_name=main&sentinel_password=other")
    assert found.alt == ["sentinel://:pw@a:1/3", "sentinel://:pw@b:2/3"]
    assert found.transport_options["master_name"] == "main"
    assert found.transport_options["sentinel_kwargs"]["password"] == "other"


def test_each_form_of_a_socket_reaches_its_database(read):
    path = new_folder("redis") / "r.sock"
    options = ["--port", "0", "--unixsocket", path, "--save", "", "--requirepass", "p/w"]
    server = Process([redis_server(), *options], path.with_name("log"))
    try:
        wait_for(path.exists)
        for url in (
            f"unix://{path}?db=2&password=p%2Fw",
            f"redis+socket://:p%2Fw@{path}?virtual_host=2",
        ):
            with read(url) as connection:
                assert connection.default_channel.client.client_info()["db"] == 2
    finally:
        server.kill()


@pytest.mark.parametrize(
    ("url", "words"),
    [
        ("amqp://me:hunter22@broker", "starts with redis://"),
        ("redis://:hunter22/x@cache", "write / as %2F"),
        ("redis://:hunter22@cache/zero", "by a number"),
        ("redis://:hunter22@one,two", "with ; between them"),
        ("redis://:hunter22@cache?socket_timout=1", "Did you mean socket_timeout?"),
        ("rediss://:hunter22@cache?ssl_cert_reqs=maybe", "value for ssl_cert_reqs"),
        ("unix://:hunter22@run/redis.sock", "three slashes"),
        ("sentinel://:hunter22@one", "master_name"),
    ],
)
def test_a_refusal_gives_the_cause_and_not_the_password(read, url, words):
    with pytest.raises(ImproperlyConfigured) as refusal:
        read(url)
    assert words in str(refusal.value)
    assert "hunter22" not in str(refusal.value)
