"""The `sat` engine: the exact CNF, solved by CaDiCaL."""

from smtcheck.codes.checksums import residues
from smtcheck.codes.words import is_admitted
from smtcheck.encoders.cnf import Instance, exact_instance
from smtcheck.solvers import cadical
from smtcheck.solvers.task import Excluded, Exhausted, Finding, Found, Task, Undecided, list_witness, step_witness
from smtcheck.spec.model import Statement, Step


def solve(task: Task, conflicts: int | None = None) -> Finding:
    """A counterexample or a certificate; `Undecided` only when `conflicts` is given and spent."""
    instance = exact_instance(task.statement, task.n)
    outcome = cadical.solve(instance.cnf, task.folder, conflicts)
    if isinstance(outcome, cadical.Refuted):
        return Excluded({"kind": "lrat", "stem": outcome.stem})
    return _gave_up(conflicts) if outcome is None else _found(task.statement, task.n, instance, outcome)


def search(statement: Statement, n: int, conflicts: int | None) -> Found | Exhausted | Undecided:
    """Look for a counterexample, writing no proof."""
    instance = exact_instance(statement, n)
    outcome = cadical.solve(instance.cnf, None, conflicts)
    if isinstance(outcome, cadical.Refuted):
        return Exhausted("solver")
    return _gave_up(conflicts) if outcome is None else _found(statement, n, instance, outcome)


def _gave_up(conflicts: int | None) -> Undecided:
    return Undecided(f"the SAT search gave up after {conflicts} conflicts")


def _found(statement: Statement, n: int, instance: Instance, model: cadical.Satisfied) -> Found:
    choice = instance.decode(model.true)
    if isinstance(statement, Step):
        witness = step_witness(statement, n, choice.words, choice.values)
    else:
        # The model may be no list at all, but a first word whose checksum has no value. This reports it.
        if is_admitted(statement.code, choice.words[0]):
            residues(statement.code, choice.words[0])
        witness = list_witness(choice.words, choice.received)
    return Found(witness, instance.cnf.variables, len(instance.cnf.clauses))
