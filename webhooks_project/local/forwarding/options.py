"""The command line of `listen --forward`."""

import os
import sys
from argparse import ArgumentParser, ArgumentTypeError
from getpass import getpass

import requests
from django.core.management.base import CommandError

KEY_VARIABLE = "TENTERHOOK_POLLING_KEY"


def add_to(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("forwarding from a polling endpoint")
    group.add_argument(
        "--forward",
        type=_url,
        metavar="URL",
        help="Your own receiver, such as http://localhost:3000/hook.",
    )
    group.add_argument(
        "--from", dest="source", type=_url, metavar="URL", help="The endpoint's polling URL."
    )
    group.add_argument(
        "--key", help=f"Its polling key. The default is {KEY_VARIABLE}, or else it is asked for."
    )
    group.add_argument(
        "--skip-verify", action="store_true", help="Accept any certificate from your own receiver."
    )


def read_key(given: str | None) -> str:
    key = given or os.environ.get(KEY_VARIABLE, "")
    if not key and sys.stdin.isatty():
        try:
            key = getpass("Polling key: ")
        except EOFError:
            key = ""
    if not (key := key.strip()):
        raise CommandError(f"Put the endpoint's polling key in {KEY_VARIABLE}, or pass --key.")
    if not (key.isascii() and key.isprintable()) or " " in key:
        raise CommandError("The polling key has a character that no key has. Copy it again.")
    return key


def _url(text: str) -> str:
    """People leave out the scheme of a local address, and sometimes all but the port."""
    url = text.strip()
    if url.partition("/")[0].removeprefix(":").isdecimal():
        url = f"localhost:{url.removeprefix(':')}"
    if url.startswith(("localhost", "127.0.0.1", "[::1]")):
        url = f"http://{url}"
    if url.lower().startswith(("http://", "https://")):
        try:
            return str(requests.Request("POST", url).prepare().url)
        except ValueError:
            pass
    raise ArgumentTypeError("Give a whole URL, which begins with http:// or https://.")
