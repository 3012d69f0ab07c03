import django.db.models.deletion
from django.db import migrations, models

import webhooks.models.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("webhooks", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Heartbeat",
            fields=[
                (
                    "name",
                    webhooks.models.fields.NameField(
                        max_length=120, primary_key=True, serialize=False
                    ),
                ),
                ("seen_at", models.DateTimeField()),
                (
                    "problem",
                    models.TextField(blank=True, help_text="What keeps a worker from sending."),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Lease",
            fields=[
                ("delivery_id", models.UUIDField(primary_key=True, serialize=False)),
                ("endpoint_id", webhooks.models.fields.NameField(db_index=True, max_length=40)),
                ("token", models.BigIntegerField()),
                ("expires_at", models.DateTimeField()),
                ("doubted", models.BooleanField(db_default=False)),
                ("skip", models.BooleanField(db_default=False)),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Notice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("endpoint_id", webhooks.models.fields.NameField(max_length=40)),
                ("due_at", models.DateTimeField(null=True)),
                ("has_test", models.BooleanField()),
                ("resume", models.BooleanField()),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="SharedRate",
            fields=[
                ("id", models.PositiveSmallIntegerField(primary_key=True, serialize=False)),
                ("rate_at", models.DateTimeField()),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="TallyEntry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("changes", models.TextField()),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="Delivery",
            fields=[
                ("id", models.UUIDField(editable=False, primary_key=True, serialize=False)),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("pending", "Pending"),
                            ("succeeded", "Succeeded"),
                            ("failed", "Failed"),
                            ("skipped", "Skipped"),
                        ],
                        max_length=10,
                    ),
                ),
                (
                    "reason",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("exhausted", "It ran out of retries"),
                            ("gone", "The endpoint answered 410 Gone"),
                            ("internal_error", "An error in the sender stopped it"),
                            ("disabled", "The endpoint was disabled"),
                            ("deleted", "The endpoint was deleted"),
                            ("quota", "The organization was over its daily quota"),
                            ("manual", "An operator skipped it"),
                        ],
                        db_default="",
                        max_length=16,
                    ),
                ),
                (
                    "trigger",
                    models.CharField(
                        choices=[
                            ("automatic", "Automatic"),
                            ("manual", "Manual"),
                            ("replay", "Replay"),
                            ("test", "Test"),
                        ],
                        help_text="What asked for the next, or the last, attempt.",
                        max_length=10,
                    ),
                ),
                ("attempt_count", models.PositiveIntegerField(db_default=0)),
                (
                    "retries_used",
                    models.PositiveSmallIntegerField(
                        db_default=0,
                        help_text="The place in the retry schedule. Sending again resets it.",
                    ),
                ),
                (
                    "counted",
                    models.BooleanField(db_default=False, help_text="The quota has been charged."),
                ),
                ("size", models.PositiveIntegerField(help_text="The length of the event's data.")),
                (
                    "frame",
                    models.TextField(
                        blank=True,
                        db_default="",
                        help_text="The body around the data, fixed by the first attempt.",
                    ),
                ),
                (
                    "status_code",
                    models.PositiveSmallIntegerField(help_text="Of the latest attempt.", null=True),
                ),
                (
                    "error",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("dns", "The host name could not be resolved"),
                            ("connect", "The connection failed or was dropped"),
                            ("tls", "The TLS handshake or certificate failed"),
                            ("timeout", "No answer came in time"),
                            ("blocked", "The address is not allowed"),
                            ("protocol", "The answer was not valid HTTP"),
                            ("status", "The answer was not a 2xx status"),
                        ],
                        db_default="",
                        help_text="Of the latest attempt.",
                        max_length=10,
                    ),
                ),
                ("created_at", models.DateTimeField(help_text="When the event was fanned out.")),
                ("next_attempt_at", models.DateTimeField(null=True)),
                ("finished_at", models.DateTimeField(null=True)),
                (
                    "endpoint",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="deliveries",
                        to="webhooks.endpoint",
                    ),
                ),
                (
                    "event",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="deliveries",
                        to="webhooks.event",
                    ),
                ),
                (
                    "event_type",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="deliveries",
                        to="webhooks.eventtype",
                    ),
                ),
                (
                    "organization",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="deliveries",
                        to="webhooks.organization",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "deliveries",
                "permissions": [
                    ("retry_delivery", "Can retry a delivery"),
                    ("skip_delivery", "Can skip a pending delivery"),
                ],
                "default_permissions": ("view",),
            },
        ),
        migrations.CreateModel(
            name="Attempt",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.PositiveIntegerField()),
                (
                    "trigger",
                    models.CharField(
                        choices=[
                            ("automatic", "Automatic"),
                            ("manual", "Manual"),
                            ("replay", "Replay"),
                            ("test", "Test"),
                        ],
                        max_length=10,
                    ),
                ),
                ("started_at", models.DateTimeField()),
                ("duration_ms", models.PositiveIntegerField()),
                ("url", models.TextField(verbose_name="URL")),
                (
                    "request_headers",
                    webhooks.models.fields.JSONTextField(
                        help_text="As sent, with secret values masked."
                    ),
                ),
                ("status_code", models.PositiveSmallIntegerField(null=True)),
                (
                    "error",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("dns", "The host name could not be resolved"),
                            ("connect", "The connection failed or was dropped"),
                            ("tls", "The TLS handshake or certificate failed"),
                            ("timeout", "No answer came in time"),
                            ("blocked", "The address is not allowed"),
                            ("protocol", "The answer was not valid HTTP"),
                            ("status", "The answer was not a 2xx status"),
                        ],
                        max_length=10,
                    ),
                ),
                ("error_detail", models.TextField(blank=True)),
                ("response_body", models.TextField(blank=True, help_text="Its first 4 KiB.")),
                ("worker", models.CharField(max_length=100)),
                (
                    "delivery",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="attempts",
                        to="deliveries.delivery",
                    ),
                ),
            ],
            options={
                "ordering": ["number"],
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="DisableEmail",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "reason",
                    models.CharField(
                        choices=[
                            ("manual", "It was disabled by hand"),
                            (
                                "consecutive_failures",
                                "Too many deliveries in a row ran out of retries",
                            ),
                            ("failing_too_long", "Every attempt failed for 5 days"),
                            ("gone", "It answered 410 Gone"),
                        ],
                        max_length=24,
                    ),
                ),
                ("last_error", models.TextField(blank=True)),
                ("tries", models.PositiveIntegerField(default=0)),
                ("next_try_at", models.DateTimeField(db_index=True)),
                (
                    "endpoint",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="webhooks.endpoint",
                    ),
                ),
            ],
            options={
                "default_permissions": (),
            },
        ),
        migrations.CreateModel(
            name="EndpointTally",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("endpoint_id", webhooks.models.fields.NameField(max_length=40)),
                ("start", models.BigIntegerField(db_index=True, help_text="Unix time.")),
                ("pending", models.BigIntegerField()),
                ("succeeded", models.BigIntegerField()),
                ("failed", models.BigIntegerField()),
                ("skipped", models.BigIntegerField()),
                ("attempts", models.BigIntegerField()),
                ("failed_attempts", models.BigIntegerField()),
                ("duration_ms", models.BigIntegerField()),
            ],
            options={
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(
                        fields=("endpoint_id", "start"), name="one_endpoint_tally"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Lane",
            fields=[
                (
                    "endpoint_id",
                    webhooks.models.fields.NameField(
                        max_length=40, primary_key=True, serialize=False
                    ),
                ),
                ("head_at", models.DateTimeField(null=True)),
                ("due_at", models.DateTimeField(null=True)),
                ("width", models.PositiveIntegerField()),
                ("in_flight", models.PositiveIntegerField()),
                ("strikes", models.PositiveIntegerField()),
                ("paused_until", models.DateTimeField(null=True)),
                ("cool_until", models.DateTimeField(null=True)),
                ("rate_at", models.DateTimeField(null=True)),
                ("blocker_id", models.UUIDField(null=True)),
            ],
            options={
                "default_permissions": (),
                "indexes": [
                    models.Index(
                        condition=models.Q(("due_at__isnull", False)),
                        fields=["due_at"],
                        name="lanes_due",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Tally",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("span", models.PositiveIntegerField()),
                ("start", models.BigIntegerField(help_text="Unix time.")),
                ("name", webhooks.models.fields.NameField(max_length=40)),
                ("value", models.BigIntegerField()),
            ],
            options={
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(fields=("span", "start", "name"), name="one_tally")
                ],
            },
        ),
        migrations.AddIndex(
            model_name="delivery",
            index=models.Index(
                condition=models.Q(("status", "pending")),
                fields=["endpoint", "next_attempt_at", "id"],
                name="deliveries_in_line",
            ),
        ),
        migrations.AddIndex(
            model_name="delivery",
            index=models.Index(fields=["endpoint", "id"], name="deliveries_of_endpoint"),
        ),
        migrations.AddIndex(
            model_name="delivery",
            index=models.Index(fields=["organization", "id"], name="deliveries_of_organization"),
        ),
        migrations.AddIndex(
            model_name="delivery",
            index=models.Index(fields=["event_type", "id"], name="deliveries_of_type"),
        ),
        migrations.AddIndex(
            model_name="delivery",
            index=models.Index(fields=["status", "id"], name="deliveries_by_status"),
        ),
        migrations.AddIndex(
            model_name="delivery",
            index=models.Index(
                condition=models.Q(("error__gt", "")),
                fields=["error", "id"],
                name="deliveries_by_error",
            ),
        ),
        migrations.AddIndex(
            model_name="delivery",
            index=models.Index(
                condition=models.Q(("status", "failed"), ("status", "skipped"), _connector="OR"),
                fields=["endpoint", "id"],
                name="deliveries_not_received",
            ),
        ),
        migrations.AddConstraint(
            model_name="delivery",
            constraint=models.UniqueConstraint(
                fields=("event", "endpoint"), name="one_delivery_per_endpoint"
            ),
        ),
        migrations.AddConstraint(
            model_name="delivery",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("status", "pending"), _negated=True),
                    ("next_attempt_at__isnull", False),
                    ("trigger", "test"),
                    _connector="OR",
                ),
                name="pending_delivery_has_a_time",
            ),
        ),
    ]
