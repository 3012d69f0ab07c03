import argparse
import operator
import statistics
import sys
from collections import defaultdict

from benchmarks import admin
from benchmarks.rig import CORES, Rig
from benchmarks.workloads import ON_REQUEST, WORKLOADS
from tests.support.release import COMMITS

# A figure, how it is set against another, and the bounds within which the result is on target.
AT_LEAST, AT_MOST = operator.ge, operator.le
TARGETS = [
    ("rounds, 1,000 origins", "/", "rounds, one origin", AT_LEAST, 0.7),
    ("backlog, 1,000 origins", "/", "backlog, one origin", AT_LEAST, 0.5),
    ("stream", "/", "stream, release", AT_LEAST, 4),
    ("by subscription, among 5,000", "/", "by subscription, among 50", AT_LEAST, 0.7),
    ("by id, among 5,000", "/", "by id, among 50", AT_LEAST, 0.7),
    ("host", "/", "peer host", AT_LEAST, 2),
    ("busy", "/", "peer busy", AT_LEAST, 6),
    ("busy", "/", "ceiling", AT_LEAST, 0.35),
    ("wide", "/", "peer wide", AT_LEAST, 4),
    ("https", "/", "busy", AT_LEAST, 0.75),
    ("to SQS", "/", "to HTTP", AT_LEAST, 1),
    ("transformed", "/", "busy", AT_LEAST, 0.6),
    ("slow", "/", "busy", AT_LEAST, 0.5),
    ("busy, in batches", "/", "busy, singly", AT_LEAST, 3),
    ("ordered, in batches", "/", "ordered, singly", AT_LEAST, 20),
    ("single", "/", "bare view", AT_LEAST, 0.6),
    ("svix", "/", "single, beside svix", AT_LEAST, 0.8),
    ("svix with eventId", "/", "single, beside svix", AT_LEAST, 0.8),
    ("batch", "/", "single", AT_LEAST, 10),
    ("p50", "/", "peer p50", AT_MOST, 1),
    ("p99", "/", "peer p99", AT_MOST, 2),
    ("p99 beside hanging", "-", "p99", AT_MOST, 250),
    ("p99 beside a backlog", "-", "p99", AT_MOST, 250),
    ("p99 beside runaway scripts", "-", "p99 with a script", AT_MOST, 250),
    ("distant p50", "/", "distant p50, release 2", AT_MOST, 0.5),
    ("distant busy", "/", "distant busy, release 2", AT_LEAST, 2),
    ("distant ordered", "/", "distant ordered, release 2", AT_LEAST, 3),
    ("single, beside waiting polls", "/", "single, before waiting polls", AT_LEAST, 0.9),
    ("2 workers", "/", "1 workers", AT_LEAST, 2 * 0.85),
    ("4 workers", "/", "1 workers", AT_LEAST, 4 * 0.85),
    ("busy, large", "/", "busy, empty", AT_LEAST, 0.8),
    ("single, large", "/", "single, empty", AT_LEAST, 0.8),
    *(
        (admin.label(page, admin.SIZES[1]), "/", admin.label(page, admin.SIZES[0]), AT_MOST, 2)
        for page in admin.PAGES
    ),
]

# The most that a figure may be, by how its name begins. The first that fits applies.
LIMITS = {"p99, one organization": 500, "p99, ": 1000, "API p99, ": 1000, "worker MB": 250}
LIMITS |= {"start of catching up": 60_000, "slowest new event while": 2000}
LIMITS |= {"polled p50": 100, "% of the cores for waiting polls": 10}
# The least that a figure may be.
FLOORS = {"polled drain": 5000}

parser = argparse.ArgumentParser(
    "make bench", description="docs/performance.md explains each figure."
)
known = WORKLOADS | ON_REQUEST
parser.add_argument(
    "workloads", nargs="*", help=f"Of: {', '.join(known)}. The default is all but the last two."
)
parser.add_argument("--runs", type=int, default=3)
parser.add_argument(
    "--release",
    nargs="?",
    type=int,
    choices=COMMITS,
    const=1,
    help="Also run each on this release, in turns. Without a number, on the first.",
)
options = parser.parse_args()
if unknown := set(options.workloads) - set(known):
    parser.error(f"there is no workload {unknown.pop()!r}")

runs = defaultdict(list)
release = "release" if options.release == 1 else f"release {options.release}"
with Rig.started() as rig:
    # A round of every workload at a time, so that a slow spell of the machine falls on all alike.
    for _ in range(options.runs):
        for name in options.workloads or WORKLOADS:
            figures = known[name](rig)
            if options.release:
                released = known[name](rig.released(options.release))
                figures |= {f"{label}, {release}": figure for label, figure in released.items()}
            for label, figure in figures.items():
                runs[label].append(figure)
                print(f"{label}: {figure:,.1f}", file=sys.stderr, flush=True)

medians = {label: statistics.median(figures) for label, figures in runs.items()}
print(
    f"\nMedians of {options.runs} runs on {CORES} cores. Rates are per second; p50 and p99 in ms.\n"
)
for label, figures in runs.items():
    print(f"{label:<64}{medians[label]:>10,.1f}   ({min(figures):,.1f} to {max(figures):,.1f})")
print()
for label, median in medians.items():
    if options.release and (released := medians.get(f"{label}, {release}")):
        print(f"{f'{label} / {release}':<76}{median / released:>10.2f}")
for ours, sign, other, holds, bound in TARGETS:
    if ours in medians and other in medians:
        result = {"/": operator.truediv, "-": operator.sub}[sign](medians[ours], medians[other])
        target = f"{'at least' if holds is AT_LEAST else 'at most'} {bound:g}"
        verdict = "met" if holds(result, bound) else "MISSED"
        print(f"{f'{ours} {sign} {other}':<76}{result:>10.2f}   {target}: {verdict}")
if before := medians.get("p99 before a backup"):
    LIMITS |= {"worst p99 in 8 ": max(500, 3 * before), "worst p99 in 30 ": 2000}
for label, median in medians.items():
    if bound := next((most for start, most in LIMITS.items() if label.startswith(start)), None):
        verdict = "met" if median <= bound else "MISSED"
        print(f"{label:<76}{median:>10.0f}   at most {bound:.0f}: {verdict}")
    if bound := FLOORS.get(label):
        verdict = "met" if median >= bound else "MISSED"
        print(f"{label:<76}{median:>10.0f}   at least {bound:.0f}: {verdict}")
