import sys

import pytest
from django.core.checks import ERROR, WARNING
from django.core.exceptions import ImproperlyConfigured

from webhooks_project.oidc import claims
from webhooks_project.oidc.options import check_login, options


@pytest.mark.parametrize(
    ("written", "read"),
    [
        (
            " a b = viewer,\r\n/é/x=support,a b=own,",
            {"a b": ["viewer", "own"], "/é/x": ["support"]},
        ),
        ('{"cn=a,dc=b": "viewer", "cn=a,dc=b": "own"}', {"cn=a,dc=b": ["viewer", "own"]}),
    ],
)
def test_groups_are_pairs_or_json(configure, written, read):
    configure(OIDC_GROUPS=written)
    assert options().groups == read


@pytest.mark.parametrize("written", ["sre", "sre=", "=viewer", "{sre}", '{"sre": 1}', '["sre"]'])
def test_other_groups_are_refused(configure, written):
    with pytest.raises(ImproperlyConfigured, match="as in sre=operator"):
        configure(OIDC_GROUPS=written)


def test_both_ways_in_cannot_be_off(configure):
    with pytest.raises(ImproperlyConfigured, match="nobody could log in"):
        configure(OIDC_ISSUER="", PASSWORD_LOGIN="false")


@pytest.mark.parametrize("end", ["", "/", "/.well-known/openid-configuration"])
def test_the_issuer_may_be_written_as_providers_show_it(configure, end):
    configure(OIDC_ISSUER=f"https://id.acme.test/realms/a{end}", OIDC_SCOPES="email groups")
    assert options().issuer == "https://id.acme.test/realms/a"
    assert options().scopes == ("openid", "email", "groups")
    assert check_login() == []
    assert "hunter22" not in repr(options())


@pytest.mark.parametrize(
    ("variables", "level", "words"),
    [
        ({"OIDC_ISSUER": "http://id.acme.test"}, ERROR, "starts with https://"),
        ({"OIDC_ISSUER": "id.acme.test"}, ERROR, "starts with https://"),
        ({"OIDC_ISSUER": "https://["}, ERROR, "starts with https://"),
        ({"OIDC_ISSUER": "https://me:hunter22@id.acme.test"}, ERROR, "no password"),
        ({"OIDC_CLIENT_ID": ""}, ERROR, "Set WEBHOOKS_OIDC_CLIENT_ID"),
        ({"OIDC_GROUPS": ""}, ERROR, "could let nobody in"),
        ({"OIDC_ISSUER": ""}, WARNING, "no effect without WEBHOOKS_OIDC_ISSUER"),
        ({"PASSWORD_LOGIN": "no"}, WARNING, "WEBHOOKS_ADMIN_PASSWORD has no effect"),
    ],
)
def test_a_bad_setting_is_named(configure, variables, level, words):
    configure(**variables)
    [message] = check_login()
    assert (message.level, words in message.msg, "hunter22" in message.msg) == (level, True, False)


def test_a_missing_extra_is_named(configure, monkeypatch):
    configure()
    monkeypatch.setitem(sys.modules, "authlib", None)
    assert "`oidc` extra" in check_login()[0].msg


def test_without_a_provider_there_is_no_button_and_no_route(db, client):
    assert "single sign-on" not in client.get("/admin/login/").text
    assert client.post("/admin/oidc/login/").status_code == 404


@pytest.mark.parametrize(
    ("name", "given", "values"),
    [
        ("groups", {"groups": "sre"}, ["sre"]),
        ("realm_access.roles", {"realm_access": {"roles": ["sre"]}}, ["sre"]),
        ("realm_access.roles", {"realm_access": "sre"}, []),
        ("https://acme.test/roles", {"https://acme.test/roles": ["sre"]}, ["sre"]),
        ("roles", {"roles": {"sre": {"1": "acme"}}}, ["sre"]),
        ("email", {"email": "a@acme.test", "email_verified": True}, ["a@acme.test"]),
        ("email", {"email": "a@acme.test", "email_verified": "false"}, []),
        ("email", {"email": "a@acme.test"}, []),
    ],
)
def test_the_claim_may_have_any_of_the_usual_shapes(configure, name, given, values):
    configure(OIDC_GROUPS_CLAIM=name)
    assert claims.values(given) == values


def test_one_address_being_verified_does_not_verify_another():
    userinfo = {"email": "eve@acme.test", "email_verified": True}
    both = claims.combined({"email": "boss@acme.test"}, userinfo)
    assert claims.verified_email(both) == "eve@acme.test"
