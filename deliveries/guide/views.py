"""The guide's views. They need no login, and read no session and no customer's data."""

import json
import re
from collections.abc import Callable
from functools import partial, wraps

from django.contrib.auth.decorators import login_not_required
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.utils import translation
from django.utils.cache import get_conditional_response, patch_cache_control
from django.views.decorators.http import require_safe

from deliveries import snippets
from deliveries.guide import editions, openapi, writing
from deliveries.guide.editions import Edition, File
from deliveries.portal import responses
from webhooks.conf import conf
from webhooks.openapi import yaml_text

View = Callable[[HttpRequest, Edition], File]
GZIP = re.compile(r"\bgzip\b(?!;\s*q=0(?!\.0*[1-9]))")


def _serves(content_type: str) -> Callable[[View], Callable[..., HttpResponse]]:
    def decorate(view: View) -> Callable[..., HttpResponse]:
        @login_not_required
        @transaction.non_atomic_requests
        @require_safe
        @wraps(view)
        def respond(request: HttpRequest, /, **of_host: object) -> HttpResponse:
            if not conf().public_docs:
                raise Http404("WEBHOOKS_PUBLIC_DOCS is off.")
            if not (edition := editions.current()):
                text = "The webhook guide is unavailable. Try again later."
                return HttpResponse(text, "text/plain", status=503)
            # One copy serves every visitor, so it cannot follow a host's choice of language.
            with translation.override("en"):
                return _response(request, view(request, edition), content_type)

        return respond

    return decorate


@_serves("text/html; charset=utf-8")
def page(request: HttpRequest, edition: Edition) -> File:
    asked = request.GET.get("language", "")
    language = asked if asked in snippets.LANGUAGES else "python"
    return edition.signed(language, lambda guide: writing.page(guide, language))


@_serves("text/markdown; charset=utf-8")
def markdown(request: HttpRequest, edition: Edition) -> File:
    return edition.signed("markdown", writing.markdown)


@_serves("application/json")
def openapi_json(request: HttpRequest, edition: Edition) -> File:
    dump = partial(json.dumps, indent=2, ensure_ascii=False)
    return edition.lasting("json", lambda guide: dump(openapi.document(guide)))


@_serves("application/yaml; charset=utf-8")
def openapi_yaml(request: HttpRequest, edition: Edition) -> File:
    return edition.lasting("yaml", lambda guide: yaml_text.dump(openapi.document(guide)))


def _response(request: HttpRequest, file: File, content_type: str) -> HttpResponse:
    takes_gzip = GZIP.search(request.headers.get("Accept-Encoding", ""))
    headers = {
        "ETag": file.etag,
        "Vary": "Accept-Encoding",
        "Content-Security-Policy": responses.policy(),
        "X-Content-Type-Options": "nosniff",
        # For API viewers and code generators on other sites. No cookie changes the response.
        "Access-Control-Allow-Origin": "*",
        **({"Content-Encoding": "gzip"} if takes_gzip else {}),
    }
    content = file.compressed if takes_gzip else file.content
    response = HttpResponse(content, content_type, headers=headers)
    patch_cache_control(response, public=True, max_age=editions.SIGNED_SECONDS)
    return get_conditional_response(request, file.etag, response=response) or response
