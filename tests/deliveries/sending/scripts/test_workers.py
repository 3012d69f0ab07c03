"""Transformations through real workers."""

import ssl

import psutil
import trustme
from standardwebhooks import Webhook

from deliveries.models import Delivery
from tests.support.portal import logged_in, to
from tests.support.receivers import Handler, Receiver
from tests.support.scripts import LOOP, script
from tests.support.waiting import wait_for


class OnlyPut(Handler):
    do_PUT = Handler.do_POST

    def do_POST(self):
        self.send_error(405)


def test_a_transformed_request_is_signed_retried_and_logged_beside_a_looping_script(
    lent_stack, tmp_path
):
    authority, context = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    stack = lent_stack.with_settings(WEBHOOKS_CA_BUNDLE=str(tmp_path / "ca.pem")).up(workers=0)
    worker = stack.add_worker()
    bad, api = stack.api.new_organization(), stack.api.new_organization()
    with Receiver(context) as receiver:
        receiver.RequestHandlerClass = OnlyPut
        bad.endpoint(receiver.hook(), transformation=script(LOOP))
        bad.publish_many(300)
        hook = receiver.hook(lambda got: (500, {}, f"{got.target} {got.headers}".encode()), 200)
        changes = """w.payload = {id: w.payload.data.id, luck: Math.random()}; w.method = "PUT";
            w.url += "?key=url-token"; w.headers = {"X-Key": "header-token"};"""
        endpoint = api.endpoint(hook, transformation=script(changes), retry_schedule=[0])
        api.publish({"id": 2**70 + 1})
        first, second = hook.wait(2)
    assert first.body == second.body and second.target.endswith("?key=url-token")
    assert second.headers["x-key"] == "header-token"
    assert Webhook(endpoint["secret"]).verify(second.body, second.headers)["id"] == 2**70 + 1

    logged = api.attempted(2)
    assert [(a["method"], a["url"]) for a in logged["attempts"]] == [
        ("PUT", f"{receiver.origin}/****")
    ] * 2
    assert logged["attempts"][0]["transformed_body"].encode() == first.body
    page = logged_in(api).get(to("delivery", logged["id"])).text
    assert "-X PUT" in page and str(2**70 + 1) in page
    everything = str([logged, page, stack.logs, stack.dump()])
    assert "url-token" not in everything and "header-token" not in everything

    failed = wait_for(Delivery.objects.filter(organization=bad.organization, status="failed").first)
    assert "ran for too long" in failed.script_error
    assert bad.get(f"endpoints/{failed.endpoint_id}/stats")["pending"] > 100
    children = psutil.Process(worker.pid).children(recursive=True)
    psutil.Process(worker.pid).kill()
    assert children
    wait_for(lambda: all(map(has_ended, children)), what="the children to end with their parent")


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_cancelling_and_failing_neither_harm_nor_block_an_ordered_endpoint(live, receiver):
    hook, source = receiver.hook(), "const {n} = w.payload.data; w.cancel = !n; if (n == 1) null.x;"
    path = "endpoints/" + live.endpoint(hook, transformation=script(source), ordered=True)["id"]
    live.publish_many(3)
    cancelled, failed, sent = live.settled()
    assert (cancelled["status"], cancelled["reason"]) == ("skipped", "cancelled")
    assert (failed["status"], failed["reason"]) == ("failed", "script_error")
    assert failed["script_error"].startswith("Line 2: TypeError") and sent["status"] == "succeeded"
    assert (live.get(path)["health"], live.get(path)["last_error"]) == ("healthy", None)

    assert "cancelled the test" in live.refusal("POST", f"{path}/test", status=409)["detail"]
    live.patch(path, {"transformation": script("null.x;")})
    assert "line 2" in live.refusal("POST", f"{path}/test", status=409)["detail"]
    live.patch(path, {"transformation": script("w.payload = w.payload.data;")})
    assert live.post(f"{path}/replay", {"since": "2020-01-01T00:00:00Z"})["queued"] == 2
    assert [each.json for each in hook.wait(3)[1:]] == [{"n": 0}, {"n": 1}]
    assert live.get(f"deliveries/{failed['id']}")["script_error"] is None
    assert live.post(f"{path}/test")["transformed_body"].encode() == hook.arrivals[-1].body
