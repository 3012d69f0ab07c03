from django.db import migrations, models

import webhooks.models.fields
from webhooks.migrations._locking import lock_together


class Migration(migrations.Migration):
    dependencies = [("deliveries", "0004_turns")]

    operations = [
        lock_together("deliveries_job", "deliveries_match"),
        migrations.AddField("job", "newer_due_at", models.DateTimeField(null=True)),
        migrations.AddField(
            "match", "item", webhooks.models.fields.NameField(max_length=40, null=True)
        ),
    ]
