from copy import deepcopy
from typing import Any

from django import forms
from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.forms.utils import pretty_name

from webhooks.audit import pages
from webhooks.conf import conf
from webhooks.endpoints import kinds
from webhooks.errors import Conflict, Unavailable
from webhooks.forms import schedules
from webhooks.forms.batch import BatchField
from webhooks.forms.fields import (
    KEPT,
    SECRET_HELP,
    SEPARATOR,
    BoundSecret,
    ChannelsField,
    JSONField,
    SecretField,
    code_area,
    select_or_type,
)
from webhooks.forms.filter_editor import FilterField
from webhooks.forms.picker import SubscriptionsField
from webhooks.models import Endpoint, EventType, Organization
from webhooks.models.endpoint import config
from webhooks.models.profile import is_chosen

MAIN = ("organization", "url", "description", "profile", "events")
MORE = ("channels", "connector", "secret", "headers")
DEFAULT_PROFILE = "The organization's default"
WRITE_ONLY = "It is stored encrypted, and is never shown again."


class StatusesField(forms.Field):
    """Numbers with commas between them. The model refuses anything else."""

    def prepare_value(self, value: Any) -> Any:
        return ", ".join(map(str, value)) if isinstance(value, list) else value

    def to_python(self, value: Any) -> list[int | str] | None:
        words = filter(None, SEPARATOR.split((value or "").strip(" []")))
        return [int(word) if word.isdecimal() and len(word) < 9 else word for word in words] or None

    def has_changed(self, initial: Any, data: Any) -> bool:
        return bool(initial != self.to_python(data))


