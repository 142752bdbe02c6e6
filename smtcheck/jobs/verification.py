"""Recheck a stored run with the kernel alone."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from smtcheck.errors import EvidenceError, InputError, OutOfReachError
from smtcheck.jobs.plan import Lengths, read_lengths
from smtcheck.jobs.stored import read_run
from smtcheck.kernel.judge import recheck
from smtcheck.results import Result, Run
from smtcheck.spec.loader import bundled_text, select_claims
from smtcheck.spec.model import Claim, Spec
from smtcheck.spec.restate import restate

_ABSENT_NAMED = 8


@dataclass(frozen=True)
class Recheck:
    """What the kernel makes of one stored result. `unchecked`: it is undecided, or has no evidence to recheck."""

    result: Result
    status: Literal["verified", "rejected", "unchecked"]
    reason: str | None = None


@dataclass(frozen=True)
class Verification:
    """The rechecks of a run's results, or the `problem` for which the whole directory is rejected."""

    rechecks: tuple[Recheck, ...]
    problem: str | None = None
    scope: tuple[str, ...] = ()  # what the evidence is about, and what it leaves out
    spec: Spec | None = field(default=None, compare=False, repr=False)  # the stored one, with its warnings

    @property
    def exit_code(self) -> int:
        statuses = {recheck.status for recheck in self.rechecks}
        if self.problem is not None or "rejected" in statuses:
            return 1
        return 0 if statuses == {"verified"} else 3

    def __bool__(self) -> bool:
        """So that `assert verify(...)` means what it says."""
        return self.exit_code == 0


def verify_directory(folder: Path, claims: str | Iterable[str], lengths: Lengths | None) -> Verification:
    try:
        run = read_run(folder)
    except EvidenceError as problem:
        return Verification((), str(problem))
    chosen = _selection(run, [claims] if isinstance(claims, str) else list(claims), lengths)
    rechecks = tuple(recheck_result(run.spec.claim(result.claim), result, folder) for result in chosen)
    return Verification(rechecks, scope=_scope(run, chosen), spec=run.spec)


def _scope(run: Run, chosen: list[Result]) -> tuple[str, ...]:
    """A directory brings its own spec, so a reader must see which statement the evidence is for."""
    spec, shown, present = run.spec, {result.claim for result in chosen}, {result.claim for result in run.results}
    lines = [*restate(spec, [claim for claim in spec.claims if claim.id in shown]), f"Spec SHA-256: {run.spec_hash}"]
    for source in spec.sources:
        if bundled_text(source.name) not in (None, source.text):
            lines.append(f"Note: the stored {source.name} is not the bundled file of that name.")
    if absent := [claim.id for claim in spec.claims if claim.id not in present]:
        more = f" and {len(absent) - _ABSENT_NAMED} more" * (len(absent) > _ABSENT_NAMED)
        lines.append(f"Note: this run has no result for {', '.join(absent[:_ABSENT_NAMED])}{more}.")
    return tuple(lines)


def recheck_result(claim: Claim, result: Result, folder: Path) -> Recheck:
    try:
        if recheck(claim, result, folder):
            return Recheck(result, "verified")
    except (EvidenceError, InputError, OutOfReachError) as cause:
        return Recheck(result, "rejected", str(cause))
    except (LookupError, TypeError, ValueError, AttributeError) as cause:
        return Recheck(result, "rejected", f"the evidence is malformed ({type(cause).__name__}: {cause})")
    if not result.decided:
        return Recheck(result, "unchecked", f"undecided: {result.reason}")
    whose = "the enumeration's" if result.evidence == "enumeration" else "a solver's"
    return Recheck(result, "unchecked", f"rests on {whose} word, with no evidence to recheck")


def _selection(run: Run, claims: list[str], lengths: Lengths | None) -> list[Result]:
    """Every claim and length that is named must be there: asking for more than was run is no pass."""
    wanted = () if lengths is None else read_lengths(lengths)
    chosen: dict[tuple[str, object], Result] = {}
    for names in [[name] for name in claims] or [[]]:
        ids = {claim.id for claim in select_claims(run.spec, names)}
        rows = [result for result in run.results if result.claim in ids and (not wanted or result.n in wanted)]
        missing = [n for n in wanted if all(result.n != n for result in rows)]
        if missing or not rows:
            what = "".join(f" for {name}" for name in names) + "".join(f" at n = {n}" for n in missing[:1])
            raise InputError(f"{run.directory} has no result{what}")
        for claim_id in sorted(ids) if names else ():
            has = {result.n for result in rows if result.claim == claim_id}
            if not has or not has.issuperset(wanted):
                where = "".join(f" at n = {n}" for n in [n for n in wanted if n not in has][:1])
                raise InputError(f"{run.directory} has no result for {claim_id}{where}")
        chosen |= {(result.claim, result.n): result for result in rows}
    return list(chosen.values())
