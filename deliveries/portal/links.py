"""Addresses for the templates that the portal shares with the admin."""

from dataclasses import dataclass
from urllib.parse import quote, urlencode


class Links:
    def to(self, kind: str, pk: object = "", action: str = "", **query: object) -> str:
        has_rows = kind in ("endpoint", "delivery")
        name = f"{kind}_{action or ('detail' if pk else 'list')}" if has_rows else kind
        path = self.path(name, pk)
        return f"{path}?{urlencode(query)}" if query else path

    def path(self, name: str, pk: object) -> str:
        raise NotImplementedError


@dataclass(frozen=True)
class LinksUnder(Links):
    """Builds addresses under the root that the request came through.

    `reverse()` would need the host's namespaces and arguments, and could choose another mount.
    """

    root: str
    #: By name, each page's path under the root, with `{}` for its id.
    paths: dict[str, str]

    def path(self, name: str, pk: object) -> str:
        return self.root + self.paths[name].format(quote(str(pk), safe=""))
