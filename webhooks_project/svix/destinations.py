"""Svix's destinations, which are our endpoints of other kinds under other field names."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from rest_framework import serializers

from deliveries.models.polling import POLLING
from webhooks.endpoints import redaction
from webhooks.endpoints.urls import MASK
from webhooks.errors import Conflict, blame, invalid, quote, refuse_unknown
from webhooks.models import Endpoint, Health, Organization
from webhooks_project.svix import endpoints
from webhooks_project.svix.inputs import Input, Map, Names, TextMap, Uid, Values, optional


class Type(NamedTuple):
    kind: str
    #: The fields of Svix's `config`, and their names in the kind's form.
    fields: Mapping[str, str]


def _alike(*names: str) -> dict[str, str]:
    return {name: re.sub("[A-Z]", r"_\g<0>", name).lower() for name in names}


AWS = _alike("region", "endpointUrl", "accessKeyId", "secretAccessKey", "roleArn")
PUBSUB = {"projectId": "project_id", "topicId": "topic", "credentials": "service_account_json"}
TYPES = {
    "pollingEndpoint": Type(POLLING, {}),
    "sqs": Type("sqs", AWS | _alike("queueUrl")),
    "sns": Type("sns", AWS | _alike("topicArn")),
    "eventBridge": Type("eventbridge", AWS | _alike("eventBusName", "detailType")),
    "amazonS3": Type("s3", AWS | _alike("bucket")),
    "googleCloudPubSub": Type("pubsub", PUBSUB),
    "rabbitMq": Type("rabbitmq", {"uri": "server_url", "routingKey": "routing_key"}),
}
NAMES = {each.kind: name for name, each in TYPES.items()}
#: The SDKs take null for these, and need a string for the rest.
NULLABLE = ("endpointUrl", "accessKeyId", "secretAccessKey", "roleArn")
#: As for any endpoint.
SHARED = ("uid", "eventTypes", "channels", "metadata")
#: Each event is a message of its own, and is sent without waiting for others.
UNBATCHED = {"batchSize": 1, "maxWaitSecs": 0}
NO_FIFO = (
    "Tenterhook does not support fifoEndpoint, since its batches have another body. "
    "Create an endpoint, and set `ordered` and `batch` in Tenterhook's own API."
)


class DestinationIn(Input):
    type = serializers.CharField()
    config = optional(Map)
    uid = Uid(endpoints.PREFIX)
    status = optional(serializers.ChoiceField, choices=["enabled", "disabled"])
    eventTypes = optional(Names)
    channels = optional(Names)
    metadata = optional(TextMap)
    batchSize = optional(serializers.IntegerField)
    maxWaitSecs = optional(serializers.IntegerField)

    def validate_type(self, name: str) -> str:
        if name not in TYPES:
            other = f"Tenterhook does not support {quote(name)}. Use one of: {', '.join(TYPES)}."
            raise invalid(NO_FIFO if name == "fifoEndpoint" else other, "not_supported")
        return name

    def validate(self, values: dict[str, Any]) -> dict[str, Any]:
        for name, only in UNBATCHED.items():
            if values.get(name) not in (None, only):
                message = f"Each event is a message of its own. Use {only}, or leave this out."
                raise ValidationError({name: invalid(message, "not_supported")})
        return values


def of(organization: Organization) -> QuerySet[Endpoint]:
    rows = endpoints.of(organization).filter(kind__in=NAMES)
    return rows.select_related("stored_health", "organization")


def show(endpoint: Endpoint, *, for_customer: bool, hide_path: bool) -> dict[str, Any]:
    usual, status = endpoints.show(endpoint), _status(endpoint)
    reason = endpoint.get_disabled_reason_display() if status == "disabled" else None
    if status == "retrying" and (reason := endpoint.last_error):
        reason = redaction.last_error_for_customer(reason) if for_customer else reason
        reason = redaction.error_without_response(reason) if hide_path else reason
    return {
        **{name: usual[name] for name in ("id", *SHARED, "createdAt", "updatedAt")},
        "type": NAMES[endpoint.kind],
        "config": _shown_config(endpoint, hide_path),
        "status": status,
        "failureReason": reason,
        "currentIterator": "",
        "nextRetryAt": None,
        **UNBATCHED,
    }


@transaction.atomic
def save(endpoint: Endpoint, values: Values, *, partial: bool) -> None:
    """`values` are a `DestinationIn`'s. Unless it is `partial`, what it leaves out is reset."""
    own = TYPES[values["type"]]
    if endpoint._state.adding:
        # Svix sends to a destination in order. A poller's stream has an order of its own.
        endpoint.kind, endpoint.ordered = own.kind, own.kind != POLLING
    elif endpoint.kind != own.kind:
        raise Conflict("A destination's type cannot be changed. Create another.")
    with blame("config"):
        _set_config(endpoint, own, values.get("config") or {}, partial)
    # Unlike an endpoint's, a destination's empty list means every event.
    given = {name: values.get(name) or None for name in SHARED if name in values or not partial}
    if status := values.get("status"):
        given["disabled"] = status == "disabled"
    elif not partial:
        given["disabled"] = None
    try:
        endpoints.save(endpoint, given)
    except ValidationError as error:
        if not hasattr(error, "error_dict"):
            raise
        kind = endpoint.destination
        paths = {kind.path_of(ours): f"config.{theirs}" for theirs, ours in own.fields.items()}
        paths |= dict.fromkeys(["config.username", "credentials.password"], "config.uri")
        paths |= {"kind": "type", "credentials": "config"}
        errors: dict[str, Any] = {paths.get(n, n): found for n, found in error.error_dict.items()}
        raise ValidationError(errors) from None


