"""Discord's webhooks."""

import re
from typing import Any

from deliveries.destinations.chat import messages
from deliveries.destinations.chat.messages import Message, as_json, fit
from deliveries.destinations.chat.responses import TOO_MANY_REQUESTS, Meaning, Response

START = '{"tts":false,"allowed_mentions":{"parse":[]},"embeds":'
LONGEST_TITLE = 256
#: Markdown, mentions and timestamps. The colon makes emoji, and a link of a bare URL.
MARKUP = frozenset("\\*_~`|<>[]()#+-@:")
NUMBERED = re.compile(r"\s*\d+")
COLORS = {"low": 0x2E7D32, "medium": 0xF9A825, "high": 0xEF6C00, "critical": 0xC62828}
USUAL_COLOR = 0x546E7A
NOT_FOUND, INVALID_TOKEN = 404, 50027


def write(message: Message) -> str:
    embed: dict[str, Any] = {"title": fit(message.title, LONGEST_TITLE, _escape)}
    if message.text:
        embed["description"] = fit(message.text, message.room, _escape)
    if message.fields:
        embed["fields"] = [
            {
                "name": fit(name, messages.LONGEST_NAME, _escape),
                "value": fit(value, messages.LONGEST_VALUE, _escape),
                "inline": True,
            }
            for name, value in message.fields
        ]
    # A footer shows no Markdown, and this one holds nothing of the payload.
    embed["footer"] = {"text": message.footer}
    embed["color"] = COLORS.get(message.severity, USUAL_COLOR)
    return as_json({"tts": False, "allowed_mentions": {"parse": []}, "embeds": [embed]})


def confirming(target: str) -> str:
    """Unless it is asked to wait, Discord reports success for a message that it did not save."""
    query = target.partition("?")[2]
    if re.search(r"(^|&)wait=", query):
        return target
    return f"{target}&wait=true" if query else f"{target.removesuffix('?')}?wait=true"


def judge(response: Response) -> Meaning:
    if response.status == NOT_FOUND:
        return Meaning("Discord says that the webhook or its channel does not exist", is_dead=True)
    if response.status >= 400 and response.field("code") == INVALID_TOKEN:
        return Meaning("Discord says that the URL's token is not valid", is_dead=True)
    if response.status == TOO_MANY_REQUESTS:
        seconds = response.field("retry_after")
        if type(seconds) in (int, float) and 0 < seconds < 1e9:
            return Meaning(wait=f"{seconds:.3f}")
    if response.headers.get("x-ratelimit-remaining") == "0":
        return Meaning(wait=response.headers.get("x-ratelimit-reset-after", ""))
    return Meaning()


def _escape(text: str, at: int) -> str:
    character = text[at]
    starts_list = character == "." and NUMBERED.fullmatch(text, text.rfind("\n", 0, at) + 1, at)
    return f"\\{character}" if character in MARKUP or starts_list else character