class EndpointForm(forms.ModelForm):
    events = SubscriptionsField(label="Event types", required=False)
    secret = SecretField(required=False, help_text=SECRET_HELP)
    channels = ChannelsField(
        required=False,
        help_text="Only events on one of these channels are sent. Separate the names with commas, "
        "or leave this empty for every event.",
    )
    filter = FilterField(required=False, help_text="Only events whose data matches are sent.")
    retry_schedule = schedules.ScheduleField(
        required=False, help_text=f"{schedules.HELP} Leave it empty to use the profile's."
    )
    success_statuses = StatusesField(
        required=False,
        help_text="Statuses that count as delivered, in addition to 2xx, with commas between them. "
        "Google Apps Script needs 302. No redirect is followed.",
    )
    batch = BatchField()

    class Meta:
        model = Endpoint
        fields = [
            *MAIN,
            *("channels", "connector", "secret", "filter", "ordered", "rate_limit"),
            *("timeout_seconds", "retry_schedule", "success_statuses", "batch", "metadata"),
        ]
        field_classes = {"metadata": JSONField}
        widgets = {"metadata": code_area(2)}
        help_texts = {
            "profile": "The format of the request, its signature and its retries. "
            "A change between HMAC and Ed25519 replaces the secret at once."
        }
        error_messages = {"organization": {"invalid_choice": "There is no such organization."}}

    def __init__(self, data: Any, endpoint: Endpoint) -> None:
        super().__init__(data, instance=endpoint)
        self._add_fields_of_kind(endpoint)
        organization_id = endpoint.organization_id
        if not endpoint._state.adding:
            del self.fields["secret"]
            self.fields.pop("organization", None)
        elif "organization" in self.fields:
            names = Organization.objects.order_by("name", "id").values_list("id", "name")
            self.fields["organization"].widget = select_or_type(names)
            organization_id = self["organization"].value()
        self._organization_id = organization_id
        if "profile" in self.fields and not is_chosen(endpoint.profile_id):
            profile: Any = self.fields["profile"]
            profile.required, profile.empty_label = False, DEFAULT_PROFILE
            self.initial["profile"] = None
        if conf().verify_endpoints and "url" in self.fields:
            url = self.fields["url"]
            url.help_text = f"{url.help_text} A new URL receives no events until it is verified."
        catalog = EventType.objects.for_organization(organization_id).active()
        self.fields["events"].widget.types = list(catalog.defer("schema", "example"))

    def _add_fields_of_kind(self, endpoint: Endpoint) -> None:
        kind = endpoint.destination
        stored = {"connector": endpoint.chosen_connector, "headers": endpoint.headers}
        values = stored if kind.takes_url else (endpoint.config or {}) | endpoint.credentials
        del self.fields["url"], self.fields["connector"]  # They are in `Meta` to be validated.
        if not kind.takes_url:
            del self.fields["success_statuses"], self.fields["batch"]
        for name, field in deepcopy(kind.form.base_fields).items():
            field.label = field.label or pretty_name(name)
            if name in kind.credentials:
                note = KEPT if name in values else WRITE_ONLY
                field.help_text = f"{field.help_text} {note}".lstrip()
                field.bound_field_class = BoundSecret
                # Browsers ignore `off` on a password box, and would fill in the visitor's own.
                fill = "new-password" if isinstance(field.widget, forms.PasswordInput) else "off"
                field.widget.attrs |= {"autocomplete": fill, "spellcheck": "false"}
                field.widget.render_value = True  # Or a password box would not send the mask back.
            self.fields[kind.path_of(name)] = field
        self.initial.update({kind.path_of(name): value for name, value in values.items()})
        self._of_kind = [] if kind.takes_url else list(map(kind.path_of, kind.form.base_fields))
        for name in kind.lacks:
            self.fields.pop(name, None)
        self.order_fields([MAIN[0], *self._of_kind, *MAIN[1:], *MORE])

    def kind_names(self) -> list[str]:
        """Those that whoever has this form may choose."""
        return kinds.names()

    @property
    def kind_choices(self) -> list[kinds.Kind]:
        names = self.kind_names() if self.instance._state.adding else []
        return list(map(kinds.get, names)) if len(names) > 1 else []

    @property
    def shows_setup(self) -> bool:
        kind = self.instance.destination
        return not kind.takes_url and kind.name in self.kind_names()

    @property
    def owner(self) -> Organization:
        rows = Organization.objects
        id = str(self._organization_id).replace("\0", "")
        return rows.filter(id=id).first() or rows.get(id=Organization.DEFAULT)

    @property
    def main_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name in (*MAIN, *self._of_kind)]

    @property
    def more_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name not in (*MAIN, *self._of_kind)]

    @property
    def shows_more(self) -> bool:
        # An empty schedule is a choice: it means no retries.
        return any(each.errors or each.initial or each.initial == [] for each in self.more_fields)

    @property
    def exceeds_plan(self) -> bool:
        return self.has_error(NON_FIELD_ERRORS, "plan_limit")

    def clean(self) -> None:
        super().clean()
        if "organization" in self.errors:  # The other fields are still checked, against this one.
            self.instance.organization_id = Organization.DEFAULT
        for name in {"filter", "retry_schedule"}.intersection(self.cleaned_data):
            if name not in self.changed_data:  # An editor may spell the same value another way.
                self.cleaned_data[name] = self.initial[name]
        if "connector" in self.cleaned_data:
            self.instance.chosen_connector = self.cleaned_data["connector"]
        if any(name in self.fields for name in self._of_kind):
            self._clean_fields_of_kind()
        self.instance.secret = self.cleaned_data.get("secret")
        if "headers" in self.cleaned_data:
            self.instance.headers = self.cleaned_data["headers"]

    def _clean_fields_of_kind(self) -> None:
        """Only the model judges them, since a field alone would refuse the mask."""
        parts: dict[str, dict[str, Any]] = {"config": {}, "credentials": {}}
        for path in self._of_kind:
            part, _, name = path.partition(".")
            parts[part][name] = self[path].data
            self.errors.pop(path, None)
        self.instance.config, self.instance.credentials = parts.values()
        try:
            config.clean(self.instance)
        except ValidationError as error:
            for path, errors in error.error_dict.items():
                self.add_error(path if path in self.fields else None, ValidationError(errors))

    def saved(self) -> bool:
        """Saving can still refuse: another request may take the plan's last place."""
        try:
            if self.is_valid():
                with pages.saving(self.instance):
                    self.save()
        except ValidationError as error:
            self.add_error(None, ValidationError(error.messages))
        except (Conflict, Unavailable) as error:
            self.add_error(None, str(error))
        return self.is_valid()
