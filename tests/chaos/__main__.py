import argparse
import signal
import statistics
import sys

from tests.chaos.run import ORDERED, Run
from tests.support import postgres

parser = argparse.ArgumentParser("make chaos", description="Inject faults, then check the ledger.")
parser.add_argument("--seed", type=int, default=1)
parser.add_argument("--deliveries", type=int, default=20_000, help="At least this many.")
parser.add_argument("--faults", type=int, default=50)
parser.add_argument("--lose-one", action="store_true", help="Drop a delivery; the run must fail.")
options = parser.parse_args()
if not postgres.binaries():
    sys.exit("This needs PostgreSQL's server programs (initdb, postgres).")

# As on Ctrl-C, so that the servers are stopped too.
signal.signal(signal.SIGTERM, signal.default_int_handler)
run = Run(options.seed, settings={}, say=lambda line: print(line, flush=True))
problems = run.play(options.deliveries, options.faults, options.lose_one)
ledger = run.ledger
recoveries = [fault.recovery for fault in ledger.faults]
print(f"""
Accepted deliveries        {len(ledger.expected):,}, {sum(n == ORDERED for n, _ in ledger.expected):,} of them ordered
Faults                     {len(ledger.faults)}
Lost                       {len(ledger.missing())}
Arrived more than once     {len(ledger.duplicates())}
Recovery                   median {statistics.median(recoveries):.1f} s, longest {max(recoveries):.1f} s
Publishing without Redis   {len(ledger.calls_during("redis"))} calls, slowest {ledger.slowest_publish_without_redis():.2f} s
Publishing without the database   {len(ledger.calls_during("postgresql"))} calls
""")  # noqa: E501
print("\n".join(problems) or "Every promise held.")
sys.exit(bool(problems))
