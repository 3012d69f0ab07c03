from django.db import migrations, models

import webhooks.models.fields
from webhooks.migrations._locking import lock_together


class Migration(migrations.Migration):
    dependencies = [("deliveries", "0003_kinds")]

    # These tables do not grow with the log, so their indexes are quick to build.
    operations = [
        lock_together("deliveries_lease", "deliveries_lane"),
        migrations.AlterField(
            "lease", "endpoint_id", webhooks.models.fields.NameField(max_length=40)
        ),
        migrations.AddIndex(
            "lease", models.Index(fields=["endpoint_id", "expires_at"], name="leases_of_endpoint")
        ),
        migrations.AddField("lane", "speed", models.PositiveSmallIntegerField(db_default=1)),
        migrations.AddField(
            "lane", "line", webhooks.models.fields.NameField(db_default="", max_length=130)
        ),
        migrations.RemoveIndex("lane", "lanes_due"),
        migrations.AddIndex(
            "lane",
            models.Index(
                fields=["line", "due_at"],
                condition=models.Q(due_at__isnull=False),
                name="lanes_in_line",
            ),
        ),
    ]
