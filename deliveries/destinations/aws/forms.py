"""The fields that AWS's kinds share, and the addresses that follow from them."""

import re
from typing import Any, TypeVar

from django import forms
from django.utils.functional import lazy

from webhooks.conf import conf
from webhooks.endpoints import urls
from webhooks.errors import for_customer, invalid, quote

Form = TypeVar("Form", bound="AwsForm")

CREDENTIALS = ("role_arn", "access_key_id", "secret_access_key")
REGION = r"[a-z]{2,4}(?:-[a-z]+){1,2}-[0-9]{1,2}"
#: By how a region's name starts: the partition in its ARNs, and the domain of its hosts.
PARTITIONS = {
    "cn-": ("aws-cn", "amazonaws.com.cn"),
    "us-gov-": ("aws-us-gov", "amazonaws.com"),
    "eusc-": ("aws-eusc", "amazonaws.eu"),
    "": ("aws", "amazonaws.com"),
}
NO_ROLES = (
    "Roles are not available here, so use an access key. "
    "To allow roles, set WEBHOOKS_AWS_PRINCIPAL."
)


def partition_of(region: str) -> tuple[str, str]:
    return next(found for start, found in PARTITIONS.items() if region.startswith(start))


def origin(service: str, region: str) -> str:
    return f"https://{service}.{region}.{partition_of(region)[1]}"


def arn(service: str, resource: str) -> str:
    """The pattern of a service's ARNs."""
    return rf"arn:aws[a-z-]*:{service}:{REGION}:[0-9]{{12}}:{resource}"


def region_in(name: str) -> str:
    return name.split(":")[3] if name.startswith("arn:") else ""


def read_url(text: str) -> urls.Destination:
    address = urls.parse(text)
    if address.credentials or re.search("[?#]", text):
        raise invalid("Leave out any user, password, query and fragment.")
    return address


def _about_roles() -> str:
    return "Give a role or an access key." if conf().aws_principal else for_customer(NO_ROLES)


class Matching(forms.RegexField):
    """Its error never repeats the value, which may be a secret that was pasted in a wrong box."""

    def __init__(self, pattern: str, error: str, **options: Any) -> None:
        whole = re.compile(rf"\A(?:{pattern})\Z", re.ASCII)
        super().__init__(whole, strip=True, error_messages={"invalid": error}, **options)


class AwsForm(forms.Form):
    region = forms.CharField(
        required=False,
        max_length=32,
        help_text="Such as us-east-1. Leave it empty if a URL or an ARN above names it.",
    )
    role_arn = Matching(
        r"arn:aws[a-z-]*:iam::[0-9]{12}:role/[\w+=,.@/-]{1,576}",
        "Use a role's ARN, such as arn:aws:iam::123456789012:role/webhooks.",
        label="Role ARN",
        required=False,
        help_text=lazy(_about_roles, str)(),
    )
    access_key_id = Matching(
        r"[\w.@+=:-]{3,128}",
        "Use an access key's id, such as one that starts with AKIA.",
        label="Access key id",
        required=False,
    )
    secret_access_key = Matching(
        r"[ -~]{1,256}",
        "Use the secret that was shown when the access key was created.",
        required=False,
        widget=forms.PasswordInput,
    )
    endpoint_url = forms.CharField(
        label="Endpoint URL",
        required=False,
        max_length=500,
        help_text="Leave it empty, unless you use a compatible service in the place of AWS.",
    )

    def clean_endpoint_url(self) -> str:
        if not (text := self.cleaned_data["endpoint_url"]):
            return ""
        address = read_url(text)
        urls.check_allowed(address)
        return address.origin + address.target.rstrip("/")

    def clean_role_arn(self) -> str:
        if self.cleaned_data["role_arn"] and not conf().aws_principal:
            raise invalid(NO_ROLES)
        return str(self.cleaned_data["role_arn"])

    def clean_access_key_id(self) -> str:
        if re.fullmatch("ASIA[A-Z0-9]{16}", self.cleaned_data["access_key_id"]):
            raise invalid("This key is temporary, and would expire. Use an IAM user's key.")
        return str(self.cleaned_data["access_key_id"])

    def clean(self) -> None:
        if not self.errors:
            self._check_login()
            self._settle_region()

    def implied_region(self) -> str:
        """The one that the destination's URL or ARN names, if it names one."""
        return ""

    def _check_login(self) -> None:
        role, key, secret = (self.cleaned_data[name] for name in CREDENTIALS)
        if role and (key or secret):
            self.add_error("role_arn", invalid("Give a role or an access key, and not both."))
        elif not (role or key):
            choice = "a role, or " * bool(conf().aws_principal)
            message = f"Give {choice}an access key's id and its secret."
            self.add_error("access_key_id", invalid(message, "required"))
        elif key and not secret:
            self.add_error("secret_access_key", invalid("Give the key's secret.", "required"))

    def _settle_region(self) -> None:
        given, implied = self.cleaned_data["region"].lower(), self.implied_region()
        region = self.cleaned_data["region"] = given or implied
        # It becomes a part of a host's name. Other services have names such as `auto`.
        shape = "[a-z0-9-]+" if self.cleaned_data["endpoint_url"] else REGION
        if implied and region != implied:
            message = f"The destination is in {implied}. Use that, or leave this empty."
        elif not region:
            message = "Give the destination's region, such as us-east-1."
        elif not re.fullmatch(shape, region):
            message = f"{quote(given)} is not a region's code. Use one such as us-east-1."
        else:
            return
        self.add_error("region", invalid(message))


def own_fields_first(form: type[Form]) -> type[Form]:
    """Pages show `base_fields`, in which Django puts the inherited ones first."""
    fields = form.base_fields
    form.base_fields = {n: fields[n] for n in sorted(fields, key=AwsForm.base_fields.__contains__)}
    return form
