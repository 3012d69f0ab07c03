"""With BENCHMARKS_TINY set, every workload is just large enough to show that it still runs."""

import os

# From the environment, since the helper processes must agree on it.
IS_TINY = bool(os.environ.get("BENCHMARKS_TINY"))


def size(normal, *, tiny):
    return tiny if IS_TINY else normal
