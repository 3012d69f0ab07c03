"""An Apache Kafka of our own on loopback, with TLS, SASL and permissions."""

import shutil
import subprocess
import sys
from pathlib import Path

from cryptography.hazmat.primitives.serialization import (
    Encoding,
    NoEncryption,
    PrivateFormat,
    load_pem_private_key,
)

from tests.support.processes import Process, free_port, new_folder
from tests.support.waiting import wait_for

#: mvn -f tests/support/kafka-pom.xml dependency:copy-dependencies -DoutputDirectory=…
FOLDER = Path(sys.prefix) / "kafka"
JAVA = ("java", "-Xmx512m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-cp", f"{FOLDER}/*")
USER, STRANGER, PASSWORD = "sender", "stranger", "pass-Zk3Qm8xT1vB7"
LOGIN = "org.apache.kafka.common.security.{}LoginModule required{};"
PLAIN = LOGIN.format("plain.Plain", f' user_{USER}="{PASSWORD}" user_{STRANGER}="{PASSWORD}"')


def is_installed():
    return shutil.which("java") and any(FOLDER.glob("kafka_*.jar"))


class KafkaBroker:
    """Clients of `port` are sent back to it, and those of `misleading_port` to 127.0.0.2."""

    def __init__(self, authority):
        self.folder, self.authority = new_folder("kafka"), authority
        self.port, self.misleading_port, self.plain_port = free_port(), free_port(), free_port()
        file = self.folder / "server.properties"
        file.write_text("".join(f"{name}={value}\n" for name, value in self._settings().items()))
        command = [*JAVA, "kafka.tools.StorageTool", "format", "-t", "A" * 21 + "g", "-c", file]
        for bits in (256, 512):
            command += ["--add-scram", f"SCRAM-SHA-{bits}=[name={USER},password={PASSWORD}]"]
        subprocess.run(command, check=True, capture_output=True, cwd=self.folder)
        self.process = Process([*JAVA, "kafka.Kafka", file], self.folder / "log", cwd=self.folder)
        wait_for(self._has_started, 120, "Kafka")
        #: For kafka-python, which may do anything on this port.
        self.options = {"bootstrap_servers": f"127.0.0.1:{self.plain_port}"}

    def __enter__(self):
        return self

    def __exit__(self, *exc_info):
        self.process.kill()
        shutil.rmtree(self.folder)

    def create(self, topics):
        """`topics` has the settings of each, by its name. Each gets three partitions."""
        from kafka import KafkaAdminClient

        shape = {"num_partitions": 3, "replication_factor": 1}
        with KafkaAdminClient(**self.options) as admin:
            admin.create_topics({name: shape | {"configs": own} for name, own in topics.items()})
        self.read(list(topics)[-1])  # It waits until each partition has its leader.

    def read(self, topic):
        from kafka import KafkaConsumer, TopicPartition

        consumer, records = KafkaConsumer(enable_auto_commit=False, **self.options), []
        consumer.assign(partitions := [TopicPartition(topic, n) for n in range(3)])
        consumer.seek_to_beginning()
        count = sum(consumer.end_offsets(partitions).values())
        while len(records) < count:
            records += (each for batch in consumer.poll(100).values() for each in batch)
        consumer.close()
        return records

    def _has_started(self):
        assert self.process.running, self.process.output
        return "Kafka Server started" in self.process.output

    def _settings(self):
        own, controller = self.authority.issue_cert("127.0.0.1"), free_port()
        key = load_pem_private_key(own.private_key_pem.bytes(), None)
        pkcs8 = key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption())
        (self.folder / "own.pem").write_bytes(pkcs8 + own.cert_chain_pems[0].bytes())
        ports = {"TLS": self.port, "MISLEADING": self.misleading_port, "INSIDE": self.plain_port}
        listeners = ",".join(f"{name}://127.0.0.1:{port}" for name, port in ports.items())
        settings = {
            "process.roles": "broker,controller",
            "node.id": 1,
            "log.dirs": self.folder / "data",
            "controller.quorum.voters": f"1@127.0.0.1:{controller}",
            "controller.listener.names": "CONTROLLER",
            "inter.broker.listener.name": "INSIDE",
            "listeners": f"{listeners},CONTROLLER://127.0.0.1:{controller}",
            "advertised.listeners": listeners.replace("ING://127.0.0.1", "ING://127.0.0.2"),
            "listener.security.protocol.map": "TLS:SASL_SSL,MISLEADING:SASL_SSL,"
            "INSIDE:PLAINTEXT,CONTROLLER:PLAINTEXT",
            "ssl.keystore.type": "PEM",
            "ssl.keystore.location": self.folder / "own.pem",
            "sasl.enabled.mechanisms": "PLAIN,SCRAM-SHA-256,SCRAM-SHA-512",
            "listener.name.misleading.sasl.enabled.mechanisms": "PLAIN",
            "listener.name.misleading.plain.sasl.jaas.config": PLAIN,
            "listener.name.tls.plain.sasl.jaas.config": PLAIN,
            "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
            "super.users": f"User:ANONYMOUS;User:{USER}",
            "offsets.topic.replication.factor": 1,
            "offsets.topic.num.partitions": 1,
            "group.initial.rebalance.delay.ms": 0,
            "log.cleaner.dedupe.buffer.size": 2**21,
        }
        scram = LOGIN.format("scram.Scram", "")
        name = "listener.name.tls.scram-sha-{}.sasl.jaas.config"
        return settings | {name.format(bits): scram for bits in (256, 512)}
