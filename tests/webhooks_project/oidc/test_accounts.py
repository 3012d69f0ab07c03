"""Who gets in, as which user, and with which rights."""

import pytest
from django.contrib.auth import authenticate
from django.contrib.auth.models import Permission, User
from django.test import Client

from tests.support.pages import text
from webhooks import sql
from webhooks.models import AuditEntry
from webhooks_project.local import banner
from webhooks_project.management import startup

pytestmark = [pytest.mark.node, pytest.mark.npm_packages]


def user_of(page):
    return page.wsgi_request.user


def groups_of(page):
    return sorted(user_of(page).groups.values_list("name", flat=True))


def with_password(name="admin"):
    return Client().post("/admin/login/", {"username": name, "password": "right"}, follow=True)


def test_the_claim_gives_the_groups(log_in):
    claims = {"email": "ada@acme.test", "email_verified": True, "given_name": "Äda"}
    page = log_in(groups=["Help desk", "staff", "cooks"], **claims)
    user = user_of(page)
    assert (user.username, user.first_name) == ("ada@acme.test", "Äda")
    assert groups_of(page) == ["support", "viewer"]
    assert (user.is_superuser, user.has_usable_password()) == (False, False)
    assert page.client.get("/admin/deliveries/delivery/").status_code == 200


@pytest.mark.parametrize("groups", [None, [], ["SRE"], ["operator", "superuser"], [["sre"], 1]])
def test_nobody_gets_in_by_default(log_in, groups):
    assert "in no group that may use this admin" in text(log_in(groups=groups))
    assert not User.objects.exists()


def test_a_group_that_does_not_exist_gives_nothing(log_in, configure, caplog):
    configure(OIDC_GROUPS="sre=operators")
    assert "in no group" in text(log_in())
    assert "names the group 'operators', which does not exist" in caplog.text


def test_each_login_replaces_the_rights_and_a_refusal_ends_other_sessions(log_in):
    first = log_in(groups=["owners", "sre"])
    assert first.client.get("/admin/auth/user/").status_code == 200
    user_of(first).user_permissions.add(Permission.objects.get(codename="view_user"))
    assert groups_of(log_in(groups=["staff"])) == ["viewer"]
    assert first.client.get("/admin/auth/user/").status_code == 403
    assert "in no group" in text(log_in(groups=[]))
    assert first.client.get("/admin/").headers["Location"].startswith("/admin/login/")
    assert user_of(log_in()) == user_of(first)


def test_a_deactivated_user_stays_out(log_in):
    log_in()
    User.objects.update(is_active=False)
    assert "has been deactivated" in text(log_in())


@pytest.mark.parametrize("is_verified", [True, False])
def test_no_name_or_email_leads_to_another_account(log_in, is_verified):
    local = User.objects.create_superuser("boss@acme.test", "boss@acme.test")
    claims = {"email": local.email, "preferred_username": "Boss@acme.test"}
    users = [user_of(log_in(sub, email_verified=is_verified, **claims)) for sub in ("eve", "Eve")]
    assert len({user.username.lower() for user in (local, *users)}) == 3
    assert not any(user.is_superuser for user in users)
    assert users[0].email == (local.email if is_verified else "")
    assert user_of(log_in("eve", preferred_username="renamed")) == users[0]


@pytest.mark.parametrize("name", ["admin", "ａdmin", "a\0b", "<b> é" * 500, 7], ids=range(5))
def test_any_name_makes_a_valid_user_and_never_the_first_admin(log_in, name):
    user = user_of(log_in(preferred_username=name, family_name=name))
    user.full_clean()
    assert user.username != startup.ADMIN


def test_a_user_that_an_earlier_version_deleted_is_made_again(log_in):
    first = user_of(log_in(groups=["owners"]))
    sql.execute("DELETE FROM auth_user")
    assert user_of(log_in()).pk > first.pk


def test_a_password_that_was_set_for_such_a_user_does_not_work(log_in):
    user = user_of(log_in())
    user.set_password("right")
    user.save()
    assert "must use single sign-on" in text(with_password(user.username))


def test_with_password_login_off_no_password_works_and_its_sessions_end(log_in, configure):
    User.objects.create_superuser("admin", password="right")
    both = Client().get("/admin/login/").text
    assert ('type="password"' in both, "Use single sign-on" in both) == (True, True)
    earlier = with_password().client
    assert earlier.get("/admin/").status_code == 200
    configure(PASSWORD_LOGIN="off")
    refused = with_password()
    assert "Password login is turned off. Use single sign-on" in text(refused)
    assert 'type="password"' not in refused.text
    assert authenticate(username="admin", password="right") is None
    assert earlier.get("/admin/").status_code == 302
    assert groups_of(log_in()) == ["operator"]


def test_with_password_login_off_a_start_makes_and_shows_no_password(db, configure, tmp_path):
    configure(PASSWORD_LOGIN="false", ADMIN_PASSWORD="", DATA_DIR=str(tmp_path))
    generated = startup.grant_first_access()
    assert (generated.password, User.objects.count()) == ("", 0)
    assert "Login     with single sign-on\n" in banner.compose("127.0.0.1", 8000, generated)


def test_the_rights_that_the_provider_gives_and_takes_are_audited(log_in):
    for groups in (["staff"], ["staff"], ["staff", "owners"], []):
        log_in(groups=groups)
    entries = AuditEntry.objects.filter(action__in=["user.create", "user.update"]).order_by("id")
    assert [entry.changes.get("is_superuser") for entry in entries] == [
        None,
        {"old": False, "new": True},
        {"old": True, "new": False},
    ]
