"""The admin's login, throttled against password guessing."""

from typing import Any

from django.contrib.auth.base_user import AbstractBaseUser
from django.contrib.auth.signals import user_login_failed
from django.core.exceptions import ValidationError
from unfold.forms import AuthenticationForm

from webhooks import visitors
from webhooks.errors import TooFrequent
from webhooks.models import Throttle
from webhooks_project.models import Identity
from webhooks_project.oidc.options import Options, options

WINDOW_SECONDS = 300
TRIES_BY_ONE_ADDRESS, TRIES_FOR_ONE_USER, TRIES_FOR_ALL_USERS = 5, 50, 100


class ThrottledLoginForm(AuthenticationForm):
    @property
    def options(self) -> Options:
        return options()

    def clean(self) -> Any:
        if not self.options.allows_passwords:
            raise ValidationError("Password login is turned off.", code="no_passwords")
        user = f"user:{self.cleaned_data.get('username', '').casefold()}"
        address = f"address:{visitors.network(self.request)}"
        # Narrowest first: tries that it refuses do not count toward locking anyone else out.
        limits = {
            f"login:{address}:{user}": TRIES_BY_ONE_ADDRESS,
            f"login:{address}": TRIES_FOR_ALL_USERS,
            f"login:{user}": TRIES_FOR_ONE_USER,
        }
        try:
            # Counted before the password is checked, so that parallel guesses gain nothing.
            for subject, limit in limits.items():
                Throttle.objects.spend(subject, limit=limit, seconds=WINDOW_SECONDS)
        except TooFrequent as error:
            message = f"Too many failed logins. Try again in {error.retry_after} s."
            raise ValidationError(message, code="throttled") from None
        cleaned = super().clean()
        if self.get_user():
            for subject in limits:
                Throttle.objects.forget(subject)
        return cleaned

    def confirm_login_allowed(self, user: AbstractBaseUser) -> None:
        try:
            # With a password, the user would keep rights that the provider has withdrawn.
            if self.options.issuer and Identity.objects.filter(user=user.pk).exists():
                raise ValidationError("This account must use single sign-on.", code="no_passwords")
            super().confirm_login_allowed(user)
        except ValidationError:  # Django reports only a wrong password.
            credentials = {"username": user.get_username()}
            user_login_failed.send(__name__, credentials=credentials, request=self.request)
            raise
