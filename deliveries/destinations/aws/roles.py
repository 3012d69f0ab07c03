"""Assuming a customer's role, which is the only use of the host's own credentials.

botocore finds those and calls STS as the operator has configured it, on other threads since it
blocks. An endpoint gives only the role's ARN, and never STS's address or region.
"""

import logging
import os
import re
import secrets
import time
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from typing import Any

from deliveries.outbound import Client, LocalFailure
from deliveries.outbound.blame import NoTurn
from deliveries.outbound.loop import Loop, SharedWork
from deliveries.outbound.tokens import NoToken, Token
from webhooks.conf import conf

logger = logging.getLogger(__name__)

#: In seconds. An hour is the most that AWS allows when a role assumes another.
LIFE, EARLY, LONGEST_WAIT = 3600, 300, 15
#: STS's other errors are about the host's credentials or quota, so they use no attempt.
CUSTOMERS_FAULTS = ("AccessDenied", "RegionDisabledException", "ValidationError")
CALLER = re.compile(r"User: \S+")
NO_PRINCIPAL = "An endpoint has an AWS role, and a worker lacks WEBHOOKS_AWS_PRINCIPAL."
FAILED = "A worker cannot assume AWS roles, and its log says why."
BUSY = "No AWS role could be assumed in time."
OPEN = (
    "The role accepts any external id, so another customer could use it too. Nothing is sent "
    "until it has the trust policy that the endpoint's page shows."
)

_threads = ThreadPoolExecutor(8, "sts")
#: An organization has one call under way or queued, so organizations take turns at the threads.
_under_way: dict[tuple[Loop, str], SharedWork[None]] = {}


def keys_of(role: str, external_id: str, client: Client) -> Token:
    """Its value is the key's id, its secret and the session's token, with spaces between them."""
    if not conf().aws_principal:
        raise LocalFailure(NO_PRINCIPAL, affects_all=False)
    deadline = time.monotonic() + LONGEST_WAIT
    fetch = partial(_in_turn, role, external_id, client.loop, deadline)
    if not (token := client.tokens.get(_key(role, external_id), fetch, deadline)):
        raise NoTurn(BUSY)
    return token


def forget(role: str, external_id: str, client: Client, refused: Token) -> None:
    client.tokens.discard(_key(role, external_id), refused)


def _key(role: str, external_id: str) -> str:
    """With the external id in it, one organization never gets the keys that another was given."""
    return f"aws {external_id} {role}"


def _in_turn(role: str, external_id: str, loop: Loop, deadline: float) -> Token:
    turn = (loop, external_id)
    while earlier := _under_way.get(turn):
        if not earlier.wait(deadline):
            raise NoTurn(BUSY)
    future = _threads.submit(_assume, role, external_id)
    work = _under_way[turn] = SharedWork(loop)
    future.add_done_callback(lambda _: loop.call(lambda: _under_way.pop(turn).end(None)))
    if not work.wait(deadline):
        future.cancel()
        raise NoTurn(BUSY)
    try:
        return future.result()
    except NoToken:
        raise
    except Exception as error:
        logger.error("An AWS role could not be assumed: %s: %s", type(error).__name__, error)
        raise LocalFailure(FAILED, affects_all=False) from None


def _assume(role: str, external_id: str) -> Token:
    asked_at, keys = time.monotonic(), _ask(role, external_id)
    try:
        _ask(role, secrets.token_hex(16))
    except NoToken:
        return Token(keys, asked_at + LIFE - EARLY)
    raise NoToken(OPEN)


def _ask(role: str, external_id: str) -> str:
    sts, own = _sts()
    own.get_frozen_credentials()  # If renewing them is refused, that is not the customer's fault.
    try:
        keys = sts.assume_role(
            RoleArn=role, RoleSessionName="webhooks", ExternalId=external_id, DurationSeconds=LIFE
        )["Credentials"]
    except sts.exceptions.ClientError as error:
        code, words = (error.response["Error"].get(name, "") for name in ("Code", "Message"))
        if code not in CUSTOMERS_FAULTS:
            raise
        words = CALLER.sub("The sender", words).rstrip(".")  # Its name may be a machine's.
        raise NoToken(
            f"The role could not be assumed. {code}: {words}. Check its ARN, and give it the "
            f"trust policy that the endpoint's page shows, with the external id {external_id}."
        ) from None
    return " ".join(keys[name] for name in ("AccessKeyId", "SecretAccessKey", "SessionToken"))


@cache
def _sts() -> tuple[Any, Any]:
    """The client, and the host's credentials, which renew themselves."""
    from botocore import config, exceptions, session

    ambient = session.get_session()
    if not (own := ambient.get_credentials()):
        raise exceptions.NoCredentialsError
    region = os.environ.get("AWS_REGION") or ambient.get_config_variable("region") or "us-east-1"
    limits = config.Config(connect_timeout=3, read_timeout=3, retries={"total_max_attempts": 2})
    return ambient.create_client("sts", region, config=limits), own
