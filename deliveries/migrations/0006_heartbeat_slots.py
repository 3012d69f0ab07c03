from django.db import migrations, models

from webhooks.migrations._locking import lock_together


class Migration(migrations.Migration):
    dependencies = [("deliveries", "0005_whole_replays")]

    operations = [
        lock_together("deliveries_heartbeat"),
        migrations.AddField("heartbeat", "slots", models.PositiveIntegerField(null=True)),
    ]
