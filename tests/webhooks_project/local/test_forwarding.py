"""`listen --forward`: against a scripted server in this process, and then against the real one."""

import io
import json
import shlex
import signal

import pytest
import trustme
from django.core.management import CommandError, call_command
from rich.console import Console
from standardwebhooks import Webhook

from deliveries.models.polling import PollLease
from tests.support import manual
from tests.support.processes import TENTERHOOK, Process, clean_environment, free_port
from tests.support.raw_servers import RawServer, says, tls_context
from tests.support.receivers import Receiver
from tests.support.relay import Relay
from tests.support.waiting import wait_for
from webhooks import ids
from webhooks_project.local.forwarding import forwarder, options
from webhooks_project.local.forwarding.source import Source
from webhooks_project.local.forwarding.target import Target

HOSTILE = "\x1b]0;title\x07\x9b2J\u202e\r[red]"


def page(*ids, body="{}", **headers):
    results = [{"id": id, "headers": headers, "body": body} for id in ids]
    return 200, {}, json.dumps({"results": results}).encode()


def refusal(status, detail="No."):
    return status, {}, json.dumps({"errors": [{"detail": detail}]}).encode()


@pytest.fixture
def forward(receiver, monkeypatch):
    """Runs through the server's responses. Returns the polls and what was printed."""
    monkeypatch.setattr(forwarder, "FIRST_PAUSE", 0)
    monkeypatch.setenv("no_proxy", "*")

    def run(url, *responses, **target):
        server, screen = receiver.hook(*responses, refusal(401)), io.StringIO()
        console = Console(file=screen, soft_wrap=True, color_system=None)
        with pytest.raises(CommandError) as ended:
            forwarder.Forwarder(Source(server.url, "key"), Target(url, **target), console).run()
        return [poll.json for poll in server.arrivals], screen.getvalue() + str(ended.value)

    return run


def test_only_a_success_is_acknowledged_and_until_a_poll_gets_through(forward, receiver):
    local = receiver.hook(500, (302, {"Location": "/login"}, b""), 204)
    lost = [502, refusal(429), (200, {}, b"<html>"), (403, {}, b"A proxy's page")]
    polls, shown = forward(local.url, page("a"), page("b"), page("c"), *lost, page())
    assert [poll["acknowledge"] for poll in polls] == [[]] * 3 + [["c"]] * 5 + [[]]
    assert [poll["wait_seconds"] > 0 for poll in polls] == [False, True, True, *[False] * 5, True]
    assert (len(local.arrivals), shown.count("Ready.")) == (3, 2)
    assert "It redirects to /login" in shown


def test_remote_text_cannot_control_the_terminal(forward, receiver):
    body = f"{HOSTILE}\n12:00:00  forged{'x' * 5000}".encode()
    polled = page(f"{HOSTILE}\nforged", body=json.dumps({"type": HOSTILE}))
    with RawServer(says(b"HTTP/1.1 200 \x1b[2J\r\nConnection: close\r\n\r\n" + body)) as local:
        _, shown = forward(local.url, polled, refusal(503, HOSTILE), refusal(404, HOSTILE))
    assert shown.replace("\n", "").isprintable()
    assert shown.count(r"\x1b]0;title\x07\x9b2J\u202e\r[red]") == 5
    assert [line[:14] for line in shown.splitlines() if "  forged" in line] == ["    12:00:00  "]
    assert len(shown) < 3000


def test_a_receiver_that_hangs_up_is_not_sent_the_same_webhook_at_once(forward):
    with RawServer(says()) as local:
        polls, shown = forward(local.url, page("a"))
    assert (polls[-1]["acknowledge"], shown.count("No response")) == ([], 1)


def test_a_webhook_that_has_waited_too_long_is_left_to_come_again(forward, monkeypatch):
    monkeypatch.setattr(forwarder, "KEPT_SECONDS", 0.02)
    polls, shown = forward(f"http://127.0.0.1:{free_port()}/", page("a"), page("a"))
    assert [poll["acknowledge"] for poll in polls] == [[]] * 3
    assert shown.count("Cannot connect") <= 1


