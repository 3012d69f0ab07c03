import django.core.validators
import django.db.models.deletion
from django.db import migrations, models

import webhooks.models.fields
import webhooks_project.portal.models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("webhooks", "0002_builtins"),
    ]

    operations = [
        migrations.CreateModel(
            name="Login",
            fields=[
                (
                    "id",
                    webhooks.models.fields.NameField(
                        default=webhooks_project.portal.models.new_id,
                        editable=False,
                        max_length=40,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                (
                    "user",
                    models.CharField(
                        blank=True,
                        help_text="Your own id or name for the person, to find and revoke their logins by.",
                        max_length=200,
                        validators=[django.core.validators.ProhibitNullCharactersValidator()],
                    ),
                ),
                (
                    "read_only",
                    models.BooleanField(
                        default=False, help_text="It can look, and change nothing."
                    ),
                ),
                (
                    "link_seconds",
                    models.PositiveIntegerField(
                        default=600,
                        help_text="How long the link can wait to be opened.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(86400),
                        ],
                    ),
                ),
                (
                    "login_seconds",
                    models.PositiveIntegerField(
                        default=14400,
                        help_text="How long the login lasts once the link is opened.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(604800),
                        ],
                    ),
                ),
                (
                    "link_digest",
                    webhooks.models.fields.NameField(editable=False, max_length=64, unique=True),
                ),
                (
                    "cookie_digest",
                    webhooks.models.fields.NameField(
                        editable=False, max_length=64, null=True, unique=True
                    ),
                ),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("opened_at", models.DateTimeField(editable=False, null=True)),
                (
                    "expires_at",
                    models.DateTimeField(
                        db_index=True,
                        editable=False,
                        help_text="The link's end; once it is opened, the login's.",
                    ),
                ),
                ("revoked_at", models.DateTimeField(editable=False, null=True)),
                (
                    "organization",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="portal_logins",
                        to="webhooks.organization",
                    ),
                ),
                (
                    "profile",
                    models.ForeignKey(
                        default="standard",
                        help_text="Of the endpoints that it adds.",
                        on_delete=django.db.models.deletion.SET_DEFAULT,
                        related_name="+",
                        to="webhooks.profile",
                    ),
                ),
            ],
            options={
                "verbose_name": "portal login",
                "permissions": [("revoke_login", "Can revoke portal login")],
                "default_permissions": ("add", "view"),
            },
        ),
    ]
