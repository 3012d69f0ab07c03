"""Signed calls, through our own client and its address guard."""

import time
from typing import Any

import msgspec

from deliveries.destinations.aws import responses, roles
from deliveries.outbound import Client, Reply, Request
from deliveries.sending.kinds import Message
from webhooks.conf import conf
from webhooks.endpoints import urls


class Caller:
    """One attempt's calls to one endpoint's service. They share the endpoint's timeout."""

    def __init__(self, service: str, message: Message, client: Client) -> None:
        from botocore.credentials import Credentials

        self.config, self.client, self.endpoint = message.config, client, message.claim.endpoint
        self._service, given = service, message.credentials
        self._role, self._external_id = given.get("role_arn", ""), message.claim.question
        self._token = roles.keys_of(self._role, self._external_id, client) if self._role else None
        if self._token:
            self._keys = Credentials(*self._token.value.split())
        else:
            self._keys = Credentials(given["access_key_id"], given["secret_access_key"])
        self._timeout = message.timeout
        self.deadline = time.monotonic() + self._timeout

    def call_json(self, url: str, target: str, fields: dict[str, Any], version: str) -> Reply:
        headers = {"Content-Type": f"application/x-amz-json-{version}", "X-Amz-Target": target}
        return self.call("POST", url, headers, msgspec.json.encode(fields))

    def call(self, method: str, url: str, headers: dict[str, str], body: bytes) -> Reply:
        from botocore.auth import S3SigV4Auth, SigV4Auth
        from botocore.awsrequest import AWSRequest

        address = urls.parse(url)
        signed = AWSRequest(method, address.origin + address.target, headers, body)
        signer = S3SigV4Auth if self._service == "s3" else SigV4Auth
        signer(self._keys, self._service, self.config["region"]).add_auth(signed)
        headers = {"User-Agent": conf().user_agent, **dict(signed.headers.items())}
        request = Request(address, headers, body, self._timeout, method, wants_whole=True)
        reply = self.client.send(request._replace(deadline=self.deadline))
        if self._token and reply.error and responses.doubts_keys(reply):
            # The role was deleted and made again, or its sessions were revoked.
            roles.forget(self._role, self._external_id, self.client, self._token)
        return reply

    def mask(self, reply: Reply) -> None:
        """S3 repeats a role's token in its errors. The endpoint's own keys are masked later."""
        if self._token:
            reply.mask(*self._token.value.split())
