"""What processes use of the machine."""

from contextlib import suppress
from pathlib import Path

import psutil

MB = 1e6


def cpu_seconds(parents):
    """Of these processes and their children, living or ended."""
    processes = [psutil.Process(parent.pid) for parent in parents]
    children = [child for process in processes for child in process.children()]
    seconds = 0
    for process in processes + children:
        with suppress(psutil.NoSuchProcess):
            seconds += sum(process.cpu_times()[:4])
    return seconds


def peak_mb(process):
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / MB
