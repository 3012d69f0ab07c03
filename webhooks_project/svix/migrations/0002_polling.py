from django.db import migrations, models

from webhooks.models.fields import NameField


class Migration(migrations.Migration):
    dependencies = [("svix", "0001_initial")]

    operations = [
        migrations.CreateModel(
            "Stream",
            [
                ("endpoint_id", NameField(primary_key=True, max_length=40, serialize=False)),
                ("head", models.BigIntegerField(default=0)),
                ("passed", models.BigIntegerField(default=0)),
            ],
            options={"abstract": False, "default_permissions": ()},
        ),
        migrations.CreateModel(
            "StreamEntry",
            [
                ("id", models.BigAutoField(primary_key=True, serialize=False)),
                ("endpoint_id", NameField(max_length=40)),
                ("offset", models.BigIntegerField()),
                ("event_id", NameField(max_length=40, db_index=True)),
                ("size", models.PositiveIntegerField()),
                ("delivery_id", models.UUIDField(null=True)),
            ],
            options={
                "abstract": False,
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(
                        fields=["endpoint_id", "offset"], name="svix_stream_offset"
                    )
                ],
                "indexes": [
                    models.Index(
                        fields=["endpoint_id"],
                        condition=models.Q(delivery_id__isnull=False),
                        name="svix_open_entries",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            "Consumer",
            [
                ("id", models.BigAutoField(primary_key=True, serialize=False)),
                ("endpoint_id", NameField(max_length=40)),
                ("name", NameField(max_length=256)),
                ("position", models.BigIntegerField(default=0)),
                ("after", models.DateTimeField(null=True)),
                ("seeks", models.BigIntegerField(default=0)),
                ("leased_through", models.BigIntegerField(default=0)),
                ("leased_until", models.DateTimeField(null=True)),
                ("seen_at", models.DateTimeField()),
            ],
            options={
                "abstract": False,
                "default_permissions": (),
                "constraints": [
                    models.UniqueConstraint(
                        fields=["endpoint_id", "name"], name="svix_consumer_name"
                    )
                ],
            },
        ),
    ]
