"""The `WEBHOOKS_*` Django settings and their defaults."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cache
from typing import Any

from django.conf import settings
from django.core.signals import setting_changed
from django.dispatch import receiver


@dataclass(frozen=True)
class Conf:
    """Each field is the setting of that name, upper-cased, after `WEBHOOKS_`."""

    brand: str = "Tenterhook"
    brand_name: str = ""
    logo_url: str = ""
    accent_color: str = ""
    stylesheet_url: str = ""
    public_url: str = ""
    product_url: str = ""
    upgrade_url: str = ""
    portal_origins: Sequence[str] = ()
    public_docs: bool = False
    default_profile: str = "standard"
    require_organization: bool = False
    withheld_fields: Sequence[str] = ()
    offers: Sequence[str] = ()
    high_volume_opt_in: bool = False
    warn_after_minutes: float | None = None
    catalog: str = ""
    encryption_keys: Sequence[str] = ()
    allow_http: bool = False
    allowed_networks: Sequence[str] = ()
    ca_bundle: str = ""
    proxy: str = ""
    rate_limit: float | None = None
    rate_burst: int | None = None
    retention_days: float = 30
    unread_days: float = 7
    audit_retention_days: float = 365
    max_event_bytes: int = 1024 * 1024
    max_batch_bytes: int = 16 * 1024 * 1024
    organization_calls_per_minute: int = 600
    organization_jobs: int = 100
    organization_threads: int = 2
    organization_waiting_calls: int = 128
    organization_waiting_polls: int = 2000
    organization_polls_per_minute: int = 12_000
    organization_tests_per_minute: int = 10
    organization_scripts_per_minute: int = 30
    request_seconds: float = 60
    worker_slots: int = 640
    endpoint_concurrency: int = 32
    idle_connections: int = 1500
    idle_connection_seconds: float = 45
    dns_cache_seconds: float = 30
    lease_seconds: float = 15
    stop_seconds: float | None = None
    sweep_seconds: float = 5
    outage_hours: float = 6
    tracing: bool = False
    trace_receivers: bool = False
    trusted_proxies: Sequence[str] = ()
    transformations: str = "operators"
    verify_endpoints: bool = False
    svix_api: bool = False
    aws_principal: str = ""

    @property
    def display_name(self) -> str:
        """The product's name for people. `brand` is its name in headers."""
        return self.brand_name or self.brand

    @property
    def is_branded(self) -> bool:
        return self.display_name != Conf.brand

    @property
    def user_agent(self) -> str:
        """Without WEBHOOKS_BRAND, it follows the name for people. Headers' names never do, since
        receivers depend on them."""
        name = self.brand
        if self.brand_name and not hasattr(settings, setting_name("brand")):
            letters = unicodedata.normalize("NFKD", self.brand_name).encode("ascii", "ignore")
            name = "-".join(re.findall("[A-Za-z0-9]+", letters.decode()))
        return f"{name}-Webhook/1.0" if name else "Webhook/1.0"

    def base_url(self, otherwise: str) -> str:
        """Where people reach this service, with no slash at the end."""
        url = re.sub(r"(?<=//)[^/?#]*@|[?#].*", "", self.public_url)  # No password, and no query.
        return (url or otherwise).rstrip("/")


def setting_name(field: str) -> str:
    return f"WEBHOOKS_{field.upper()}"


@cache
def conf() -> Conf:
    values: dict[str, Any] = {
        field.name: getattr(settings, setting_name(field.name), field.default)
        for field in fields(Conf)
    }
    return Conf(**values)


@receiver(setting_changed)
def _forget(**kwargs: Any) -> None:
    conf.cache_clear()
