from django.db import migrations, models

from webhooks.migrations._locking import lock_together
from webhooks.models.fields import JSONTextField, NameField

KINDS = [
    ("recovery", "Recovery"),
    ("retry", "Retry"),
    ("replay", "Replay"),
    ("broadcast", "Broadcast"),
]
STAGES = [
    ("enabling", "Enabling endpoints"),
    ("collecting", "Finding the events that disabled endpoints missed"),
    ("counting", "Counting deliveries"),
    ("finding", "Finding the deliveries that match"),
    ("queueing", "Queueing deliveries at each endpoint's pace"),
    ("publishing", "Publishing to each organization, at the workers' pace"),
]


class Migration(migrations.Migration):
    dependencies = [("deliveries", "0012_batch_indexes")]

    operations = [
        lock_together("deliveries_job"),
        migrations.AlterModelOptions(
            "job",
            {
                "default_permissions": ("add", "view"),
                "permissions": [
                    ("cancel_job", "Can cancel a job"),
                    ("broadcast_job", "Can broadcast an event to every organization"),
                ],
            },
        ),
        migrations.AlterField("job", "kind", models.CharField(max_length=20, choices=KINDS)),
        migrations.AlterField("job", "stage", models.CharField(max_length=10, choices=STAGES)),
        migrations.AddField("job", "event", JSONTextField(null=True, editable=False)),
        migrations.AddField(
            "job", "idempotency_key", NameField(max_length=255, null=True, editable=False)
        ),
        migrations.AddConstraint(
            "job",
            models.UniqueConstraint(
                fields=["idempotency_key"],
                condition=models.Q(idempotency_key__isnull=False),
                name="one_job_per_idempotency_key",
            ),
        ),
    ]
