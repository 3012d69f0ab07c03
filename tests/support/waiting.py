import time


def wait_for(condition, seconds=30, what=None):
    """The first true value that `condition` returns."""
    deadline = time.monotonic() + seconds
    pause = 0.01
    while not (value := condition()):
        assert time.monotonic() < deadline, f"Waited {seconds} s for {what or condition}."
        time.sleep(pause)
        pause = min(0.1, pause * 1.5)
    return value
