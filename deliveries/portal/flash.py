"""What an action did, kept in a cookie for the page that it redirects to.

A host may not have Django's messages, or may show them on other pages only.
"""

from django.conf import settings
from django.core import signing
from django.http import HttpRequest, HttpResponse

COOKIE = "portal_notice"
SECONDS = 60


class FlashMessage:
    def __init__(self, request: HttpRequest, organization_id: str, path: str) -> None:
        self._request, self._path, self._salt = request, path, f"{COOKIE}:{organization_id}"

    def leave(self, response: HttpResponse, text: str) -> None:
        response.set_cookie(
            COOKIE,
            signing.dumps(text, salt=self._salt),
            max_age=SECONDS,
            path=self._path,
            secure=self._request.is_secure() or settings.SESSION_COOKIE_SECURE,
            httponly=True,
            samesite="Lax",
        )

    def read(self) -> list[str]:
        try:
            cookie = self._request.COOKIES[COOKIE]
            return [signing.loads(cookie, salt=self._salt, max_age=SECONDS)]
        except (KeyError, signing.BadSignature):
            return []

    def clear(self, response: HttpResponse) -> None:
        if self._request.COOKIES.get(COOKIE):
            response.delete_cookie(COOKIE, path=self._path, samesite="Lax")
