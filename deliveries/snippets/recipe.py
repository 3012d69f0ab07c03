"""What a receiver must do to check one signature, whatever its language."""

import hashlib
import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from deliveries.snippets.templates import escape, pattern, pieces, variable
from webhooks import formats
from webhooks.conf import conf
from webhooks.formats import Path
from webhooks.models import Endpoint

TOLERANCE_SECONDS = 300
#: The attempt's time, and its units in a second.
CLOCKS = {"sent_unix": 1, "sent_unix_ms": 1000}
#: The headers that a variable can be named after. One word could be a keyword, and these three
#: are names that the code has already.
NAMEABLE = re.compile(
    r"(?!create-hmac$|timing-safe-equal$|public-key$)[a-z][a-z0-9]*(-[a-z][a-z0-9]*)+"
)
SEVERAL = "The header may hold several signatures, and one valid one is enough."


@dataclass(frozen=True)
class Source:
    """Where a request carries a value: in a header, or else at a path in the body."""

    header: str = ""
    path: Path = ()
    #: Picks the value out of a longer string.
    pattern: str = ""

    @property
    def dotted_path(self) -> str:
        return ".".join(map(str, self.path))

    @property
    def is_whole_header(self) -> bool:
        return bool(self.header and not self.pattern)


class Recipe:
    def __init__(
        self, endpoint: Endpoint, rule: formats.Signature, *, checks_age: bool = True
    ) -> None:
        """A message that may wait in a queue is verified without `checks_age`."""
        self.checks_age = checks_age
        self._endpoint, self.rule, self.endpoint_id = endpoint, rule, endpoint.id
        self.header = formats.header_name(rule.header)
        self.signs = self._fixed(rule.signs)
        self.prefix, self.value = self._fixed(rule.prefix), self._fixed(rule.value)
        signed = [name for name in formats.PLACEHOLDER.findall(self.signs) if name != "body"]
        found = {name: self.source_of(name) for name in signed}
        self.sources = {name: source for name, source in found.items() if source}
        self.missing = [name for name, source in found.items() if not source]
        self.clock = next((name for name in CLOCKS if checks_age and name in signed), "")
        #: Code that turns the clock's value into seconds, when it is appended.
        self.to_seconds = f" / {units}" if (units := CLOCKS.get(self.clock, 1)) > 1 else ""

    def at_any_age(self) -> "Recipe":
        return Recipe(self._endpoint, self.rule, checks_age=False)

    def variable(self, placeholder: str) -> str:
        """Its name in code, in snake case: that of the header that holds it, where possible."""
        source = self.sources.get(placeholder, Source())
        name = source.header.lower().replace("-", "_")
        is_taken = name in map(variable, self.sources)
        if source.is_whole_header and NAMEABLE.fullmatch(source.header.lower()) and not is_taken:
            return name
        return variable(placeholder)

    def signed_parts(self, write: Callable[["Recipe", str], str]) -> list[str]:
        """Code for what is signed: `body`, and what `write` makes of the text on either side."""
        before, _, after = self.signs.partition("{body}")
        return list(filter(None, [write(self, before), "body", write(self, after)]))

    @property
    def title(self) -> str:
        """Its header's name, and its form too where that header holds other signatures."""
        headers = [rule.header for rule in self._endpoint.profile.signature_rules]
        if headers.count(self.rule.header) < 2:
            return self.header
        return f"{self.header}: {formats.PLACEHOLDER.sub('…', self.value)}"

    @property
    def is_standard(self) -> bool:
        """Whether a Standard Webhooks library can check it, given the right key."""
        rule, profile = self.rule, self._endpoint.profile
        sent = {name.lower(): self._fixed(text.strip()) for name, text in profile.headers.items()}
        start, version, hashed = "", "v1", str(rule.algorithm)
        if rule.uses_key_pair:
            start, version, hashed = f"{self.endpoint_id}.", "v2a", rule.prehash or ""
        return (
            self.header.lower() == "webhook-signature"
            and sent.get("webhook-timestamp") == "{sent_unix}"
            and bool(sent.get("webhook-id"))
            and self.signs == start + sent["webhook-id"] + ".{sent_unix}.{body}"
            and (hashed, rule.encoding) == ("sha256", "base64")
            and (self.prefix, rule.separator or " ") == ("", " ")
            and self.value == version + ",{digest}"
        )

    @property
    def is_own(self) -> bool:
        """Whether it is the provider's own scheme, and not Standard Webhooks' under any name."""
        rules = self._endpoint.profile.signature_rules
        standard = [each.signs for each in rules if each.header.lower() == "webhook-signature"]
        return self.rule.signs not in standard

    @property
    def is_plain(self) -> bool:
        """Whether splitting the header yields whole signatures, each a digest in fixed text."""
        separator = self.rule.separator or " "
        placeholders = formats.PLACEHOLDER.findall(self.value)
        clashes = set(separator) & set(self.value) or re.search("[A-Za-z0-9+/=]", separator)
        is_padded = self.value != self.value.strip()
        return not (self.prefix or clashes or is_padded) and placeholders == ["digest"]

    @property
    def digests_pattern(self) -> str:
        """Finds every digest in the header, where that is not plain."""
        separator = escape(self.rule.separator or "")
        return self.digests_pattern_for_re2 + f"(?={separator}|$)" * bool(separator)

    @property
    def digests_pattern_for_re2(self) -> str:
        """The same without looking ahead, which Go cannot. A digest's length is fixed anyway."""
        start = f"^{pattern(self.prefix, '')}"
        value = pattern(self.value.rstrip(), self._digest_shape(self.rule), "digest")
        value += r"\s*" * self.value[-1].isspace()  # HTTP trims the last value's.
        if separator := escape(self.rule.separator or ""):
            return f"(?:{start}|{separator}){value}"
        return f"{start}{value}$"

    @property
    def lasting_id(self) -> Source | None:
        """What stays the same on every retry and replay, for dropping duplicates.

        One that the signature covers comes first, since nobody can give a copied request another.
        """
        places = [each for name in ("event_id", "delivery_id") for each in self._candidates(name)]
        whole = [each for each in places if not each.pattern]
        return next(filter(self.covers, whole), next(iter(whole), None))

    def covers(self, source: Source) -> bool:
        return bool(source.path) or source in self.sources.values()

    def source_of(self, name: str) -> Source | None:
        """The simplest place to read a value from."""
        candidates = list(self._candidates(name))
        return min(candidates, key=lambda s: (bool(s.path), bool(s.pattern)), default=None)

    def _candidates(self, name: str) -> Iterator[Source]:
        profile = self._endpoint.profile
        places: list[tuple[str, Path, str]] = [
            (formats.header_name(header), (), text.strip())
            for header, text in profile.headers.items()
        ]
        for path, value in formats.leaves(profile.envelope):
            # A receiver cannot know a key that is filled in.
            if isinstance(value, str) and not any(formats.PLACEHOLDER.search(str(k)) for k in path):
                places.append(("", path, value))
        for header, path, text in places:
            template = self._fixed(text)
            if template == f"{{{name}}}":
                yield Source(header, path)
            elif (name, True) in pieces(template):
                yield Source(header, path, f"^{pattern(template, '', name)}$")
        for rule in profile.signature_rules:
            template = self._fixed(rule.prefix + rule.value).rstrip()
            if (name, True) in pieces(template):
                found = pattern(template, self._digest_shape(rule), name)
                yield Source(formats.header_name(rule.header), pattern=f"^{found}")

    def _fixed(self, template: str) -> str:
        """With the values that are the same in every request to this endpoint filled in."""
        fixed = {
            "brand": conf().brand,
            "endpoint_id": self._endpoint.id,
            "organization_id": self._endpoint.organization_id,
        }
        return formats.PLACEHOLDER.sub(lambda found: fixed.get(found[1], found[0]), template)

    @staticmethod
    def _digest_shape(rule: formats.Signature) -> str:
        if rule.uses_key_pair:
            return "[0-9a-f]{128}" if rule.encoding == "hex" else "[A-Za-z0-9+/]{86}=="
        size = hashlib.new(rule.algorithm).digest_size
        if rule.encoding == "hex":
            return f"[0-9a-f]{{{2 * size}}}"
        return f"[A-Za-z0-9+/=]{{{4 * math.ceil(size / 3)}}}"
