"""JSON as coloured HTML. Every character stays as it is, since pages promise the bytes sent."""

from django.utils.html import escape
from django.utils.safestring import SafeString

#: A longer string stays plain: the markup would be five times its size, and slow to draw.
LONGEST = 100_000


def json_as_html(text: str) -> SafeString:
    """Anything but an object or an array is only escaped. One that was cut short is coloured."""
    if len(text) > LONGEST or not text.lstrip().startswith(("{", "[")):
        return escape(text)
    # Here, so that a process that shows no page never loads them.
    from pygments.lexers.data import JsonLexer
    from pygments.token import Keyword, Name, Number, String

    classes = {
        Name.Tag: "json-key",
        String.Double: "json-string",
        Number.Integer: "json-number",
        Number.Float: "json-number",
        Keyword.Constant: "json-constant",
    }
    parts, length = [], 0
    for _, token, part in JsonLexer().get_tokens_unprocessed(text):
        name, length = classes.get(token), length + len(part)
        parts.append(f'<span class="{name}">{escape(part)}</span>' if name else escape(part))
    return SafeString("".join(parts)) if length == len(text) else escape(text)
