"""One claim at one length: run an engine, and have the kernel judge what it finds."""

from dataclasses import replace
from pathlib import Path
from time import monotonic

from smtcheck.errors import EvidenceError
from smtcheck.kernel.judge import check_certificate, check_count, check_witness, verdict_for
from smtcheck.kernel.substance import check_substance
from smtcheck.results import Result
from smtcheck.solvers import auto, every_length, redundancy
from smtcheck.solvers.substance import substance_of
from smtcheck.solvers.task import Excluded, Exhausted, Finding, Found, Task, Undecided
from smtcheck.spec.model import Claim, Length, Redundancy


def decide(claim: Claim, n: Length, engine: str, folder: Path, seconds: float, cores: int) -> Result:
    if isinstance(claim.statement, Redundancy):
        return _by_counting(claim, claim.statement, n, seconds)
    started = monotonic()
    if n == "all":
        engine, finding = every_length.solve(claim, engine, folder, seconds, cores)
    else:
        engine, finding = auto.solve(Task(claim.statement, n, folder, seconds, cores), engine, claim.lengths)
    solved = monotonic()
    blank = Result(claim.id, n, "unknown", engine, solve_seconds=round(solved - started, 4))
    try:
        result = _judged(claim, blank, finding, folder)
        result = replace(result, check_seconds=round(monotonic() - solved, 4))
        if isinstance(finding, Excluded | Exhausted):
            result = replace(result, substance=substance_of(claim, n))
            check_substance(claim, n, result.substance)
    except EvidenceError as cause:
        result = replace(blank, verdict="error", reason=f"the kernel rejects what {engine} found: {cause}")
    return replace(result, seconds=round(monotonic() - started, 4))


def _by_counting(claim: Claim, claimed: Redundancy, n: Length, seconds: float) -> Result:
    """No other engine can take such a claim, so the choice of engine does not apply to it."""
    started = monotonic()
    found = redundancy.solve(claimed, claim.min_length, n, seconds)
    solved = monotonic()
    blank = Result(claim.id, n, "unknown", redundancy.ENGINE, solve_seconds=round(solved - started, 4))
    if isinstance(found, Undecided):
        result = replace(blank, reason=found.reason)
    else:
        result = replace(blank, verdict=verdict_for(claim, counterexample=not found.holds), evidence="certificate")
        result = replace(result, certificate=found.certificate, class_size=found.figures)
        try:
            check_count(claimed, claim.min_length, result)
        except EvidenceError as cause:
            result = replace(blank, verdict="error", reason=f"the kernel rejects what counting found: {cause}")
    return replace(result, check_seconds=round(monotonic() - solved, 4), seconds=round(monotonic() - started, 4))


def _judged(claim: Claim, blank: Result, finding: Finding, folder: Path) -> Result:
    holds = replace(blank, verdict=verdict_for(claim, counterexample=False))
    match finding:
        case Found(witness, variables, clauses):
            check_witness(claim, blank.n, witness)
            fails = replace(blank, verdict=verdict_for(claim, counterexample=True))
            return replace(fails, evidence="witness", witness=witness, variables=variables, clauses=clauses)
        case Excluded(certificate):
            checked = check_certificate(claim, blank.n, certificate, folder)
            certified = replace(holds, evidence="certificate", certificate=certificate, files=checked.files)
            return replace(
                certified, variables=checked.variables, clauses=checked.clauses, proof_bytes=checked.proof_bytes
            )
        case Exhausted(evidence):
            return replace(holds, evidence=evidence)
    return replace(blank, reason=finding.reason)
