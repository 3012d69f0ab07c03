"""The customers' own pages. A host mounts them with `portal_urls`, and the service behind links."""

from deliveries.portal.hosting import Access, portal_urls

__all__ = ["Access", "portal_urls"]
