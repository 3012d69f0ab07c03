"""What every admin here shares. It works on django-unfold if installed, else on Django's own."""

from collections.abc import Callable
from copy import copy
from functools import partial, update_wrapper
from typing import TYPE_CHECKING, Any

import django
from django.apps import apps
from django.contrib import admin, messages
from django.contrib.admin.utils import unquote
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, path
from django.views.decorators.debug import sensitive_post_parameters

from webhooks import csp
from webhooks.admin.auditing import Audited
from webhooks.admin.links import AdminLinks
from webhooks.admin.look import SharedLook
from webhooks.forms.actions import Action, Actions, Delete
from webhooks.forms.fields import JSONField, code_area
from webhooks.models.fields import JSONTextField

if not TYPE_CHECKING and apps.is_installed("unfold"):
    from unfold.admin import ModelAdmin
else:
    from django.contrib.admin import ModelAdmin


class Admin(Audited, SharedLook, ModelAdmin):
    #: Each gets a button, a page that asks first, a permission and an entry in the history.
    object_actions: Actions = (Delete,)
    #: Shown above the object's form.
    panel_template = ""

    # Django's bulk deletion would pass over the models' own rules.
    actions = None
    formfield_overrides = {JSONTextField: {"form_class": JSONField, "widget": code_area(3)}}

    @property
    def links(self) -> AdminLinks:
        return AdminLinks(self.admin_site.name, **{self.kind: self.opts.app_label})

    @property
    def kind(self) -> str:
        return str(self.opts.model_name)

    def get_urls(self) -> list[URLPattern]:
        own = self.own_urls()
        replaced = {pattern.name for pattern in own}
        return [*own, *(each for each in super().get_urls() if each.name not in replaced)]

    def own_urls(self) -> list[URLPattern]:
        return [
            self.route(
                f"<str:object_id>/{action.slug}/",
                action.slug,
                update_wrapper(partial(self.action_view, action), self.action_view),
            )
            for action in self.object_actions
        ]

    def route(self, pattern: str, name: str, view: Callable[..., Any]) -> URLPattern:
        guarded = self.admin_site.admin_view(sensitive_post_parameters()(view))
        # Some actions work in chunks, or wait for a worker.
        unwrapped = transaction.non_atomic_requests(guarded)
        return path(pattern, unwrapped, name=f"{self.opts.app_label}_{self.kind}_{name}")

    def get_object(self, request: HttpRequest, object_id: str, from_field: Any = None) -> Any:
        # PostgreSQL refuses to even compare a NUL.
        return None if "\0" in object_id else super().get_object(request, object_id, from_field)

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        # Saving under another key would make a copy, not a new name.
        key = [self.opts.pk.name] if obj else []
        return [*key, *super().get_readonly_fields(request, obj)]

    def may(self, request: HttpRequest, action: type[Action], subject: Any = None) -> bool:
        if issubclass(action, Delete):
            return self.has_delete_permission(request, subject)
        return request.user.has_perm(f"{self.opts.app_label}.{action.slug}_{self.kind}")

    def require(self, allowed: bool) -> None:
        if not allowed:
            raise PermissionDenied

    def find(self, request: HttpRequest, object_id: str) -> Any:
        self.require(self.has_view_permission(request))
        if subject := self.get_object(request, unquote(object_id)):
            return subject
        raise Http404(f"There is no such {self.opts.verbose_name}.")

    def offered(self, request: HttpRequest, subject: Any) -> list[type[Action]]:
        return [
            a for a in self.object_actions if a.suits(subject) and self.may(request, a, subject)
        ]

    def details(self, request: HttpRequest, subject: Any) -> dict[str, Any]:
        """The context of an object's page."""
        return {
            self.kind: subject,
            "original": subject,
            "offered": self.offered(request, subject),
            "panel_template": self.panel_template,
        }

    def shared_context(self, request: HttpRequest) -> dict[str, Any]:
        return {
            "links": self.links,
            "kind": self.kind,
            "for_operator": True,
            "nonce": csp.nonce(request),
            "breadcrumbs_are_a_list": django.VERSION >= (6, 1),
        }

    def page(self, request: HttpRequest, template: str, title: str, **context: Any) -> HttpResponse:
        request.current_app = self.admin_site.name
        usual = {**self.admin_site.each_context(request), "title": title, "opts": self.opts}
        return TemplateResponse(request, template, usual | self.shared_context(request) | context)

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> HttpResponse:
        # Read again, since a refused form has left its input in the instance.
        if (obj := kwargs.get("obj")) and (stored := self.get_object(request, str(obj.pk))):
            context |= self.details(request, stored)
        context |= self.shared_context(request) | {"show_delete": False}
        return super().render_change_form(request, context, *args, **kwargs)

    def action_view(self, action: type[Action], request: HttpRequest, object_id: str) -> Any:
        subject = self.find(request, object_id)
        self.require(self.may(request, action, subject))
        # Deleting clears the key, which the history needs.
        form = action(copy(subject), posted(request))
        back = self.links.to(self.kind, subject.pk)
        if form.performed():
            if isinstance(form, Delete):
                self.log_deletions(request, [subject])
                back = self.links.to(self.kind)
            else:
                self.log_change(request, subject, form.report)
            if not form.result_template:
                messages.success(request, form.report)
                return redirect(back)
        template = "webhooks/admin/action.html"
        return self.page(request, template, form.label, form=form, original=subject, back=back)


class PagesAdmin(Admin):
    """For lists too long to count, and objects that are read far more often than edited."""

    list_template: str
    detail_template: str

    def listing(self, request: HttpRequest) -> dict[str, Any]:
        raise NotImplementedError

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        self.require(self.has_view_permission(request))
        title = str(self.opts.verbose_name_plural).capitalize()
        return self.page(request, self.list_template, title, **self.listing(request))

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kw: Any) -> Any:
        subject = self.find(request, object_id)
        self.require(posted(request) is None)
        title = str(self.opts.verbose_name).capitalize()
        return self.page(request, self.detail_template, title, **self.details(request, subject))


def posted(request: HttpRequest) -> Any:
    """A form's data. An empty POST still confirms."""
    return request.POST if request.method == "POST" else None


def extends(model: Any) -> Callable[[type[Admin]], type[Admin]]:
    """Register an admin in place of the one that it builds on."""
    admin.site.unregister(model)
    return admin.register(model)
