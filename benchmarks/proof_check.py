"""What it costs to check a large proof, beside what it cost to find. Times are CPU seconds.

The proof is CaDiCaL's for scn's theorem1, in one piece, at the first length where it reaches about 100 MB.
"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from itertools import count
from pathlib import Path

from benchmarks.timing import ROOT
from benchmarks.warm_up import load_checker
from smtcheck.encoders.cnf import exact_cnf
from smtcheck.kernel import lrat
from smtcheck.solvers.cadical import Refuted, solve
from smtcheck.spec.loader import load_spec, select_claims

# Proofs grow about threefold with each length, so this lands on either side of 100 MB.
LEAST_PROOF_BYTES = 70_000_000


def measure(least_bytes: int = LEAST_PROOF_BYTES) -> dict:
    """`check_seconds` is a fresh process's whole time. `idle_memory_bytes` is its memory with only Numba loaded."""
    load_checker()
    (claim,) = select_claims(load_spec("scn"), ["theorem1"])
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for n in count(10):
            cnf = exact_cnf(claim.statement, n)
            started = time.process_time()
            answer = solve(cnf, folder)
            solve_seconds = time.process_time() - started
            if not isinstance(answer, Refuted):
                raise RuntimeError(f"theorem1 should hold at n = {n}")
            formula, proof = folder / f"{answer.stem}.cnf", folder / f"{answer.stem}.lrat"
            proof_bytes = proof.stat().st_size
            if proof_bytes >= least_bytes:
                break
        command = [sys.executable, "-m", "benchmarks.proof_check", formula, proof]
        check = json.loads(subprocess.run(command, check=True, cwd=ROOT, stdout=subprocess.PIPE).stdout)
    ratio = check["check_seconds"] / solve_seconds
    return {"n": n, "proof_bytes": proof_bytes, "solve_seconds": solve_seconds, **check, "ratio": ratio}


def _check(formula: Path, proof: Path) -> dict:
    load_checker()
    idle = _peak_memory()
    lrat.check_proof(formula, proof)
    return {"check_seconds": time.process_time(), "peak_memory_bytes": _peak_memory(), "idle_memory_bytes": idle}


def _peak_memory() -> int:
    if sys.platform != "linux":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    # On Linux, ru_maxrss would start from the parent's peak.
    return 1024 * int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0])


if __name__ == "__main__":
    print(json.dumps(_check(*map(Path, sys.argv[1:])) if sys.argv[1:] else measure(), indent=2))
