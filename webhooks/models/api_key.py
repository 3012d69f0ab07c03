import hashlib
import secrets
from typing import Any, Self

from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone

from webhooks import ids
from webhooks.models.fields import NameField, no_nul
from webhooks.models.organization import Organization
from webhooks.models.tenancy import OrganizationKey, OwnedQuerySet

#: Takes the place of the first digit in the digest of a key that is restricted or expires.
LIMITED = "x"


def digest(key: str) -> str:
    # Keys are long and random, so a slow password hash would add nothing but cost.
    return hashlib.sha256(key.encode()).hexdigest()


def limited(digest: str) -> str:
    """No string hashes to this, so a version that knows no limits does not find the key at all."""
    return LIMITED + digest[1:]


class ApiKeyQuerySet(OwnedQuerySet["ApiKey"]):
    def active(self) -> Self:
        return self.filter(revoked_at=None)

    def of_key(self, key: str) -> Self:
        return self.filter(digest__in=[digest(key), limited(digest(key))])


class ApiKey(models.Model):
    class Access(models.TextChoices):
        FULL = "full"
        PUBLISH = "publish"
        READ = "read"
        BACKEND = "backend"

    id = NameField(primary_key=True, max_length=40, default=ids.new_key_id, editable=False)
    name = models.CharField(max_length=200, validators=[no_nul])
    organization = OrganizationKey(
        Organization,
        models.CASCADE,
        null=True,
        blank=True,
        related_name="api_keys",
        help_text="Leave it empty for an operator's key, which is for all organizations.",
    )
    access = models.CharField(
        max_length=8,
        choices=Access,
        default=Access.FULL,
        db_default=Access.FULL,
        help_text="A publish key can only publish events, and a read key can only read. "
        "A backend key can publish, make portal links, and create and change organizations, "
        "including their plans.",
    )
    expires_at = models.DateTimeField(
        null=True, blank=True, help_text="Leave it empty for a key that never expires."
    )
    digest = NameField(max_length=64, unique=True, editable=False)
    hint = models.CharField(max_length=8, editable=False, help_text="The key's last characters.")
    created_at = models.DateTimeField(auto_now_add=True)
    revoked_at = models.DateTimeField(null=True, editable=False)
    last_used_at = models.DateTimeField(null=True, editable=False, help_text="To within a minute.")

    objects = ApiKeyQuerySet.as_manager()

    #: The key itself, known only to the instance that first saved it.
    key = ""

    class Meta:
        verbose_name = "API key"
        permissions = [("revoke_apikey", "Can revoke API key")]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(access="full", expires_at=None)
                | models.Q(digest__startswith=LIMITED),
                name="limited_keys_are_marked",
            )
        ]

    def __str__(self) -> str:
        return self.name

    @staticmethod
    def generate() -> str:
        return f"thk_{secrets.token_hex(24)}"

    @property
    def status(self) -> str:
        if self.revoked_at:
            return "revoked"
        return "expired" if self.expires_at and self.expires_at <= timezone.now() else "active"

    def clean(self) -> None:
        if self.access in (self.Access.PUBLISH, self.Access.BACKEND) and self.organization_id:
            cause = "Only an operator's key can publish. Leave the organization out."
            raise ValidationError({"access": ValidationError(cause, code="invalid")})
        if self._state.adding and self.status == "expired":
            cause = "This time has passed. Use a later one, or none for a key that does not expire."
            raise ValidationError({"expires_at": ValidationError(cause, code="invalid")})

    def validate_constraints(self, exclude: Any = None) -> None:
        super().validate_constraints({"digest", *(exclude or ())})  # Saving sets the digest.

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self.digest:
            self.key = self.key or self.generate()
            self.digest = digest(self.key)
            self.hint = self.key[-4:] if len(self.key) >= 24 else ""
        if self.access != self.Access.FULL or self.expires_at:
            self.digest = limited(self.digest)
            if fields := kwargs.get("update_fields"):
                kwargs["update_fields"] = {*fields, "digest"}
        super().save(*args, **kwargs)

    def revoke(self) -> None:
        self.revoked_at = self.revoked_at or timezone.now()
        self.save(update_fields=["revoked_at"])
