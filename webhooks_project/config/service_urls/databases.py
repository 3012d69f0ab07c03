"""DATABASE_URL, as libpq, django-environ, SQLAlchemy and JDBC write it."""

import getpass
import os
import re
from typing import Any
from urllib.parse import quote, unquote, unquote_plus

from django.core.exceptions import ImproperlyConfigured

from webhooks_project.config.environment import boolean, env, warn
from webhooks_project.config.service_urls.parts import Casts, Url, split

DRIVERS = ("psycopg", "psycopg2", "psycopg_async", "asyncpg", "pg8000")
POSTGRESQL = (
    *("postgres", "postgresql", "psql", "pgsql", "jdbc:postgresql"),
    *(f"{dialect}+{driver}" for dialect in ("postgres", "postgresql") for driver in DRIVERS),
)
SQLITE = ("sqlite", "sqlite3", "sqlite+pysqlite", "sqlite+aiosqlite")
DJANGO_SETTINGS: Casts = {
    "conn_max_age": lambda text: None if text.lower() == "none" else float(text),
    **dict.fromkeys(("conn_health_checks", "disable_server_side_cursors"), boolean),
    **dict.fromkeys(("atomic_requests", "autocommit"), boolean),
}
POSTGRESQL_OPTIONS: Casts = {
    "assume_role": str,
    # libpq and JDBC write ssl=true, and asyncpg names the mode.
    "ssl": lambda text: {"true": "require", "false": "disable"}.get(text.lower(), text),
    "isolation_level": int,
    "prepare_threshold": lambda text: None if text.lower() == "none" else int(text),
}
SQLITE_OPTIONS: Casts = {
    "timeout": float,
    "transaction_mode": str,
    "init_command": str,
    "cached_statements": int,
}
#: Django or Tenterhook decides these, whatever the URL says.
FIXED = ("server_side_binding", "check_same_thread", "detect_types", "uri")


def database() -> dict[str, Any]:
    """An entry of DATABASES."""
    text = env.str("DATABASE_URL")
    if re.match(r"\w+\s*=", text):
        text = _as_url(text)
    url = split("DATABASE_URL", text, (*POSTGRESQL, *SQLITE), "postgres:// or sqlite://")
    written = re.match(r"[^/]*//[^/:]*:([^/]*#[^/]*)@", text)
    if written and written[1] != unquote(url.password):
        # Earlier versions took such a password to be unescaped, and connected with it.
        url.password = quote(written[1], safe="")
        warn("DATABASE_URL has a # in its password, so a % there is not an escape. Write %23.")
    url.parameters = {
        name.lower() if name.lower() in DJANGO_SETTINGS else name: value
        for name, value in url.parameters.items()
        if value or name in FIXED or not name.isidentifier()
    }
    settings = {name.upper(): value for name, value in url.values(DJANGO_SETTINGS).items()}
    if settings.get("AUTOCOMMIT") is False:
        raise url.refusal("turns autocommit off, so nothing would be stored. Remove that.")
    return settings | (_sqlite(url) if url.scheme in SQLITE else _postgresql(url))


def _as_url(keywords: str) -> str:
    """The library does not know libpq's keyword/value strings."""
    import psycopg.conninfo

    try:
        values = psycopg.conninfo.conninfo_to_dict(keywords)
    except psycopg.Error:  # Its message may quote a part of the password.
        values = {}
    if not values or ";" in str(values.get("host")):
        raise ImproperlyConfigured(
            "DATABASE_URL is not a valid keyword/value string. Use libpq's keywords, with spaces "
            "between the pairs and single quotes around a value that has a space."
        )
    return "postgres:///?" + "&".join(f"{name}={quote(str(v))}" for name, v in values.items())


def _postgresql(url: Url) -> dict[str, Any]:
    from psycopg import pq  # An installation on SQLite does not pay for this import.

    addresses = [url.address(each) for each in re.split("(?i),|%2C", url.location)]
    casts = {each.keyword.decode(): str for each in pq.Conninfo.get_defaults()} | POSTGRESQL_OPTIONS
    url.check_parameters(casts | DJANGO_SETTINGS, ignored=FIXED)
    url.path = url.path.replace("+", "%2B")  # The library would read a space.
    entry: dict[str, Any] = env.db_url_config(url.parsed("postgres"))
    # It lowers a host's case, leaves %2F in a socket's path, and mismatches several hosts' ports.
    if not unquote(url.path).startswith("/"):  # Otherwise the path names the socket's directory.
        entry["HOST"] = ",".join(host for host, _ in addresses)
    entry["PORT"] = ",".join(str(port or "") for _, port in addresses)
    options = entry["OPTIONS"] = url.values(casts)
    if mode := options.pop("ssl", None):
        is_jdbc_ssl = url.scheme.startswith("jdbc") and url.parameters["ssl"].lower() == "true"
        options.setdefault("sslmode", "verify-full" if is_jdbc_ssl else mode)
    if "options" in options and " " not in options["options"]:
        # urlencode() writes the space after -c as +.
        options["options"] = unquote_plus(url.parameters["options"])
    for key in ("HOST", "PORT", "USER", "PASSWORD"):
        entry[key] = options.pop(key.lower(), entry[key])
    entry["NAME"] = options.pop("dbname", entry["NAME"])
    if not (entry["NAME"] or "service" in options):  # Django needs one, where libpq has defaults.
        user = entry["USER"] or os.environ.get("PGUSER")
        entry["NAME"] = os.environ.get("PGDATABASE") or user or getpass.getuser()
    port = entry["PORT"] if entry["PORT"].strip(",") else ""
    return entry | {"PORT": int(port) if port.isdecimal() else port}


def _sqlite(url: Url) -> dict[str, Any]:
    forms = "Use sqlite:///relative/path or sqlite:////absolute/path."
    if ":memory:" in url.location + url.path or url.parameters.get("mode") == "memory":
        raise url.refusal(f"names a database in memory, which processes cannot share. {forms}")
    if not url.path:
        raise url.refusal(f"names no file. {forms}")
    path = env.db_url_config(url.parsed("sqlite")._replace(netloc=""))["NAME"]
    # The library reads + as a space and ~ as a name. That holds only if such a file exists already.
    if not os.path.exists(path):
        path = os.path.expanduser(unquote(url.path))
    if url.location:
        warn(f"DATABASE_URL has only two slashes, so the file is {path}. {forms}")
    url.check_parameters(SQLITE_OPTIONS | DJANGO_SETTINGS, ignored=FIXED)
    options = url.values(SQLITE_OPTIONS)
    if "init_command" in options:
        options["init_command"] = unquote_plus(url.parameters["init_command"])
    return {"ENGINE": env.DB_SCHEMES["sqlite"], "NAME": path, "OPTIONS": options}
