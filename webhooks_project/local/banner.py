"""What `up` prints: where to go, how to get in, and a first request."""

import shlex
from pathlib import Path
from urllib.parse import urlsplit

from django.utils.encoding import escape_uri_path

from webhooks.conf import conf
from webhooks_project.addressing import public
from webhooks_project.config import embedded
from webhooks_project.config.environment import env
from webhooks_project.management import startup
from webhooks_project.oidc.options import options

TEXT = """
Tenterhook is running.

  Admin     {base}/admin/
  Login     {login}
  API key   {key}
  API docs  {base}/api/docs/
  Data      {directory}

Publish an event:

  curl {base}/api/v1/events -H "Authorization: Bearer {bearer}" -d '{example}'
"""
EXAMPLE = '{"type": "webhook_test", "organization": "default", "data": {"hello": "world"}}'


def compose(host: str, port: int, generated: startup.Generated) -> str:
    """The database holds only hashes, so what a later start must show is kept in private files."""
    directory = embedded.data_dir()
    key_file, password_file = directory / "api-key", directory / "admin-password"
    if key := generated.api_key or env.str("WEBHOOKS_API_KEY"):
        embedded.write_private(key_file, key)
    if generated.password:
        embedded.write_private(password_file, generated.password)
    key, password = generated.api_key, generated.password
    if embedded.is_demo():  # The demo's credentials protect nothing, so every start shows them.
        key = key_file.read_text() if key_file.exists() else ""
        password = password_file.read_text() if password_file.exists() else ""
    if env.str("WEBHOOKS_ADMIN_PASSWORD"):
        password = "the value of WEBHOOKS_ADMIN_PASSWORD"
    login = f"{startup.ADMIN} / {password or _kept_in(password_file)}"
    address = f"[{host}]" if ":" in host else host
    base = conf().base_url(f"http://{address}:{port}")
    prefix = escape_uri_path(public.prefix())
    return TEXT.format(
        base=base if urlsplit(base).path else base + prefix,
        login=login if options().allows_passwords else "with single sign-on",
        key=key or _kept_in(key_file),
        bearer=key or (f"$(cat {shlex.quote(str(key_file))})" if key_file.exists() else "KEY"),
        directory=directory,
        example=EXAMPLE,
    )


def _kept_in(path: Path) -> str:
    return f"see {path}" if path.exists() else "as shown at the first start"
