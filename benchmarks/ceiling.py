"""A bare `HTTPAdapter.send` loop: nothing is read, signed or stored."""

import sys

import requests


def send(url, count):
    adapter = requests.adapters.HTTPAdapter()
    request = requests.Request("POST", url, data=b"x" * 1024).prepare()
    for _ in range(count):
        assert adapter.send(request, timeout=15).content == b"ok"


if __name__ == "__main__":
    send(sys.argv[1], int(sys.argv[2]))
