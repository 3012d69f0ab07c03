"""The Standard Webhooks libraries. There is code only for those that our tests can install."""

from dataclasses import dataclass

from deliveries.snippets.recipe import Recipe
from deliveries.snippets.templates import literal

SOURCES = "https://github.com/standard-webhooks/standard-webhooks/tree/main/libraries"
PYTHON = '''from standardwebhooks import Webhook, WebhookVerificationError


def verify(secret: str, headers, body: bytes) -> bool:
    """`body` is the request's raw bytes, before any parsing."""
    webhook = Webhook(KEY)
    try:
        webhook.verify(body, headers)
    except (WebhookVerificationError, ValueError):
        return False
    return True
'''
NODE = """import { Webhook } from "standardwebhooks";

// `body` is a Buffer of the request's raw bytes, before any parsing.
export function verify(secret, headers, body) {
  const webhook = new Webhook(KEY);
  try {
    webhook.verify(body, Object.fromEntries(new Headers(headers)));
  } catch {
    return false;
  }
  return true;
}
"""
PYTHON_ED25519 = (
    PYTHON.replace("import Webhook,", "import WebhookAsymmetric,")
    .replace("secret", "public_key")
    .replace("Webhook(KEY)", "WebhookAsymmetric(ENDPOINT, [public_key])")
)
NODE_ED25519 = (
    NODE.replace("{ Webhook }", "{ WebhookAsymmetric }")
    .replace("secret", "publicKey")
    .replace("Webhook(KEY)", "WebhookAsymmetric(ENDPOINT, [publicKey])")
)


@dataclass(frozen=True)
class Library:
    folder: str
    install: str = ""
    template: str = ""
    #: The arguments that make the secret's whole text the key.
    text_key: str = ""

    @property
    def url(self) -> str:
        return f"{SOURCES}/{self.folder}"

    def write(self, recipe: Recipe) -> str:
        if recipe.rule.uses_key_pair:
            return self.template.replace("ENDPOINT", literal(recipe.endpoint_id))
        key = self.text_key if recipe.rule.key == "text" else "secret"
        return self.template.replace("KEY", key)


LIBRARIES = {
    "python": Library("python", "pip install standardwebhooks", PYTHON, "secret.encode()"),
    "node": Library(
        "javascript", "npm install standardwebhooks", NODE, 'Buffer.from(secret), { format: "raw" }'
    ),
    "go": Library("go"),
    "ruby": Library("ruby"),
    "php": Library("php"),
}
#: Only those that are known to check Ed25519 signatures.
ED25519_LIBRARIES = {
    "python": Library("python", "pip install 'standardwebhooks[asymmetric]'", PYTHON_ED25519),
    "node": Library("javascript", "npm install standardwebhooks", NODE_ED25519),
}
