from django.db import migrations, models

from webhooks.migrations._locking import lock_together


class Migration(migrations.Migration):
    dependencies = [("deliveries", "0004_turns")]

    operations = [
        lock_together("deliveries_heartbeat"),
        migrations.AddField("heartbeat", "slots", models.PositiveIntegerField(null=True)),
    ]
