"""moto with authentication on, a real MinIO, and stubs for what neither does. All on loopback."""

import json
import os
import shutil
import sys
import uuid

import boto3
import requests
from botocore.config import Config

from tests.support.processes import Process, free_port, listens, new_folder
from tests.support.waiting import wait_for

REGION, ACCOUNT = "us-east-1", "123456789012"
KEY = {"access_key_id": "AKIAOFTHECUSTOMER001", "secret_access_key": "Zk3Qm8xT1vB7/customer+0Lp"}
QUEUE_URL = f"https://sqs.{REGION}.amazonaws.com/{ACCOUNT}/orders"
CONFIGS = {
    "sqs": {"queue_url": QUEUE_URL},
    "sns": {"topic_arn": f"arn:aws:sns:{REGION}:{ACCOUNT}:orders"},
    "eventbridge": {"event_bus_name": "orders", "region": REGION},
    "kinesis": {"stream_name": "orders", "region": REGION},
    "s3": {"bucket": "orders", "region": REGION},
}


def fields(kind, server, credentials=KEY, **config):
    """An endpoint's, aimed at a loopback server or a receiver's hook."""
    config = CONFIGS[kind] | {"endpoint_url": server.url} | config
    return {"kind": kind, "config": config, "credentials": credentials}


def stores_all(arrival):
    """As SQS responds."""
    stored = [{"Id": each["Id"], "MessageId": "m"} for each in arrival.json["Entries"]]
    return 200, {}, json.dumps({"Successful": stored}).encode()


def unique():
    return f"orders-{uuid.uuid4().hex[:8]}"


def allowing(*actions):
    statement = {"Effect": "Allow", "Action": list(actions), "Resource": "*"}
    return json.dumps({"Version": "2012-10-17", "Statement": [statement]})


class Server:
    def __init__(self, name, command, **environment):
        self.folder, port = new_folder(name), free_port()
        self.url, self._clients = f"http://127.0.0.1:{port}", {}
        command = [part.format(port=port, folder=self.folder) for part in command]
        environment = os.environ | {"AWS_ENDPOINT_URL": self.url, "no_proxy": "*"} | environment
        self.process = Process(command, self.folder / "log", env=environment)
        wait_for(lambda: listens(port), 90, name)

    def __enter__(self):
        return self

    def __exit__(self, *exc_info):
        self.process.kill()
        shutil.rmtree(self.folder)

    def __getitem__(self, service):
        """boto3's client, as the owner of everything."""
        if service not in self._clients:
            self._clients[service] = boto3.client(
                service,
                REGION,
                endpoint_url=self.url,
                aws_access_key_id=self.key["access_key_id"],
                aws_secret_access_key=self.key["secret_access_key"],
                config=Config(proxies={}),
            )
        return self._clients[service]


class Moto(Server):
    def __init__(self):
        command = [sys.executable, "-m", "moto.server", "-H", "127.0.0.1", "-p", "{port}"]
        # Only the three calls that make the first user go unchecked.
        super().__init__("moto", command, INITIAL_NO_AUTH_ACTION_COUNT="3")
        self.key = KEY
        self.key = self.new_user("*")[1]
        self._clients.clear()

    def new_user(self, *actions):
        """Its ARN, and its key as an endpoint's `credentials`."""
        iam, name = self["iam"], unique()
        arn = iam.create_user(UserName=name)["User"]["Arn"]
        iam.put_user_policy(UserName=name, PolicyName="own", PolicyDocument=allowing(*actions))
        key = iam.create_access_key(UserName=name)["AccessKey"]
        return arn, {
            "access_key_id": key["AccessKeyId"],
            "secret_access_key": key["SecretAccessKey"],
        }

    def new_role(self, trust_policy, *actions):
        iam, name = self["iam"], unique()
        role = iam.create_role(RoleName=name, AssumeRolePolicyDocument=trust_policy)["Role"]
        iam.put_role_policy(RoleName=name, PolicyName="own", PolicyDocument=allowing(*actions))
        return {"role_arn": role["Arn"]}

    def new_queue(self, *, fifo=False, **attributes):
        """Its URL and its ARN."""
        name = unique() + ".fifo" * fifo
        attributes |= {"FifoQueue": "true"} if fifo else {}
        url = self["sqs"].create_queue(QueueName=name, Attributes=attributes)["QueueUrl"]
        return url, f"arn:aws:sqs:{REGION}:{ACCOUNT}:{name}"

    def drain(self, url):
        sqs, found = self["sqs"], []
        options = {"MaxNumberOfMessages": 10, "MessageSystemAttributeNames": ["All"]}
        while messages := sqs.receive_message(QueueUrl=url, **options).get("Messages"):
            found += messages
            for each in messages:
                sqs.delete_message(QueueUrl=url, ReceiptHandle=each["ReceiptHandle"])
        return found


class Minio(Server):
    key = KEY

    def __init__(self):
        super().__init__(
            "minio",
            ["minio", "server", "--quiet", "--address", "127.0.0.1:{port}", "{folder}/data"],
            MINIO_ROOT_USER=KEY["access_key_id"],
            MINIO_ROOT_PASSWORD=KEY["secret_access_key"],
            MINIO_UPDATE="off",
            MINIO_BROWSER="off",
        )
        health = f"{self.url}/minio/health/cluster"
        wait_for(lambda: requests.get(health, proxies={"http": ""}, timeout=30).ok, 90, "MinIO")
