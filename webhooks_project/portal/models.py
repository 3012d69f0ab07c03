import secrets
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any, Self

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.dispatch import receiver
from django.utils import timezone

from webhooks import ids, signals
from webhooks.errors import Unavailable
from webhooks.models import Organization, Profile
from webhooks.models.api_key import digest
from webhooks.models.fields import NameField, no_nul
from webhooks.models.profile import is_chosen

MINUTE, HOUR, DAY = 60, 3600, 86_400


def new_id() -> str:
    return f"login_{ids.uuid_at(timezone.now()).hex}"


class LoginQuerySet(models.QuerySet["Login"]):
    def live(self) -> Self:
        return self.filter(revoked_at=None, expires_at__gt=timezone.now())

    def of_link(self, token: str) -> "Login | None":
        return self.filter(link_digest=digest(token)).first()

    def of_cookie(self, cookie: str) -> "Login | None":
        return self.select_related("organization").filter(cookie_digest=digest(cookie)).first()

    def revoke(self) -> int:
        return self.live().update(revoked_at=timezone.now())


class Login(models.Model):
    """One person's access to one organization's portal: first a link, then a browser's cookie."""

    class Status(models.TextChoices):
        UNOPENED = "unopened"
        ACTIVE = "active"
        EXPIRED = "expired"
        REVOKED = "revoked"

    id = NameField(primary_key=True, max_length=40, default=new_id, editable=False)
    organization = models.ForeignKey(Organization, models.CASCADE, related_name="portal_logins")
    user = models.CharField(
        max_length=200,
        blank=True,
        validators=[no_nul],
        help_text="Your own id or name for the person, to find and revoke their logins by.",
    )
    read_only = models.BooleanField(default=False, help_text="It can look, and change nothing.")
    profile = models.ForeignKey(
        Profile,
        models.SET_DEFAULT,
        default=Profile.UNCHOSEN,
        related_name="+",
        help_text="Of the endpoints that it adds.",
    )
    # A flag and not a null `profile`, since the first release gives that to new endpoints.
    follows_default_profile = models.BooleanField(default=False, db_default=False, editable=False)
    link_seconds = models.PositiveIntegerField(
        default=10 * MINUTE,
        validators=[MinValueValidator(1), MaxValueValidator(DAY)],
        help_text="How long the link can wait to be opened.",
    )
    login_seconds = models.PositiveIntegerField(
        default=4 * HOUR,
        validators=[MinValueValidator(1), MaxValueValidator(7 * DAY)],
        help_text="How long the login lasts once the link is opened.",
    )
    link_digest = NameField(max_length=64, unique=True, editable=False)
    cookie_digest = NameField(max_length=64, unique=True, null=True, editable=False)
    created_at = models.DateTimeField(auto_now_add=True)
    opened_at = models.DateTimeField(null=True, editable=False)
    expires_at = models.DateTimeField(
        editable=False, db_index=True, help_text="The link's end; once it is opened, the login's."
    )
    revoked_at = models.DateTimeField(null=True, editable=False)

    objects = LoginQuerySet.as_manager()

    #: The link's token, known only to the instance that first saved it.
    token = ""

    class Meta:
        verbose_name = "portal login"
        default_permissions = ("add", "view")
        permissions = [("revoke_login", "Can revoke portal login")]

    def __str__(self) -> str:
        return f"{self.user or 'Login'} at {self.organization}"

    @property
    def status(self) -> str:
        if self.revoked_at:
            return self.Status.REVOKED
        if self.expires_at <= timezone.now():
            return self.Status.EXPIRED
        return self.Status.ACTIVE if self.opened_at else self.Status.UNOPENED

    @property
    def chosen_profile(self) -> str | None:
        """None if its endpoints get whatever is the default when they are added."""
        return None if self.follows_default_profile else self.profile_id

    def clean(self) -> None:
        if self.organization_id == Organization.SYSTEM:
            cause = "The system organization has no portal: its events name other organizations."
            raise ValidationError({"organization": ValidationError(cause, code="reserved")})

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self.link_digest:
            self.token = secrets.token_hex(32)
            self.link_digest = digest(self.token)
            self.expires_at = timezone.now() + timedelta(seconds=self.link_seconds)
        if not is_chosen(self.profile_id):
            self.follows_default_profile, self.profile_id = True, Profile.DEFAULT
            with suppress(Unavailable):  # The rest of the portal works without a default.
                self.profile = Profile.objects.default(self.organization_id)
        super().save(*args, **kwargs)

    def open(self) -> str | None:
        """Trade the link for a cookie's value. None if it is used, expired or revoked."""
        cookie, now = secrets.token_hex(32), timezone.now()
        # The update is the claim: of two requests at once, one changes no row.
        unopened = Login.objects.live().filter(id=self.id, opened_at=None)
        end = now + timedelta(seconds=self.login_seconds)
        won = unopened.update(cookie_digest=digest(cookie), opened_at=now, expires_at=end)
        self.refresh_from_db()
        return cookie if won else None

    def revoke(self) -> None:
        Login.objects.filter(id=self.id).revoke()
        self.refresh_from_db()


@receiver(signals.pruning)
def prune(cutoff: datetime, **kwargs: Any) -> None:
    """Ended logins stay as long as the log does, as the record of who had access."""
    Login.objects.filter(expires_at__lt=cutoff).delete()
