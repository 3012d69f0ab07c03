import selectors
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


def readable(sockets, seconds=0):
    """Unlike `select.select`, this takes the high numbers of a process that has many files."""
    with selectors.DefaultSelector() as selector:
        for each in sockets:
            selector.register(each, selectors.EVENT_READ)
        return [key.fileobj for key, _ in selector.select(seconds)]
