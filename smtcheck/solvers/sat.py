"""The `sat` engine: the exact CNF, solved by CaDiCaL in up to three stages.

A short plain search settles small instances and finds most counterexamples. Then the lemmas are derived and the
search starts again. What is still open after that is split into cubes, if there is more than one core.
"""

import os
from pathlib import Path

from smtcheck.codes.checksums import residues
from smtcheck.codes.words import is_admitted
from smtcheck.encoders.cnf import Instance, exact_instance
from smtcheck.encoders.dimacs import Cnf
from smtcheck.errors import OutOfReachError
from smtcheck.results import Certificate
from smtcheck.solvers import cadical, cubes
from smtcheck.solvers.cadical import Refuted, Satisfied
from smtcheck.solvers.steering import CONFLICTS_PER_LEMMA, steered
from smtcheck.solvers.task import Excluded, Exhausted, Finding, Found, Task, Undecided, list_witness, step_witness
from smtcheck.spec.model import Statement, Step

PLAIN_CONFLICTS = 30_000
CONFLICTS_BEFORE_CUBES = 300_000


def solve(task: Task, conflicts: int | None = None) -> Finding:
    """A counterexample or a certificate. Given `conflicts`, it uses no cubes, and is `Undecided` after about so many."""
    instance = exact_instance(task.statement, task.n)
    outcome = _decide(instance, task.folder, conflicts, task.cores)
    if isinstance(outcome, Satisfied):
        return _found(task.statement, task.n, instance, outcome)
    return _gave_up(conflicts) if outcome is None else Excluded(outcome)


def search(statement: Statement, n: int, conflicts: int | None) -> Found | Exhausted | Undecided:
    """Look for a counterexample, writing no proof."""
    instance = exact_instance(statement, n)
    outcome = cadical.solve(instance.cnf, None, conflicts)
    if isinstance(outcome, Satisfied):
        return _found(statement, n, instance, outcome)
    return _gave_up(conflicts) if outcome is None else Exhausted("solver")


def _decide(instance: Instance, folder: Path, conflicts: int | None, cores: int) -> Satisfied | Certificate | None:
    splitting = conflicts is None and cores > 1 and hasattr(os, "fork")
    budget = CONFLICTS_BEFORE_CUBES if splitting else conflicts
    cnf, lemmas = instance.cnf, list[int]()
    with steered(cnf, lemmas, folder) as solver:
        first = PLAIN_CONFLICTS if conflicts is None else min(conflicts, PLAIN_CONFLICTS)
        outcome = solver.solve(first)
        if outcome is None and conflicts != first:
            budget = None if budget is None else budget - first
            cnf, lemmas = _affordable_lemmas(instance, budget)
            if not lemmas:
                outcome = solver.solve(budget)
    if lemmas:
        with steered(cnf, lemmas, folder) as solver:
            outcome = solver.solve(None if budget is None else budget - CONFLICTS_PER_LEMMA * len(lemmas))
    if isinstance(outcome, Refuted):
        return {"kind": "lrat", "lemmas": bool(lemmas), "stem": outcome.stem}
    if outcome is None and splitting:
        split = cubes.conquer(cnf, lemmas, instance.split_literals(), folder, cores)
        return split if isinstance(split, Satisfied) else {"kind": "cubes", "lemmas": bool(lemmas), **split}
    return outcome


def _affordable_lemmas(instance: Instance, budget: int | None) -> tuple[Cnf, list[int]]:
    try:
        cnf, lemmas = instance.with_lemmas
    except OutOfReachError:
        return instance.cnf, []
    if lemmas and (budget is None or CONFLICTS_PER_LEMMA * len(lemmas) < budget):
        return cnf, lemmas
    return instance.cnf, []


def _gave_up(conflicts: int | None) -> Undecided:
    return Undecided(f"the SAT search gave up after {conflicts} conflicts")


def _found(statement: Statement, n: int, instance: Instance, model: Satisfied) -> Found:
    choice = instance.decode(model.true)
    if isinstance(statement, Step):
        witness = step_witness(statement, n, choice.words, choice.values)
    else:
        # The model may be no list at all, but a first word whose checksum has no value. This reports it.
        if is_admitted(statement.code, choice.words[0]):
            residues(statement.code, choice.words[0])
        witness = list_witness(choice.words, choice.received)
    return Found(witness, instance.cnf.variables, len(instance.cnf.clauses))
