"""The audit log's entries for what is done in the admin."""

from collections.abc import Callable
from contextlib import nullcontext
from functools import partial, wraps
from typing import Any

from django.contrib.admin import ModelAdmin
from django.db import transaction
from django.http import HttpRequest
from django.urls import URLPattern

from webhooks.audit import entries, pages, values
from webhooks.audit.entries import Actor, Draft, Subject


class Audited(ModelAdmin):
    """Whatever an admin writes to an object's history also goes to the audit log."""

    @property
    def urls(self) -> list[URLPattern]:
        patterns = self.get_urls()
        for pattern in patterns:
            if isinstance(pattern, URLPattern):
                pattern.callback = self._audited(pattern.callback, pattern.name or "")
        return patterns

    def get_object(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        row, page = super().get_object(request, *args, **kwargs), pages.current.get()
        if row and page and request.method == "POST" and row not in page.read:
            page.read[row] = values.snapshot(row)
        return row

    def log_addition(self, request: HttpRequest, obj: Any, message: Any) -> Any:
        self._record_save(request, "create", obj)
        return super().log_addition(request, obj, message)

    def log_change(self, request: HttpRequest, obj: Any, message: Any) -> Any:
        self._record_save(request, "update", obj)
        return super().log_change(request, obj, message)

    def log_deletions(self, request: HttpRequest, queryset: Any) -> Any:
        if (page := pages.current.get()) and not page.is_recorded:
            Draft(Actor.in_admin(request), "delete", [Subject.of(row) for row in queryset]).store()
        return super().log_deletions(request, queryset)

    def _record_save(self, request: HttpRequest, verb: str, row: Any) -> None:
        if (page := pages.current.get()) and not page.is_recorded:
            draft = Draft(Actor.in_admin(request), verb)
            draft.describe_save(row, page.read.get(row))
            draft.store()

    def _audited(self, view: Callable[..., Any], name: str) -> Callable[..., Any]:
        kind, verb = entries.kind_of(self.model), name.rpartition("_")[2]
        is_djangos = not hasattr(view, "_non_atomic_requests")  # All of our own have this mark.
        is_atomic = is_djangos or entries.is_one_transaction(kind, verb)

        @wraps(view)
        def audited(request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
            page = pages.Page(partial(Actor.in_admin, request), kind)
            writes = is_atomic and request.method == "POST" and request.user.is_authenticated
            with transaction.atomic() if writes else nullcontext():
                return pages.serve(request, page, partial(view, request, *args, **kwargs))

        return audited
