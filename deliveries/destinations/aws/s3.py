import base64
import hashlib
from urllib.parse import quote

from django import forms as django_forms

from deliveries.destinations.aws import forms
from deliveries.destinations.aws.calls import Caller
from deliveries.destinations.aws.kind import Aws, Config
from deliveries.destinations.aws.responses import Entry
from deliveries.outbound import Reply
from deliveries.sending.kinds import Message
from webhooks.errors import invalid


@forms.own_fields_first
class S3Form(forms.AwsForm):
    bucket = forms.Matching(
        r"(s3://|arn:aws[a-z-]*:s3:::)?(?!.*\.\.)[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]/?",
        "Use the bucket's name alone, in lower case. A folder goes in the prefix.",
    )
    prefix = django_forms.CharField(  # type: ignore[assignment]
        required=False, max_length=200, help_text="A folder for the objects, such as webhooks/."
    )

    def clean_bucket(self) -> str:
        return str(self.cleaned_data["bucket"]).rpartition(":")[2].strip("/")

    def clean_prefix(self) -> str:
        folders = [each for each in self.cleaned_data["prefix"].split("/") if each]
        # A server might resolve `..`, and so leave the bucket.
        if {".", ".."}.intersection(folders) or not all(map(str.isprintable, folders)):
            raise invalid("Use names of folders, with slashes between them.")
        return "".join(f"{each}/" for each in folders)


class S3(Aws):
    label, form, method = "Amazon S3", S3Form, "PUT"
    service, noun, permission = "s3", "bucket", "s3:PutObject"
    arrival = (
        "Each event is an object, with its headers as metadata. For MinIO or another compatible "
        "service, give its endpoint URL."
    )

    def url(self, config: Config) -> str:
        bucket, prefix = config["bucket"], quote(config["prefix"])
        if config["endpoint_url"] or "." in bucket:  # AWS's certificate covers no name with a dot.
            return f"{self.origin(config)}/{bucket}/{prefix}"
        return f"{forms.origin(f'{bucket}.s3', config['region'])}/{prefix}"

    def entry(self, message: Message, config: Config) -> Entry:
        """The key is fixed, so any retry replaces the object. With the endpoint's id in it, two
        endpoints that share a bucket do not replace each other's."""
        delivery = message.claim.delivery
        own = {name.lower(): value for name, value in message.headers.items()}
        digest = hashlib.md5(message.body, usedforsecurity=False).digest()
        headers = {f"x-amz-meta-{name}": value for name, value in own.items() if value} | {
            "Content-Type": own.get("content-type") or "application/json",
            "Content-MD5": base64.b64encode(digest).decode(),  # Object Lock requires it.
        }
        url = f"{self.url(config)}{delivery.endpoint_id}/{delivery.event_id}.json"
        return {"url": url, "headers": headers, "body": message.body}

    def call(self, entries: list[Entry], caller: Caller) -> Reply:
        [entry] = entries
        return caller.call(self.method, **entry)

    def read(self, reply: Reply, count: int) -> list[Entry | None]:
        """S3 responds with an ETag and no body. Anything else at a wrong address stored nothing."""
        has_tag = reply.whole and reply.whole.headers.get("etag")
        return [{} if has_tag and not reply.body.strip() else None]
