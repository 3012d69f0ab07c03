"""How many examples Hypothesis tries. `make test` tries a quarter of them."""

from hypothesis import settings

USUAL = 100


def configure(is_quick):
    count = USUAL // 4 if is_quick else USUAL
    options = {"derandomize": True, "deadline": None, "database": None}
    settings.register_profile("seeded", max_examples=count, **options)
    settings.load_profile("seeded")


def examples(count):
    """A decorator, for a test that needs more or fewer than usual."""
    return settings(max_examples=count * settings.default.max_examples // USUAL)
