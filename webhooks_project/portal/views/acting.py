from django.contrib import messages
from django.core.exceptions import NON_FIELD_ERRORS
from django.http import HttpResponse
from django.shortcuts import redirect

from webhooks.admin.base import posted
from webhooks.errors import TooFrequent
from webhooks.forms.actions import Action, Delete
from webhooks_project.portal.links import PortalLinks
from webhooks_project.portal.visits import Visit


def act(kind: str, action: type[Action], visit: Visit, id: object) -> HttpResponse:
    """GET asks for confirmation, and POST performs the action."""
    subject = visit.find(kind, id)
    form, back = action(subject, posted(visit.request)), PortalLinks().to(kind, id)
    if form.performed() and not form.result_template:
        messages.success(visit.request, form.report)
        return redirect(PortalLinks().to(kind) if isinstance(form, Delete) else back)
    status = 429 if form.has_error(NON_FIELD_ERRORS, TooFrequent.__name__) else 200
    return visit.page("action", form.label, status=status, form=form, back=back, **{kind: subject})
