"""Posts events at a set rate, whether or not the server keeps up."""

import asyncio
import json
import random
import re
import time
from itertools import accumulate

from benchmarks.rig import DATA

CONNECTIONS = 64


def post(stack, organizations, rate, seconds, give_up_after, skew=1):
    """Returns each event's stamp, or None if the server fell that many seconds behind.

    Events come at random moments. The Nth organization gets 1/N as many as the first, or with no
    `skew` as many. A stamp is the time when its event was due, so a server that makes the client
    wait gains nothing.
    """
    chance, count = random.Random(1), int(rate * seconds)
    weights = [1 / rank**skew for rank in range(1, len(organizations) + 1)]
    moments = accumulate(
        (chance.expovariate(rate) for _ in range(count)), initial=time.time() + 0.2
    )
    plan = list(zip(moments, chance.choices(organizations, weights, k=count), strict=False))
    stamps = asyncio.run(_follow(stack, plan, give_up_after))
    return stamps if len(stamps) == count else None


async def _follow(stack, plan, give_up_after):
    due, stamps = asyncio.Queue(), []

    async def keep_posting():
        reader, writer = await asyncio.open_connection("127.0.0.1", stack.port)
        while (entry := await due.get()) and time.time() < entry[0] + give_up_after:
            stamps.append(f"{entry[0]:.7f}")
            writer.write(_request(stack, entry[1], stamps[-1]))
            head = await reader.readuntil(b"\r\n\r\n")
            assert head.startswith(b"HTTP/1.1 202"), head
            if length := re.search(rb"Content-Length: (\d+)", head):
                await reader.readexactly(int(length[1]))
            else:
                await reader.readuntil(b"0\r\n\r\n")
        writer.close()

    clients = [asyncio.create_task(keep_posting()) for _ in range(CONNECTIONS)]
    for entry in plan:
        if (wait := entry[0] - time.time()) > 0:
            await asyncio.sleep(wait)
        if clients[0].done():
            break
        due.put_nowait(entry)
    for _ in clients:
        due.put_nowait(None)
    await asyncio.gather(*clients)
    return stamps


def _request(stack, organization, stamp):
    data = {"text": f"sent at {stamp} {DATA['text']}"}
    body = json.dumps({"type": "webhook_test", "organization": organization, "data": data})
    return (
        f"POST /api/v1/events HTTP/1.1\r\nHost: 127.0.0.1\r\n"
        f"Authorization: Bearer {stack.api.key}\r\n"
        f"Content-Type: application/json\r\nContent-Length: {len(body)}\r\n\r\n{body}"
    ).encode()
