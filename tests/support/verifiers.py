"""Running a snippet's `verify` as a receiver would: in a process with nothing of ours in it."""

import base64
import json
import subprocess
import sys
from dataclasses import dataclass

PYTHON = """
import base64, json, sys, time
now, results = time.time, []
for case in json.load(sys.stdin):
    time.time = lambda: now() + case["late"]
    results.append(verify(case["secret"], case["headers"], base64.b64decode(case["body"])))
print(json.dumps(results))
"""
NODE = """
import { readFileSync } from "node:fs";
const now = Date.now;
const results = JSON.parse(readFileSync(0)).map(({ secret, headers, body, late }) => {
  Date.now = () => now() + late * 1000;
  return verify(secret, headers, Buffer.from(body, "base64"));
});
console.log(JSON.stringify(results));
"""
COMMANDS = {
    "python": ([sys.executable, "-I", "-S", "-c"], PYTHON),
    "node": (["node", "--input-type=module", "-e"], NODE),
}


@dataclass
class Case:
    secret: str
    headers: dict
    body: bytes
    #: How far the receiver's clock is ahead, in seconds.
    late: int = 0


def verdicts(language, code, **cases):
    """What `verify` returns for each case."""
    command, driver = COMMANDS[language]
    given = [vars(c) | {"body": base64.b64encode(c.body).decode()} for c in cases.values()]
    done = subprocess.run(
        [*command, code + driver], input=json.dumps(given), capture_output=True, text=True
    )
    assert done.returncode == 0, code + done.stderr
    return dict(zip(cases, json.loads(done.stdout), strict=True))
