from django.db import models


class Internal(models.Model):
    """A table that only the engine writes, so it has no permissions."""

    class Meta:
        abstract = True
        default_permissions = ()
