"""A page inside one block of a host's base template."""

import re
from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse
from django.template import TemplateDoesNotExist
from django.template.loader import get_template
from django.template.loader_tags import BlockNode, ExtendsNode
from django.utils import translation
from django.utils.safestring import SafeString

from deliveries.portal import responses
from webhooks import csp

FOLDER = "deliveries/portal/"
OWN_BASE = f"{FOLDER}base.html"
#: Stands for the page while the host's template renders, so that none of its tags can alter it.
SLOT = "<!--webhooks-portal-page-->"


@dataclass(frozen=True)
class Layout:
    base_template: str | None
    block: str

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[\w.:-]+", self.block):
            raise ImproperlyConfigured(f"{self.block!r} cannot be the name of a template block.")

    @property
    def lack_of_block(self) -> str:
        return (
            f"The template {self.base_template} shows no block named {self.block!r}. "
            "Pass the name of its main block to portal_urls() as block=."
        )

    def render(
        self, request: HttpRequest, template: str, context: dict[str, Any], language: str | None
    ) -> str:
        """Our page and the host's template render apart, and do not share a context."""
        for form in context.values():
            if isinstance(form, BaseForm):
                form.auto_id = "webhooks_%s"  # The host's own search box may be `id_q`.
        page = responses.render(request, FOLDER, template, context | {"nonce": csp.nonce(request)})
        with translation.override(language):
            return self._surroundings(request, context["title"]).replace(SLOT, page, 1)

    def protect(self, response: HttpResponse) -> HttpResponse:
        if not self.base_template:
            return responses.confine(response, responses.policy())
        # A policy of ours would block the host's assets, and keep its middleware from setting one.
        response.headers.setdefault("X-Frame-Options", settings.X_FRAME_OPTIONS.upper())
        return responses.keep_private(response)

    def _surroundings(self, request: HttpRequest, title: str) -> str:
        name = self.base_template or OWN_BASE
        block = self.block if self.base_template else "content"
        base: Any = get_template(name)
        child = base.backend.from_string(
            "{% extends webhooks_portal.base_template %}"
            f"{{% block {block} %}}{{{{ webhooks_portal.page }}}}{{% endblock %}}"
        )
        ours = {"base_template": name, "page": SafeString(SLOT), "title": title}
        html: str = child.render({"webhooks_portal": ours}, request)
        if SLOT not in html:
            raise ImproperlyConfigured(self.lack_of_block)
        return html


def problem_of(layout: Layout) -> str:
    """Why the host's base template cannot hold the pages; empty if it can."""
    name: Any = layout.base_template
    seen = set()
    # Where a parent is chosen at run time, or has its child's name, only a request can tell.
    while isinstance(name, str) and name not in seen and not name.startswith("."):
        seen.add(name)
        try:
            nodes = getattr(getattr(get_template(name), "template", None), "nodelist", None)
        except TemplateDoesNotExist:
            return f"The portal's base template needs {name}, which cannot be found."
        if nodes is None or layout.block in [b.name for b in nodes.get_nodes_by_type(BlockNode)]:
            return ""
        if not (parents := nodes.get_nodes_by_type(ExtendsNode)):
            return layout.lack_of_block
        name = parents[0].parent_name.var
    return ""
