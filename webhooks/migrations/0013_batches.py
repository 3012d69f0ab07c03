from django.db import migrations

from webhooks.migrations._locking import lock_together
from webhooks.models.fields import JSONTextField


class Migration(migrations.Migration):
    dependencies = [("webhooks", "0012_plan_offers")]

    operations = [
        lock_together("webhooks_endpoint"),
        migrations.AddField("endpoint", "batch", JSONTextField(null=True, blank=True)),
    ]
