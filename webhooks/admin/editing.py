"""Django's change form, drawn with the fields and read-only facts of our other pages."""

from itertools import groupby
from typing import Any, NamedTuple

from django import forms
from django.contrib.admin.utils import flatten
from django.db import models
from django.utils.text import capfirst

from webhooks.admin import cells
from webhooks.forms.fields import OrganizationPicker, UtcField
from webhooks.models import Organization


class Section(NamedTuple):
    title: str | None
    description: str | None
    #: Groups of adjacent entries: (True, read-only labels and values) or (False, form fields).
    runs: list[tuple[bool, list[Any]]]


class Checklist(forms.CheckboxSelectMultiple):
    """Checkboxes in a box that scrolls. A long one gets a search from `admin.js`."""

    def __init__(self) -> None:
        super().__init__({"class": "checklist"})


class MomentInput(forms.TextInput):
    supports_microseconds = False

    def __init__(self) -> None:
        super().__init__({"type": "datetime-local", "step": "1"})

    def value_from_datadict(self, data: Any, files: Any, name: str) -> Any:
        # Django's own form sends the date and the time apart.
        return data.get(name) or " ".join(data.get(f"{name}_{n}", "") for n in (0, 1)).strip()

    def value_omitted_from_data(self, data: Any, files: Any, name: str) -> bool:
        return name not in data and f"{name}_0" not in data


def field_options(field: Any) -> dict[str, Any]:
    """Plain widgets, in place of those that the admin or its theme would choose."""
    if isinstance(field, models.ManyToManyField):
        return {"widget": Checklist}
    if isinstance(field, models.ForeignKey):
        if field.related_model is not Organization:
            return {"widget": forms.Select, "empty_label": "None" if field.blank else "Choose one"}
        refusal = {"invalid_choice": "There is no such organization."}
        return {"widget": OrganizationPicker, "error_messages": refusal}
    if isinstance(field, models.DateTimeField):
        label = f"{capfirst(field.verbose_name)} (UTC)"
        options = {"form_class": UtcField, "widget": MomentInput, "label": label}
        return options | {"show_hidden_initial": False}
    plain = field.formfield()
    return {"widget": plain.widget} if plain else {}


def sections(admin: Any, admin_form: Any, stored: Any) -> list[Section]:
    """Read-only values come from `stored`, since a refused form has changed its own instance."""
    form, subject = admin_form.form, stored or admin_form.form.instance

    def entry(name: Any) -> Any:
        if name not in admin_form.readonly_fields:
            return form[name]
        return cells.label(admin, name, form), cells.cell(admin, subject, name)

    def runs(names: Any) -> list[tuple[bool, list[Any]]]:
        grouped = groupby(map(entry, flatten(names)), lambda each: isinstance(each, tuple))
        return [(is_read_only, list(run)) for is_read_only, run in grouped]

    return [
        Section(title, options.get("description"), runs(options["fields"]))
        for title, options in admin_form.fieldsets
    ]
