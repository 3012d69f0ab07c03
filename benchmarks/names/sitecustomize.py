"""Makes every name under bench.test resolve to loopback, in each process that a benchmark starts.

The system's resolver is still called, but no name server is asked. A lookup under
unanswered.test hangs.
"""

import socket
import time

system_getaddrinfo = socket.getaddrinfo


def getaddrinfo(host, *args, **kwargs):
    if isinstance(host, str) and host.endswith(".unanswered.test"):
        time.sleep(600)
        raise socket.gaierror(socket.EAI_AGAIN, "No name server responded")
    is_ours = isinstance(host, str) and host.endswith(".bench.test")
    return system_getaddrinfo("127.0.0.1" if is_ours else host, *args, **kwargs)


socket.getaddrinfo = getaddrinfo
