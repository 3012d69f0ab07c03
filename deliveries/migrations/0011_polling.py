from django.db import migrations, models

import webhooks.models.fields


class Migration(migrations.Migration):
    dependencies = [("deliveries", "0010_retrying_index")]

    operations = [
        migrations.CreateModel(
            name="Inbox",
            fields=[
                (
                    "endpoint_id",
                    webhooks.models.fields.NameField(
                        max_length=40, primary_key=True, serialize=False
                    ),
                ),
                ("key_digest", webhooks.models.fields.NameField(max_length=64, unique=True)),
                ("key_hint", models.CharField(max_length=8)),
                ("polled_at", models.DateTimeField(null=True)),
                ("last_number", models.BigIntegerField(db_default=0)),
            ],
            options={"abstract": False, "default_permissions": ()},
        ),
        migrations.CreateModel(
            name="PollLease",
            fields=[
                ("delivery_id", models.UUIDField(primary_key=True, serialize=False)),
                ("endpoint_id", webhooks.models.fields.NameField(max_length=40)),
                ("consumer", models.TextField(blank=True)),
                ("number", models.BigIntegerField()),
                ("taken_at", models.DateTimeField()),
                ("expires_at", models.DateTimeField()),
                ("envelope", models.TextField()),
                ("headers", models.TextField()),
            ],
            options={
                "abstract": False,
                "default_permissions": (),
                "indexes": [
                    models.Index(
                        fields=["endpoint_id", "expires_at"], name="poll_leases_of_endpoint"
                    )
                ],
            },
        ),
    ]
