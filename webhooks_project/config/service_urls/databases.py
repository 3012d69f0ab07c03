"""DATABASE_URL, as libpq, django-environ, SQLAlchemy and JDBC write it."""

import getpass
import os
import re
from dataclasses import replace
from typing import Any
from urllib.parse import quote, unquote, unquote_plus

from django.core.exceptions import ImproperlyConfigured

from webhooks_project.config import environment as env
from webhooks_project.config.environment import boolean
from webhooks_project.config.service_urls.parts import Kinds, Url, split

DRIVERS = ("psycopg", "psycopg2", "psycopg_async", "asyncpg", "pg8000")
POSTGRESQL = (
    *("postgres", "postgresql", "psql", "pgsql", "jdbc:postgresql"),
    *(f"{dialect}+{driver}" for dialect in ("postgres", "postgresql") for driver in DRIVERS),
)
SQLITE = ("sqlite", "sqlite3", "sqlite+pysqlite", "sqlite+aiosqlite")
DJANGO_SETTINGS: Kinds = {
    "CONN_MAX_AGE": lambda text: None if text.lower() == "none" else float(text),
    "CONN_HEALTH_CHECKS": boolean,
    "ATOMIC_REQUESTS": boolean,
    "AUTOCOMMIT": boolean,
    "DISABLE_SERVER_SIDE_CURSORS": boolean,
}
POSTGRESQL_OPTIONS: Kinds = {
    "assume_role": str,
    "isolation_level": int,
    "prepare_threshold": lambda text: None if text.lower() == "none" else int(text),
}
SQLITE_OPTIONS: Kinds = {
    "timeout": float,
    "transaction_mode": str,
    "init_command": str,
    "cached_statements": int,
}
#: Django or Tenterhook decides these, whatever the URL says.
FIXED = ("server_side_binding", "check_same_thread", "detect_types", "uri")


def database() -> dict[str, Any]:
    """An entry of DATABASES."""
    text = env.text("DATABASE_URL")
    if re.match(r"\w+\s*=", text):
        text = _as_url(text)
    url = split("DATABASE_URL", text, (*POSTGRESQL, *SQLITE), "postgres:// or sqlite://")
    written = re.match(r"[^/]*//[^/:]*:([^/]*#[^/]*)@", text)
    if written and written[1] != url.password:
        # Earlier versions took such a password to be unescaped, and connected with it.
        url = replace(url, password=written[1])
        env.warn("DATABASE_URL has a # in its password, so a % there is not an escape. Write %23.")
    entry, rest = {}, {}
    for name, value in url.parameters.items():
        if name in FIXED:
            env.warn(f"DATABASE_URL has the parameter {name}, which has no effect. Remove it.")
        elif value and (kind := DJANGO_SETTINGS.get(name.upper())):
            entry[name.upper()] = url.value(name, kind)
        elif value or not name.isidentifier():
            rest[name] = value
    if entry.get("AUTOCOMMIT") is False:
        raise url.refusal("turns autocommit off, so nothing would be stored. Remove that.")
    return entry | (_sqlite if url.scheme in SQLITE else _postgresql)(replace(url, parameters=rest))


def _as_url(keywords: str) -> str:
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

    kinds = {each.keyword.decode(): str for each in pq.Conninfo.get_defaults()} | POSTGRESQL_OPTIONS
    addresses = [url.address(each) for each in re.split("(?i),|%2C", url.location)]
    values: dict[str, Any] = {
        "host": ",".join(host for host, _ in addresses),
        "port": ",".join(str(port or "") for _, port in addresses),
        "dbname": unquote(url.path),
        "user": url.user,
        "password": url.password,
    }
    if values["dbname"].startswith("/"):  # django-environ's way to name a socket's directory
        values["host"], _, values["dbname"] = values["dbname"].rpartition("/")
    for name, encoded in url.parameters.items():
        if name == "ssl":
            values.setdefault("sslmode", url.value(name, _ssl_mode))
        elif name == "options" and " " not in unquote(encoded):
            values[name] = unquote_plus(encoded)  # urlencode() writes the space after -c as +.
        elif name in kinds:
            values[name] = url.value(name, kinds[name])
        else:
            raise url.refusal(url.unknown(name, kinds))
    if url.scheme.startswith("jdbc") and url.parameters.get("ssl", "").lower() == "true":
        values["sslmode"] = url.parameters.get("sslmode", "verify-full")
    if not (values["dbname"] or "service" in values):
        user = values["user"] or os.environ.get("PGUSER")
        values["dbname"] = os.environ.get("PGDATABASE") or user or getpass.getuser()
    entry = {key.upper(): values.pop(key) for key in ("host", "port", "user", "password")}
    if not entry["PORT"].strip(","):
        entry["PORT"] = ""
    elif entry["PORT"].isdecimal():
        entry["PORT"] = int(entry["PORT"])
    name = values.pop("dbname")
    return {"ENGINE": "django.db.backends.postgresql", "NAME": name, **entry, "OPTIONS": values}


def _ssl_mode(text: str) -> str:
    """libpq and JDBC write ssl=true, and asyncpg names the mode."""
    return {"true": "require", "false": "disable"}.get(text.lower(), text)


def _sqlite(url: Url) -> dict[str, Any]:
    forms = "Use sqlite:///relative/path or sqlite:////absolute/path."
    if ":memory:" in url.location + url.path or url.parameters.get("mode") == "memory":
        raise url.refusal(f"names a database in memory, which processes cannot share. {forms}")
    if not url.path:
        raise url.refusal(f"names no file. {forms}")
    # Earlier versions read + as a space and ~ as a name, and their file must still be found.
    earlier = unquote_plus(url.path)
    path = earlier if os.path.exists(earlier) else os.path.expanduser(unquote(url.path))
    if url.location:
        env.warn(f"DATABASE_URL has only two slashes, so the file is {path}. {forms}")
    for name in url.parameters.keys() - SQLITE_OPTIONS.keys():
        raise url.refusal(url.unknown(name, SQLITE_OPTIONS))
    options = url.values(SQLITE_OPTIONS)
    if "init_command" in options:
        options["init_command"] = unquote_plus(url.parameters["init_command"])
    return {"ENGINE": "django.db.backends.sqlite3", "NAME": path, "OPTIONS": options}
