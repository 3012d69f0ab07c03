"""A worker's cycles and attempts run in the test's own thread, against a receiver on loopback."""

from functools import partial

from standardwebhooks import Webhook

from deliveries.outbound import Client
from deliveries.sending import grouping
from tests.support.cycles import run_cycle
from tests.support.receivers import Handler, Receiver

SECRET = "whsec_dGhlLXJlY2VpdmVyLWtub3dzLXRoaXM="


class WithOptions(Handler):
    def do_OPTIONS(self):
        self.headers["Method"] = "OPTIONS"
        self.do_POST()


def new_receiver(tls=None):
    server = Receiver(tls)
    server.RequestHandlerClass = WithOptions
    return server


def proving(secret=SECRET, status=204):
    def answer(arrival):
        if challenge := arrival.headers.get("webhook-challenge"):
            response = Webhook(secret).endpoint_verification_response(challenge)
            return status, {"webhook-challenge-response": response}, b""
        return 200

    return answer


def consenting(origin="*", rate=None, status=200):
    headers = {"WebHook-Allowed-Origin": origin} | ({"WebHook-Allowed-Rate": rate} if rate else {})
    return lambda arrival: (status, headers, b"") if "method" in arrival.headers else 200


def attempts(claims):
    client, outcomes = Client(), []

    def attempt(claim):
        outcomes.extend(grouping.attempt(claim, client))

    for claim in claims:
        if not claim.place:
            client.loop.spawn(partial(attempt, claim))
    while len(outcomes) < len(claims):
        client.loop.step()
    return outcomes


def work():
    claims = run_cycle()
    while claims:
        claims = run_cycle(attempts(claims))


def state(api, id):
    endpoint = api.get(f"endpoints/{id}")
    return endpoint["verification"], endpoint["disabled_reason"]


WAITING = ("pending", "unverified")
