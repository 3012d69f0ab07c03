"""What AWS's responses mean. A status says little: throttling is often a 400, and a 200 can hold
a failure for each entry."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any
from xml.etree import ElementTree

import msgspec

from deliveries.destinations.http.verdicts import judge
from deliveries.models import Error
from deliveries.outbound import Reply, explanations
from deliveries.sending.verdicts import Result, Verdict

#: A service's fields about one entry of a call.
Entry = dict[str, Any]

TOO_LARGE = 413
THROTTLED = "Throttl|ThroughputExceeded|SlowDown|TooManyRequests|LimitExceeded"
OVERSIZED = "TooLong|TooLarge"
#: These codes also stand for a wrong setting, so their words decide.
VAGUE = re.compile("InvalidParameter|ParameterValueInvalid|InvalidArgument|Validation")
OF_SIZE = re.compile("too (long|large)|shorter than|length less than|size.*(exceed|limit)", re.I)
KEYS = (
    "InvalidClientTokenId|UnrecognizedClient|InvalidAccessKeyId|Signature|InvalidSecurity"
    "|ExpiredToken|InvalidToken|AuthFailure"
)
DENIED = "AccessDenied|AuthorizationError|NotAuthorized|AllAccessDisabled"
#: The first pattern that a code has gives its verdict, and the advice.
MEANINGS = [
    (THROTTLED, Verdict.SLOW_DOWN, "If this goes on, raise the quota or set a rate limit"),
    (OVERSIZED, Verdict.REFUSED, "The message is too large for the {noun}"),
    ("InvalidMessageContents|MalformedDetail", Verdict.REFUSED, "The {noun} cannot take it"),
    (
        "(?i)^kms",
        Verdict.RETRY,
        "Check that the {noun}'s KMS key is enabled, and allow kms:GenerateDataKey and kms:Decrypt",
    ),
    (
        "DoesNotExist|NonExistent|NotFound|NoSuch",
        Verdict.RETRY,
        "Create the {noun}, or correct its name and region",
    ),
    ("Redirect|AuthorizationHeaderMalformed|Location", Verdict.RETRY, "Correct the region"),
    ("TimeTooSkewed|RequestExpired", Verdict.RETRY, "The sender's clock is wrong, so tell support"),
    (KEYS, Verdict.RETRY, "Check that the access key is active, and give it again"),
    (DENIED, Verdict.RETRY, "Allow {permission} on the {noun} for the role or the key's user"),
]


def fields_of(reply: Reply) -> dict[str, Any]:
    """A JSON response's fields, or none."""
    with suppress(ValueError, RecursionError):
        return msgspec.json.decode(reply.whole.text if reply.whole else "", type=dict[str, Any])
    return {}


def elements_of(reply: Reply, path: str) -> list[Entry]:
    """The children of each element at a path in an XML response, by their names."""
    text = reply.whole.text if reply.whole else ""
    if "<!DOCTYPE" in text:  # AWS sends none, and its entities could grow to any size.
        return []
    try:
        document = ElementTree.Element("document")
        document.append(ElementTree.fromstring(text.strip()))
    except (ElementTree.ParseError, ValueError):
        return []
    found = document.findall(".//" + "/".join(f"{{*}}{name}" for name in path.split("/")))
    return [{each.tag.rpartition("}")[2]: each.text or "" for each in one} for one in found]


def entries_in(fields: dict[str, Any], name: str) -> list[Entry]:
    entries = fields.get(name)
    return entries if isinstance(entries, list) and all(type(e) is dict for e in entries) else []


def error_of(reply: Reply) -> tuple[str, str]:
    """A failed call's code, and the service's words."""
    return _error_in(fields_of(reply) or next(iter(elements_of(reply, "Error")), {}))


def doubts_keys(reply: Reply) -> bool:
    return bool(re.search(f"{KEYS}|{DENIED}", error_of(reply)[0]))


def unsent(verdict: Verdict, detail: str) -> Result:
    return Result(verdict, Reply(error=Error.STATUS.value, detail=detail))


class Judge:
    def __init__(self, noun: str, permission: str) -> None:
        self._words = {"noun": noun, "permission": permission}

    def of_failed_call(self, reply: Reply) -> Result:
        result = judge(replace(reply, whole=None))
        if result.verdict is Verdict.GONE:  # Whatever is missing can be created again.
            result.verdict, result.reason = Verdict.RETRY, ""
        elif reply.status_code == TOO_LARGE:
            result.verdict = Verdict.REFUSED
        return self._explained(result, *error_of(reply))

    def of_entry(self, reply: Reply, entry: Entry | None) -> Result:
        """For a call that succeeded. `entry` is None unless the response says what became of it."""
        own = Reply(reply.status_code, headers=reply.headers)
        if entry is None:
            own.error, own.body = Error.STATUS.value, reply.body
            own.detail = (
                f"HTTP {reply.status_code}, but the response does not say that the message was "
                "stored. Check the endpoint's address."
            )
            return Result(Verdict.RETRY, own)
        own.body, (code, words) = _as_json(entry), _error_in(entry)
        if not code:
            return Result(Verdict.DELIVERED, own)
        own.error, own.detail = (
            Error.STATUS.value,
            f"HTTP {reply.status_code}, with an error for this message",
        )
        return self._explained(Result(Verdict.RETRY, own), code, words)

    def _explained(self, result: Result, code: str, words: str) -> Result:
        if not code:
            return result
        cause = "TooLarge" if VAGUE.search(code) and OF_SIZE.search(words) else code
        sentences = [f"{result.reply.detail}: {code}: {words}".rstrip(".: ")]
        for pattern, verdict, advice in MEANINGS:
            if re.search(pattern, cause):
                result.verdict = verdict
                sentences.append(advice.format_map(self._words))
                break
        result.reply.detail = ". ".join(sentences) + "."
        return result


def _error_in(fields: Entry) -> tuple[str, str]:
    code, words = (
        next((each for name in names if isinstance(each := fields.get(name), str)), "")
        for names in (("__type", "Code", "ErrorCode"), ("message", "Message", "ErrorMessage"))
    )
    if not (code or words):
        return "", ""
    return explanations.shortened(code.rpartition("#")[2], 80), explanations.shortened(words, 500)


def _as_json(entry: Entry) -> str:
    plain = {name: value for name, value in entry.items() if isinstance(value, str | bool)}
    return msgspec.json.encode(plain).decode() if plain else ""
