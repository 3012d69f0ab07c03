from django.db import migrations, models

from webhooks.migrations._locking import lock_together
from webhooks.models.fields import NameField


class Migration(migrations.Migration):
    dependencies = [("deliveries", "0011_polling")]

    operations = [
        lock_together("deliveries_lease", "deliveries_delivery", "deliveries_attempt"),
        migrations.AddField("lease", "batch_key", models.BigIntegerField(null=True)),
        migrations.AddField("lease", "batch_place", models.SmallIntegerField(null=True)),
        migrations.AddField(
            "delivery", "batch_key", models.BigIntegerField(null=True, editable=False)
        ),
        migrations.AddField(
            "delivery", "batch_place", models.SmallIntegerField(null=True, editable=False)
        ),
        migrations.AddField(
            "delivery", "resent_after", models.IntegerField(null=True, editable=False)
        ),
        migrations.AddField("attempt", "batch_id", NameField(max_length=40, null=True)),
    ]
