"""For the pages of the kinds in `deliveries.destinations.aws`."""

from django import template

from webhooks.models import Organization

register = template.Library()


@register.filter
def trust_policy(organization: Organization) -> str:
    from deliveries.destinations.aws import trust  # Every process imports this module.

    return trust.policy(organization)
