"""REDIS_URL, as redis-py and Celery write it.

django-environ has no reader for brokers, and its reader for caches knows no socket or Sentinel.
"""

import os
import re
import ssl
from typing import Any
from urllib.parse import quote, unquote, urlencode

from webhooks_project.config.environment import boolean, env, warn
from webhooks_project.config.service_urls.parts import Casts, Url, split

#: Each scheme, and Celery's name for it.
SCHEMES = {
    **dict.fromkeys(("redis", "valkey"), "redis"),
    **dict.fromkeys(("rediss", "valkeys"), "rediss"),
    **dict.fromkeys(("unix", "redis+socket", "redis+unix"), "redis+socket"),
    "sentinel": "sentinel",
}
VERIFICATION = {"none": ssl.CERT_NONE, "optional": ssl.CERT_OPTIONAL, "required": ssl.CERT_REQUIRED}
TLS_FILES = ("ssl_ca_certs", "ssl_ca_path", "ssl_certfile", "ssl_keyfile")
TLS: Casts = {
    **dict.fromkeys((*TLS_FILES, "ssl_ca_data", "ssl_password", "ssl_ciphers"), str),
    "ssl_cert_reqs": lambda text: VERIFICATION[text.lower().removeprefix("cert_")],
    "ssl_check_hostname": boolean,
    "ssl_min_version": int,
}
TRANSPORT: Casts = {
    **dict.fromkeys(("socket_timeout", "socket_connect_timeout", "visibility_timeout"), float),
    **dict.fromkeys(("socket_keepalive", "retry_on_timeout"), boolean),
    **dict.fromkeys(("health_check_interval", "max_connections"), int),
    **dict.fromkeys(("client_name", "global_keyprefix"), str),
}
SENTINEL = ("master_name", "sentinel_username", "sentinel_password")
OTHERS = ("db", "virtual_host", "username", "userid", "password", "ssl", "credential_provider")
#: Celery accepts these for any broker, and its Redis transport does not use them.
UNUSED = ("heartbeat", "connect_timeout", "login_method", "insist")


def broker() -> dict[str, Any]:
    """Celery's settings, by their names. Several URLs with ; between them are tried in turn."""
    texts = re.split(r";\s*(?=[\w+]+://)", env.str("REDIS_URL").rstrip(";"))
    usual = "redis://, rediss://, unix:// or sentinel://"
    urls = [split("REDIS_URL", text, SCHEMES, usual) for text in texts]
    transport: dict[str, Any] = {}
    tls: dict[str, Any] = {}
    for url in urls:
        _check_parameters(url)
        transport |= url.values(TRANSPORT)
        tls |= url.values(TLS)
    if tls or any(
        SCHEMES[u.scheme] == "rediss" or u.values({"ssl": boolean}).get("ssl") for u in urls
    ):
        # Celery's default is not to verify.
        is_verified = tls.setdefault("ssl_cert_reqs", ssl.CERT_REQUIRED) != ssl.CERT_NONE
        tls["ssl_check_hostname"] = is_verified and tls.get("ssl_check_hostname", True)
    if urls[0].scheme == "sentinel":
        transport |= _sentinel_options(urls, tls)
    settings = {
        "CELERY_BROKER_URL": ";".join(_for_celery(url, urls) for url in urls),
        "CELERY_BROKER_TRANSPORT_OPTIONS": transport,
    }
    return settings | ({"CELERY_BROKER_USE_SSL": tls} if tls else {})


def _check_parameters(url: Url) -> None:
    known = [*TLS, *TRANSPORT, *OTHERS, *(SENTINEL if url.scheme == "sentinel" else ())]
    url.check_parameters(known, ignored=UNUSED)
    for name, path in url.values(dict.fromkeys(TLS_FILES, str)).items():
        if not os.access(path, os.R_OK):
            warn(f"REDIS_URL has a path in {name} that cannot be read.")


def _for_celery(url: Url, urls: list[Url]) -> str:
    scheme, given = SCHEMES[url.scheme], url.values(dict.fromkeys(OTHERS, str))
    user = unquote(url.user) or given.get("username") or given.get("userid", "")
    password = unquote(url.password) or given.get("password", "")
    if scheme == "sentinel":  # They all lead to one server, and Celery asks only the first URL.
        user = user or next((unquote(each.user) for each in urls if each.user), "")
        password = password or next((unquote(each.password) for each in urls if each.password), "")
    credentials = f"{quote(user, '')}:{quote(password, '')}@" if user or password else ""
    query = {name: given[name] for name in given.keys() & {"credential_provider"}}
    if scheme == "redis+socket":
        if not url.path or url.location not in ("", "localhost"):
            raise url.refusal("needs three slashes and the socket's path: unix:///run/redis.sock.")
        place = f"/{quote(unquote(url.path))}"
        query["virtual_host"] = _database(url, "")
    else:
        if "," in url.location:
            raise url.refusal("names several hosts. Give each a URL, with ; between them.")
        host, port = url.address(url.location)
        host = f"[{host}]" if ":" in host else host or "localhost"
        paths = [each.path for each in (url, *urls) if each.path.strip("/")]
        place = f"{host}{f':{port}' if port else ''}/{_database(url, paths[0] if paths else '')}"
    return f"{scheme}://{credentials}{place}{'?' if query else ''}{urlencode(query)}"


def _database(url: Url, path: str) -> str:
    number = url.parameters.get("db") or url.parameters.get("virtual_host") or path.strip("/")
    if number and not number.isdecimal():
        raise url.refusal("must name its database by a number, as in redis://host:6379/0.")
    return number or "0"


def _sentinel_options(urls: list[Url], tls: dict[str, Any]) -> dict[str, Any]:
    given = {k: v for url in urls for k, v in url.values(dict.fromkeys(SENTINEL, str)).items()}
    if "master_name" not in given:
        raise urls[0].refusal("needs the name that the sentinels monitor: add ?master_name=NAME.")
    options: dict[str, Any] = {"master_name": given.pop("master_name")}
    access = {name.removeprefix("sentinel_"): value for name, value in given.items()}
    bounded = {"socket_timeout": 1, "socket_connect_timeout": 1}
    return options | {"sentinel_kwargs": bounded | access | ({"ssl": True, **tls} if tls else {})}
