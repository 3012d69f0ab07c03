from datetime import UTC, datetime, time, timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator
from django.db import models, transaction
from django.db.models.functions import Coalesce

from webhooks import sharing, signals, tenant_keys
from webhooks.endpoints import offers
from webhooks.errors import Conflict
from webhooks.models.fields import JSONTextField, NameField, no_nul, validate_name
from webhooks.models.pausing import Pausable
from webhooks.models.profile import Profile

at_most_a_billion = MaxValueValidator(1_000_000_000)
ENDPOINTS_ERASED_AT_ONCE = 250


class PlanQuerySet(models.QuerySet["Plan"]):
    def all_offers(self) -> set[str]:
        """What any of them offers of its own."""
        return {name for own in self.values_list("offers", flat=True) for name in own or ()}


class Plan(models.Model):
    """An organization's limits. An empty one is unlimited."""

    name = NameField(primary_key=True, max_length=64, validators=[validate_name])
    max_endpoints = models.PositiveIntegerField(
        null=True,
        blank=True,
        validators=[at_most_a_billion],
        help_text="Leave it empty for no limit. With 0, the plan has no webhooks.",
    )
    daily_deliveries = models.PositiveIntegerField(
        null=True,
        blank=True,
        validators=[at_most_a_billion],
        help_text="The day is UTC's, and retries do not count. Leave it empty for no limit.",
    )
    #: In place of WEBHOOKS_OFFERS, unless it is null.
    offers = JSONTextField(null=True, blank=True, validators=[offers.validate])

    objects = PlanQuerySet.as_manager()

    def __str__(self) -> str:
        return self.name

    @property
    def quota(self) -> int | None:
        return daily_quota(self.max_endpoints, self.daily_deliveries)

    def delete(self, *args: Any, **kwargs: Any) -> tuple[int, dict[str, int]]:
        if self.organizations.exists():
            raise Conflict("Organizations are on this plan. Move them to another first.")
        return super().delete(*args, **kwargs)


def daily_quota(max_endpoints: int | None, daily_deliveries: int | None) -> int | None:
    # A plan with no webhooks also stops the endpoints left from a larger one.
    return 0 if max_endpoints == 0 else daily_deliveries


class OrganizationQuerySet(models.QuerySet["Organization"]):
    def of(self, tenant: tenant_keys.Tenant) -> "Organization":
        """The organization that a host's own instance or key names."""
        id = tenant_keys.organization_id(tenant)
        if found := self.filter(id=id, deleted_at=None).first():
            return found
        signals.names_unknown.send(Organization, types=set(), organization_ids={id})
        return self.get(id=id, deleted_at=None)


