"""A RabbitMQ of our own. It, its name server and its distribution listen on loopback only."""

import json
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path

from tests.support.processes import Process, clean_environment, free_port, listens, new_folder
from tests.support.waiting import wait_for

USER, PASSWORD, VHOST = "sender", "p@ss/wörd: Zk3Qm8xT", "shop/eu"
MAX_MESSAGE = 300_000
ERLANG = "-kernel inet_dist_use_interface {127,0,0,1} +sbwt none +sbwtdcpu none +sbwtdio none"
#: The sender may only write, and to `amq.topic` only with a routing key that has no dot.
DEFINITIONS = {
    "vhosts": [{"name": VHOST}, {"name": "closed"}],
    "users": [{"name": name, "password": PASSWORD, "tags": ""} for name in (USER, "owner")],
    "permissions": [
        {"user": USER, "vhost": VHOST, "configure": "^$", "write": "^amq|^open", "read": "^$"},
        {"user": "owner", "vhost": VHOST, "configure": ".*", "write": ".*", "read": ".*"},
    ],
    "topic_permissions": [
        {"user": USER, "vhost": VHOST, "exchange": "amq.topic", "write": "^[^.]*$", "read": ".*"}
    ],
}


def program(name="rabbitmq-server"):
    """Debian's is preferred to its wrapper on PATH, which switches to the system's user."""
    return shutil.which(name, path="/usr/lib/rabbitmq/bin") or shutil.which(name)


class RabbitMq:
    """`tls_port` has a certificate of `authority`, and refuses a client's that is not."""

    def __init__(self, authority):
        self.folder = folder = new_folder("rabbitmq")
        self.authority, self.port, self.tls_port = authority, free_port(), free_port()
        self.url = f"amqps://127.0.0.1:{self.tls_port}/shop%2Feu"
        self._write_configuration()
        names = free_port()
        self._environment = clean_environment(
            HOME=folder,
            LANG="C.UTF-8",
            ERL_AFLAGS=ERLANG,
            ERL_EPMD_ADDRESS="127.0.0.1",
            ERL_EPMD_PORT=names,
            RABBITMQ_ALLOW_INPUT="true",  # The script then becomes the server.
            RABBITMQ_SERVER_ADDITIONAL_ERL_ARGS="-noinput +S 1",
            RABBITMQ_NODENAME="rabbit@localhost",
            RABBITMQ_DIST_PORT=free_port(),
            RABBITMQ_CONF_ENV_FILE=folder / "none",
            RABBITMQ_CONFIG_FILE=folder / "rabbitmq.conf",
            RABBITMQ_ENABLED_PLUGINS_FILE=folder / "plugins",
            RABBITMQ_MNESIA_BASE=folder / "data",
            RABBITMQ_LOG_BASE=folder,
            RABBITMQ_LOGS="-",
        )
        options = {"env": self._environment, "cwd": folder}
        epmd = shutil.which("epmd") or Path(program()).with_name("epmd")
        self._epmd = Process([epmd, "-port", names], folder / "epmd.log", **options)
        wait_for(lambda: listens(names), what="epmd")
        self.process = Process([program()], folder / "log", **options)
        self._await_start()

    def __enter__(self):
        return self

    def __exit__(self, *exc_info):
        self.process.kill()
        self._epmd.kill()
        shutil.rmtree(self.folder)

    def restart(self):
        self.process.kill()
        self.process.start()
        self._await_start()

    def control(self, *words):
        command = [program("rabbitmqctl"), *words]
        subprocess.run(command, env=self._environment, check=True, capture_output=True)

    @property
    def owners_url(self):
        return f"amqp://owner:p%40ss%2Fw%C3%B6rd%3A%20Zk3Qm8xT@127.0.0.1:{self.port}/shop%2Feu"

    @contextmanager
    def channel(self):
        import pika

        with pika.Connection(pika.URLParameters(self.owners_url)) as connection:
            yield connection.channel()

    def declare(self, queue, *bindings, **arguments):
        with self.channel() as channel:
            channel.queue_declare(queue, durable=True, arguments=arguments)
            for exchange, key in bindings:
                channel.queue_bind(queue, exchange, key)

    def drain(self, queue):
        """Each message's method, properties and body."""
        with self.channel() as channel:
            return list(iter(lambda: channel.basic_get(queue, auto_ack=True), (None, None, None)))

    def _await_start(self):
        def has_started():
            assert self.process.running, self.process.output
            return listens(self.tls_port) and listens(self.port)

        wait_for(has_started, 120, "RabbitMQ")

    def _write_configuration(self):
        folder, own = self.folder, self.authority.issue_cert("127.0.0.1")
        self.authority.cert_pem.write_to_path(folder / "ca.pem")
        own.cert_chain_pems[0].write_to_path(folder / "cert.pem")
        own.private_key_pem.write_to_path(folder / "key.pem")
        (folder / "definitions.json").write_text(json.dumps(DEFINITIONS))
        (folder / "plugins").write_text("[].")
        settings = {
            "listeners.tcp.1": f"127.0.0.1:{self.port}",
            "listeners.ssl.1": f"127.0.0.1:{self.tls_port}",
            "distribution.listener.interface": "127.0.0.1",
            "ssl_options.cacertfile": folder / "ca.pem",
            "ssl_options.certfile": folder / "cert.pem",
            "ssl_options.keyfile": folder / "key.pem",
            "ssl_options.verify": "verify_peer",
            "ssl_options.fail_if_no_peer_cert": "false",
            "load_definitions": folder / "definitions.json",
            "max_message_size": MAX_MESSAGE,
        }
        lines = (f"{name} = {value}\n" for name, value in settings.items())
        (folder / "rabbitmq.conf").write_text("".join(lines))
