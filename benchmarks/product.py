"""A product's traffic, and the highest rate at which it is still delivered promptly."""

import math
import sys
import time

import redis

from benchmarks import others, traffic
from benchmarks.rig import add_origins, query
from benchmarks.sizes import IS_TINY, size
from tests.support.waiting import wait_for

ORGANIZATIONS = size(1000, tiny=5)
WARM_UP_SECONDS, SECONDS = size((5, 20), tiny=(0, 1))
PROMPT_SECONDS = 1
#: The search for the rate goes by these factors, each smaller than the last.
STEPS = (1.25, 1.08)
OWN_ORGANIZATIONS = """
    WITH made AS (
        INSERT INTO webhooks_organization (id, name, email, created_at)
        SELECT id, '', '', now() FROM webhooks_endpoint
    )
    UPDATE webhooks_endpoint SET organization_id = id RETURNING id
"""
DUE = """
    SELECT 1 FROM deliveries_delivery WHERE status = 'pending' AND attempt_count = 0 LIMIT 1
"""


def product(rig):
    with rig.like_up() as stack:
        names = add_customers(rig, stack)
        ours = highest_rate(rig, stack, names, 480, is_idle=lambda: not query(stack, DUE))
    with others.peer_stack(rig) as stack:
        others.run(stack, "benchmarks.peer.load", url_of_customers(rig), ORGANIZATIONS, 0)
        query(stack, "ANALYZE")
        others.start_web(stack)
        others.start_workers(stack, "threads, 24 per core")
        broker = redis.Redis("127.0.0.1", stack.redis_port)
        wait_for(lambda: any(client["cmd"] == "brpop" for client in broker.client_list()))
        names = list(range(1, ORGANIZATIONS + 1))
        peer = highest_rate(rig, stack, names, 60, is_idle=lambda: not broker.llen("celery"))
    return {"product": ours[0], "product p99": ours[1], "peer product": peer[0]}


def url_of_customers(rig):
    return rig.nginx.named("host{n}", "product/{n}")


def add_customers(rig, stack):
    """Returns their organizations' ids."""
    add_origins(stack, url_of_customers(rig), ORGANIZATIONS)
    return [id for (id,) in query(stack, OWN_ORGANIZATIONS)]


def warm_up(stack, organizations, rate):
    """A service that has been running for a while has its connections open."""
    traffic.post(stack, organizations, rate / 2, SECONDS, give_up_after=SECONDS)


def highest_rate(rig, stack, organizations, rate, is_idle):
    """The highest rate tried whose p99 was prompt, and that p99 in ms."""
    tried = {}

    def is_prompt(rate):
        wait_for(is_idle, 300)
        tried[rate] = p99(rig, stack, organizations, rate)
        print(f"  {rate:,.0f} a second: p99 {tried[rate] * 1000:,.0f} ms", file=sys.stderr)
        return tried[rate] < PROMPT_SECONDS

    if IS_TINY:  # The search would depend on the machine's speed.
        is_prompt(rate := 10)
        return rate, tried[rate] * 1000
    warm_up(stack, organizations, rate)
    too_high = math.inf
    while not is_prompt(rate):
        too_high, rate = rate, rate / STEPS[0]
        assert rate > 1, "No rate is delivered promptly."
    for step in STEPS:
        while (higher := rate * step) < too_high * 0.98:
            if is_prompt(higher):
                rate = higher
            else:
                too_high = higher
    return rate, tried[rate] * 1000


def p99(rig, stack, organizations, rate):
    """Seconds from when an event was due to be posted until its first attempt arrived."""
    rig.nginx.forget()
    stamps = traffic.post(stack, organizations, rate, WARM_UP_SECONDS + SECONDS, give_up_after=4)
    if stamps is None:
        return math.inf
    time.sleep(PROMPT_SECONDS + 1)  # Whatever has not been logged by then is late.
    waits = rig.nginx.waits()
    counted = sorted(waits.get(stamp, math.inf) for stamp in stamps[int(rate * WARM_UP_SECONDS) :])
    return counted[int(len(counted) * 0.99)]
