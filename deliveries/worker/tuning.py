"""Settings of a whole process, for one that does nothing but Tenterhook's work."""

import ctypes
import gc
import platform
import resource

OPEN_FILES = 16384
M_ARENA_MAX = -8  # From glibc's malloc.h.


def allow_open_files() -> None:
    """Raise the limit, since each request in flight and each idle connection is an open file."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = OPEN_FILES if hard == resource.RLIM_INFINITY else min(hard, OPEN_FILES)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, wanted), hard))


def share_one_heap() -> None:
    """glibc gives threads up to eight heaps per core, and each keeps the bodies freed in it."""
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(M_ARENA_MAX, 1)


def spare_the_collector() -> None:
    """Collect garbage less often: what is loaded stays, and reference counts free the rest."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(10_000)
