import os
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from tests.support.configuration import is_setting

ROOT = Path(__file__).resolve().parents[2]
TENTERHOOK = (sys.executable, "-m", "webhooks_project")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def clean_environment(**settings):
    """This process's environment, with no setting of Tenterhook's but those given."""
    inherited = {
        name: value
        for name, value in os.environ.items()
        if not (is_setting(name) or name == "DJANGO_SETTINGS_MODULE" or name.startswith("CELERY_"))
    }
    given = {name: str(value) for name, value in settings.items() if value is not None}
    return inherited | {"PYTHONUNBUFFERED": "1"} | given


class Process:
    """A child in a process group of its own, with its output in a file."""

    def __init__(self, command, log, **options):
        self.command, self.log, self.options = [str(part) for part in command], Path(log), options
        self.start()

    def start(self):
        with self.log.open("ab") as output:
            self.popen = subprocess.Popen(
                self.command,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
                start_new_session=True,
                **self.options,
            )

    @property
    def pid(self):
        return self.popen.pid

    @property
    def output(self):
        return self.log.read_text(errors="replace")

    @property
    def running(self):
        return self.popen.poll() is None

    def signal_all(self, number):
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.pid, number)

    def terminate(self, number=signal.SIGTERM, seconds=60):
        self.popen.send_signal(number)
        return self.popen.wait(seconds)

    def kill(self):
        if self.popen.returncode is None:
            self.signal_all(signal.SIGKILL)
            self.popen.wait()
