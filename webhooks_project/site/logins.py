"""The admin's login, slowed down for those who guess."""

from typing import Any

from django.core.exceptions import ValidationError
from unfold.forms import AuthenticationForm

from webhooks.errors import TooFrequent
from webhooks.models import Throttle

WINDOW_SECONDS = 300
TRIES_BY_ONE_ADDRESS, TRIES_FOR_ONE_USER, TRIES_FOR_ALL_USERS = 5, 50, 100


class ThrottledLoginForm(AuthenticationForm):
    def clean(self) -> Any:
        user = f"user:{self.cleaned_data.get('username', '').casefold()}"
        address = f"address:{self.request.META.get('REMOTE_ADDR')}"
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
