"""Run the engine asked for at one length or, for `auto`, weigh them."""

import time
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module

from smtcheck.errors import OutOfReachError
from smtcheck.kernel.rules import Lengths
from smtcheck.solvers import enumeration, sat
from smtcheck.solvers.invariant import engine as invariant
from smtcheck.solvers.stretch import stretch, stretched_witness
from smtcheck.solvers.task import Excluded, Exhausted, Finding, Found, Task, Undecided
from smtcheck.spec.model import Step

SHORT = 10  # up to here an exact search is about as quick as any trick
_QUICK_ENUMERATION = 30.0  # seconds
_CHEAP_CONFLICTS = 60_000
_SHORT_STEP_CONFLICTS = 400_000
_CONFLICTS_PER_SECOND = 1_000  # a cautious rate, so that a try for a certificate does not cost the answer
_CERTIFIABLE_WORDS = 1 << 14


def solve(task: Task, engine: str, only_short: bool = False) -> tuple[str, Finding]:
    """The engine that answered, and its answer. With `only_short`, no longer length is expected to share the work."""
    if engine == "auto":
        return _auto(task, only_short)
    if engine == "invariant":
        return engine, attempt(lambda: _by_invariant(task, invariant.THOROUGH, stretching=True))
    if engine == "smt":
        # Z3 takes a while to load, and only this engine needs it.
        return engine, attempt(lambda: import_module("smtcheck.solvers.smt").solve(task))
    return engine, attempt(lambda: sat.solve(task) if engine == "sat" else enumeration.solve(task))


def attempt(search: Callable[[], Finding]) -> Finding:
    try:
        return search()
    except OutOfReachError as cause:
        return Undecided(str(cause))


def _by_invariant(task: Task, node_limit: int, stretching: bool) -> Finding:
    outcome = invariant.prove(task.statement, Lengths(task.n, False), task.folder, node_limit)
    if isinstance(outcome, invariant.Closed):
        return Excluded(outcome.certificate)
    witness = outcome.candidate and stretch(task.statement, outcome.candidate, task.n)
    if witness is None and stretching:
        witness = stretched_witness(task.statement, task.n)
    return Found(witness) if witness else Undecided(outcome.explanation)


def _auto(task: Task, only_short: bool) -> tuple[str, Finding]:
    deadline = time.monotonic() + task.seconds
    short_step = isinstance(task.statement, Step) and task.n <= SHORT

    def rest() -> Task:
        return replace(task, seconds=deadline - time.monotonic())

    def cheap_sat() -> Finding:
        most = _SHORT_STEP_CONFLICTS if short_step else _CHEAP_CONFLICTS
        conflicts = int(max(1, min(most, rest().seconds * _CONFLICTS_PER_SECOND)))
        return attempt(lambda: sat.solve(rest(), conflicts))

    is_closed = isinstance(task.statement, Step) and not (task.statement.words or task.statement.variables)
    sat_first = is_closed or (short_step and only_short)
    if sat_first and not isinstance(finding := cheap_sat(), Undecided):
        return "sat", finding
    hint = attempt(lambda: _by_invariant(task, invariant.QUICK, stretching=False))
    if not isinstance(hint, Undecided):
        return "invariant", hint
    if task.n > SHORT and isinstance(task.statement, Step) and (witness := stretched_witness(task.statement, task.n)):
        return "sat", Found(witness)
    small = isinstance(task.statement, Step) or task.statement.code.alphabet**task.n <= _CERTIFIABLE_WORDS
    if small and not sat_first and not isinstance(finding := cheap_sat(), Undecided):
        return "sat", finding
    cost = enumeration.estimated_seconds(task.statement, task.n, task.cores)
    if cost > min(_QUICK_ENUMERATION, rest().seconds * 0.8):
        if witness := stretched_witness(task.statement, task.n):
            return "sat", Found(witness)
        if cost > rest().seconds / 2:
            hint = attempt(lambda: _by_invariant(task, invariant.THOROUGH, stretching=False))
            if not isinstance(hint, Undecided):
                return "invariant", hint
    if cost <= 2 * rest().seconds:
        finding = attempt(lambda: enumeration.solve(rest()))
        if isinstance(finding, Found | Exhausted):
            return "enumerate", finding
    finding = attempt(lambda: sat.solve(rest()))
    return "sat", Undecided(f"{finding.reason}\n{hint.reason}") if isinstance(finding, Undecided) else finding