def _status(endpoint: Endpoint) -> str:
    if not endpoint.enabled:
        return "disabled"
    if endpoint.paused:
        return "paused"
    return "retrying" if endpoint.health == Health.State.UNHEALTHY else "enabled"


def _fixed(endpoint: Endpoint, has_role: bool) -> dict[str, Any]:
    """What Svix lets a caller choose, and we do not."""
    if "roleArn" in TYPES[NAMES[endpoint.kind]].fields:
        from deliveries.destinations.aws import trust

        return {"externalId": trust.external_id(endpoint.organization) if has_role else None}
    return {"mandatory": True} if endpoint.kind == "rabbitmq" else {}


def _shown_config(endpoint: Endpoint, hide_path: bool) -> dict[str, Any]:
    stored = (endpoint.config or {}) | endpoint.credentials
    shown = {}
    for theirs, ours in TYPES[NAMES[endpoint.kind]].fields.items():
        value = stored.get(ours) and (MASK if hide_path else stored[ours])
        shown[theirs] = value or (None if theirs in NULLABLE else "")
    return shown | _fixed(endpoint, has_role="role_arn" in stored)


def _set_config(endpoint: Endpoint, own: Type, given: Values, partial: bool) -> None:
    """Fields that Svix has no name for keep their values."""
    fixed = _fixed(endpoint, has_role=True)
    refuse_unknown(given, [*own.fields, *fixed])
    for name, only in fixed.items():
        if given.get(name) not in (None, only):
            message = f"This is always {str(only).lower()}. Use that, or leave it out."
            raise ValidationError({name: invalid(message, "not_supported")})
    named = {ours: given.get(n) for n, ours in own.fields.items() if n in given or not partial}
    for name, ours in own.fields.items():
        if not isinstance(named.get(ours), str | None):
            raise ValidationError({name: invalid("Use a string.")})
    if named:
        values = (endpoint.config or {}) | endpoint.credentials
        if "@" in (named.get("server_url") or ""):  # It brings its own login.
            values.pop("password", None)
        values |= {name: value or "" for name, value in named.items()}
        secret = endpoint.destination.credentials
        endpoint.config = {n: v for n, v in values.items() if n not in secret}
        endpoint.credentials = {n: v for n, v in values.items() if n in secret and v}
