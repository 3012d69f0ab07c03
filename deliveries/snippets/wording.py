"""A signature in a receiver's words, as Markdown: its headers' names, and not our placeholders."""

from collections.abc import Iterator

from deliveries.markup import code
from deliveries.snippets.libraries import Library
from deliveries.snippets.recipe import TOLERANCE_SECONDS, Recipe
from deliveries.snippets.templates import variable
from webhooks.formats import PLACEHOLDER

#: Where each language's frameworks have the arguments of `verify`.
ARGUMENTS = {
    "python": (
        "Pass `request.headers`, and as the body `request.body` in Django (in a `@csrf_exempt` "
        "view), `request.get_data()` in Flask, or `await request.body()` in FastAPI."
    ),
    "node": (
        'In Express, pass `req.headers` and `req.body`, behind `express.raw({ type: "*/*" })`. '
        "With a Fetch `Request`, as in Next.js, pass `request.headers` and "
        "`Buffer.from(await request.arrayBuffer())`."
    ),
    "go": "Pass `r.Header`, and the bytes from `io.ReadAll(r.Body)`.",
    "ruby": (
        "Pass `request.env`, and as the body `request.raw_post` in Rails, or `request.body.read` "
        "in Sinatra."
    ),
    "php": "Pass `getallheaders()` and `file_get_contents('php://input')`.",
}
OF_A_MESSAGE = (
    "Pass the message's headers, from its attributes, its metadata or its envelope, and its body "
    "as bytes."
)
#: What each language needs for Ed25519, where it is not in every installation.
ED25519_NEEDS = {
    "python": "Python has no Ed25519 of its own, so run `pip install cryptography`.",
    "ruby": "Ed25519 needs version 3 of the `openssl` gem, which comes with Ruby 3.1.",
    "php": "Ed25519 needs the `sodium` extension, which comes with PHP.",
}


def words(placeholder: str) -> str:
    return "signature" if placeholder == "digest" else variable(placeholder).replace("_", " ")


def shown(recipe: Recipe, template: str) -> str:
    """As code, with each value named after the header that holds it, or else in plain words."""

    def label(placeholder: str) -> str:
        source = None if placeholder == "digest" else recipe.source_of(placeholder)
        return source.header if source and source.is_whole_header else words(placeholder)

    return code(PLACEHOLDER.sub(lambda found: f"<{label(found[1])}>", template))


def facts(recipe: Recipe) -> Iterator[tuple[str, str]]:
    rule = recipe.rule
    yield "Header", shown(recipe, f"{recipe.header}: {recipe.prefix}{recipe.value}")
    digest = f"The HMAC-{rule.algorithm.upper()} of {shown(recipe, recipe.signs)}"
    if rule.uses_key_pair:
        hashed = "the raw SHA-256 hash of " * bool(rule.prehash)
        digest = f"The Ed25519 signature of {hashed}{shown(recipe, recipe.signs)}"
    yield "Signature", " ".join([f"{digest}, in {rule.encoding}.", *_places(recipe)])
    if rule.uses_key_pair:
        yield "Key", "What follows `whpk_` in the endpoint's public key, decoded from base64."
    elif rule.key == "text":
        yield "Key", "The secret's whole text, including any `whsec_`."
    else:
        other = "An imported secret in any other form is used as text."
        yield "Key", f"What follows `whsec_` in the secret, decoded from base64. {other}"
    if not recipe.checks_age:
        advice = "so do not check the signature's age. Skip what you have seen before."
        yield "Old messages", f"A message may wait for a long time before you read it, {advice}"
    elif recipe.clock:
        advice = f"Refuse a request that is more than {TOLERANCE_SECONDS // 60} minutes off."
        yield "Old requests", f"The time of sending is signed. {advice}"
    else:
        risk = "so a copied request stays valid. Skip what you have seen before."
        yield "Old requests", f"The time of sending is not signed, {risk}"


def about(library: Library, language: str, recipe: Recipe) -> str:
    sentences = [
        f"The [Standard Webhooks library for {language}]({library.url}) checks the "
        f"{code(recipe.header)} header, and refuses old requests."
    ]
    if library.install:
        sentences.append(f"Install it with {code(library.install)}.")
    if recipe.rule.uses_key_pair:
        sentences.append("Use version 1.4.2 or later, and give it the endpoint's public key.")
    elif recipe.rule.key == "base64":
        sentences.append("It needs a secret that is `whsec_` and base64, as generated ones are.")
    elif not library.template:
        sentences.append("The key is the secret's whole text, so encode that in base64 for it.")
    return " ".join(sentences)


def lack(recipe: Recipe) -> str:
    missing = " and ".join(f"the {words(name)}" for name in recipe.missing)
    cause = f"it covers {missing}, which the request does not carry"
    return f"There is no code for this signature: {cause}."


def _places(recipe: Recipe) -> Iterator[str]:
    for name, source in recipe.sources.items():
        if not source.is_whole_header:
            path = code(source.dotted_path)
            place = f"the {code(source.header)} header" if source.header else f"the body's {path}"
            yield f"{code(f'<{words(name)}>')} is {'part of ' * bool(source.pattern)}{place}."
