from django.http import HttpResponse

from deliveries.forms.transformations import TransformationForm
from deliveries.portal.visits import Visit


def edit(visit: Visit, id: str) -> HttpResponse:
    endpoint, back = visit.find("endpoint", id), visit.links.to("endpoint", id)
    form = TransformationForm(endpoint, visit.posted, is_operator=False)
    if form.saved():
        return visit.redirect(back, form.report)
    status = 403 if form.is_bound and not form.may_write else 200
    context = {"form": form, "endpoint": endpoint, "back": back}
    return visit.page("transformation", "Transformation", status=status, **context)
