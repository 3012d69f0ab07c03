import json
import subprocess
import sys

import pytest

from tests.support.configuration import ADMIN_PASSWORD, ENVIRONMENT
from tests.support.processes import TENTERHOOK, clean_environment, free_port

DOTENV = """# Привет
export WEBHOOKS_BRAND = Acme  # ours
SECRET_KEY='$a #b'
WEBHOOKS_ENCRYPTION_KEYS="new, old"
WEBHOOKS_ALLOW_HTTP=Yes
WEBHOOKS_RATE_LIMIT=
WEBHOOKS_RETENTION_DAYS=7.5
"""
SHOW = """
import json
from django.conf import settings
import webhooks_project
from webhooks.conf import conf
c = conf()
keys = [settings.SECRET_KEY, c.encryption_keys]
print(json.dumps([c.brand, *keys, c.allow_http, c.rate_limit, c.retention_days]))
"""


def run(folder, *command, **settings):
    return subprocess.run(
        command, cwd=folder, env=clean_environment(**settings), capture_output=True, text=True
    )


@pytest.mark.parametrize(
    ("encoding", "newline"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n")]
)
def test_a_dotenv_file_reads_the_same_however_it_was_saved(tmp_path, encoding, newline):
    (tmp_path / ".env").write_bytes(DOTENV.replace("\n", newline).encode(encoding))
    shown = run(tmp_path, sys.executable, "-c", SHOW)
    assert json.loads(shown.stdout) == ["Acme", "$a #b", ["new", "old"], True, None, 7.5]


def test_a_dotenv_file_is_read_in_an_ascii_locale(tmp_path):
    (tmp_path / ".env").write_text("SECRET_KEY=clé", "utf-8")
    locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    assert json.loads(run(tmp_path, sys.executable, "-c", SHOW, **locale).stdout)[1] == "clé"


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (b"WEBHOOKS_BRAND=caf\xe9", "Line 2 is not valid UTF-8"),
        (b"hunter22", "Line 2 of .env is not NAME=value"),
        (b"WEBHOOKS_ALLOW_HTTP=ture", "use true or false"),
        (b"WEBHOOKS_RATE_LIMIT=60/s", "WEBHOOKS_RATE_LIMIT is '60/s'"),
        (b"WEBHOOKS_RETENTION_DAYS=0", "above 0"),
        (b"WEBHOOKS_BRAND=Acme Corp", "header names"),
        (b"WEBHOOKS_ALLOWED_NETWORKS=10.0.0.0/33", "10.0.0.0/33"),
        (b"WEBHOOKS_CA_BUNDLE=missing.pem", "not a readable PEM file"),
        (b"WEBHOOKS_PROXY=me:hunter22@proxy:3128", "WEBHOOKS_PROXY: The URL must start with"),
        (
            b"DATABASE_URL=mysql://me:hunter22@db/name",
            "DATABASE_URL must be a URL that starts with postgres://",
        ),
        (b"REDIS_URL=localhost:6379", "REDIS_URL must be"),
        (b"SECRET_KEY_FILE=missing", "Cannot read the file in SECRET_KEY_FILE"),
    ],
)
def test_a_bad_setting_is_named_without_a_traceback(tmp_path, line, words):
    (tmp_path / ".env").write_bytes(b"# settings\n" + line)
    done = run(tmp_path, *TENTERHOOK, "check")
    assert (done.returncode, words in done.stderr) == (1, True), done.stderr
    assert "Traceback" not in done.stderr
    assert "hunter22" not in done.stderr


def test_what_has_no_effect_is_a_warning_and_does_not_stop_the_start(tmp_path):
    (tmp_path / ".env").write_text("WEBHOOKS_RETENTION_DAY=7\nEMAIL_URL=smtp://mail?retries=3")
    done = run(tmp_path, *TENTERHOOK, "check")
    assert done.returncode == 0
    assert "Did you mean WEBHOOKS_RETENTION_DAYS?" in done.stderr
    assert "EMAIL_URL has the parameter retries" in done.stderr


@pytest.mark.parametrize(
    ("settings", "words"), [({}, "SECRET_KEY is not set"), (ENVIRONMENT, "tenterhook migrate")]
)
def test_a_role_says_what_it_lacks(tmp_path, settings, words):
    assert (
        words in run(tmp_path, *TENTERHOOK, "serve", "--port", str(free_port()), **settings).stderr
    )


def test_a_worker_does_not_start_with_a_bad_setting(tmp_path):
    done = run(tmp_path, *TENTERHOOK, "worker", **ENVIRONMENT | {"WEBHOOKS_WORKER_SLOTS": "0"})
    assert (done.returncode, "WEBHOOKS_WORKER_SLOTS is 0" in done.stderr) == (1, True), done.stderr


def test_the_production_settings_are_clean_and_work_behind_a_tls_proxy(new_stack):
    stack = new_stack(WEBHOOKS_PUBLIC_URL="https://hooks.product.test").up()
    assert "no issues" in stack.run("check", "--deploy", "--fail-level", "WARNING").stdout
    proxied = {"Host": "hooks.product.test", "X-Forwarded-Proto": "https"}
    assert (
        stack.api.call("GET", "event-types?limit=1", headers=proxied)
        .json()["next"]
        .startswith("https://hooks.")
    )
    assert (
        stack.api.call("GET", "/admin/").headers["Location"] == "https://hooks.product.test/admin/"
    )
    assert stack.api.call("GET", "/healthz", headers={"Host": "any.test"}).status_code == 200
    assert (
        "ALLOWED_HOSTS"
        in stack.api.call("GET", "/admin/", headers=proxied | {"Host": "any.test"}).text
    )

    page = stack.api.call("GET", "/admin/login/", headers=proxied)
    assert "Secure" in page.headers["Set-Cookie"]
    token = page.cookies["csrftoken"]
    form = {
        "username": "admin",
        "password": ADMIN_PASSWORD,
        "csrfmiddlewaretoken": token,
        "next": "/admin/",
    }
    headers = proxied | {"Origin": "https://hooks.product.test", "Cookie": f"csrftoken={token}"}
    login = stack.api.send("POST", "/admin/login/", form, headers)
    assert (login.status_code, "sessionid" in login.cookies) == (302, True)


def test_a_settings_module_that_was_written_for_the_release_still_works(tmp_path):
    own = """
from webhooks_project.settings import *
from webhooks_project.environment import flag, items, number
MIDDLEWARE.remove("webhooks_project.middleware.probes")
print(env.text("A"), env.flag("B"), env.items("A"), flag("A"), items("B"), number("A", float))
"""
    assert run(tmp_path, sys.executable, "-c", own, A="1").stdout == "1 False ['1'] True [] 1.0\n"


def test_prepared_statements_can_be_turned_off_for_a_pooler(tmp_path):
    show = "from webhooks_project.settings import *; print(DATABASES['default']['OPTIONS'])"
    settings = {"DATABASE_URL": "postgres://127.0.0.1/tenterhook", "DATABASE_NO_PREPARE": "true"}
    shown = run(tmp_path, sys.executable, "-c", show, **settings).stdout
    assert "'prepare_threshold': None" in shown
