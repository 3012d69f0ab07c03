import re
from collections.abc import Iterator

from deliveries.snippets.recipe import SEVERAL, TOLERANCE_SECONDS, Recipe, Source
from deliveries.snippets.templates import DECODABLE, indented, literal, terms

MODULES = ("base64", "hashlib", "hmac", "json", "re", "time")
CRYPTOGRAPHY = """
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey
"""
START = '''def verify(secret: str, headers, body: bytes) -> bool:
    """`body` is the request's raw bytes, before any parsing."""
    headers = {name.lower(): value for name, value in headers.items()}
'''


def write(recipe: Recipe) -> str:
    is_public = recipe.rule.uses_key_pair
    check = _verifying(recipe) if is_public else [*_signing(recipe), *_comparing(recipe)]
    body = indented([*_reading(recipe), *_timing(recipe), *check], "    ")
    imports = "".join(f"import {name}\n" for name in MODULES if re.search(rf"\b{name}\.", body))
    if is_public:
        return f"{imports}{CRYPTOGRAPHY}\n\n{START.replace('secret', 'public_key')}{body}"
    return f"{imports}\n\n{START}{body}"


def _reading(recipe: Recipe) -> Iterator[str]:
    lines = [f"{recipe.variable(name)} = {_read(each)}" for name, each in recipe.sources.items()]
    if any(source.path or source.pattern for source in recipe.sources.values()):
        yield "try:"
        yield from (f"    {line}" for line in lines)
        yield "except (LookupError, RecursionError, TypeError, ValueError):"
        yield "    return False"
    else:
        yield from lines


def _read(source: Source) -> str:
    text = f'headers.get({literal(source.header.lower())}, "")'
    if source.path:
        steps = "".join(f"[{literal(s) if isinstance(s, str) else s}]" for s in source.path)
        text = f"str(json.loads(body){steps})"
    return f"re.search({literal(source.pattern)}, {text})[1]" if source.pattern else text


def _timing(recipe: Recipe) -> Iterator[str]:
    if clock := recipe.clock:
        name = recipe.variable(clock)
        sent = f"int({name})" + recipe.to_seconds
        yield from (f'if not re.fullmatch("[0-9]{{1,15}}", {name}):', "    return False")
        yield f"if abs(time.time() - {sent}) > {TOLERANCE_SECONDS}:"
        yield "    return False  # Too old or too new: it may be a replay."


def _signing(recipe: Recipe) -> Iterator[str]:
    rule = recipe.rule
    yield from ("", "key = secret.encode()")
    if rule.key == "base64":
        yield f"if re.match({literal(DECODABLE)}, secret):"
        yield '    key = base64.b64decode(secret[6:] + "==")'
    if (signed := " + ".join(recipe.signed_parts(_bytes))) != "body":
        yield f"signed = {signed}"
    mac = f'hmac.digest(key, {"body" if signed == "body" else "signed"}, "{rule.algorithm}")'
    digest = f"{mac}.hex()" if rule.encoding == "hex" else f"base64.b64encode({mac}).decode()"
    yield f"digest = {digest}"


def _comparing(recipe: Recipe) -> Iterator[str]:
    header, separator = _read(Source(recipe.header)), recipe.rule.separator
    yield ""
    yield f"expected = {_bytes(recipe, recipe.value if recipe.is_plain else '{digest}')}"
    if recipe.is_plain and not separator:
        yield f"return hmac.compare_digest(expected, {header}.encode())"
        return
    if separator:
        yield "# While a secret is being rotated, there is a signature for each live one."
    if recipe.is_plain:
        yield f"given = {header}.split({literal(separator or '')})"
    else:
        yield f"given = re.findall({literal(recipe.digests_pattern)}, {header})"
    yield "return any(hmac.compare_digest(expected, each.encode()) for each in given)"


def _verifying(recipe: Recipe) -> Iterator[str]:
    rule, header = recipe.rule, _read(Source(recipe.header))
    yield from ("", "key = Ed25519PublicKey.from_public_bytes(base64.b64decode(public_key[5:]))")
    yield "signed = " + " + ".join(recipe.signed_parts(_bytes))
    if rule.prehash:
        yield f"signed = hashlib.{rule.prehash}(signed).digest()"
    yield from ("", f"header = {header}")
    if rule.separator:
        yield f"# {SEVERAL}"
    yield f"for given in re.findall({literal(recipe.digests_pattern)}, header):"
    decode = "bytes.fromhex" if rule.encoding == "hex" else "base64.b64decode"
    yield from ("    try:", f"        key.verify({decode}(given), signed)")
    yield from ("    except InvalidSignature:", "        continue", "    return True")
    yield "return False"


def _bytes(recipe: Recipe, template: str) -> str:
    parts = terms(template, recipe.variable, literal)
    joined = " + ".join(parts)
    return joined and (f"({joined}).encode()" if len(parts) > 1 else f"{joined}.encode()")
