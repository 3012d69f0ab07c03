"""A model's columns as an event's data: their values, their schema and an example."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import Any

from django.core.exceptions import FieldDoesNotExist, ImproperlyConfigured, ValidationError
from django.db import models
from django.db.models.fields.files import FieldFile
from django.utils import timezone

from webhooks import payloads

Columns = Mapping[str, models.Field]

#: A field's class, its JSON type and format, and an example. A subclass comes before its base.
KINDS: list[tuple[Any, str, str, Any]] = [
    (models.BooleanField, "boolean", "", True),
    (models.IntegerField, "integer", "", 1),
    ((models.DecimalField, models.FloatField), "number", "", 9.5),
    (models.DateTimeField, "string", "date-time", "2026-01-31T09:30:00Z"),
    (models.DateField, "string", "date", "2026-01-31"),
    (models.UUIDField, "string", "uuid", "019b76da-a800-7000-a1b2-c3d4e5f60718"),
    ((models.CharField, models.TextField, models.FileField), "string", "", "example"),
]


def find(model: type[models.Model], names: Sequence[str]) -> Columns:
    if isinstance(names, str) or not names:
        raise ImproperlyConfigured(f"watch({model.__name__}) needs a list of the fields to send.")
    columns = {}
    for name in names:
        try:
            field = model._meta.get_field(name)
        except FieldDoesNotExist:
            field = None
        if not isinstance(field, models.Field) or field.many_to_many or not field.concrete:
            raise ImproperlyConfigured(f"watch(): {name!r} is not a column of {model.__name__}.")
        columns[name] = field
    return columns


def read(instance: models.Model, columns: Columns, using: str) -> dict[str, Any]:
    """Each value as the row has it, in whatever form it was assigned."""
    values = {f.attname: vars(instance).get(f.attname) for f in columns.values()}
    if unknown := [f.attname for f in columns.values() if _only_the_row_knows(instance, f)]:
        rows = type(instance)._base_manager.using(using).filter(pk=instance.pk)
        values |= rows.values(*unknown).get()
    return {name: _plain(_stored_as(f), values[f.attname]) for name, f in columns.items()}


def describe(columns: Columns) -> tuple[dict[str, Any], dict[str, Any]]:
    """The schema of each column, and an example of the data."""
    properties: dict[str, Any] = {name: {} for name in columns}
    example: dict[str, Any] = dict.fromkeys(columns)
    for name, column in columns.items():
        field = _stored_as(column)
        # A field from another package may give any kind of value.
        known = (kind for kind in KINDS if isinstance(field, kind[0]) and _is_djangos(field))
        if kind := next(known, None):
            _, json_type, format, sample = kind
            properties[name] = {"type": [json_type, "null"] if column.null else json_type}
            properties[name] |= {"format": format} if format else {}
            is_choice = field.choices and json_type in ("string", "integer") and not format
            example[name] = field.flatchoices[0][0] if is_choice else sample
            if column.generated or isinstance(field, models.FileField):
                properties[name]["type"] = [json_type, "null"]
    return properties, example


def _only_the_row_knows(instance: models.Model, field: models.Field) -> bool:
    """It was deferred, is generated, or was saved as an expression such as F("count") + 1."""
    value = vars(instance).get(field.attname, models.F("deferred"))
    return field.generated or hasattr(value, "resolve_expression")


def _stored_as(field: Any) -> Any:
    while field.is_relation:
        field = field.target_field
    return field.output_field if field.generated else field


def _is_djangos(field: models.Field) -> bool:
    return type(field).__module__.startswith("django.")


def _plain(field: models.Field, value: Any) -> Any:
    if isinstance(field, models.FileField):
        return value.name if isinstance(value, FieldFile) else value
    if (value := field.to_python(value)) is None:
        return None
    if isinstance(value, Decimal) and isinstance(field, models.DecimalField):
        step = Decimal(1).scaleb(-field.decimal_places)
        return value.quantize(step, ROUND_HALF_UP, Context(prec=1000))
    if isinstance(value, datetime) and timezone.is_naive(value):
        return timezone.make_aware(value, timezone.get_default_timezone())  # As Django stores it.
    if not _is_djangos(field):
        try:
            payloads.dump(value)
        except ValidationError:
            return field.get_prep_value(value)
    return value
