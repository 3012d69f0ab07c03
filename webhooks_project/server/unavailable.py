"""A 503 for any page that fails because the database is unavailable."""

import logging

from django.http import HttpRequest, HttpResponse
from django.utils.cache import add_never_cache_headers
from django.utils.deprecation import MiddlewareMixin

from webhooks import sql

logger = logging.getLogger(__name__)

RETRY_SECONDS = 5
# No template: the admin's and the portal's own would need the database. Customers see it too.
PAGE = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Temporarily unavailable</title>
<main>
<h1>Temporarily unavailable</h1>
<p>The database is unavailable. Try again shortly.</p>
<p>If you were saving a change, check whether it was saved before you repeat it.</p>
</main>
</html>
"""


class UnavailablePages(MiddlewareMixin):
    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not sql.is_unavailable(error):
            return None
        logger.warning("The database is unavailable: %s", sql.explain(error))
        sql.recover(error)
        response = HttpResponse(PAGE, status=503, headers={"Retry-After": RETRY_SECONDS})
        add_never_cache_headers(response)
        return response
