from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("webhooks", "0013_batches")]

    # Only the choices and the help change, so no SQL runs.
    operations = [
        migrations.AlterField(
            model_name="apikey",
            name="access",
            field=models.CharField(
                choices=[
                    ("full", "Full"),
                    ("publish", "Publish"),
                    ("read", "Read"),
                    ("backend", "Backend"),
                ],
                db_default="full",
                default="full",
                help_text="A publish key can only publish events, and a read key can only read. A backend key can publish, make portal links, and create and change organizations, including their plans.",
                max_length=8,
            ),
        ),
    ]
