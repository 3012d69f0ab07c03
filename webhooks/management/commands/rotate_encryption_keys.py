from contextlib import suppress
from typing import Any

from django.core.management.base import BaseCommand, CommandError
from django.db import transaction

from webhooks import signals
from webhooks.encryption import WrongKey
from webhooks.models import Endpoint, IdempotentRequest
from webhooks.models.endpoint import batching
from webhooks.models.endpoint.keys import ENCRYPTED_FIELDS


class Command(BaseCommand):
    help = "Encrypt every stored secret again with the first of WEBHOOKS_ENCRYPTION_KEYS."

    def handle(self, **options: Any) -> None:
        done, unreadable = 0, []
        for endpoint_id in list(Endpoint.objects.values_list("id", flat=True)):
            with transaction.atomic():
                row = Endpoint.objects.filter(pk=endpoint_id)
                for endpoint in row.select_for_update(no_key=True):
                    try:
                        endpoint.reencrypt()
                    except WrongKey:
                        unreadable.append(endpoint_id)
                    else:
                        done += row.update(**{n: getattr(endpoint, n) for n in ENCRYPTED_FIELDS})
                        batching.mark(endpoint)
        for request in IdempotentRequest.objects.exclude(encrypted_result=""):
            with suppress(WrongKey):  # It expires within a day.
                request.reencrypt()
        signals.reencrypting.send(None)
        self.stdout.write(f"Encrypted {done} endpoint(s) with the first key.")
        if unreadable:
            raise CommandError(
                f"{WrongKey()} {len(unreadable)} endpoint(s) were left as they are, "
                f"such as {unreadable[0]}."
            )
        self.stdout.write("The other keys can now be removed.")
