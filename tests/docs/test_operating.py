"""The examples of the how-to pages for operators."""

import hmac
import json
import string
import sys
from types import SimpleNamespace

import pytest
import requests
from django.urls import include, path

from tests.support import manual
from tests.support.processes import Process, free_port, listens
from tests.support.waiting import wait_for

NGINX = """
daemon off; master_process off; pid nginx.pid; error_log stderr; events {{}}
http {{
    access_log off; client_body_temp_path .; proxy_temp_path .;
    fastcgi_temp_path .; uwsgi_temp_path .; scgi_temp_path .;
    server {{ listen 127.0.0.1:{port}; {location} }}
}}
"""
SHOW_SETTINGS = """
import json, os, django
os.environ["DJANGO_SETTINGS_MODULE"] = "webhooks_project.settings"
django.setup()
from django.conf import settings
from django.core.checks import run_checks
from webhooks.conf import conf
from webhooks_project.oidc.options import options
print(json.dumps({
    "problems": [str(problem) for problem in run_checks()],
    "database": repr(settings.DATABASES),
    "others": [conf().tracing, len(conf().trusted_proxies), len(conf().portal_origins)],
    "issuer": options().issuer,
}))
"""


@pytest.mark.curl
def test_the_settings_examples_are_accepted_without_a_warning(own_processes, tmp_path):
    pages = ["how-to/deploy.md", "how-to/monitor.md"]
    pages += ["how-to/single-sign-on.md", "how-to/add-the-portal.md"]
    examples = [example for page in pages for example in manual.blocks(page, "sh")]
    (tmp_path / ".env").write_text("".join(examples) + "REDIS_URL=redis://127.0.0.1:1\n")
    (tmp_path / "show.py").write_text(SHOW_SETTINGS)
    secrets = dict.fromkeys(("SECRET_KEY", "WEBHOOKS_ENCRYPTION_KEYS"), string.ascii_letters)
    shown = json.loads(manual.run(f"{sys.executable} show.py", tmp_path, **secrets))
    assert (shown["problems"], shown["others"]) == ([], [True, 2, 2])
    assert "db1,db2" in shown["database"]
    assert shown["issuer"] == "https://id.example.com"


@pytest.mark.nginx
def test_the_nginx_example_serves_the_portal_under_its_prefix(new_stack, tmp_path):
    [location], port = manual.blocks("how-to/deploy.md", "nginx"), free_port()
    public = f"http://127.0.0.1:{port}/hooks"
    stack = new_stack(WEBHOOKS_PUBLIC_URL=public).up(workers=0, beat=False)
    location = location.replace("8000", str(stack.port))
    (tmp_path / "nginx.conf").write_text(NGINX.format(port=port, location=location))
    command = ["/usr/sbin/nginx", "-e", "stderr", "-p", tmp_path, "-c", tmp_path / "nginx.conf"]
    nginx = Process(command, tmp_path / "log")
    try:
        wait_for(lambda: listens(port))
        visitor = requests.Session()
        visitor.trust_env = False
        page = visitor.get(stack.api.post("organizations/default/portal-link", {})["url"])
        assert (page.status_code, page.url) == (200, f"{public}/portal/")
    finally:
        nginx.kill()


@pytest.mark.curl
def test_an_imported_endpoint_gets_the_format_that_it_had(stack, live, receiver):
    hook, name = receiver.hook(), f"acme-{live.organization}"
    ours = {"org_globex": live.organization, "https://globex.example/webhooks": hook.url}
    ours |= {"invoice.paid": "webhook_test", '"acme"': f'"{name}"'}
    for example in manual.blocks("how-to/keep-a-wire-format.md", "sh"):
        manual.call(manual.replaced(example, ours), stack)
    live.publish({"n": 1})
    [arrival] = hook.wait()
    assert arrival.body == b'{"event":"webhook_test","payload":{"n":1}}'
    digest = hmac.digest(b"the-secret-that-they-already-have", arrival.body, "sha256")
    assert arrival.headers["x-acme-signature"] == digest.hex()


@pytest.mark.curl
def test_a_recovery_is_previewed_and_then_sends_what_failed(stack, live, receiver):
    hook = receiver.hook(500, 200)
    live.endpoint(hook, retry_schedule=[])
    since = live.publish()["created_at"]
    live.settled()
    ours = {"2026-01-31T09:00:00Z": f"{since} --organization {live.organization}"}
    preview, recover = manual.blocks("how-to/recover-from-an-outage.md")
    assert "to send: 1\n" in manual.run(manual.replaced(preview, ours), **stack.settings)
    assert "queued 1 delivery" in manual.run(manual.replaced(recover, ours), **stack.settings)
    assert [delivery["status"] for delivery in live.settled()] == ["succeeded"]


def test_the_guide_can_be_mounted_as_shown(db, client, settings):
    [example], scope = manual.blocks("how-to/document-your-webhooks.md"), {"urlpatterns": []}
    exec(example, {"include": include, "path": path}, scope)
    settings.ROOT_URLCONF = type("Urls", (), scope)
    settings.WEBHOOKS_PUBLIC_DOCS = True
    assert "webhook-signature" in client.get("/docs/webhooks/webhooks.md").text


def test_the_portal_example_leads_into_the_portal(stack, live, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    [example] = manual.blocks("how-to/add-the-portal.md", "python")
    scope = {"TENTERHOOK": stack.url, "OPERATOR_KEY": live.key}
    exec(example, scope)
    user = SimpleNamespace(id=7, organization_id=live.organization, is_admin=False)
    page = requests.get(scope["webhook_settings"](SimpleNamespace(user=user)).url, timeout=30)
    assert (page.status_code, page.url) == (200, f"{stack.url}/portal/")
    [login] = live.all(f"portal-logins?organization={live.organization}")
    assert (login["user"], login["read_only"]) == ("7", True)
