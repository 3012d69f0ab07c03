from django.db import migrations, models

import webhooks.models.fields
from webhooks.migrations._locking import lock_together


class Migration(migrations.Migration):
    dependencies = [("deliveries", "0003_kinds")]

    # The table has a row for each endpoint, so its index is quick to build.
    operations = [
        lock_together("deliveries_lane"),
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
