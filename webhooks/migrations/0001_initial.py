import re

import django.core.validators
import django.db.models.deletion
from django.db import migrations, models

import webhooks.filters
import webhooks.formats
import webhooks.ids
import webhooks.models.endpoint
import webhooks.models.fields
import webhooks.models.profile
import webhooks.schemas


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Endpoint",
            fields=[
                (
                    "encrypted_secrets",
                    webhooks.models.fields.JSONTextField(default=list, editable=False),
                ),
                (
                    "encrypted_headers",
                    webhooks.models.fields.JSONTextField(default=dict, editable=False),
                ),
                ("encrypted_credentials", models.TextField(blank=True, editable=False)),
                (
                    "id",
                    webhooks.models.fields.NameField(
                        default=webhooks.ids.new_endpoint_id,
                        editable=False,
                        max_length=40,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("url", models.CharField(max_length=2052, verbose_name="URL")),
                (
                    "description",
                    models.CharField(
                        blank=True,
                        max_length=1000,
                        validators=[django.core.validators.ProhibitNullCharactersValidator()],
                    ),
                ),
                (
                    "events",
                    webhooks.models.fields.JSONTextField(
                        blank=True, default=webhooks.models.endpoint.all_events
                    ),
                ),
                (
                    "timeout_seconds",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Empty uses the profile's.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(60),
                        ],
                    ),
                ),
                (
                    "retry_schedule",
                    webhooks.models.fields.JSONTextField(
                        blank=True,
                        help_text="Seconds to wait before each retry. Empty uses the profile's.",
                        null=True,
                        validators=[webhooks.models.profile.validate_retry_schedule],
                    ),
                ),
                (
                    "rate_limit",
                    models.FloatField(
                        blank=True,
                        help_text="Requests per second at most.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0.001),
                            django.core.validators.MaxValueValidator(100000),
                            webhooks.models.fields.not_nan,
                        ],
                    ),
                ),
                (
                    "ordered",
                    models.BooleanField(
                        default=False,
                        help_text="Send one at a time, in the order in which events were accepted.",
                    ),
                ),
                (
                    "filter",
                    webhooks.models.fields.JSONTextField(
                        blank=True,
                        help_text="Only events whose data matches are sent.",
                        null=True,
                        validators=[webhooks.filters.validate],
                    ),
                ),
                (
                    "metadata",
                    webhooks.models.fields.JSONTextField(
                        blank=True,
                        default=dict,
                        validators=[webhooks.models.endpoint.validate_metadata],
                    ),
                ),
                ("enabled", models.BooleanField(default=True, editable=False)),
                (
                    "disabled_reason",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("manual", "It was disabled by hand"),
                            (
                                "consecutive_failures",
                                "Too many deliveries in a row ran out of retries",
                            ),
                            ("failing_too_long", "Every attempt failed for 5 days"),
                            ("gone", "It answered 410 Gone"),
                        ],
                        editable=False,
                        max_length=24,
                    ),
                ),
                ("disabled_at", models.DateTimeField(editable=False, null=True)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("updated_at", models.DateTimeField(auto_now=True)),
                ("deleted_at", models.DateTimeField(editable=False, null=True)),
            ],
            options={
                "permissions": [
                    ("test_endpoint", "Can send a test to an endpoint"),
                    ("enable_endpoint", "Can enable an endpoint"),
                    ("disable_endpoint", "Can disable an endpoint"),
                    ("rotate_endpoint", "Can rotate an endpoint's secret"),
                    ("replay_endpoint", "Can replay an endpoint's events"),
                ],
            },
        ),
        migrations.CreateModel(
            name="EventType",
            fields=[
                (
                    "name",
                    webhooks.models.fields.NameField(
                        max_length=128,
                        primary_key=True,
                        serialize=False,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A[A-Za-z0-9_:-]+(\\.[A-Za-z0-9_:-]+)*\\Z",
                                "Use letters, digits and _ : -, in parts joined by dots, such as token.revoked.",
                            )
                        ],
                    ),
                ),
                (
                    "description",
                    models.TextField(
                        blank=True,
                        validators=[
                            django.core.validators.ProhibitNullCharactersValidator(),
                            django.core.validators.MaxLengthValidator(10000),
                        ],
                    ),
                ),
                (
                    "category",
                    models.CharField(
                        blank=True,
                        max_length=100,
                        validators=[django.core.validators.ProhibitNullCharactersValidator()],
                    ),
                ),
                (
                    "severity",
                    models.CharField(
                        choices=[
                            ("info", "Info"),
                            ("low", "Low"),
                            ("medium", "Medium"),
                            ("high", "High"),
                            ("critical", "Critical"),
                        ],
                        default="info",
                        max_length=8,
                    ),
                ),
                (
                    "schema",
                    webhooks.models.fields.JSONTextField(
                        blank=True,
                        help_text="A JSON Schema that data must satisfy.",
                        null=True,
                        validators=[webhooks.schemas.validate_schema],
                    ),
                ),
                (
                    "example",
                    webhooks.models.fields.JSONTextField(
                        blank=True, help_text="The data of a test message.", null=True
                    ),
                ),
                (
                    "high_volume",
                    models.BooleanField(default=False, help_text="Warns those who subscribe."),
                ),
                (
                    "archived",
                    models.BooleanField(
                        default=False,
                        help_text="It can no longer be published, and keeps its history.",
                    ),
                ),
                ("builtin", models.BooleanField(default=False, editable=False)),
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Organization",
            fields=[
                (
                    "id",
                    webhooks.models.fields.NameField(
                        max_length=128,
                        primary_key=True,
                        serialize=False,
                        validators=[
                            django.core.validators.RegexValidator(
                                re.compile("\\A[A-Za-z0-9][A-Za-z0-9_.:@-]*\\Z"),
                                "Start with a letter or digit, then use letters, digits and _ . : @ -",
                            )
                        ],
                    ),
                ),
                (
                    "name",
                    models.CharField(
                        blank=True,
                        max_length=200,
                        validators=[django.core.validators.ProhibitNullCharactersValidator()],
                    ),
                ),
                (
                    "email",
                    models.EmailField(
                        blank=True, help_text="Told when an endpoint is disabled.", max_length=254
                    ),
                ),
                ("created_at", models.DateTimeField(auto_now_add=True)),
            ],
        ),
        migrations.CreateModel(
            name="Plan",
            fields=[
                (
                    "name",
                    webhooks.models.fields.NameField(
                        max_length=64,
                        primary_key=True,
                        serialize=False,
                        validators=[
                            django.core.validators.RegexValidator(
                                re.compile("\\A[A-Za-z0-9][A-Za-z0-9_.:@-]*\\Z"),
                                "Start with a letter or digit, then use letters, digits and _ . : @ -",
                            )
                        ],
                    ),
                ),
                (
                    "max_endpoints",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="Empty is unlimited; 0 means no webhooks on this plan.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(1000000000)],
                    ),
                ),
                (
                    "daily_deliveries",
                    models.PositiveIntegerField(
                        blank=True,
                        help_text="Per UTC day; retries do not count. Empty is unlimited.",
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(1000000000)],
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Profile",
            fields=[
                (
                    "name",
                    webhooks.models.fields.NameField(
                        max_length=64,
                        primary_key=True,
                        serialize=False,
                        validators=[
                            django.core.validators.RegexValidator(
                                re.compile("\\A[A-Za-z0-9][A-Za-z0-9_.:@-]*\\Z"),
                                "Start with a letter or digit, then use letters, digits and _ . : @ -",
                            )
                        ],
                    ),
                ),
                (
                    "description",
                    models.TextField(
                        blank=True,
                        validators=[
                            django.core.validators.ProhibitNullCharactersValidator(),
                            django.core.validators.MaxLengthValidator(10000),
                        ],
                    ),
                ),
                (
                    "envelope",
                    webhooks.models.fields.JSONTextField(
                        help_text='The body as JSON with placeholders. "{data}" stands for the event\'s data.',
                        validators=[webhooks.formats.validate_envelope],
                    ),
                ),
                (
                    "headers",
                    webhooks.models.fields.JSONTextField(
                        blank=True,
                        default=dict,
                        help_text="Header names and the templates of their values.",
                        validators=[webhooks.formats.validate_headers],
                    ),
                ),
                (
                    "signatures",
                    webhooks.models.fields.JSONTextField(
                        help_text="What each signature header signs, and how it is written.",
                        validators=[webhooks.formats.validate_signatures],
                    ),
                ),
                (
                    "timeout_seconds",
                    models.PositiveSmallIntegerField(
                        default=15,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(60),
                        ],
                    ),
                ),
                (
                    "retry_schedule",
                    webhooks.models.fields.JSONTextField(
                        blank=True,
                        default=list,
                        help_text="Seconds to wait before each retry.",
                        validators=[webhooks.models.profile.validate_retry_schedule],
                    ),
                ),
                (
                    "jitter",
                    models.FloatField(
                        default=0,
                        help_text="Each delay grows by up to this fraction, at random.",
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1),
                            webhooks.models.fields.not_nan,
                        ],
                    ),
                ),
                (
                    "disable_after",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        default=10,
                        help_text="Consecutive failed deliveries that disable an endpoint. Empty is no limit.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(32767),
                        ],
                    ),
                ),
                ("builtin", models.BooleanField(default=False, editable=False)),
                ("updated_at", models.DateTimeField(auto_now=True)),
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Throttle",
            fields=[
                (
                    "subject",
                    webhooks.models.fields.NameField(
                        max_length=64, primary_key=True, serialize=False
                    ),
                ),
                ("uses", models.PositiveIntegerField()),
                ("resets_at", models.DateTimeField()),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Health",
            fields=[
                (
                    "endpoint",
                    models.OneToOneField(
                        db_constraint=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="stored_health",
                        serialize=False,
                        to="webhooks.endpoint",
                    ),
                ),
                (
                    "consecutive_failures",
                    models.PositiveIntegerField(
                        default=0,
                        help_text="Deliveries that ran out of retries since the last success.",
                    ),
                ),
                (
                    "failing_since",
                    models.DateTimeField(help_text="Empty while the latest succeeded.", null=True),
                ),
                ("last_success_at", models.DateTimeField(null=True)),
                ("last_error", models.TextField(blank=True)),
                ("last_error_at", models.DateTimeField(null=True)),
                (
                    "recent",
                    models.CharField(
                        blank=True,
                        help_text="The latest attempts, oldest first: + or -.",
                        max_length=20,
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.AddField(
            model_name="endpoint",
            name="organization",
            field=models.ForeignKey(
                default="default",
                on_delete=django.db.models.deletion.CASCADE,
                related_name="endpoints",
                to="webhooks.organization",
            ),
        ),
        migrations.CreateModel(
            name="ApiKey",
            fields=[
                (
                    "id",
                    webhooks.models.fields.NameField(
                        default=webhooks.ids.new_key_id,
                        editable=False,
                        max_length=40,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                (
                    "name",
                    models.CharField(
                        max_length=200,
                        validators=[django.core.validators.ProhibitNullCharactersValidator()],
                    ),
                ),
                (
                    "digest",
                    webhooks.models.fields.NameField(editable=False, max_length=64, unique=True),
                ),
                (
                    "hint",
                    models.CharField(
                        editable=False, help_text="The key's last characters.", max_length=8
                    ),
                ),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("revoked_at", models.DateTimeField(editable=False, null=True)),
                (
                    "organization",
                    models.ForeignKey(
                        blank=True,
                        help_text="Empty makes an operator key, which sees everything and can publish.",
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="api_keys",
                        to="webhooks.organization",
                    ),
                ),
            ],
            options={
                "verbose_name": "API key",
                "permissions": [("revoke_apikey", "Can revoke API key")],
            },
        ),
        migrations.AddField(
            model_name="organization",
            name="plan",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="organizations",
                to="webhooks.plan",
            ),
        ),
        migrations.AddField(
            model_name="endpoint",
            name="profile",
            field=models.ForeignKey(
                default="standard",
                on_delete=django.db.models.deletion.SET_DEFAULT,
                related_name="endpoints",
                to="webhooks.profile",
            ),
        ),
        migrations.CreateModel(
            name="Usage",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("day", models.DateField()),
                ("deliveries", models.PositiveBigIntegerField(default=0)),
                (
                    "announced",
                    models.BooleanField(
                        default=False, help_text="Reaching the quota was reported."
                    ),
                ),
                (
                    "organization",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="usage_by_day",
                        to="webhooks.organization",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Event",
            fields=[
                (
                    "id",
                    webhooks.models.fields.NameField(
                        editable=False, max_length=40, primary_key=True, serialize=False
                    ),
                ),
                (
                    "severity",
                    models.CharField(
                        choices=[
                            ("info", "Info"),
                            ("low", "Low"),
                            ("medium", "Medium"),
                            ("high", "High"),
                            ("critical", "Critical"),
                        ],
                        max_length=8,
                    ),
                ),
                ("data", models.TextField(help_text="JSON text, as it was published.")),
                ("timestamp", models.DateTimeField(help_text="When the event happened.")),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("published", "Published"),
                            ("scheduled", "Scheduled"),
                            ("cancelled", "Cancelled"),
                        ],
                        max_length=10,
                    ),
                ),
                ("is_test", models.BooleanField(default=False)),
                (
                    "endpoint_ids",
                    webhooks.models.fields.JSONTextField(
                        help_text="The endpoints that the publisher named.", null=True
                    ),
                ),
                (
                    "missed_by",
                    webhooks.models.fields.JSONTextField(
                        help_text="Recipients that were disabled at fan-out.", null=True
                    ),
                ),
                ("idempotency_key", webhooks.models.fields.NameField(max_length=255, null=True)),
                ("fingerprint", models.CharField(blank=True, max_length=64)),
                ("created_at", models.DateTimeField()),
                ("deliver_at", models.DateTimeField(null=True)),
                (
                    "published_at",
                    models.DateTimeField(help_text="When it was fanned out.", null=True),
                ),
                (
                    "event_type",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="events",
                        to="webhooks.eventtype",
                    ),
                ),
                (
                    "organization",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="events",
                        to="webhooks.organization",
                    ),
                ),
            ],
            options={
                "permissions": [("cancel_event", "Can cancel a scheduled event")],
                "default_permissions": ("view", "delete"),
                "indexes": [
                    models.Index(fields=["organization", "id"], name="events_of_organization"),
                    models.Index(fields=["event_type", "id"], name="events_of_type"),
                    models.Index(
                        condition=models.Q(("status", "scheduled")),
                        fields=["deliver_at"],
                        name="events_waiting",
                    ),
                    models.Index(
                        condition=models.Q(("missed_by__isnull", False)),
                        fields=["organization", "published_at", "id"],
                        name="events_missed",
                    ),
                ],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("idempotency_key__isnull", False)),
                        fields=("idempotency_key", "organization"),
                        name="one_event_per_idempotency_key",
                    )
                ],
            },
        ),
        migrations.AddConstraint(
            model_name="endpoint",
            constraint=models.CheckConstraint(
                condition=models.Q(("rate_limit__range", (0.001, 100000))), name="usable_rate_limit"
            ),
        ),
        migrations.AddConstraint(
            model_name="usage",
            constraint=models.UniqueConstraint(
                fields=("day", "organization"), name="one_usage_per_day"
            ),
        ),
    ]
