from django.db import migrations, models

from deliveries.models import delivery
from webhooks.models import endpoint


class Migration(migrations.Migration):
    dependencies = [("deliveries", "0002_second_release")]

    # Neither touches a table.
    operations = [
        migrations.AlterField(
            "delivery",
            "reason",
            models.CharField(blank=True, choices=delivery.reasons, db_default="", max_length=16),
        ),
        migrations.AlterField(
            "disableemail", "reason", models.CharField(choices=endpoint.reasons, max_length=24)
        ),
    ]
