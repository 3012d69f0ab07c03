"""A host project's Content-Security-Policy."""

from importlib import import_module

import django
from django.http import HttpRequest


def nonce(request: HttpRequest) -> str:
    """What the policy may ask of our assets: Django's nonce, or django-csp's."""
    found = getattr(request, "csp_nonce", None)
    if found is None and django.VERSION >= (6, 0):
        found = import_module("django.middleware.csp").get_nonce(request)
    return "" if found is None else str(found)
