"""An index on a table that is in use. PostgreSQL builds it without locking the table."""

from typing import Any

from django.db import migrations, models

# An ordinary publish adds nothing to it.
INDEX = models.Index(
    fields=["organization", "deliver_at", "id"],
    condition=models.Q(status="scheduled"),
    name="events_waiting_in_turn",
)


def drop(apps: Any, editor: Any) -> None:
    manner = "CONCURRENTLY" if editor.connection.vendor == "postgresql" else ""
    editor.execute(f"DROP INDEX {manner} IF EXISTS {INDEX.name}")


def create(apps: Any, editor: Any) -> None:
    drop(apps, editor)  # A build that was interrupted leaves an unusable index behind.
    manner = {"concurrently": True} if editor.connection.vendor == "postgresql" else {}
    editor.add_index(apps.get_model("webhooks", "Event"), INDEX, **manner)


class Migration(migrations.Migration):
    atomic = False

    dependencies = [("webhooks", "0006_kinds")]

    operations = [
        migrations.SeparateDatabaseAndState(
            database_operations=[migrations.RunPython(create, drop)],
            state_operations=[migrations.AddIndex("event", INDEX)],
        )
    ]
