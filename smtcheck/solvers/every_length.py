"""A claim for all n: the invariant from some length on and exact answers below it, or else one counterexample."""

import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

from smtcheck.algebra.lengths import Lengths
from smtcheck.codes.membership import defined_lengths, is_defined_for
from smtcheck.errors import OutOfReachError
from smtcheck.kernel.witness import about_words
from smtcheck.solvers import auto, enumeration, sat, sums
from smtcheck.solvers.engines import attempt
from smtcheck.solvers.invariant import engine as invariant
from smtcheck.solvers.stretch import replays
from smtcheck.solvers.task import Excluded, Exhausted, Finding, Found, Task, Undecided
from smtcheck.spec import limits
from smtcheck.spec.lengths import format_lengths
from smtcheck.spec.model import Claim, ListBound, Statement

_SHORT_LENGTHS = 13  # how many lengths are searched, from the claim's least
_LATE = (20, 32)  # and these, when nothing points to a length
_CONFLICTS = 20_000
_QUICK_ENUMERATION = 3.0  # seconds


def solve(claim: Claim, engine: str, folder: Path, seconds: float, cores: int) -> tuple[str, Finding]:
    deadline = time.monotonic() + seconds
    statement, least = about_words(claim), claim.min_length

    def task(n: int) -> Task:
        return Task(statement, n, folder, deadline - time.monotonic(), cores)

    short = list(islice(defined_lengths(statement.code, least), _SHORT_LENGTHS))
    if engine not in ("auto", "invariant"):
        # An exact engine can still refute.
        for n in short[:9]:
            if isinstance(finding := auto.solve(task(n), engine)[1], Found):
                return engine, finding
        return engine, Undecided(f"{engine} takes one length at a time, and found no counterexample up to n = {n}")

    cleared: list[int] = []
    reason, weighs = "", sums.weighs(statement)
    thorough = min(seconds / 3, max(invariant.THOROUGH, seconds / 10))
    looked: set[int] = set()
    # The second round repeats no work, so it costs nothing unless some automaton ran out of time in the first.
    for effort in (min(invariant.QUICK, thorough), thorough):
        try:
            outcome = invariant.prove(statement, Lengths(least, True), folder, effort)
        except OutOfReachError as cause:
            outcome, reason = None, str(cause)
        if not looked and not isinstance(outcome, invariant.Closed):
            outcome = sums.prove(statement, Lengths(least, True), folder) or outcome
        if isinstance(outcome, invariant.Closed):
            return "invariant", _with_short_lengths(outcome, [task(n) for n in range(least, outcome.start)], deadline)
        wanted = _late_lengths(statement, least, effort) if outcome else _LATE if weighs else ()
        late = (n for start in wanted for n in islice(defined_lengths(statement.code, max(start, least)), 1))
        for n in _unseen(short, late, looked):
            # The explanation is worth more than a search that the deadline would cut off.
            if task(n).seconds < seconds / 2:
                break
            name, finding = _look(task(n))
            if isinstance(finding, Found):
                return name, finding
            cleared += [n] * isinstance(finding, Exhausted)
        if outcome:
            candidate, reason = outcome.candidate, outcome.explanation
            if candidate and candidate.length >= least and replays(statement, candidate):
                return "invariant", Found(candidate)
    searched = f"\nThere is no counterexample at n = {format_lengths(cleared)}." if cleared else ""
    return "invariant", Undecided(reason + f"\n{sums.ADVICE}" * weighs + searched)


def _unseen(short: list[int], late: Iterator[int], seen: set[int]) -> Iterator[int]:
    """The late lengths take long to work out, and most false claims fail sooner."""
    for lengths in (short, late):
        for n in sorted(set(lengths) - seen):
            seen.add(n)
            yield n


def _with_short_lengths(closed: invariant.Closed, tasks: list[Task], deadline: float) -> Finding:
    findings: list[Excluded | Exhausted | None] = []
    for task in tasks:
        if not is_defined_for(task.statement.code, task.n):
            findings.append(None)
            continue
        finding = auto.solve(replace(task, seconds=deadline - time.monotonic()), "auto")[1]
        if isinstance(finding, Found):
            return finding
        if isinstance(finding, Undecided):
            return Undecided(f"it holds from n = {closed.start} on, but n = {task.n} is open: {finding.reason}")
        findings.append(finding)
    weakest = next((finding for finding in findings if isinstance(finding, Exhausted)), None)
    each = [finding.certificate if isinstance(finding, Excluded) else None for finding in findings]
    return weakest or Excluded({"kind": "lengths", "each": each, "onwards": closed.certificate})


def _late_lengths(statement: Statement, least: int, effort: float) -> Iterator[int]:
    """A claim that fails late does so at or after the length where its proof breaks."""
    if (first := invariant.first_open_length(statement, least, effort)) is not None:
        candidates = (first, first + 1, first + 2, first * 3 // 2, 2 * first + 1)
        yield from (n for n in candidates if n <= limits.CHECK_LENGTH)
    else:
        yield from (n for n in _LATE if n >= least)


def _look(task: Task) -> tuple[str, Finding]:
    """A quick search for a counterexample, with no certificate."""
    is_list = isinstance(task.statement, ListBound)
    if is_list and enumeration.estimated_seconds(task.statement, task.n, task.cores) <= _QUICK_ENUMERATION:
        finding = attempt(enumeration.solve, task)
        if not isinstance(finding, Undecided):
            return "enumerate", finding
    return "sat", attempt(lambda task: sat.search(task.statement, task.n, _CONFLICTS), task)