def test_a_self_signed_receiver_needs_its_flag(forward):
    with Receiver(tls_context(trustme.CA().issue_cert("127.0.0.1"))) as secure:
        assert "--skip-verify accepts" in forward(secure.hook().url, page("a"))[1]
        assert "200 OK" in forward(secure.hook().url, page("a"), verifies=False)[1]


@pytest.mark.parametrize(
    ("response", "told"),
    [
        (refusal(401, "It has been rotated."), "401: It has been rotated. Check the polling key."),
        ((404, {}, b"<html>"), "404. Check the polling URL."),
        ((200, {}, b"<html>"), "200. Check the polling URL."),
        ((308, {"Location": "/there"}, b""), "a redirect to /there. Check the polling URL."),
    ],
)
def test_a_wrong_key_or_url_ends_it_with_the_cause(forward, receiver, response, told):
    polls, shown = forward(receiver.hook().url, response)
    assert (len(polls), shown[-len(told) :]) == (1, told)


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        ("--forward 3000", "and --from"),
        ("--key k", "needs --forward"),
        ("--forward 3000 --from example.test/poll", "Give a whole URL"),
        ("--forward http://[ --from 8000", "Give a whole URL"),
        ("--forward 3000 --from 8000", options.KEY_VARIABLE),
        ("--forward 3000 --from 8000 --key thp_1234…", "Copy it again"),
        ("--forward 3000 --from 8000 --key k --secret s", "Leave out --secret"),
    ],
)
def test_a_mistake_in_the_command_is_named(arguments, told, monkeypatch):
    monkeypatch.delenv(options.KEY_VARIABLE, raising=False)
    with pytest.raises(CommandError, match=told):
        call_command("listen", *arguments.split())


def test_the_manuals_command_forwards_through_faults_on_both_sides(stack, live, tmp_path):
    endpoint = live.post("endpoints", {"kind": "polling", "organization": live.organization})
    key = live.post(f"endpoints/{endpoint['id']}/rotate-polling-key")["polling_key"]
    (tmp_path / ".env").write_text("DATABASE_URL=mongodb://another/project\n")
    port, [example] = free_port(), manual.blocks("how-to/forward-to-your-machine.md")
    variables = {options.KEY_VARIABLE: key, "no_proxy": "*"}

    def has_printed(text, times=1):
        wait_for(lambda: listener.output.count(text) >= times or not listener.running, 60, text)
        assert listener.running, listener.output

    with Relay(stack.port) as service, Receiver() as receiver:
        hook = receiver.hook((500, {}, b"It broke."), 200)
        ours = {"https://hooks.example.com": f"http://127.0.0.1:{service.port}", "\\\n": ""}
        ours["http://localhost:3000/hook"] = hook.url.replace(str(receiver.server_port), str(port))
        arguments = shlex.split(manual.replaced(example, ours | {"ENDPOINT_ID": endpoint["id"]}))
        environment = clean_environment(DJANGO_SETTINGS_MODULE="another.settings", **variables)
        command = [*TENTERHOOK, *arguments[1:]]
        listener = Process(command, tmp_path / "log", cwd=tmp_path, env=environment)
        try:
            has_printed("Ready.")
            first = live.publish({"text": "Привет"})
            has_printed("Cannot connect")
            with Relay(receiver.server_port, port):
                has_printed("It broke.")
                service.target_port = free_port()
                service.cut()
                has_printed("Cannot poll")
                second = live.publish()
                service.target_port = stack.port
                # In place of waiting for leases to end. The poll that was cut may have taken one.
                leases = PollLease.objects.filter(endpoint_id=endpoint["id"])

                def has_both():
                    leases.update(expires_at=ids.EPOCH)
                    return listener.output.count("200 OK") >= 2

                wait_for(has_both, 60)
                assert listener.terminate(signal.SIGINT) == 0
        finally:
            listener.kill()
    assert [each.id for each in hook.arrivals] == [first["id"], first["id"], second["id"]]
    for each in hook.arrivals:
        Webhook(endpoint["secret"]).verify(each.body, each.headers)
    assert [each["status"] for each in live.settled()] == ["succeeded"] * 2
    assert key not in listener.output
    assert {file.name for file in tmp_path.iterdir()} == {".env", "log"}
