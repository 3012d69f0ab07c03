"""Gives a `ModelAdmin`'s list, form and history the look of our own pages."""

from collections.abc import Sequence
from typing import Any

from django.contrib.admin import ModelAdmin
from django.contrib.admin.widgets import RelatedFieldWidgetWrapper
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.template.response import TemplateResponse

from webhooks.admin import editing, lists
from webhooks.search.finders import PAGE_SIZE


class SharedLook(ModelAdmin):
    """Django still filters, validates and saves, so `list_display`, `fields` and the like hold."""

    #: One sentence above the list.
    introduction = ""
    #: The columns and read-only fields whose values are states.
    badge_fields: Sequence[str] = ("status", "severity")

    change_list_template = "webhooks/admin/change_list.html"
    change_form_template = "webhooks/admin/change_form.html"
    object_history_template = "webhooks/admin/history.html"
    empty_value_display = "\N{EN DASH}"
    list_per_page = PAGE_SIZE
    show_full_result_count = False
    show_add_link = False  # unfold's, in its header.

    def shared_context(self, request: HttpRequest) -> dict[str, Any]:
        raise NotImplementedError

    def dressed(self, request: HttpRequest, response: Any) -> Any:
        """Add what our templates need to the response of one of Django's own views."""
        if isinstance(response, TemplateResponse):
            response.context_data = self.shared_context(request) | (response.context_data or {})
        return response

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        if request.method == "GET" and (query := lists.plain_query(request.GET)) is not None:
            return HttpResponseRedirect(f"{request.path}?{query}".removesuffix("?"))
        if any("\0" in value for _, values in request.GET.lists() for value in values):
            return HttpResponseRedirect(f"{request.path}?e=1")  # PostgreSQL would refuse it.
        response = self.dressed(request, super().changelist_view(request, extra_context))
        context = getattr(response, "context_data", None) or {}
        if changelist := context.get("cl"):
            if changelist.is_popup:  # A host's raw id field needs Django's own markup.
                response.template_name = "admin/change_list.html"
            else:
                # Without `cl`, unfold adds no count or buttons of its own.
                context |= lists.context(self, request, changelist) | {"cl": None}
                context["changelist"] = changelist
        return response  # type: ignore[no-any-return]

    def history_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> Any:
        response = self.dressed(request, super().history_view(request, object_id, extra_context))
        if context := getattr(response, "context_data", None):
            context["original"] = context["object"]
        return response

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> HttpResponse:
        context["sections"] = editing.sections(self, context["adminform"], context["original"])
        return super().render_change_form(request, context, *args, **kwargs)

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if not isinstance(db_field, tuple(type(self).formfield_overrides)):
            kwargs = editing.field_options(db_field) | kwargs
        field = super().formfield_for_dbfield(db_field, request, **kwargs)
        if field and isinstance(field.widget, RelatedFieldWidgetWrapper):
            field.widget = field.widget.widget
        return field
