import re
from collections.abc import Iterator

from deliveries.snippets.recipe import SEVERAL, TOLERANCE_SECONDS, Recipe, Source
from deliveries.snippets.templates import DECODABLE, camel_case, indented, terms

START = """<?php

// $body is the request's raw bytes, before any parsing.
function verify(string $secret, array $headers, string $body): bool
{
    $headers = array_change_key_case($headers);
"""


def write(recipe: Recipe) -> str:
    if recipe.rule.uses_key_pair:
        lines = [*_reading(recipe), *_timing(recipe), *_verifying(recipe)]
        return START.replace("$secret", "$publicKey") + indented(lines, "    ") + "}\n"
    lines = [*_reading(recipe), *_timing(recipe), *_signing(recipe), *_comparing(recipe)]
    return START + indented(lines, "    ") + "}\n"


def _reading(recipe: Recipe) -> Iterator[str]:
    for placeholder, source in recipe.sources.items():
        name = _name(recipe, placeholder)
        yield f"{name} = {_read(source)};"
        if source.path:
            yield f"{name} = is_scalar({name}) ? (string) {name} : '';"
        if source.pattern:
            yield f"{name} = preg_match({_regex(source.pattern)}, {name}, $found) ? $found[1] : '';"


def _read(source: Source) -> str:
    if not source.path:
        return f"$headers[{_literal(source.header.lower())}] ?? ''"
    steps = "".join(f"[{_literal(s) if isinstance(s, str) else s}]" for s in source.path)
    return f"json_decode($body, true){steps} ?? ''"


def _timing(recipe: Recipe) -> Iterator[str]:
    if clock := recipe.clock:
        sent = f"(int) {_name(recipe, clock)}" + recipe.to_seconds
        yield f"if (abs(time() - {sent}) > {TOLERANCE_SECONDS}) {{"
        yield from ("    return false; // Too old or too new: it may be a replay.", "}")


def _signing(recipe: Recipe) -> Iterator[str]:
    rule, key = recipe.rule, "$secret"
    yield ""
    if rule.key == "base64":
        key = "$key"
        yield f"$key = preg_match({_regex(DECODABLE)}, $secret)"
        yield from ("    ? base64_decode(substr($secret, 6))", "    : $secret;")
    if (signed := _text(recipe, recipe.signs)) != "$body":
        yield f"$signed = {signed};"
    given = f"'{rule.algorithm}', {'$body' if signed == '$body' else '$signed'}, {key}"
    is_hex = rule.encoding == "hex"
    digest = f"hash_hmac({given})" if is_hex else f"base64_encode(hash_hmac({given}, true))"
    yield f"$digest = {digest};"


def _comparing(recipe: Recipe) -> Iterator[str]:
    header, separator = _read(Source(recipe.header)), recipe.rule.separator
    yield ""
    yield f"$expected = {_text(recipe, recipe.value if recipe.is_plain else '{digest}')};"
    if recipe.is_plain and not separator:
        yield f"return hash_equals($expected, {header});"
        return
    if separator:
        yield "// While a secret is being rotated, there is a signature for each live one."
    if recipe.is_plain:
        yield f"foreach (explode({_literal(separator or '')}, {header}) as $given) {{"
    else:
        yield f"preg_match_all({_regex(recipe.digests_pattern)}, {header}, $found);"
        yield "foreach ($found[1] as $given) {"
    yield from ("    if (hash_equals($expected, $given)) {", "        return true;", "    }")
    yield from ("}", "return false;")


def _verifying(recipe: Recipe) -> Iterator[str]:
    rule, header = recipe.rule, _read(Source(recipe.header))
    yield from ("", "$key = base64_decode(substr($publicKey, 5));")
    yield f"$signed = {_text(recipe, recipe.signs)};"
    if rule.prehash:
        yield f"$signed = hash('{rule.prehash}', $signed, true);"
    yield from ("", f"$header = {header};")
    if rule.separator:
        yield f"// {SEVERAL}"
    yield f"preg_match_all({_regex(recipe.digests_pattern)}, $header, $found);"
    yield "foreach ($found[1] as $given) {"
    decode = "hex2bin" if rule.encoding == "hex" else "base64_decode"
    yield f"    if (sodium_crypto_sign_verify_detached({decode}($given), $signed, $key)) {{"
    yield from ("        return true;", "    }", "}", "return false;")


def _text(recipe: Recipe, template: str) -> str:
    return " . ".join(terms(template, lambda name: _name(recipe, name), _literal))


def _name(recipe: Recipe, placeholder: str) -> str:
    return f"${camel_case(recipe.variable(placeholder))}"


def _regex(pattern: str) -> str:
    return _literal("~" + pattern.replace("~", r"\~") + "~")


def _literal(text: str) -> str:
    if text.isprintable():
        return "'" + re.sub(r"['\\]", r"\\\g<0>", text) + "'"
    # Only double quotes have escapes, and they also interpolate.
    escaped = re.sub(r'["\\$]', r"\\\g<0>", text)
    return '"' + "".join(c if c.isprintable() else f"\\u{{{ord(c):x}}}" for c in escaped) + '"'
