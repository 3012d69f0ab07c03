"""Publishing through Svix's API as its SDKs do, beside our own route on the same stack."""

from benchmarks.rig import DATA, add_endpoints, query, requests_per_second
from benchmarks.sizes import size

CONNECTIONS = 8
# The routes take turns, so that a slow spell of the machine, or a larger log, falls on all alike.
TURNS, SECONDS = size(6, tiny=1), 2
# Keys are random, as the SDKs' are, so that they fall all over their index.
AS_THE_SDK = """
math.randomseed(os.time())
local template, count = wrk.body, 0
wrk.headers["Accept"], wrk.headers["User-Agent"] = "*/*", "svix-libs/2.9.1/python"
wrk.headers["Accept-Encoding"] = "gzip, deflate"
function request()
    count = count + 1
    local unique = string.format("%08x-%x-%016x", math.random(2^30), os.time(), count)
    wrk.headers["idempotency-key"], wrk.headers["svix-req-id"] = "auto_" .. unique, count
    return wrk.format(nil, nil, nil, (template:gsub("UNIQUE", unique)))
end
"""


def svix(rig):
    with rig.stack(WEBHOOKS_SVIX_API="true") as stack:
        api = add_endpoints(stack, f"{rig.nginx.http}/fast", 1, profile="svix")
        api.patch(f"app/{api.organization}", {"uid": "customer"})
        ours, theirs = f"{stack.url}/api/v1/events", f"{stack.url}/api/v1/app/customer/msg"
        message = {"eventType": "webhook_test", "payload": DATA}
        loads = {
            "single, beside svix": (ours, api.event(DATA), ""),
            "svix": (f"{theirs}?with_content=false", message, AS_THE_SDK),
            "svix with eventId": (
                f"{theirs}?with_content=false",
                message | {"eventId": "UNIQUE"},
                AS_THE_SDK,
            ),
        }
        figures = dict.fromkeys(loads, 0)
        for turn in range(TURNS):
            for name, (url, body, lua) in loads.items():
                warm_up = int(turn == 0)
                rate = requests_per_second(stack, url, body, CONNECTIONS, SECONDS, warm_up, lua)
                figures[name] += rate / TURNS
        assert query(stack, "SELECT count(*) FROM svix_messageextras")[0][0] > size(
            CONNECTIONS, tiny=0
        )
    return figures