class Organization(Pausable):
    DEFAULT, SYSTEM = tenant_keys.DEFAULT, tenant_keys.SYSTEM

    id = NameField(primary_key=True, max_length=128, validators=[validate_name])
    name = models.CharField(max_length=200, blank=True, validators=[no_nul])
    email = models.EmailField(blank=True, help_text="Told when an endpoint is disabled.")
    plan = models.ForeignKey(
        Plan, models.PROTECT, null=True, blank=True, related_name="organizations"
    )
    # With no constraint, since a version that does not know this column may delete the profile.
    default_profile = models.ForeignKey(
        Profile,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="default_for",
        db_index=False,
        db_constraint=False,
        help_text="The profile of its new endpoints. Leave it empty for the default profile.",
    )
    created_at = models.DateTimeField(auto_now_add=True)
    deleted_at = models.DateTimeField(
        null=True, editable=False, help_text="Its tenant is gone, and a worker is erasing its log."
    )
    paused_at = models.DateTimeField(null=True, editable=False)
    paused_by = models.TextField(blank=True, default="", db_default="", editable=False)
    paused_by_customer = models.BooleanField(default=False, db_default=False, editable=False)
    resumed_at = models.DateTimeField(null=True, editable=False)

    objects = OrganizationQuerySet.as_manager()

    class Meta:
        permissions = [
            ("pause_organization", "Can pause an organization"),
            ("resume_organization", "Can resume an organization"),
        ]

    def __str__(self) -> str:
        return self.name or self.id

    def save(self, **kwargs: Any) -> None:
        """Writes only what changed, so that an edit undoes no pause, erasure or other edit."""
        is_whole = kwargs.get("update_fields") is None and not kwargs.get("force_insert")
        if is_whole and not self._state.adding and self._stored.get("id") == self.id:
            # With no field, Django would send no signal.
            kwargs["update_fields"] = self._changed() or ["created_at"]
        super().save(**kwargs)
        written = kwargs.get("update_fields")
        self._remember(written and [name for n in written for name in (n, f"{n}_id")])

    @property
    def is_reserved(self) -> bool:
        return self.id in (self.DEFAULT, self.SYSTEM)

    def require_place_for_endpoint(self) -> None:
        most = (self.plan or Plan()).max_endpoints
        if most is not None and self.endpoints.count() >= most:
            allowance = (
                f"allows {most} endpoint{'s' * (most != 1)}" if most else "includes no webhooks"
            )
            raise ValidationError(f"The {self.plan} plan {allowance}.", code="plan_limit")

    def usage(self) -> dict[str, Any]:
        """Where the organization stands against its plan today."""
        today = datetime.now(UTC).date()
        folded = self.usage_by_day.filter(day=today)
        after = Coalesce(models.Subquery(folded.values("folded_id")), 0)
        waiting = UsageEntry.objects.filter(organization=self, day=today, id__gt=after)
        counts = folded.values_list("deliveries").union(waiting.values_list("deliveries"), all=True)
        used = sum(count for (count,) in counts)
        plan = self.plan or Plan()
        quota = plan.quota
        return {
            "plan": self.plan_id,
            "endpoints": self.endpoints.count(),
            "max_endpoints": plan.max_endpoints,
            "deliveries_today": used,
            "daily_deliveries": quota,
            "remaining": None if quota is None else max(0, quota - used),
            "resets_at": datetime.combine(today + timedelta(days=1), time(), UTC),
        }

    def delete(self, *args: Any, **kwargs: Any) -> tuple[int, dict[str, int]]:
        """Erase the organization with its endpoints, keys, payloads and responses."""
        if self.is_reserved:
            raise Conflict(f"The {self.id} organization is built in and cannot be deleted.")
        self.endpoints.all().delete()
        self.events.all().delete()
        rows = self.endpoints.model.with_deleted.filter(organization=self)
        while chunk := list(rows.values_list("id", flat=True)[:ENDPOINTS_ERASED_AT_ONCE]):
            with sharing.sparing_writers():
                rows.filter(id__in=chunk).delete()
        with transaction.atomic():
            UsageEntry.objects.filter(organization=self).delete()
            return super().delete(*args, **kwargs)


class Usage(models.Model):
    """Deliveries counted against the quota, up to the last sweep. Only workers write here."""

    organization = models.ForeignKey(
        Organization,
        models.CASCADE,
        related_name="usage_by_day",
        db_index=False,
        db_constraint=False,
    )
    day = models.DateField()
    deliveries = models.PositiveBigIntegerField(default=0)
    announced = models.BooleanField(default=False, help_text="Reaching the quota was reported.")
    #: The last of its entries that it includes.
    folded_id = models.BigIntegerField(db_default=0, editable=False)

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(fields=["day", "organization"], name="one_usage_per_day")
        ]

    def __str__(self) -> str:
        return f"{self.organization_id} on {self.day}"


class UsageEntry(models.Model):
    """What one transaction adds to a `Usage`, which would otherwise be rewritten by every one."""

    organization = models.ForeignKey(
        Organization, models.DO_NOTHING, related_name="+", db_index=False, db_constraint=False
    )
    day = models.DateField()
    deliveries = models.PositiveIntegerField()

    class Meta:
        default_permissions = ()
        indexes = [models.Index(fields=["organization", "day", "id"], name="usage_entries")]

    def __str__(self) -> str:
        return f"{self.deliveries} for {self.organization_id} on {self.day}"
