"""Two indexes on the log. PostgreSQL builds them without locking the tables."""

from django.db import migrations, models

from webhooks.migrations._locking import add_index_unlocked

# An endpoint without batches adds nothing to either.
MEMBERS = models.Index(
    fields=["batch_key"], condition=models.Q(batch_key__isnull=False), name="deliveries_of_batch"
)
ATTEMPTS = models.Index(
    fields=["batch_id"], condition=models.Q(batch_id__isnull=False), name="attempts_of_batch"
)


class Migration(migrations.Migration):
    atomic = False

    dependencies = [("deliveries", "0011_batches")]

    operations = [
        add_index_unlocked("deliveries", "delivery", MEMBERS),
        add_index_unlocked("deliveries", "attempt", ATTEMPTS),
    ]
