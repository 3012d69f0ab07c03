"""Code that verifies an endpoint's signatures, written from its profile's data."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from django.db.models import TextChoices
from django.utils.safestring import SafeString
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import get_lexer_by_name

from deliveries.snippets import go, node, php, python, ruby, wording
from deliveries.snippets.libraries import ED25519_LIBRARIES, LIBRARIES
from deliveries.snippets.recipe import Recipe
from webhooks.models import Endpoint


class Language(TextChoices):
    PYTHON = "python"
    NODE = "node"
    GO = "go"
    RUBY = "ruby"
    PHP = "php", "PHP"


#: Each language's writer, and the name of its lexer.
LANGUAGES: dict[str, tuple[Callable[[Recipe], str], str]] = {
    Language.PYTHON: (python.write, "python"),
    Language.NODE: (node.write, "javascript"),
    Language.GO: (go.write, "go"),
    Language.RUBY: (ruby.write, "ruby"),
    Language.PHP: (php.write, "php"),
}


@dataclass(frozen=True)
class Snippet:
    """One way to check one signature. Its descriptions are Markdown."""

    recipe: Recipe
    #: Empty if the signature covers something that a receiver cannot know, or for a library that
    #: is only named.
    code: str
    lexer: str
    #: What to say of the library, if this way uses one.
    library: str = ""
    #: Where to find the arguments of the code's function.
    usage: str = ""
    #: Whether an earlier snippet is all that most readers need.
    is_alternative: bool = False
    #: What code that uses no Standard Webhooks library needs beyond its language.
    needs: str = ""

    @property
    def html(self) -> SafeString:
        # Pygments escapes the code, and adds only spans with classes.
        lexer = get_lexer_by_name(self.lexer)
        return SafeString(highlight(self.code, lexer, HtmlFormatter(nowrap=True)))

    @property
    def facts(self) -> list[tuple[str, str]]:
        return [*wording.facts(self.recipe), *[("Needs", self.needs)] * bool(self.needs)]

    @property
    def lack(self) -> str:
        return wording.lack(self.recipe)


def for_endpoint(endpoint: Endpoint, language: str) -> list[Snippet]:
    """One for each signature: in the profile's order, but those with code first. The library,
    where the profile allows one, comes before all but a scheme of the provider's own."""
    (write, lexer), checks_age = LANGUAGES[language], endpoint.destination.takes_url
    usage = wording.ARGUMENTS[language] if checks_age else wording.OF_A_MESSAGE
    rules = endpoint.profile.signature_rules
    recipes = [Recipe(endpoint, rule, checks_age=checks_age) for rule in rules]
    snippets: list[Snippet] = []
    is_public = endpoint.profile.uses_key_pair
    library = (ED25519_LIBRARIES if is_public else LIBRARIES).get(language)
    needs = wording.ED25519_NEEDS.get(language, "") if is_public else ""
    standard = next((recipe for recipe in recipes if library and recipe.is_standard), None)
    for recipe in sorted(recipes, key=lambda each: bool(each.missing)):
        code = "" if recipe.missing else write(recipe)
        snippets.append(Snippet(recipe, code, lexer, "", usage, bool(snippets), code and needs))
    if library and standard and checks_age:  # The libraries always refuse an old signature.
        about = wording.about(library, Language(language).label, standard)
        code, first = library.write(standard), snippets[0]
        follows = first.recipe.is_own
        if code and first.recipe is standard:
            snippets[0] = replace(first, is_alternative=True)
        snippets.insert(follows, Snippet(standard, code, lexer, about, usage, follows))
    return snippets


def at_any_age(recipes: list[Recipe], language: str) -> str:
    """Code for the first signature that can be checked, for a message that may have waited."""
    write = LANGUAGES[language][0]
    return next((write(each.at_any_age()) for each in recipes if not each.missing), "")
