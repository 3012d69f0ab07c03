"""Which endpoints can have batches, and keeping earlier releases' workers away from those."""

from typing import TYPE_CHECKING, Any

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Case, Value, When
from django.db.models.functions import Concat, Replace

from webhooks.endpoints import batches, offers, upgrades
from webhooks.errors import blame, invalid

if TYPE_CHECKING:
    from webhooks.models import Endpoint

#: It leads `encrypted_credentials` in the database, as `config.MARK` does, and to the same end: a
#: release that knows no batches cannot decrypt that, so its workers leave the deliveries waiting.
MARK = "batch:"
NOT_OFFERED = "Batches are not offered. Leave this out, or send it unchanged."


class CredentialsField(models.TextField):
    """Reads without the mark."""

    def from_db_value(self, value: str | None, expression: Any, connection: Any) -> str | None:
        return value and value.removeprefix(MARK)

    def deconstruct(self) -> Any:
        name, _, args, options = super().deconstruct()
        return name, "django.db.models.TextField", args, options


def mark(row: "Endpoint") -> None:
    """Call after writing either column. It goes by the stored row, which `row` may lag behind."""
    prefix = Case(When(batch=None, then=Value("")), default=Value(MARK))
    bare = Replace("encrypted_credentials", Value(MARK), output_field=models.TextField())
    marked = Concat(prefix, bare, output_field=models.TextField())
    type(row).objects.filter(pk=row.pk).update(encrypted_credentials=marked)


def clean(row: "Endpoint") -> None:
    with blame("batch"):
        row.batch, stored = batches.clean(row.batch), row._stored.get("batch")
    if row.batch is None:
        return
    if conflict := _conflict(row):
        # The error goes to what is being changed, since a page may not show the other.
        field, message = conflict
        is_other = stored and {field, f"encrypted_{field}"} & set(row._changed())
        error = invalid(message, "not_with_batches")
        raise ValidationError({field if is_other else "batch": error})
    is_asked = row.is_edited_by_customer and row.batch != stored
    if is_asked and not offers.is_offered(offers.BATCH, row.organization):
        raise ValidationError({"batch": invalid(NOT_OFFERED, "withheld")})


def require_current_workers(row: "Endpoint") -> None:
    if row.batch and not row._stored.get("batch"):
        upgrades.require_finished("Batching")


def _conflict(row: "Endpoint") -> tuple[str, str] | None:
    if row.chat_service:
        return "url", "A chat service takes one message in a request, so it cannot get batches."
    if not row.destination.takes_url:
        return "batch", "Only an HTTP endpoint can get batches."
    if row.encrypted_transformation:
        return "transformation", (
            "An endpoint cannot have both batches and a transformation, which may choose "
            "another URL, method and headers for each event."
        )
    return None
