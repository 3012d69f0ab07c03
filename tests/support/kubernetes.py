"""A real Kubernetes API server on loopback. It has no controller and no node, so no pod starts."""

import json
import secrets
import shutil
from contextlib import ExitStack, contextmanager, suppress

import requests
import trustme

from tests.support.processes import Process, free_port, new_folder
from tests.support.waiting import wait_for


@contextmanager
def api_server():
    with ExitStack() as cleanup:
        folder = new_folder("kubernetes")
        cleanup.callback(shutil.rmtree, folder)
        cluster = Cluster(folder)
        servers = []
        for command in cluster.commands():
            servers.append(Process(command, folder / f"{command[0]}.log", cwd=folder))
            cleanup.callback(servers[-1].kill)

        def is_ready():
            for server in servers:
                assert server.running, server.output[-2000:]
            with suppress(requests.ConnectionError):
                return cluster.call("GET", "/readyz").ok

        wait_for(is_ready, 180, "the API server")
        yield cluster


class Cluster:
    def __init__(self, folder):
        self.port, token, authority = free_port(), secrets.token_hex(), trustme.CA()
        self.url = f"https://127.0.0.1:{self.port}"
        certificate = authority.issue_cert("127.0.0.1")
        authority.cert_pem.write_to_path(folder / "ca.pem")
        certificate.cert_chain_pems[0].write_to_path(folder / "cert.pem")
        certificate.private_key_pem.write_to_path(folder / "key.pem")
        (folder / "tokens.csv").write_text(f"{token},tests,tests,system:masters\n")
        server = {"server": self.url, "certificate-authority": str(folder / "ca.pem")}
        config = {
            "clusters": [{"name": "tests", "cluster": server}],
            "users": [{"name": "tests", "user": {"token": token}}],
            "contexts": [{"name": "tests", "context": {"cluster": "tests", "user": "tests"}}],
            "current-context": "tests",
        }
        self.kubeconfig = folder / "kubeconfig"
        self.kubeconfig.touch(mode=0o600)
        self.kubeconfig.write_text(json.dumps(config))
        self._session = requests.Session()
        self._session.trust_env, self._session.verify = False, str(folder / "ca.pem")
        self._session.headers["Authorization"] = f"Bearer {token}"

    def commands(self):
        etcd, peer = (f"http://127.0.0.1:{free_port()}" for _ in range(2))
        yield [
            "etcd",
            "--unsafe-no-fsync",
            f"--listen-client-urls={etcd}",
            f"--advertise-client-urls={etcd}",
            f"--listen-peer-urls={peer}",
            f"--initial-advertise-peer-urls={peer}",
            f"--initial-cluster=default={peer}",
        ]
        yield [
            "kube-apiserver",
            f"--etcd-servers={etcd}",
            "--bind-address=127.0.0.1",
            "--advertise-address=127.0.0.1",
            "--endpoint-reconciler-type=none",
            f"--secure-port={self.port}",
            "--tls-cert-file=cert.pem",
            "--tls-private-key-file=key.pem",
            "--token-auth-file=tokens.csv",
            "--authorization-mode=RBAC",
            f"--service-account-issuer={self.url}",
            "--service-account-key-file=key.pem",
            "--service-account-signing-key-file=key.pem",
            # Services get addresses from this range. Nothing connects to them.
            "--service-cluster-ip-range=192.0.2.0/24",
        ]

    def call(self, method, path, body=None):
        kind = "application/merge-patch+json" if method == "PATCH" else "application/json"
        headers = {"Content-Type": kind}
        return self._session.request(method, self.url + path, json=body, headers=headers)

    def expect(self, method, path, body=None):
        response = self.call(method, path, body)
        assert response.ok, response.text
        return response.json()

    def all(self, path):
        """By their names."""
        return {each["metadata"]["name"]: each for each in self.expect("GET", path)["items"]}

    def add_namespace(self, name):
        """One that refuses a pod unless it meets the `restricted` profile."""
        labels = {f"pod-security.kubernetes.io/{x}": "restricted" for x in ("enforce", "warn")}
        self.expect("POST", "/api/v1/namespaces", {"metadata": {"name": name, "labels": labels}})
        account = {"metadata": {"name": "default"}}
        self.expect("POST", f"/api/v1/namespaces/{name}/serviceaccounts", account)

    def add_kind(self, api_version, kind):
        """A stand-in for another project's custom resource. It accepts any fields."""
        (group, version), plural = api_version.split("/"), f"{kind.lower()}s"
        schema = {"type": "object", "x-kubernetes-preserve-unknown-fields": True}
        served = {"served": True, "storage": True, "schema": {"openAPIV3Schema": schema}}
        spec = {"group": group, "scope": "Namespaced", "names": {"kind": kind, "plural": plural}}
        spec["versions"] = [{"name": version, **served}]
        definition = {"metadata": {"name": f"{plural}.{group}"}, "spec": spec}
        self.expect("POST", "/apis/apiextensions.k8s.io/v1/customresourcedefinitions", definition)
        wait_for(lambda: f'"{kind}"' in self.call("GET", f"/apis/{api_version}").text, what=kind)

    def end_job(self, path, *, succeeded):
        """Write the status that the job controller would."""
        now = self.expect("GET", path)["metadata"]["creationTimestamp"]
        types = ("SuccessCriteriaMet", "Complete") if succeeded else ("FailureTarget", "Failed")
        status = {"succeeded": 1, "completionTime": now} if succeeded else {"failed": 1}
        status |= {"startTime": now, "conditions": [{"type": t, "status": "True"} for t in types]}
        self.expect("PATCH", f"{path}/status", {"status": status})
