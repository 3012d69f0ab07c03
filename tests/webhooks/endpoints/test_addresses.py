"""The ranges, as a pure function. Nothing here connects to anything."""

import ipaddress

import pytest

from webhooks.endpoints.addresses import is_permitted

NOT_PUBLIC = """
    0.0.0.0/8 10.0.0.0/8 100.64.0.0/10 127.0.0.0/8 169.254.0.0/16 172.16.0.0/12 192.0.0.0/24
    192.0.2.0/24 192.88.99.0/24 192.168.0.0/16 198.18.0.0/15 198.51.100.0/24 203.0.113.0/24
    224.0.0.0/4 240.0.0.0/4 ::/128 ::1/128 ::/96 64:ff9b::/96 100::/64 fc00::/7 fe80::/10 ff00::/8
    2001::/23 2001:db8::/32 2002::/16 3fff::/20 4000::/2
"""


@pytest.fixture(autouse=True)
def nothing_allowed(settings):
    settings.WEBHOOKS_ALLOWED_NETWORKS = []


@pytest.mark.parametrize("text", NOT_PUBLIC.split())
def test_both_ends_of_each_range_are_refused(text):
    network = ipaddress.ip_network(text)
    for address in (network[0], network[-1]):
        assert not is_permitted(str(address))
        assert network.version == 6 or not is_permitted(f"::ffff:{address}")


@pytest.mark.parametrize(
    "address",
    [
        "9.255.255.255",
        "11.0.0.0",
        "100.128.0.0",
        "172.32.0.0",
        "223.255.255.255",
        "::ffff:11.0.0.0",
        "2001:200::",
    ],
)
def test_their_neighbours_are_public(address):
    assert is_permitted(address)


def test_an_allowed_network_opens_only_itself(settings):
    settings.WEBHOOKS_ALLOWED_NETWORKS = ["10.1.0.0/16"]
    assert is_permitted("10.1.2.3") and is_permitted("::ffff:10.1.2.3")
    assert not is_permitted("10.2.0.0")
