"""A workload's container as a local process, started and probed as a kubelet would."""

import base64
import os
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import requests

from tests.support.helm import container_of
from tests.support.processes import Process

#: In the place of the image's.
PATH = f"{Path(sys.executable).parent}:{os.environ['PATH']}"


def environment(container, secrets):
    """`secrets` has the namespace's Secrets by name. Nothing is inherited from this process."""

    def read(name):
        return {key: base64.b64decode(data).decode() for key, data in secrets[name]["data"].items()}

    variables = {"PATH": PATH, "PYTHONUNBUFFERED": "1"}
    for source in container["envFrom"]:
        variables |= read(source["secretRef"]["name"])
    for each in container["env"]:
        if source := each.get("valueFrom", {}).get("secretKeyRef"):
            variables[each["name"]] = read(source["name"])[source["key"]]
        else:
            variables[each["name"]] = each["value"].replace("$$", "$")
    return variables


class Pod:
    def __init__(self, workload, secrets, stack):
        self.spec, self.container = workload["spec"]["template"]["spec"], container_of(workload)
        folder = Path(tempfile.mkdtemp(dir=stack.folder))
        #: The image's working directory, which is read-only in the cluster.
        self.home = folder / "home"
        self.home.mkdir()
        assert {"name": "tmp", "mountPath": "/tmp"} in self.container["volumeMounts"]
        places = {"HOME": str(self.home), "TMPDIR": str(folder)}
        self._options = {"env": environment(self.container, secrets) | places, "cwd": self.home}
        log = folder / f"{self.container['name']}.log"
        self.process = Process(self.container["command"], log, **self._options)
        stack.processes.append(self.process)

    def passes_probes(self):
        assert self.process.running, self.process.output
        probes = [probe for name, probe in self.container.items() if name.endswith("Probe")]
        assert probes
        commands = {tuple(probe["exec"]["command"]) for probe in probes if "exec" in probe}
        return all(self._responds(p["httpGet"]) for p in probes if "httpGet" in p) and not any(
            subprocess.run(command, capture_output=True, **self._options).returncode
            for command in commands
        )

    def _responds(self, probe):
        [port] = (p["containerPort"] for p in self.container["ports"] if p["name"] == probe["port"])
        with suppress(requests.ConnectionError), requests.Session() as kubelet:
            kubelet.trust_env = False
            # A kubelet names the pod by its address, which no setting lists.
            headers = {"Host": f"192.0.2.7:{port}"}
            url = f"http://127.0.0.1:{port}{probe['path']}"
            return kubelet.get(url, headers=headers, allow_redirects=False).status_code == 200

    def stop(self):
        """Its exit status, which must come within its grace period."""
        return self.process.terminate(seconds=self.spec["terminationGracePeriodSeconds"])
