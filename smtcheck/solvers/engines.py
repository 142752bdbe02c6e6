"""Each engine at one length, behind one signature."""

from collections.abc import Callable
from importlib import import_module

from smtcheck.algebra.lengths import Lengths
from smtcheck.errors import OutOfReachError
from smtcheck.solvers import enumeration, sat, sums
from smtcheck.solvers.invariant import engine as invariant
from smtcheck.solvers.stretch import stretch, stretched_witness
from smtcheck.solvers.task import Excluded, Finding, Found, Task, Undecided

Search = Callable[[Task], Finding]


def by_invariant(task: Task, seconds: float = invariant.THOROUGH) -> Finding:
    outcome = invariant.prove(task.statement, Lengths(task.n, False), task.folder, seconds)
    if isinstance(outcome, invariant.Closed):
        return Excluded(outcome.certificate)
    witness = outcome.candidate and stretch(task.statement, outcome.candidate, task.n)
    return Found(witness) if witness else Undecided(outcome.explanation)


def by_sums(task: Task) -> Finding:
    closed = sums.prove(task.statement, Lengths(task.n, False), task.folder)
    return Excluded(closed.certificate) if closed else Undecided("")


def by_padding(task: Task) -> Finding:
    """A short counterexample, padded to the length. It can only refute."""
    witness = stretched_witness(task.statement, task.n)
    return Found(witness) if witness else Undecided("")


def _by_invariant_or_padding(task: Task) -> Finding:
    finding = attempt(by_invariant, task)
    others = (attempt(search, task) for search in (by_sums, by_padding) if isinstance(finding, Undecided))
    return next((other for other in others if not isinstance(other, Undecided)), finding)


def _by_smt(task: Task) -> Finding:
    finding: Finding = import_module("smtcheck.solvers.smt").solve(task)  # Z3 takes a while to load
    return finding


SEARCHES: dict[str, Search] = {
    "sat": sat.solve,
    "smt": _by_smt,
    "invariant": _by_invariant_or_padding,
    "enumerate": enumeration.solve,
}


def attempt(search: Search, task: Task) -> Finding:
    try:
        return search(task)
    except OutOfReachError as cause:
        return Undecided(str(cause))
