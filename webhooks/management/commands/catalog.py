import sys
from pathlib import Path
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management.base import BaseCommand, CommandError, CommandParser

from webhooks import catalog


class Command(BaseCommand):
    help = "Import or export the event types as a JSON list."

    def add_arguments(self, parser: CommandParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True)
        importing = actions.add_parser("import", help="Create or update the listed types.")
        importing.add_argument("file", help="A JSON file, or - for standard input.")
        actions.add_parser("export", help="Print the catalog.")

    def handle(self, *, action: str, file: str = "", **options: Any) -> None:
        if action == "export":
            self.stdout.write(catalog.export())
            return
        try:
            done = catalog.load(sys.stdin.buffer.read() if file == "-" else Path(file).read_bytes())
        except OSError as error:
            raise CommandError(f"Cannot read {file}: {error.strerror}.") from None
        except ValidationError as error:
            raise CommandError(
                "\n".join([f"Nothing was imported from {file}.", *error.messages])
            ) from None
        self.stdout.write(", ".join(f"{done[n]} {n}" for n in ("created", "updated", "unchanged")))
