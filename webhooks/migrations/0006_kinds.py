from django.db import migrations, models

import webhooks.models.endpoint
import webhooks.models.fields
from webhooks.migrations._locking import lock_together


class Migration(migrations.Migration):
    dependencies = [("webhooks", "0005_more_builtins")]

    operations = [
        lock_together("webhooks_endpoint"),
        migrations.AddField(
            "endpoint", "config", webhooks.models.fields.JSONTextField(blank=True, null=True)
        ),
        migrations.AddField(
            "endpoint", "kind", models.CharField(db_default="http", default="http", max_length=32)
        ),
        migrations.AlterField(
            "endpoint",
            "disabled_reason",
            models.CharField(
                blank=True, choices=webhooks.models.endpoint.reasons, editable=False, max_length=24
            ),
        ),
    ]
