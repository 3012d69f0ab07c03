from django.db import migrations

from webhooks.endpoints import offers
from webhooks.migrations._locking import lock_together
from webhooks.models.fields import JSONTextField


class Migration(migrations.Migration):
    dependencies = [("webhooks", "0011_profile_policies")]

    operations = [
        lock_together("webhooks_plan"),
        migrations.AddField(
            "plan", "offers", JSONTextField(null=True, blank=True, validators=[offers.validate])
        ),
    ]
