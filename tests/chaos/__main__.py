import argparse
import resource
import signal
import statistics
import sys
from pathlib import Path

from tests.chaos.faults import DISK_FULL, FAULTS, UPGRADES
from tests.chaos.run import IN_ORDER, Run
from tests.support import disks, postgres, release

parser = argparse.ArgumentParser("make chaos", description="Inject faults, then check the ledger.")
parser.add_argument("--seed", type=int, default=1)
parser.add_argument("--deliveries", type=int, default=20_000, help="At least this many.")
parser.add_argument("--faults", type=int, default=50)
parser.add_argument("--lose-one", action="store_true", help="Drop a delivery; the run must fail.")
parser.add_argument("--only", action="append", choices=FAULTS, help="Inject only this fault.")
parser.add_argument("--logs", type=Path, help="A file for the output of every process.")
options = parser.parse_args()
if not postgres.binaries():
    sys.exit("This needs PostgreSQL's server programs (initdb, postgres).")
kinds = set(options.only or FAULTS)
for kind, is_possible, lack in (
    (DISK_FULL, disks.can_mount, "mounting a small disk takes root"),
    *((name, release.is_in_history, "its commit is not in the git history") for name in UPGRADES),
):
    if kind in kinds and not is_possible():
        print(f"Leaving out the fault '{kind}': {lack}.")
        kinds.remove(kind)

# The proxy holds a connection for each of the noisy neighbour's requests.
soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, min(hard, 8192)), hard))
# As on Ctrl-C, so that the servers are stopped too.
signal.signal(signal.SIGTERM, signal.default_int_handler)
run = Run(options.seed, {}, kinds, say=lambda line: print(line, flush=True))
problems = run.play(options.deliveries, options.faults, options.lose_one)
if options.logs:
    options.logs.write_text(run.logs)
ledger = run.ledger
recoveries = [fault.recovery for fault in ledger.faults]
print(f"""
Accepted deliveries        {len(ledger.expected):,}, {sum(n in IN_ORDER for n, _ in ledger.expected):,} of them ordered
Faults                     {len(ledger.faults)}
Lost                       {len(ledger.missing())}
Arrived more than once     {len(ledger.duplicates())}
Recovery                   median {statistics.median(recoveries):.1f} s, longest {max(recoveries):.1f} s
Publishing without Redis   {len(ledger.calls_during("redis"))} calls, slowest {ledger.slowest_publish_without_redis():.2f} s
Publishing without the database   {len(ledger.calls_during("postgresql"))} calls
Pending in the restored dump   {run.backup.waiting} waiting, {run.backup.in_flight} in flight
""")  # noqa: E501
for kind in sorted({fault.name for fault in ledger.faults}):
    seconds = [fault.recovery for fault in ledger.faults if fault.name == kind]
    print(f"{kind:<30} {len(seconds):3} times, longest recovery {max(seconds):4.1f} s")
print("\n".join(problems) or "Every promise held.")
sys.exit(bool(problems))
