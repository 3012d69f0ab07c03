"""The profiles that sign as Svix does."""

from webhooks.models import Profile, builtins

HMAC, ED25519 = "svix", "svix-ed25519"
PRIVATE_KEY = "whsk_"


def for_secret(secret: str | None = None) -> Profile:
    return built_in(ED25519 if secret and secret.startswith(PRIVATE_KEY) else HMAC)


def built_in(name: str) -> Profile:
    """If an operator's own profile already has this name, ours is called NAME-built-in."""
    for candidate in (name, f"{name}-built-in"):
        if found := Profile.objects.filter(name=candidate, builtin=True).first():
            return found
    return Profile.objects.get_or_create(builtins.profile_values(name), name=candidate)[0]
