"""Publishes 50 events a second, each stamped with the time. The first 50 are a warm-up."""

import sys
import time

import django

from benchmarks.rig import DATA, LATENCY_EVENTS


def ours(text):
    from webhooks import publish

    publish("webhook_test", {"text": text}, organization=sys.argv[2])


def peer(text):
    from benchmarks.peer.models import Note

    Note.objects.create(text=text)


if __name__ == "__main__":
    django.setup()
    send, start = {"ours": ours, "peer": peer}[sys.argv[1]], time.monotonic()
    for n in range(LATENCY_EVENTS + 50):
        time.sleep(max(0, start + n / 50 - time.monotonic()))
        send(f"sent at {time.time()} {DATA['text']}")
