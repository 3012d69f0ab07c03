"""The admin and the portal on a database that refuses writes."""

import pytest
from django.contrib.auth.models import User
from django.db import connection
from django.test import Client

from tests.support.portal import logged_in
from webhooks import sql


@pytest.mark.parametrize("page", ["admin", "portal"])
def test_a_page_that_cannot_write_is_a_503_that_says_why(api, request, page):
    customer, operator = logged_in(api), Client()
    operator.force_login(User.objects.create_superuser("operator"))
    if sql.is_postgresql():
        sql.execute("SET LOCAL transaction_read_only = on")
    else:
        sql.execute("PRAGMA query_only = on")
        request.addfinalizer(lambda: connection.connection.execute("PRAGMA query_only = off"))
    if page == "admin":
        response = operator.post("/admin/auth/group/add/", {"name": "helpers"})
    else:
        response = customer.get("/portal/")
    assert (response.status_code, response["Retry-After"]) == (503, "5")
    assert "The database is unavailable." in response.text
    if sql.is_postgresql():
        connection.needs_rollback = True  # Spares the checks that follow a test.
