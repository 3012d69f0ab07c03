from datetime import UTC, datetime
from functools import partial
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Count, OuterRef, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern
from django.utils.html import format_html

from webhooks.admin import choices
from webhooks.admin.base import Admin
from webhooks.forms.actions import Actions, EraseOrganization, Revoke
from webhooks.forms.pausing import Pause, Resume
from webhooks.forms.plan import PlanForm
from webhooks.models import ApiKey, Endpoint, Organization, Plan, Usage
from webhooks.search.finders import PAGE_SIZE


def out_of(used: int, limit: int | None) -> str:
    return f"{used:,}" if limit is None else f"{used:,} of {limit:,}"


@admin.register(Organization)
class OrganizationAdmin(Admin):
    object_actions: Actions = (Pause, Resume, EraseOrganization)
    introduction = "Your customers. Each has its own endpoints, log and limits."
    search_help_text = "Name, id or email"
    panel_template = "webhooks/admin/organization.html"
    fields = ["id", "name", "email", "plan", "default_profile"]
    list_display = ["id", "name", "email", "plan", "endpoints_used", "deliveries_today"]
    list_filter = ["plan"]
    list_select_related = ["plan"]
    search_fields = ["id", "name", "email"]
    ordering = ["id"]

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return super().has_delete_permission(request, obj) and not (obj and obj.is_reserved)

    def get_queryset(self, request: HttpRequest) -> QuerySet[Organization]:
        today = Usage.objects.filter(organization=OuterRef("pk"), day=datetime.now(UTC).date())
        # A subquery counts for one page's organizations, where a join would for all.
        owned = Endpoint.objects.filter(organization=OuterRef("pk")).values("organization")
        return Organization.objects.order_by("id").annotate(
            endpoint_count=Coalesce(Subquery(owned.annotate(n=Count("id")).values("n")), 0),
            used_today=Subquery(today.values("deliveries")),
        )

    def own_urls(self) -> list[URLPattern]:
        return [self.route("choices.json", "choices", self.choices_view), *super().own_urls()]

    def choices_view(self, request: HttpRequest) -> HttpResponse:
        self.require(self.has_view_permission(request))
        return choices.respond(request)

    def details(self, request: HttpRequest, subject: Any) -> dict[str, Any]:
        endpoints = subject.endpoints.select_related("stored_health").order_by("-id")[:PAGE_SIZE]
        endpoint_admin: Any = self.admin_site.get_model_admin(Endpoint)
        return super().details(request, subject) | {
            "usage": subject.usage(),
            "rows": endpoints,
            "offered_for": partial(endpoint_admin.offered, request),
        }

    @admin.display(description="Endpoints", ordering="endpoint_count")
    def endpoints_used(self, organization: Any) -> str:
        text = out_of(organization.endpoint_count, (organization.plan or Plan()).max_endpoints)
        address = self.links.to("endpoint", organization=organization.id)
        return format_html('<a href="{}">{}</a>', address, text)

    @admin.display(description="Deliveries today")
    def deliveries_today(self, organization: Any) -> str:
        return out_of(organization.used_today or 0, (organization.plan or Plan()).quota)


@admin.register(Plan)
class PlanAdmin(Admin):
    form = PlanForm
    fields = ["name", "max_endpoints", "daily_deliveries", "offers"]
    list_display = ["name", "max_endpoints", "daily_deliveries", "organizations_on_it"]
    empty_value_display = "unlimited"
    introduction = "A plan limits an organization's endpoints and daily deliveries."

    def get_queryset(self, request: HttpRequest) -> QuerySet[Plan]:
        return Plan.objects.order_by("name").annotate(organization_count=Count("organizations"))

    @admin.display(description="Organizations", ordering="organization_count")
    def organizations_on_it(self, plan: Any) -> str:
        address = self.links.to("organization", plan__name__exact=plan.name)
        return format_html('<a href="{}">{}</a>', address, f"{plan.organization_count:,}")


class ApiKeyForm(forms.ModelForm):
    """As in the API, a key has full access unless it is given another."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if "access" in self.fields:
            self.fields["access"].required = False

    def clean_access(self) -> str:
        return str(self.cleaned_data["access"] or ApiKey.Access.FULL)


@admin.register(ApiKey)
class ApiKeyAdmin(Admin):
    introduction = "Keys for the API, newest first. Each is shown once, when it is added."
    search_help_text = "Name, id or organization"
    object_actions = (Revoke,)
    form = ApiKeyForm
    list_display = ["name", "scope", "access", "ends_in", "status", "last_used_at", "expires_at"]
    list_select_related = ["organization"]
    search_fields = ["name", "id", "organization__id", "organization__name"]
    ordering = ["-id"]

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False  # A revoked key keeps its row, so that a restart cannot bring it back.

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        shown = ["id", *self.list_display, "created_at", "revoked_at"]
        return shown if obj else ["name", "organization", "access", "expires_at"]

    def response_add(self, request: HttpRequest, obj: Any, *args: Any, **kw: Any) -> HttpResponse:
        return self.page(request, "webhooks/admin/key_created.html", "API key added", original=obj)

    @admin.display(description="For", ordering="organization")
    def scope(self, key: ApiKey) -> str:
        return str(key.organization or "The operator")

    @admin.display(description="Key")
    def ends_in(self, key: ApiKey) -> str:
        return f"\N{HORIZONTAL ELLIPSIS}{key.hint}"
