"""The receiver. `/fast/N` responds at once, `/slow/SECONDS/N` later; its log is the ledger.

`/product/N` takes 20 to 500 ms, and fails 2% of its requests, both at random.
`/timed/N` takes 20 ms. `/sqs/` responds at once, as SQS does when it has stored ten messages.
"""

import json
import shutil
import time
from collections import Counter
from pathlib import Path

import trustme

from tests.support.processes import Process, free_port, listens, new_folder
from tests.support.waiting import wait_for

ECHO_MODULE = Path("/usr/lib/nginx/modules/ngx_http_echo_module.so")
#: The precision of the log's times, in seconds.
TICK = 0.001
STORED = [{"Id": str(n), "MessageId": "0" * 36, "MD5OfMessageBody": "0" * 32} for n in range(10)]
CONFIG = """
load_module {module};
daemon off; master_process off; pid {folder}/pid; error_log stderr;
worker_rlimit_nofile 16384;
events {{ worker_connections 8192; }}
http {{
    log_format arrivals '$msec $uri $http_webhook_id';
    access_log {folder}/arrivals arrivals buffer=256k flush=200ms;
    {temporary}
    client_max_body_size 4m; client_body_buffer_size 2m;
    keepalive_requests 1000000;
    split_clients $request_id $pause {{ 20% 0.02; 20% 0.05; 20% 0.1; 20% 0.2; * 0.5; }}
    split_clients "fails $request_id" $fails {{ 2% 1; * 0; }}
    map $request_body $sent_at {{ "~sent at ([0-9.]+)" $1; }}
    log_format stamps '$sent_at $msec $pause';
    log_format timed '$sent_at $msec 0.02';
    # Under a name, the certificate is signed by an intermediate authority, as public ones are.
    server {{
        listen 127.0.0.1:{tls_port} ssl; server_name *.bench.test;
        ssl_certificate {folder}/named.pem; ssl_certificate_key {folder}/named.pem;
        location /fast/ {{ return 200 ok; }}
        location /hang/ {{ access_log off; echo_read_request_body; echo_sleep 600; }}
        location /timed/ {{
            access_log {folder}/stamps timed buffer=256k flush=200ms;
            echo_read_request_body; echo_sleep 0.02; echo ok;
        }}
        location /product/ {{
            access_log {folder}/stamps stamps buffer=256k flush=200ms;
            if ($fails) {{ echo_status 500; echo_read_request_body; echo_sleep $pause; echo no; }}
            echo_read_request_body; echo_sleep $pause; echo ok;
        }}
    }}
    server {{
        listen 127.0.0.1:{port} backlog=4096;
        listen 127.0.0.1:{tls_port} ssl backlog=4096 default_server;
        ssl_certificate {folder}/server.pem; ssl_certificate_key {folder}/server.pem;
        ssl_protocols TLSv1.2 TLSv1.3;
        location /fast/ {{ return 200 ok; }}
        location /sqs/ {{ return 200 '{stored}'; }}
        location /read/ {{ echo_read_request_body; echo ok; }}
        location ~ ^/slow/([0-9.]+)/ {{ echo_read_request_body; echo_sleep $1; echo ok; }}
        # A request is logged when its sleep ends, which here would be during another workload.
        location /hang/ {{ access_log off; echo_read_request_body; echo_sleep 600; }}
    }}
}}
"""


class Nginx:
    def __init__(self, authority=None):
        self.folder = new_folder("nginx")
        self.port, self.tls_port = free_port(), free_port()
        self.http, self.https = (
            f"http://127.0.0.1:{self.port}",
            f"https://127.0.0.1:{self.tls_port}",
        )
        authority = self.authority = authority or trustme.CA()
        self.ca_bundle = self.folder / "ca.pem"
        authority.cert_pem.write_to_path(self.ca_bundle)
        certificate = authority.issue_cert("127.0.0.1")
        certificate.private_key_and_cert_chain_pem.write_to_path(self.folder / "server.pem")
        named = authority.create_child_ca().issue_cert("*.bench.test")
        named.private_key_and_cert_chain_pem.write_to_path(self.folder / "named.pem")
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        temporary = " ".join(f"{kind}_temp_path {self.folder}/{kind};" for kind in kinds)
        config = self.folder / "nginx.conf"
        parts = {"temporary": temporary, "stored": json.dumps({"Successful": STORED})}
        config.write_text(CONFIG.format(module=ECHO_MODULE, **parts, **vars(self)))
        self.process = Process([find_nginx(), "-e", "stderr", "-c", config], self.folder / "log")
        wait_for(lambda: listens(self.port), what="nginx")

    def __enter__(self):
        return self

    def __exit__(self, *exc_info):
        self.process.kill()
        shutil.rmtree(self.folder)

    def forget(self):
        for log in ("arrivals", "stamps"):
            (self.folder / log).write_bytes(b"")

    def named(self, host, path):
        return f"https://{host}.bench.test:{self.tls_port}/{path}"

    def waits(self):
        """For each event sent to `/product/`: its stamp, and the seconds until it first arrived."""
        waits = {}
        for line in (self.folder / "stamps").read_text().split("\n")[:-1]:
            sent_at, ended_at, pause = line.split()
            if sent_at != "-":  # Its sender hung up before the body.
                waits.setdefault(sent_at, float(ended_at) - float(pause) - float(sent_at))
        return waits

    def rate_of(self, count, **options):
        """Waits for `count` arrivals, and returns how many came per second from first to last."""
        first, last = self.span_of(count, **options)
        return (count - 1) / max(last - first, TICK)

    def span_of(self, count, *, unique=True, seconds=300):
        """Waits for `count` arrivals, and returns the times of the first and the last."""
        content, seen, deadline = bytearray(), 0, time.monotonic() + seconds
        with (self.folder / "arrivals").open("rb") as log:
            while seen < count:
                assert time.monotonic() < deadline, f"{seen} of {count} arrived"
                time.sleep(0.25)
                content += (more := log.read())  # It may end inside a line.
                seen += more.count(b"\n")
        arrivals = [line.split(maxsplit=1) for line in bytes(content).splitlines()]
        assert len(arrivals) == count, f"{count} should arrive, not {by_location(arrivals)}"
        assert not unique or len({key for _, key in arrivals}) == count, "Some arrived twice"
        return float(arrivals[0][0]), float(arrivals[-1][0])


def by_location(arrivals):
    return dict(Counter(key.split(b"/")[1].decode() for _, key in arrivals))


def find_nginx():
    return shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
