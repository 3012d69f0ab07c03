from collections.abc import Iterator

from deliveries.snippets.recipe import SEVERAL, TOLERANCE_SECONDS, Recipe, Source
from deliveries.snippets.templates import DECODABLE, DER_START, camel_case, indented, literal, terms

START = """import { createHmac, timingSafeEqual } from "node:crypto";

// `body` is a Buffer of the request's raw bytes, before any parsing.
export function verify(secret, headers, body) {
  headers = new Headers(headers);
"""


def write(recipe: Recipe) -> str:
    if recipe.rule.uses_key_pair:
        start = START.replace("{ createHmac, timingSafeEqual }", "crypto")
        start, check = start.replace("secret", "publicKey"), [*_verifying(recipe)]
    else:
        start, check = START, [*_signing(recipe), *_comparing(recipe)]
    return start + indented([*_reading(recipe), *_timing(recipe), *check], "  ") + "}\n"


def _reading(recipe: Recipe) -> Iterator[str]:
    values = {_name(recipe, name): _read(source) for name, source in recipe.sources.items()}
    if any(source.path or source.pattern for source in recipe.sources.values()):
        yield from (f"let {', '.join(values)};", "try {")
        yield from (f"  {name} = {value};" for name, value in values.items())
        yield from ("} catch {", "  return false;", "}")
    else:
        yield from (f"const {name} = {value};" for name, value in values.items())


def _read(source: Source) -> str:
    text = f'headers.get({literal(source.header.lower())}) ?? ""'
    if source.path:
        steps = "".join(f"[{literal(s) if isinstance(s, str) else s}]" for s in source.path)
        text = f"String(JSON.parse(body){steps})"
    return f"RegExp({literal(source.pattern)}).exec({text})[1]" if source.pattern else text


def _timing(recipe: Recipe) -> Iterator[str]:
    if clock := recipe.clock:
        sent = f"Number({_name(recipe, clock)})" + recipe.to_seconds
        yield f"if (!(Math.abs(Date.now() / 1000 - {sent}) <= {TOLERANCE_SECONDS})) {{"
        yield from ("  return false; // Too old or too new: it may be a replay.", "}")


def _signing(recipe: Recipe) -> Iterator[str]:
    rule, key = recipe.rule, "secret"
    yield ""
    if rule.key == "base64":
        key = "key"
        yield f"const key = /{DECODABLE}/.test(secret)"
        yield from ('  ? Buffer.from(secret.slice(6), "base64")', "  : secret;")
    yield f'const digest = createHmac("{rule.algorithm}", {key})'
    yield from (f"  .update({part})" for part in recipe.signed_parts(_text))
    yield f'  .digest("{rule.encoding}");'


def _comparing(recipe: Recipe) -> Iterator[str]:
    separator = recipe.rule.separator
    yield ""
    expected = _text(recipe, recipe.value) if recipe.is_plain else "digest"
    yield f"const expected = Buffer.from({expected});"
    yield "const matches = (text) =>"
    yield "  Buffer.byteLength(text) === expected.length &&"
    yield "  timingSafeEqual(Buffer.from(text), expected);"
    yield f"const header = {_read(Source(recipe.header))};"
    if separator:
        yield "// While a secret is being rotated, there is a signature for each live one."
    if not recipe.is_plain:
        yield f'const found = header.matchAll(RegExp({literal(recipe.digests_pattern)}, "g"));'
        yield "return Array.from(found, (match) => match[1]).some(matches);"
    elif separator:
        yield f"return header.split({literal(separator)}).some(matches);"
    else:
        yield "return matches(header);"


def _verifying(recipe: Recipe) -> Iterator[str]:
    rule = recipe.rule
    yield from ("", f'const der = Buffer.from("{DER_START}" + publicKey.slice(5), "base64");')
    yield 'const key = crypto.createPublicKey({ key: der, format: "der", type: "spki" });'
    parts = recipe.signed_parts(lambda _, text: text and f"Buffer.from({_text(recipe, text)})")
    name = "content" if rule.prehash else "signed"
    yield f"const {name} = Buffer.concat([{', '.join(parts)}]);"
    if rule.prehash:
        yield f'const signed = crypto.createHash("{rule.prehash}").update(content).digest();'
    yield from ("", f"const header = {_read(Source(recipe.header))};")
    if rule.separator:
        yield f"// {SEVERAL}"
    yield f'const found = header.matchAll(RegExp({literal(recipe.digests_pattern)}, "g"));'
    yield "return Array.from(found).some((match) =>"
    yield f'  crypto.verify(null, signed, key, Buffer.from(match[1], "{rule.encoding}")),'
    yield ");"


def _text(recipe: Recipe, template: str) -> str:
    return " + ".join(terms(template, lambda name: _name(recipe, name), literal))


def _name(recipe: Recipe, placeholder: str) -> str:
    return camel_case(recipe.variable(placeholder))
