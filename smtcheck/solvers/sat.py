"""The `sat` engine: the exact CNF, solved by CaDiCaL in stages.

Words that are zero after a short prefix come first, since many counterexamples are of that form. A quick search then
settles small instances. Next the lemmas are derived and a thorough search starts.
"""

from math import inf
from pathlib import Path

from smtcheck.codes.checksums import residues
from smtcheck.codes.membership import is_admitted
from smtcheck.encoders.cnf import Instance, exact_instance, padded_instance
from smtcheck.encoders.dimacs import Cnf
from smtcheck.errors import OutOfReachError
from smtcheck.solvers import cadical
from smtcheck.solvers.cadical import Refuted, Satisfied
from smtcheck.solvers.steering import CONFLICTS_PER_LEMMA, steered
from smtcheck.solvers.task import Excluded, Exhausted, Finding, Found, Task, Undecided, list_witness, step_witness
from smtcheck.spec.model import Statement, Step

QUICK_CONFLICTS = 30_000
_PREFIXES = (8, 12, 16)
_PREFIX_CONFLICTS = 60_000
_SLICE = 2_000
_QUICK_OPTIONS = {"stabilize": 0, "inprocessing": 0, "chrono": 0}  # what these switch off pays only in long searches


def solve(task: Task, conflicts: int | None = None) -> Finding:
    """A counterexample or a certificate. Given `conflicts`, it gives up after about so many."""
    found, left = _early_counterexample(task.statement, task.n, conflicts)
    if found is not None:
        return found
    instance = exact_instance(task.statement, task.n)
    lemmas, outcome = _staged(instance, task.folder, left)
    if isinstance(outcome, Refuted):
        return Excluded({"kind": "lrat", "lemmas": bool(lemmas), "stem": outcome.stem})
    return _gave_up(conflicts) if outcome is None else _found(task.statement, task.n, instance, outcome)


def search(statement: Statement, n: int, conflicts: int | None) -> Found | Exhausted | Undecided:
    """Look for a counterexample, writing no proof."""
    found, left = _early_counterexample(statement, n, conflicts)
    if found is not None:
        return found
    instance = exact_instance(statement, n)
    _, outcome = _staged(instance, None, left)
    if isinstance(outcome, Satisfied):
        return _found(statement, n, instance, outcome)
    return _gave_up(conflicts) if outcome is None else Exhausted("solver")


def _early_counterexample(statement: Statement, n: int, conflicts: int | None) -> tuple[Found | None, float]:
    """A counterexample that is short or easy, and about how many conflicts are left."""
    total, spent = inf if conflicts is None else conflicts, 0
    has_words = not isinstance(statement, Step) or statement.words
    prefixes = [prefix for prefix in _PREFIXES if has_words and 2 * prefix <= n]
    if prefixes:
        prefixes.insert(1, n)  # one slice of whole words: a modulus that wraps shows at once, but never in short ones
    for prefix in prefixes:
        limit = min(_PREFIX_CONFLICTS, total * 3 / 4, spent + _SLICE if prefix == n else inf)
        if spent + _SLICE > limit:
            break
        instance = exact_instance(statement, n) if prefix == n else padded_instance(statement, n, prefix)
        with cadical.Cadical(instance.cnf, None, _QUICK_OPTIONS, assumable=()) as solver:
            outcome = None
            while outcome is None and spent + _SLICE <= limit:
                outcome, spent = solver.solve(_SLICE), spent + _SLICE
        if isinstance(outcome, Satisfied):
            return _found(statement, n, instance, outcome), total - spent
    return None, total - spent


def _staged(instance: Instance, folder: Path | None, left: float) -> tuple[list[int], Satisfied | Refuted | None]:
    """The lemmas of the formula that was solved last, and the outcome."""
    outcome = cadical.solve(instance.cnf, folder, int(min(QUICK_CONFLICTS, left)), _QUICK_OPTIONS)
    left -= QUICK_CONFLICTS
    if outcome is not None or left <= 0:
        return [], outcome
    cnf, lemmas = _affordable_lemmas(instance, left)
    with steered(cnf, lemmas, folder) as solver:
        return lemmas, solver.solve(None if left == inf else int(left) - CONFLICTS_PER_LEMMA * len(lemmas))


def _affordable_lemmas(instance: Instance, conflicts: float) -> tuple[Cnf, list[int]]:
    try:
        cnf, lemmas = instance.with_lemmas
    except OutOfReachError:
        return instance.cnf, []
    if lemmas and CONFLICTS_PER_LEMMA * len(lemmas) < conflicts:
        return cnf, lemmas
    return instance.cnf, []


def _gave_up(conflicts: int | None) -> Undecided:
    return Undecided(f"the SAT search gave up after {conflicts} conflicts")


def _found(statement: Statement, n: int, instance: Instance, model: Satisfied) -> Found:
    choice = instance.decode(model.true)
    if isinstance(statement, Step):
        witness = step_witness(statement, n, choice.words, choice.values)
    else:
        # The model may be no list at all, but a first word on which an operation has no value. This reports it.
        if is_admitted(statement.code, choice.words[0]):
            residues(statement.code, choice.words[0])
        witness = list_witness(statement, choice.words, choice.received)
    return Found(witness, instance.cnf.variables, len(instance.cnf.clauses))
