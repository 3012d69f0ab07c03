"""What the guide says, whichever format it is written in. Its strings are Markdown."""

import json
from collections.abc import Sequence
from datetime import UTC, datetime
from functools import cached_property
from itertools import accumulate
from typing import Any

from deliveries import snippets
from deliveries.guide import examples
from deliveries.guide.examples import Example
from deliveries.markup import code
from deliveries.snippets import wording
from deliveries.snippets.recipe import Recipe, Source
from deliveries.wire.rendering import Renderer
from webhooks import formats
from webhooks.conf import conf
from webhooks.endpoints import key_pairs
from webhooks.forms.picker import by_category
from webhooks.forms.schedules import span
from webhooks.models import Endpoint, EventType, Profile

MEANINGS = {
    "attempt": "The attempt's number, from 1.",
    "data": "The event's data. Its shape depends on the event type.",
    "delivery_id": "The id of this event's delivery to this endpoint. It is the same on a retry.",
    "endpoint_id": "Your endpoint's id.",
    "event_id": "The event's id. It is the same on a retry.",
    "organization_id": "Your organization's id.",
    "sent_unix": "When this attempt was sent, in Unix seconds.",
    "sent_unix_ms": "When this attempt was sent, in Unix milliseconds.",
    "severity": "The event type's severity: `info`, `low`, `medium`, `high` or `critical`.",
    "time_iso": "When the event happened, in ISO 8601 and UTC.",
    "time_iso_ms": "When the event happened, in ISO 8601 and UTC, with milliseconds.",
    "time_unix": "When the event happened, in Unix seconds.",
    "time_unix_ms": "When the event happened, in Unix milliseconds.",
    "type": "The event type's name.",
}


class Guide:
    secret = examples.SECRET

    def __init__(
        self, profile: Profile, types: list[EventType], sent: float, offered: Sequence[str] = ()
    ) -> None:
        self.profile, self.types, self.sent, self.offered = profile, types, sent, offered
        self._renderer = Renderer(profile)
        self._endpoint = Endpoint(
            id=examples.ENDPOINT_ID, organization_id=examples.ORGANIZATION_ID, profile=profile
        )
        #: Rendered parts that `writing` uses in several files.
        self.parts: dict[str, str] = {}

    @cached_property
    def recipes(self) -> list[Recipe]:
        return [Recipe(self._endpoint, rule) for rule in self.profile.signature_rules]

    @cached_property
    def categories(self) -> list[tuple[str, list[Example]]]:
        return [
            (name, [Example.of(each, self._renderer, self.sent) for each in types])
            for name, types in by_category(self.types)
        ]

    @cached_property
    def example(self) -> Example:
        """An example of the test message, which every installation has."""
        test = next((t for t in self.types if t.name == EventType.TEST), EventType(name="example"))
        return Example.of(test, self._renderer, self.sent, place="top")

    @property
    def example_key(self) -> str:
        """What the examples are signed with."""
        if not self.profile.uses_key_pair:
            return f"the secret {code(self.secret)}"
        return f"the key pair whose public key is {code(key_pairs.public_key(key_pairs.sample()))}"

    @property
    def signed_at(self) -> str:
        return f"{datetime.fromtimestamp(self.sent, UTC):%Y-%m-%d %H:%M} UTC"

    def snippets(self, language: str) -> list[snippets.Snippet]:
        return snippets.for_endpoint(self._endpoint, language)

    @cached_property
    def headers(self) -> list[tuple[str, str]]:
        """Each header's name, and what it holds."""
        said = {name: code(value) for name, value in self.example.headers.items()}
        for name, template in self.profile.headers.items():
            said[formats.header_name(name)] = meaning(template.strip())
        rules = self.profile.signature_rules
        for rule in rules:
            form = " or ".join(_shown(r.prefix + r.value) for r in rules if r.header == rule.header)
            several = " There may be several." if rule.separator else ""
            said[formats.header_name(rule.header)] = f"A signature, as {form}.{several}"
        if not self.recipes[0].is_own:
            return list(said.items())
        return sorted(said.items(), key=lambda each: each[0].lower().startswith("webhook-"))

    @property
    def fields(self) -> list[tuple[str, str]]:
        """Each value's path in the body, and what it holds. Empty if the body is the data."""
        leaves = formats.leaves(self.profile.envelope)
        return [(".".join(map(str, path)), meaning(value)) for path, value in leaves if path]

    @property
    def data_path(self) -> str:
        return next((path for path, said in self.fields if said == MEANINGS["data"]), "")

    @property
    def signatures(self) -> list[tuple[Recipe, list[tuple[str, str]]]]:
        return [(recipe, list(wording.facts(recipe))) for recipe in self.recipes]

    @property
    def signs_the_time(self) -> bool:
        return any(recipe.clock for recipe in self.recipes)

    @property
    def own_ids(self) -> list[tuple[str, str]]:
        """The example's ids that the code holds, in whose place a reader must put their own."""
        written = "".join(snippet.code for snippet in self.snippets("python"))
        ids = {"endpoint": examples.ENDPOINT_ID, "organization": examples.ORGANIZATION_ID}
        return [(kind, id) for kind, id in ids.items() if id in written]

    @property
    def lasting_id(self) -> Source | None:
        return self.recipes[0].lasting_id

    @property
    def not_signing_the_id(self) -> list[str]:
        """The signatures under which a captured request could come again with another id."""
        source = self.lasting_id
        return [each.title for each in self.recipes if source and not each.covers(source)]

    @property
    def retries(self) -> list[tuple[str, str]]:
        """Each retry's delay, and about how long after the first attempt it comes."""
        delays = self.profile.retry_schedule
        totals = accumulate(delays)
        return [(span(each), span(total)) for each, total in zip(delays, totals, strict=True)]


def meaning(value: Any) -> str:
    """Explain a header's template, or a value in the envelope."""
    if not isinstance(value, str):
        return code(json.dumps(value))
    if (whole := formats.PLACEHOLDER.fullmatch(value)) and whole[1] in MEANINGS:
        return MEANINGS[whole[1]]
    return _shown(value)


def _shown(template: str) -> str:
    filled = template.replace("{brand}", conf().brand)
    return code(formats.PLACEHOLDER.sub(lambda found: f"<{wording.words(found[1])}>", filled))
