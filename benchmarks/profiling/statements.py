"""The database's side, by `pg_stat_statements` and by `EXPLAIN ANALYZE` of the real queries."""

import re
import textwrap
from collections import defaultdict

from benchmarks import large
from benchmarks.profiling.loads import BACKLOGS, draining
from benchmarks.rig import query

SHOWN = 8
COSTS = f"""
    SELECT total_exec_time * 1000, calls, query FROM pg_stat_statements
    WHERE dbid = (SELECT oid FROM pg_database WHERE datname = current_database())
    ORDER BY 1 DESC LIMIT {SHOWN}
"""
EXPLAIN = {"log_min_duration": 0, "log_analyze": "on", "log_buffers": "on", "log_timing": "off"}
LOGGED = re.compile(
    r"duration: ([\d.]+) ms  plan:\n\tQuery Text:(.*?)\n\t(\S[^\n]*\(cost=.*?)\n(?!\t)", re.S
)
STEP = re.compile(r'(INSERT|UPDATE|DELETE|FROM) [A-Z ]*(?:"\w+"\.)?"?(?:deliveries|webhooks)_(\w+)')


def costs(rig):
    """µs of execution for each delivery, and calls, of the costliest statements."""
    for name in BACKLOGS:
        with rig.stack() as stack:
            query(stack, "CREATE EXTENSION pg_stat_statements")
            with draining(rig, stack, name) as count:
                query(stack, "SELECT pg_stat_statements_reset()")
            for microseconds, calls, text in query(stack, COSTS):
                print(f"  {microseconds / count:>6.1f} {calls:>6}  {_gist(text)}")


def plans(rig):
    """The median run of the costliest statements, with 1,000,000 done and 1,000,000 waiting."""
    with large.stack(rig, large.LONG, waiting=large.LONG) as stack:
        database = stack.database_name
        for name, value in EXPLAIN.items():
            query(stack, f"ALTER DATABASE {database} SET auto_explain.{name} = {value}")
        with draining(rig, stack, "busy"):
            start = len(rig.postgres.process.output)
        runs = defaultdict(list)
        for duration, text, plan in LOGGED.findall(rig.postgres.process.output[start:]):
            runs[text].append((float(duration), plan))
    for text in sorted(runs, key=lambda text: -sum(ms for ms, _ in runs[text]))[:SHOWN]:
        ms, plan = sorted(runs[text])[len(runs[text]) // 2]
        print(f"\n{_gist(text)}: {len(runs[text])} runs, median {ms} ms")
        lines = re.sub(r"  \(cost=.*?\)", "", plan).split("\n\t")
        print(textwrap.indent("\n".join(line[:160] for line in lines), "  "))


def _gist(text):
    steps = dict.fromkeys(f"{verb.lower()} {table}" for verb, table in STEP.findall(text))
    return ", ".join(steps) or " ".join(text.split())[:80]
