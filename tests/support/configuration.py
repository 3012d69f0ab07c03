API_KEY = "thk_the_operator_key_of_the_tests"
ADMIN_PASSWORD = "the admin password of the tests"

ENVIRONMENT = {
    "SECRET_KEY": "only-for-tests-0123456789-abcdefghijklmnopqrstuvwxyz",
    "WEBHOOKS_ENCRYPTION_KEYS": "the-encryption-key-of-the-tests",
    "WEBHOOKS_API_KEY": API_KEY,
    "WEBHOOKS_ADMIN_PASSWORD": ADMIN_PASSWORD,
    "WEBHOOKS_ALLOW_HTTP": "true",
    "WEBHOOKS_ALLOWED_NETWORKS": "127.0.0.0/8,::1",
    # No AWS library may look for a cloud, or for a developer's own credentials.
    "AWS_EC2_METADATA_DISABLED": "true",
    "AWS_ENDPOINT_URL": "http://127.0.0.1:9",
    **dict.fromkeys(("AWS_CONFIG_FILE", "AWS_SHARED_CREDENTIALS_FILE", "BOTO_CONFIG"), "/dev/null"),
}

OTHERS = ("DATABASE_URL", "REDIS_URL", "EMAIL_URL", "SECRET_KEY", "ALLOWED_HOSTS", "DEBUG")
OTHERS += ("PORT",)
# Each of these gives a warning.
LOOKALIKES = (
    *(f"{x}_HOST" for x in ("EMAIL", "REDIS", "DB", "DATABASE", "POSTGRES")),
    "CELERY_BROKER_URL",
)


def is_setting(name):
    return name.startswith(("WEBHOOKS_", "OTEL_", "AWS_")) or name.removesuffix("_FILE") in (
        *OTHERS,
        *LOOKALIKES,
    )
