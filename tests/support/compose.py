"""Docker Compose, as Docker's plugin or as a program of its own."""

import shutil
import subprocess
from functools import cache


@cache
def command():
    """None if there is only version 1, which is no longer maintained and reads files otherwise."""
    for candidate in (["docker-compose"], ["docker", "compose"]):
        if shutil.which(candidate[0]):
            done = subprocess.run([*candidate, "version", "--short"], capture_output=True)
            if not done.returncode and not done.stdout.startswith(b"1."):
                return candidate
    return None
