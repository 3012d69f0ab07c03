"""Django's change list, drawn as our finder, table and pager. Its query parameters are Django's."""

from typing import Any, NamedTuple

from django import forms
from django.contrib.admin.templatetags.admin_list import result_headers
from django.contrib.admin.templatetags.admin_urls import add_preserved_filters
from django.contrib.admin.views.main import ERROR_FLAG, PAGE_VAR, SEARCH_VAR
from django.http import HttpRequest, QueryDict
from django.utils.text import capfirst

from webhooks.admin import cells
from webhooks.forms.fields import OrganizationPicker
from webhooks.search.fields import search_field
from webhooks.search.finders import Finder

#: The start of a menu's name. Its value is a query string, as one filter may set several names.
MENU = "_filter"
CHECKBOX = "action_checkbox"


class Row(NamedTuple):
    pk: Any
    url: str
    lead: cells.Cell
    #: The other columns, each with its heading.
    others: list[tuple[str, cells.Cell]]


class ListFinder(Finder):
    """The search, an organization picker if the rows have one, and a menu for each filter."""

    before = None  # type: ignore[assignment]

    def __init__(self, changelist: Any, query: QueryDict) -> None:
        super().__init__(data := query.copy(), changelist.queryset)
        self._changelist = changelist
        if changelist.search_fields:
            self.fields[SEARCH_VAR] = search_field(changelist.search_help_text or "")
        if any(field.name == "organization" for field in changelist.opts.fields):
            picker = OrganizationPicker("Any")
            self.fields["organization"] = forms.CharField(required=False, widget=picker)
        for index, spec in enumerate(changelist.filter_specs):
            name, own = f"{MENU}{index}", spec.expected_parameters()
            _, *offered = spec.choices(changelist)  # The first is "All".
            options = [(_only(own, each["query_string"]), each) for each in offered]
            menu = [("", "Any"), *((value, _label(each["display"])) for value, each in options)]
            label = capfirst(spec.title)
            self.fields[name] = forms.ChoiceField(label=label, choices=menu, required=False)
            data[name] = next((value for value, each in options if each["selected"]), "")

    @property
    def is_filtered(self) -> bool:
        return bool(self._changelist.query or self._changelist.get_filters_params())


def plain_query(query: QueryDict) -> str | None:
    """What a `ListFinder` sent, in Django's own parameters. None if nothing changes."""
    if not any(name.startswith(MENU) for name in query) and query.get("organization") != "":
        return None
    plain = QueryDict(mutable=True)
    for name, values in query.lists():
        for value in filter(None, values):
            plain.update(QueryDict(value) if name.startswith(MENU) else {name: value})
    return plain.urlencode()


def context(admin: Any, request: HttpRequest, changelist: Any) -> dict[str, Any]:
    names = [name for name in changelist.list_display if name != CHECKBOX]
    labels = [cells.label(admin, name) for name in names]
    headings = zip(changelist.list_display, result_headers(changelist), strict=True)
    kept = {"preserved_filters": changelist.preserved_filters, "opts": admin.opts}

    def row(subject: Any) -> Row:
        lead, *others = (cells.cell(admin, subject, name) for name in names)
        url = add_preserved_filters(kept, admin.links.to(admin.kind, subject.pk))
        return Row(subject.pk, url, lead, list(zip(labels[1:], others, strict=True)))

    def page(number: int) -> str | None:
        exists = 1 <= number <= changelist.paginator.num_pages and not changelist.show_all
        return changelist.get_query_string({PAGE_VAR: number}) if exists else None

    return {
        "title": capfirst(admin.opts.verbose_name_plural),
        "introduction": admin.introduction,
        "finder": ListFinder(changelist, request.GET),
        "headings": [heading for name, heading in headings if name != CHECKBOX],
        "rows": [row(subject) for subject in changelist.result_list],
        "bulk_actions": admin.get_action_choices(request)[1:],
        "previous": page(changelist.page_num - 1),
        "following": page(changelist.page_num + 1),
        "was_refused": ERROR_FLAG in request.GET,
    }


def _only(names: list[str], query_string: str) -> str:
    query = QueryDict(query_string.removeprefix("?"), mutable=True)
    for name in query.keys() - set(names):
        del query[name]
    return query.urlencode()


def _label(display: object) -> str:
    return "None" if str(display) in ("", "-", "\N{EN DASH}") else str(display)
