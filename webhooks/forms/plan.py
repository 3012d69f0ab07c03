from typing import Any

from django import forms

from webhooks.conf import conf
from webhooks.endpoints import kinds, offers


class OffersField(forms.MultipleChoiceField):
    """No tick stands for null, so an empty list is shown as a tick for HTTP alone."""

    widget = forms.CheckboxSelectMultiple({"class": "checklist"})

    def prepare_value(self, value: Any) -> Any:
        return [kinds.HTTP] if value == [] else value

    def bound_data(self, data: Any, initial: Any) -> Any:
        return data or None

    def has_changed(self, initial: Any, data: Any) -> bool:
        return super().has_changed(self.prepare_value(initial), data)

    def clean(self, value: Any) -> list[str] | None:
        names = super().clean(value)
        return [name for name in names if name != kinds.HTTP] if names else None


def _choices() -> list[tuple[str, str]]:
    def label(name: str) -> str:
        return offers.label(name) + (" (not installed)" if offers.problem(name) else "")

    return [(kinds.HTTP, "Only HTTP"), *((name, label(name)) for name in offers.possible())]


class PlanForm(forms.ModelForm):
    offers = OffersField(choices=_choices, required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if field := self.fields.get("offers"):
            usual = ", ".join(map(offers.label, offers.usable(conf().offers))) or "nothing more"
            field.help_text = (
                "What its organizations may set up besides HTTP endpoints. "
                f"Tick none to follow WEBHOOKS_OFFERS, which offers {usual}."
            )
