import re
from collections.abc import Iterator

from deliveries.snippets.recipe import SEVERAL, TOLERANCE_SECONDS, Recipe, Source
from deliveries.snippets.templates import DECODABLE, DER_START, indented, literal, terms

START = """require "openssl"

# `body` is the request's raw bytes, before any parsing. `headers` is a Hash, or Rack's `env`.
def verify(secret, headers, body)
  headers = headers.transform_keys { |name| name.to_s.delete_prefix("HTTP_").downcase.tr("_", "-") }
"""
RESCUE = """rescue JSON::ParserError, EncodingError, NoMethodError, TypeError
  false # The body has another shape.
"""


def write(recipe: Recipe) -> str:
    lines = [f"{recipe.variable(name)} = {_read(each)}" for name, each in recipe.sources.items()]
    if recipe.rule.uses_key_pair:
        start, check = START.replace("secret", "public_key"), [*_verifying(recipe)]
    else:
        start, check = START, [*_signing(recipe), *_comparing(recipe)]
    code = start + indented([*lines, *_timing(recipe), *check], "  ")
    if any(source.path for source in recipe.sources.values()):
        code = f'require "json"\n{code}{RESCUE}'
    return f"{code}end\n"


def _read(source: Source) -> str:
    text = f"headers[{_literal(source.header.lower().replace('_', '-'))}].to_s"
    if source.path:
        steps = (_literal(step) if isinstance(step, str) else str(step) for step in source.path)
        text = f"JSON.parse(body).dig({', '.join(steps)}).to_s"
    return f"{text}[Regexp.new({_literal(source.pattern)}), 1].to_s" if source.pattern else text


def _timing(recipe: Recipe) -> Iterator[str]:
    if clock := recipe.clock:
        sent = f"{recipe.variable(clock)}.to_i" + recipe.to_seconds
        yield "# Too old or too new: it may be a replay."
        yield f"return false if (Time.now.to_i - {sent}).abs > {TOLERANCE_SECONDS}"


def _signing(recipe: Recipe) -> Iterator[str]:
    rule, key = recipe.rule, "secret"
    yield ""
    if rule.key == "base64":
        key = "key"
        yield f"encoded = secret.match?(%r{{{DECODABLE}}})"
        yield 'key = encoded ? "#{secret[6..]}==".unpack1("m") : secret'
    before, _, after = recipe.signs.partition("{body}")
    yield f'mac = OpenSSL::HMAC.new({key}, "{rule.algorithm.upper()}")'
    yield " << ".join(["mac", *_terms(recipe, before), "body", *_terms(recipe, after)])
    yield "digest = " + ("mac.hexdigest" if rule.encoding == "hex" else '[mac.digest].pack("m0")')


def _comparing(recipe: Recipe) -> Iterator[str]:
    header, separator = _read(Source(recipe.header)), recipe.rule.separator
    expected = _terms(recipe, recipe.value if recipe.is_plain else "{digest}")
    yield from ("", "expected = " + " + ".join(expected))
    if recipe.is_plain and not separator:
        yield f"OpenSSL.secure_compare(expected, {header})"
        return
    if separator:
        yield "# While a secret is being rotated, there is a signature for each live one."
    if recipe.is_plain:
        yield f"given = {header}.split({_literal(separator or '')})"
    else:
        yield f"given = {header}.scan(Regexp.new({_literal(recipe.digests_pattern)})).flatten"
    yield "given.any? { |signature| OpenSSL.secure_compare(expected, signature) }"


def _verifying(recipe: Recipe) -> Iterator[str]:
    rule, header = recipe.rule, _read(Source(recipe.header))
    yield from ("", f'key = OpenSSL::PKey.read("{DER_START}#{{public_key[5..]}}".unpack1("m"))')
    before, _, after = recipe.signs.partition("{body}")
    parts = [*_terms(recipe, before), "body", *_terms(recipe, after)]
    yield f"signed = [{', '.join(parts)}].map(&:b).join"
    if rule.prehash:
        yield f'signed = OpenSSL::Digest.digest("{rule.prehash.upper()}", signed)'
    yield from ("", f"header = {header}")
    if rule.separator:
        yield f"# {SEVERAL}"
    yield f"given = header.scan(Regexp.new({_literal(recipe.digests_pattern)})).flatten"
    decoded = '[text].pack("H*")' if rule.encoding == "hex" else 'text.unpack1("m")'
    yield f"given.any? {{ |text| key.verify(nil, {decoded}, signed) }}"


def _terms(recipe: Recipe, template: str) -> list[str]:
    return terms(template, recipe.variable, _literal)


def _literal(text: str) -> str:
    """Ruby would interpolate `#{…}`, `#$…` and `#@…`."""
    return re.sub("#(?=[{$@])", r"\\#", literal(text))
