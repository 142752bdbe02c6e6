"""Recheck a stored run with the kernel alone."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Literal

from smtcheck.codes.membership import defined_lengths
from smtcheck.encoders import ENCODING
from smtcheck.errors import EvidenceError, InputError, OutOfReachError
from smtcheck.jobs.other_encodings import check_undamaged, depends_on_the_encoding, proved_afresh
from smtcheck.jobs.plan import DEFAULT_TIMEOUT, Lengths, read_lengths
from smtcheck.jobs.process import Worker
from smtcheck.jobs.stored import read_manifest, read_run
from smtcheck.jobs.worker import Failure
from smtcheck.kernel.judge import recheck
from smtcheck.results import Result, Run
from smtcheck.spec.loader import bundled_text, select_claims
from smtcheck.spec.model import Claim, Spec
from smtcheck.spec.restate import restate

if TYPE_CHECKING:
    from smtcheck.jobs.with_coq import CoqCheck, Listener

_ABSENT_NAMED = 8
_SLOWER, _LONGEST_SEARCH = 4, 86_400  # proving afresh may take so many times the seconds that the run records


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
    coq: tuple["CoqCheck", ...] = ()  # if Coq was asked: its answer for each recheck, in order

    @property
    def exit_code(self) -> int:
        statuses = {recheck.status for recheck in self.rechecks}
        if self.problem is not None or "rejected" in statuses | {check.status for check in self.coq}:
            return 1
        return 0 if statuses == {"verified"} and not self.coq_is_incomplete else 3

    @property
    def coq_is_incomplete(self) -> bool:
        """Whether Coq was asked, and checked nothing or gave no answer on something that could be exported."""
        unanswered = any(check.status == "unchecked" and check.exportable for check in self.coq)
        return unanswered or (bool(self.coq) and all(check.status == "unchecked" for check in self.coq))

    def __bool__(self) -> bool:
        """So that `assert verify(...)` means what it says."""
        return self.exit_code == 0


def verify_directory(folder: Path, claims: str | Iterable[str], lengths: Lengths | None) -> Verification:
    try:
        run = read_run(folder)
    except EvidenceError as problem:
        return Verification((), str(problem))
    chosen = _selection(run, [claims] if isinstance(claims, str) else list(claims), lengths)
    for result in chosen:
        least = run.spec.claim(result.claim).min_length
        if result.n == "all" and next(defined_lengths(run.spec.code, least), None) is None:
            return Verification((), f"{result.claim!r} has a result for all n, and `defined_for` leaves it no length")
    scope, encoding = _scope(run, chosen), read_manifest(folder).encoding
    foreign = [r for r in chosen if encoding != ENCODING and depends_on_the_encoding(r)]
    afresh = dict(zip(map(id, foreign), _recheck_afresh(run.spec, foreign, folder), strict=True))
    if foreign:
        scope += (
            f"Note: this run has formulas of encoding {encoding}, and this smtcheck writes encoding {ENCODING}. "
            "So each stored proof was checked against its stored formula, and each claim was proved afresh.",
        )
    rechecks = tuple(afresh.get(id(r)) or recheck_result(run.spec.claim(r.claim), r, folder) for r in chosen)
    return Verification(tuple(map(_unmarked_if_rejected, rechecks)), scope=scope, spec=run.spec)


def also_with_coq(verification: Verification, seconds: float, progress: "Listener" = None) -> Verification:
    """What the kernel rejected is not passed on, so Coq never sees a witness that has not been replayed."""
    from smtcheck.jobs.with_coq import CoqCheck, check_with_coq

    if verification.spec is None:
        return verification
    sound = [recheck.result for recheck in verification.rechecks if recheck.status != "rejected"]
    answers = iter(check_with_coq(verification.spec, sound, seconds, progress))
    checks = (
        CoqCheck(recheck.result, "unchecked", "its evidence was rejected", exportable=False)
        if recheck.status == "rejected"
        else next(answers)
        for recheck in verification.rechecks
    )
    return replace(verification, coq=tuple(checks))


def _unmarked_if_rejected(recheck: Recheck) -> Recheck:
    """A mark such as "vacuous" describes a pass, and a rejected result is none."""
    return replace(recheck, result=replace(recheck.result, substance=None)) if recheck.status == "rejected" else recheck


def _recheck_afresh(spec: Spec, results: list[Result], folder: Path) -> Iterator[Recheck]:
    sound: set[str] = set()
    with TemporaryDirectory(prefix="smtcheck-") as scratch, ExitStack() as stack:
        stack.callback((worker := Worker()).stop)
        for result in results:
            claim = spec.claim(result.claim)
            if (problem := _rejection(partial(check_undamaged, claim, result, folder, sound))) is not None:
                yield Recheck(result, "rejected", problem)
                continue
            seconds = DEFAULT_TIMEOUT + _SLOWER * min(result.seconds, _LONGEST_SEARCH)
            fresh = worker.call(proved_afresh, claim, result, Path(scratch), seconds, seconds=seconds)
            if isinstance(fresh, Failure) and fresh.kind == "input":
                yield Recheck(result, "rejected", fresh.reason)
            elif isinstance(fresh, Failure) or fresh.evidence not in ("certificate", "witness"):
                yield Recheck(result, "unchecked", f"not proved afresh: {fresh.reason or 'no certificate was found'}")
            elif fresh.verdict != result.verdict:
                yield Recheck(result, "rejected", f"tried afresh, it is {fresh.verdict}")
            elif fresh.substance and fresh.substance.status in ("vacuous", "trivial"):
                # An older version may have missed this, so the mark is corrected and the run is not rejected.
                yield Recheck(replace(result, substance=fresh.substance), "verified")
            else:
                yield Recheck(result, "verified")


def _rejection(check: Callable[[], object]) -> str | None:
    """Why the check rejects the evidence, if it does."""
    try:
        check()
    except (EvidenceError, InputError, OutOfReachError) as cause:
        return str(cause)
    except (LookupError, TypeError, ValueError, AttributeError, OSError, RecursionError) as cause:
        return f"the evidence is malformed ({type(cause).__name__}: {cause})"
    return None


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
    rechecked: list[bool] = []
    if (problem := _rejection(lambda: rechecked.append(recheck(claim, result, folder)))) is not None:
        return Recheck(result, "rejected", problem)
    if rechecked == [True]:
        return Recheck(result, "verified")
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
