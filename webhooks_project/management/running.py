"""Running a command as Django does, after what must come before the settings load."""

import os
import sys
from argparse import Action
from collections.abc import Iterable
from functools import partial
from importlib.metadata import version
from typing import Any

import django
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.management import ManagementUtility, find_commands, load_command_class
from django.core.management.base import BaseCommand, DjangoHelpFormatter
from django.db import Error

from webhooks_project.config import embedded
from webhooks_project.config.environment import env

SERVICE, OURS = "webhooks_project", ("webhooks", "deliveries")
#: Enough to import a command that reads no setting and no table.
BARE_APPS = ("django.contrib.contenttypes", "django.contrib.auth", *OURS)


class OwnFlags(DjangoHelpFormatter):
    """Leaves out the flags that Django gives every command. They still work."""

    def add_usage(self, usage: Any, actions: Iterable[Action], *args: Any, **kwargs: Any) -> None:
        super().add_usage(usage, self._own(actions), *args, **kwargs)

    def add_arguments(self, actions: Iterable[Action]) -> None:
        super().add_arguments(self._own(actions))

    def _own(self, actions: Iterable[Action]) -> list[Action]:
        return [each for each in actions if self.show_last.isdisjoint(each.option_strings)]


class Utility(ManagementUtility):
    def fetch_command(self, subcommand: str) -> BaseCommand:
        return _as_ours(super().fetch_command(subcommand))


def run(arguments: list[str]) -> None:
    if arguments[0] == "help" and arguments[1:] and not arguments[1].startswith("-"):
        arguments = [arguments[1], "--help"]
    try:
        if arguments[0] == "listen":
            _run_bare(arguments)
        else:
            _run(arguments)
    except ImproperlyConfigured as error:
        sys.exit(f"tenterhook: {error}")
    except Error as error:
        from webhooks import sql  # It needs the settings.

        if "--traceback" in arguments or not sql.is_unavailable(error):
            raise
        sys.exit(f"tenterhook: The database is unavailable: {sql.explain(error)}")


def _run(arguments: list[str]) -> None:
    name, asks_for_help = arguments[0], {"--help", "-h"} & set(arguments)
    if name == "up" and not asks_for_help:
        embedded.prepare(arguments[1:])
    _load_settings(name)
    if name == "migrate" and not (asks_for_help or env.str("DATABASE_URL")):
        embedded.create(embedded.data_dir())
    Utility(["tenterhook", *arguments]).execute()


def _run_bare(arguments: list[str]) -> None:
    """The shell's DJANGO_SETTINGS_MODULE and the folder's `.env` may be another project's."""
    settings.configure(INSTALLED_APPS=BARE_APPS)
    django.setup()
    _as_ours(load_command_class(SERVICE, arguments[0])).run_from_argv(["tenterhook", *arguments])


def _load_settings(command: str) -> None:
    """Django would hide a bad setting, or another project's, behind "Unknown command"."""
    module = os.environ["DJANGO_SETTINGS_MODULE"]
    advice = f"DJANGO_SETTINGS_MODULE is {module!r}, which {{}}. Unset it to use Tenterhook's own."
    try:
        apps = settings.INSTALLED_APPS
    except ModuleNotFoundError as error:
        if not f"{module}.".startswith(f"{error.name}."):
            raise
        raise ImproperlyConfigured(advice.format("cannot be found")) from None
    is_the_service = any(app.partition(".")[0] == SERVICE for app in apps)
    if not is_the_service and command in find_commands(os.path.dirname(__file__)):
        raise ImproperlyConfigured(advice.format(f"does not have the command {command}"))


def _as_ours(command: Any) -> BaseCommand:
    command.create_parser = partial(command.create_parser, formatter_class=OwnFlags)
    command.get_version = partial(version, "tenterhook")
    return command  # type: ignore[no-any-return]
