"""A new encrypted column must not be forgotten when the encryption key changes."""

from django.apps import apps

from webhooks.models.endpoint.keys import ENCRYPTED_FIELDS

#: `rotate_encryption_keys` reaches these itself or through `signals.reencrypting`.
REENCRYPTED = {
    *(f"webhooks.Endpoint.{name}" for name in ENCRYPTED_FIELDS),
    "webhooks.IdempotentRequest.encrypted_result",
    "deliveries.Delivery.encrypted_changes",
    "svix.EndpointExtras.encrypted_script",
}


def test_rotating_the_keys_knows_every_encrypted_column():
    columns = {str(field) for model in apps.get_models() for field in model._meta.concrete_fields}
    assert {column for column in columns if ".encrypted_" in column} == REENCRYPTED
