"""The `tenterhook` command. It answers what it can before Django's settings and apps load."""

import atexit
import gc
import io
import sys
from importlib.metadata import version

USAGE = """\
Usage: tenterhook COMMAND [--help]

  up                      Run everything on this machine. Try: tenterhook up --demo
  serve, worker, beat     Run one role, for production
  migrate                 Create or upgrade the database
  ready                   Check the database, Redis and the workers
  recover                 Send what an outage left undelivered
  listen                  Receive webhooks locally, and verify and print them
  catalog                 Import or export the event types
  import_svix             Copy an account from Svix
  rotate_encryption_keys  Encrypt the stored secrets with a new key
  version                 Print Tenterhook's version
  help                    List every command, Django's too"""


def main() -> None:
    # Loading makes many objects and little garbage. Looking for some, then and again at exit,
    # would double the time of a short command.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    _print_any_text()
    arguments = sys.argv[1:]
    if arguments in ([], ["--help"], ["-h"]):
        print(USAGE)
    elif arguments[0] in ("version", "--version"):
        print(version("tenterhook"))
    else:
        from webhooks_project.management import running

        running.run(arguments)


def _print_any_text() -> None:
    """Files and pipes get UTF-8, whatever the locale. A terminal gets what it can show."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
