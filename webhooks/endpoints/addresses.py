"""Which IP addresses a delivery may go to."""

import ipaddress
from functools import lru_cache

from webhooks.conf import conf

Address = ipaddress.IPv4Address | ipaddress.IPv6Address

LOOPBACK = ("127.0.0.0/8", "::1")
# Listed here because `is_global` passes multicast, NAT64, 6to4 and some mapped forms.
GLOBAL_UNICAST = ipaddress.ip_network("2000::/3")
PRIVATE = ("10.0.0.0/8", "100.64.0.0/10", "172.16.0.0/12", "192.168.0.0/16")
LOCAL = ("0.0.0.0/8", "127.0.0.0/8", "169.254.0.0/16")
DOCUMENTATION = ("192.0.2.0/24", "198.51.100.0/24", "203.0.113.0/24", "2001:db8::/32", "3fff::/20")
PROTOCOLS = ("192.0.0.0/24", "192.88.99.0/24", "198.18.0.0/15", "2001::/23", "2002::/16")
NOT_UNICAST = ("224.0.0.0/4", "240.0.0.0/4")
RESERVED = [*map(ipaddress.ip_network, PRIVATE + LOCAL + DOCUMENTATION + PROTOCOLS + NOT_UNICAST)]


def is_permitted(address: str) -> bool:
    """Whether it is public, or inside WEBHOOKS_ALLOWED_NETWORKS."""
    return _is_permitted(address, tuple(conf().allowed_networks))


def is_loopback(address: str) -> bool:
    return _parse(address).is_loopback


def _parse(text: str) -> Address:
    address = ipaddress.ip_address(text)
    return address.ipv4_mapped or address if isinstance(address, ipaddress.IPv6Address) else address


@lru_cache(maxsize=4096)
def _is_permitted(text: str, allowed: tuple[str, ...]) -> bool:
    address = _parse(text)
    return _is_public(address) or any(
        address in ipaddress.ip_network(network, strict=False) for network in allowed
    )


def _is_public(address: Address) -> bool:
    if address.version == 6 and address not in GLOBAL_UNICAST:
        return False
    return not any(address in network for network in RESERVED)
