from urllib.parse import urlencode

from django.contrib.admin.utils import quote
from django.urls import reverse


class AdminLinks:
    """Addresses for the templates that the admin shares with the portal."""

    def __init__(self, site_name: str) -> None:
        self._site_name = site_name

    def to(self, kind: str, pk: object = "", action: str = "", **query: object) -> str:
        app = "deliveries" if kind == "delivery" else "webhooks"
        name = f"admin:{app}_{kind}_{action or ('change' if pk else 'changelist')}"
        path = reverse(name, args=[quote(str(pk))] if pk else [], current_app=self._site_name)
        return f"{path}?{urlencode(query)}" if query else path
