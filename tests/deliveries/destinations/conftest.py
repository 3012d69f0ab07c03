from tests.support.admin import operator, to  # noqa: F401
