"""A receiver on loopback that keeps what arrives and answers as a test tells it to."""

import itertools
import json
import threading
import time
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from tests.support.waiting import wait_for


@dataclass
class Arrival:
    target: str
    headers: dict  # names in lower case
    body: bytes
    number: int
    port: int  # the sender's
    at: float = field(default_factory=time.time)

    @property
    def id(self):
        return self.headers["webhook-id"]

    @property
    def json(self):
        return json.loads(self.body)

    @property
    def data(self):
        return self.json["data"]


class Hook:
    """One URL. Each answer is a status, a (status, headers, body) or a function of the arrival
    that returns one; the last is repeated."""

    def __init__(self, url, answers):
        self.url, self.answers = url, list(answers) or [200]
        self.arrivals = []
        self.in_flight = self.most_in_flight = 0
        self._lock = threading.Lock()

    def answer(self, *answers):
        self.answers = list(answers)

    def wait(self, count=1, seconds=30):
        wait_for(lambda: len(self.arrivals) >= count, seconds, f"{count} at {self.url}")
        return list(self.arrivals)

    def receive(self, target, headers, body, port):
        with self._lock:
            arrival = Arrival(target, headers, body, len(self.arrivals) + 1, port)
            self.arrivals.append(arrival)
            answer = self.answers.pop(0) if len(self.answers) > 1 else self.answers[0]
            self.in_flight += 1
            self.most_in_flight = max(self.most_in_flight, self.in_flight)
        try:
            answer = answer(arrival) if callable(answer) else answer
        finally:
            with self._lock:
                self.in_flight -= 1
        return (answer, {}, b"") if isinstance(answer, int) else answer


class Gate:
    """An answer that is held back until the gate opens."""

    def __init__(self, status=200):
        self.status, self._open = status, threading.Event()

    def __call__(self, arrival):
        self._open.wait(90)
        return self.status

    def open(self):
        self._open.set()


class Receiver(ThreadingHTTPServer):
    request_queue_size = 1024
    block_on_close = False

    def __init__(self, tls=None):
        super().__init__(("127.0.0.1", 0), Handler)
        self.origin = f"{'https' if tls else 'http'}://127.0.0.1:{self.server_port}"
        if tls:
            self.socket = tls.wrap_socket(self.socket, True, do_handshake_on_connect=False)
        self.hooks, self._numbers = {}, itertools.count()
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()

    def hook(self, *answers):
        name = f"hook{next(self._numbers)}"
        self.hooks[name] = Hook(f"{self.origin}/{name}", answers)
        return self.hooks[name]

    def handle_error(self, request, client_address):
        pass  # Senders are killed mid-request on purpose.

    def __exit__(self, *exc_info):
        self.shutdown()
        self.server_close()


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    wbufsize = -1

    def do_POST(self):
        length = int(self.headers["Content-Length"])
        if len(body := self.rfile.read(length)) < length:
            return
        hook = self.server.hooks[self.path.partition("?")[0].split("/")[1]]
        headers = {name.lower(): ", ".join(self.headers.get_all(name)) for name in self.headers}
        status, reply_headers, reply = hook.receive(
            self.path, headers, body, self.client_address[1]
        )
        self.send_response(status)
        for name, value in {**reply_headers, "Content-Length": len(reply)}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(reply)

    do_PUT = do_POST

    def log_message(self, *args):
        pass
