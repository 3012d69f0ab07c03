"""Neighbours whose endpoints hang, and one that publishes a flood."""

import sys

from benchmarks.neighbours import Neighbourhood
from benchmarks.nginx import Nginx
from benchmarks.rig import DATA, add_endpoints, add_origins, backlog, query
from benchmarks.sizes import IS_TINY, size
from tests.support.processes import free_port, listens
from tests.support.waiting import wait_for

WAYS = ("responses", "lookups", "connects", "handshakes", "drips")
#: Endpoints that have been quick are let in more readily than new ones.
CASES = size([*((way, False) for way in WAYS), ("responses", True)], tiny=[("all", True)])
EVENTS_EACH = 3
SPREAD = """
    WITH spread AS (
        SELECT id, 'neighbour' || row_number() OVER () %% %s AS owner
        FROM webhooks_endpoint WHERE organization_id = %s
    ), made AS (
        INSERT INTO webhooks_organization (id, name, email, created_at)
        SELECT DISTINCT owner, '', '', now() FROM spread
    )
    UPDATE webhooks_endpoint e SET organization_id = owner FROM spread WHERE e.id = spread.id
    RETURNING owner
"""
AIM = """
    UPDATE webhooks_endpoint e SET url = replace((%s::text[])[1 + n %% %s], '{n}', n::text)
    FROM (
        SELECT id, row_number() OVER () AS n FROM webhooks_endpoint WHERE organization_id = ANY(%s)
    ) numbered WHERE e.id = numbered.id
"""
PENDING = """
    SELECT count(*) FROM deliveries_delivery WHERE status = 'pending' AND organization_id = ANY(%s)
"""
TRIED = """
    SELECT count(*) FROM deliveries_delivery d JOIN deliveries_attempt a ON a.delivery_id = d.id
    WHERE organization_id = ANY(%s) AND duration_ms > 1000
"""


def hanging(rig):
    """One organization's 1,500 endpoints, from the first moment."""
    return in_every_way(rig, "one organization", size((1, 1500), tiny=(1, 5)), after=0)


def provider(rig):
    """A provider of 1,000 organizations goes down, and a minute has passed."""
    return in_every_way(rig, "1,000 organizations", size((1000, 2000), tiny=(2, 5)), after=60)


def in_every_way(rig, who, counts, after):
    figures = {}
    for way, were_quick in CASES:
        figures |= beside_hanging(rig, who, counts, way, were_quick=were_quick, after=after)
    return figures


def beside_hanging(rig, who, counts, way, *, were_quick, after):
    with Neighbourhood.started(rig) as hood, Nginx(rig.nginx.authority) as theirs:
        stack, (organizations, endpoints) = hood.stack, counts
        first = add_endpoints(stack, f"{theirs.http}/fast", endpoints).organization
        owners = sorted({id for (id,) in query(stack, SPREAD, [organizations, first])})
        if were_quick:
            publish_to_each(stack, owners)
            wait_for(lambda: query(stack, PENDING, [owners]) == [(0,)], 90)
        urls = hanging_urls(theirs, stack)
        chosen = [urls[way]] if way in urls else list(urls.values())
        query(stack, AIM, [chosen, len(chosen), owners])
        label = f"{who}, {way}{', once quick' if were_quick else ''}"
        figures = hood.measure(
            label, lambda: [publish_to_each(stack, owners) for _ in range(EVENTS_EACH)], after=after
        )
        assert IS_TINY or query(stack, TRIED, [owners])[0][0] > 400, "They did not hang"
    return figures


def hanging_urls(nginx, stack):
    silent, dripping, full = ports = [free_port() for _ in range(3)]
    stack.spawn("unwell", [sys.executable, "-m", "benchmarks.unwell", *ports])
    wait_for(lambda: listens(silent), 90)
    urls = (
        nginx.named("down{n}", "hang/"),
        "https://host{n}.unanswered.test/",
        f"https://down{{n}}.bench.test:{full}/",
        f"https://down{{n}}.bench.test:{silent}/",
        f"http://down{{n}}.bench.test:{dripping}/",
    )
    return dict(zip(WAYS, urls, strict=True))


def publish_to_each(stack, organizations):
    events = [{"type": "webhook_test", "organization": id, "data": DATA} for id in organizations]
    for start in range(0, len(events), 100):
        stack.api.post("events/batch", {"events": events[start : start + 100]})


def flood(rig):
    """One organization sends 100,000 deliveries over 5,000 quick endpoints, in two ways."""
    endpoints, each = size((5000, 20), tiny=(3, 2))

    def to_all(api, ids):
        backlog(api, each, batch=1)

    def one_by_one(api, ids):
        events = [api.event(DATA, endpoint_ids=[id]) for id in ids] * each
        for start in range(0, len(events), 500):
            api.post("events/batch", {"events": events[start : start + 500]})

    def one_host(nginx):
        return f"{nginx.http}/fast/{{n}}"

    def own_hosts(nginx):
        return nginx.named("flooded{n}", "fast/{n}")

    ways = {
        "100,000 events": (one_by_one, one_host),
        "20 events to 5,000 HTTPS hosts": (to_all, own_hosts),
    }
    figures = {}
    for label, (publish, url_on) in ways.items():
        figures |= beside_flood(rig, label, publish, url_on, endpoints)
    return figures


def beside_flood(rig, label, publish, url_on, endpoints):
    with Neighbourhood.started(rig) as hood, Nginx(rig.nginx.authority) as theirs:
        api = add_origins(hood.stack, url_on(theirs), endpoints)
        owned = "SELECT id FROM webhooks_endpoint WHERE organization_id = %s"
        ids = [id for (id,) in query(hood.stack, owned, [api.organization])]
        figures = hood.measure(label, lambda: publish(api, ids), seconds=40)
        arrivals = wait_for((theirs.folder / "arrivals").read_bytes, 90)
        figures[f"sent meanwhile, {label}"] = arrivals.count(b"\n")
    return figures
