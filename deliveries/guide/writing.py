"""The guide as a page and as Markdown. Both take their prose from the same Markdown templates."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from django.template import Context, Engine
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from deliveries import markup, snippets
from deliveries.guide.contents import Guide
from deliveries.queue.health import FAILING_LIMIT
from deliveries.sending.backoff import MAX_RETRY_AFTER
from webhooks.branding import brand
from webhooks.conf import conf
from webhooks.endpoints import kinds, offers, ownership
from webhooks.models import Severity

#: Each section's anchor, which also names its template, and its heading.
SECTIONS = {
    "requests": "Requests",
    "verifying": "Verifying",
    "verifying-your-url": "Verifying your URL",
    "responding": "Responding",
    "retries": "Retries",
    "duplicates-and-order": "Duplicates and order",
    "rotating-the-secret": "Rotating the secret",
    "event-types": "Event types",
}


class Section(NamedTuple):
    id: str
    title: str
    markdown: str


def page(guide: Guide, language: str) -> str:
    if "types" not in guide.parts:
        catalog = {"categories": guide.categories, "severities": Severity.values}
        guide.parts["types"] = _render("types.html", guide, **catalog)
    return _render(
        "page.html",
        guide,
        introduction=markup.html(prose("introduction", guide)),
        sections=[(id, title, markup.html(text)) for id, title, text in _sections(guide)],
        example_note=markup.html(prose("example-note", guide)),
        own_ids=markup.html(prose("own-ids", guide)),
        types=SafeString(guide.parts["types"]),
        language=language,
        languages=list(snippets.LANGUAGES),
        snippets=guide.snippets(language),
        folder="deliveries/portal/",
        product_url=conf().product_url,
    )


def markdown(guide: Guide) -> str:
    ways = [(language, guide.snippets(language)) for language in snippets.LANGUAGES]
    more = {
        "requests": _render("example.md", guide),
        "verifying": _render("signatures.md", guide) + _render("code.md", guide, ways=ways),
        "event-types": _render("types.md", guide),
    }
    title = f"# {markup.text(brand.current().name)} webhooks"
    return _joined([title, *_written(guide, _sections(guide), more)])


def description(guide: Guide) -> str:
    """For an OpenAPI document, which lists the event types itself."""
    sections = [each for each in _sections(guide) if each.id != "event-types"]
    return _joined(_written(guide, sections, {"verifying": _render("signatures.md", guide)}))


def prose(name: str, guide: Guide) -> str:
    return _render(
        f"{name}.md",
        guide,
        retention_days=f"{conf().retention_days:g}",
        jitter=f"{guide.profile.jitter * 100:g}",
        failing_days=FAILING_LIMIT.days,
        retry_after_minutes=MAX_RETRY_AFTER // 60,
        opt_in=conf().high_volume_opt_in,
        origin=ownership.origin(),
    )


def _sections(guide: Guide) -> list[Section]:
    hidden = () if conf().verify_endpoints else ("verifying-your-url",)
    ids = [id for id in SECTIONS if id not in hidden]
    *usual, event_types = [Section(id, SECTIONS[id], prose(id, guide)) for id in ids]
    if offers.BATCH in guide.offered:
        usual.append(Section("batches", "Batches", prose("batches", guide)))
    return [*usual, *_of_kinds(guide), event_types]


def _of_kinds(guide: Guide) -> Iterator[Section]:
    """Each offered kind's `guide.md`. Kinds that share the file share its section."""
    by_file: dict[Path, list[kinds.Kind]] = {}
    for kind in (kinds.get(name) for name in guide.offered if name != offers.BATCH):
        for file in kind.files("guide.md")[:1]:
            by_file.setdefault(file, []).append(kind)
    engine = Engine.get_default()
    for file, own in by_file.items():
        values = _context(guide) | {"kinds": [kind.name for kind in own]}
        context = Context(values, autoescape=False, use_l10n=False)
        text = engine.from_string(file.read_text("utf-8")).render(context)
        yield Section(f"kind-{own[0].name}", _heading([kind.label for kind in own]), text)


def _heading(labels: list[str]) -> str:
    """Such as "Amazon SQS, SNS and S3"."""
    maker = labels[0].partition(" ")[0]
    *others, last = [labels[0], *(label.removeprefix(f"{maker} ") for label in labels[1:])]
    return f"{', '.join(others)} and {last}" if others else last


def _written(guide: Guide, sections: list[Section], more: dict[str, str]) -> list[str]:
    parts = [prose("introduction", guide)]
    for id, title, text in sections:
        parts += [f"## {title}", text, more.get(id, "")]
    return parts


def _joined(parts: list[str]) -> str:
    """Join the parts, and collapse the empty lines that template tags leave, except in code."""
    pieces = re.split(r"(^(`{3,})\w+\n.*?\n\2$)", "\n\n".join(parts), flags=re.M | re.S)
    pieces[::3] = [re.sub(r"\n{3,}", "\n\n", piece) for piece in pieces[::3]]
    del pieces[2::3]
    return "".join(pieces).strip() + "\n"


def _render(template: str, guide: Guide, **context: Any) -> str:
    """Render without a request, since every visitor gets the same copy."""
    return render_to_string(f"deliveries/guide/{template}", _context(guide) | context)


def _context(guide: Guide) -> dict[str, Any]:
    return {"guide": guide, "profile": guide.profile, "brand": brand.current().name}
