"""What a customer's role must trust: our principal, with that customer's external id."""

import hashlib
import json

from webhooks import ids
from webhooks.conf import conf
from webhooks.models import Organization


def external_id(organization: Organization) -> str:
    """No customer can choose it, so none can name another's role. It is no secret.

    With the time of creation, a deleted organization's roles are closed to the next one that
    gets its id, and to one of the same id in another installation.
    """
    identity = f"{organization.id} {ids.unix_ms(organization.created_at)}"
    return hashlib.sha256(identity.encode()).hexdigest()[:32]


def policy(organization: Organization) -> str:
    """Empty if roles are not available."""
    if not conf().aws_principal:
        return ""
    statement = {
        "Effect": "Allow",
        "Principal": {"AWS": conf().aws_principal},
        "Action": "sts:AssumeRole",
        "Condition": {"StringEquals": {"sts:ExternalId": external_id(organization)}},
    }
    return json.dumps({"Version": "2012-10-17", "Statement": [statement]}, indent=2)
