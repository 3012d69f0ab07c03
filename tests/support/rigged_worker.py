"""`tenterhook worker` with a resolver that asks nobody, and bugs that a payload can set off."""

import socket
import sys

import django

from webhooks_project.cli import main

real_getaddrinfo = socket.getaddrinfo


def getaddrinfo(host, *args, **kwargs):
    if host in ("receiver", "xn--bcher-kva.test"):
        host = "127.0.0.1"
    if host != "127.0.0.1":
        raise socket.gaierror(socket.EAI_NONAME, "Name or service not known")
    return real_getaddrinfo(host, *args, **kwargs)


def plant_bugs():
    from deliveries.queue import attempts
    from deliveries.wire import rendering

    real_body, real_row = rendering.body, attempts._request

    def body(envelope, data):
        if "bug while sending" in data:
            raise ZeroDivisionError
        return real_body(envelope, data)

    def attempt_row(claim, sent, worker):
        unstorable = {"duration_ms": -1} if "bug while recording" in sent.reply.body else {}
        return real_row(claim, sent, worker) | unstorable

    rendering.body, attempts._request = body, attempt_row


if __name__ == "__main__":
    socket.getaddrinfo = getaddrinfo
    django.setup()
    plant_bugs()
    sys.argv[1:] = ["worker"]
    main()
