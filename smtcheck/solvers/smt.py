"""The `smt` engine: Z3 on the text that `export` writes. An `unsat` rests on Z3's word; a model is replayed."""

from collections.abc import Callable
from itertools import product
from typing import TypeAlias

from smtcheck.codes.channel import allows
from smtcheck.codes.checksums import residues
from smtcheck.codes.membership import is_admitted
from smtcheck.codes.steps import unmet_condition
from smtcheck.encoders.smt import Instance, exact_instance
from smtcheck.encoders.smt.terms import Value
from smtcheck.solvers.task import Exhausted, Finding, Found, Task, Undecided, list_witness, step_witness
from smtcheck.spec.lowering import depends_on
from smtcheck.spec.model import Code, ListBound, Word
from smtcheck.transducer.machine import longest_word

_Model: TypeAlias = Callable[[Value], int]
_LONGEST_TIMEOUT_MS = 2**31 - 1


def solve(task: Task) -> Finding:
    statement, instance = task.statement, exact_instance(task.statement, task.n)
    # Faults first, so that a spec with no value is refused whether or not it also has a counterexample.
    model = _satisfy(instance, instance.fault, task.seconds)
    if callable(model):
        return _report_fault(task, instance, model)
    model = model or _satisfy(instance, instance.counterexample, task.seconds)
    if not callable(model):
        return model or Exhausted("solver")
    words, values = _assignment(instance, model)
    if isinstance(statement, ListBound):
        received = [tuple(map(model, y.symbols[: model(y.length)])) for y in instance.received]
        return Found(list_witness(statement, words, received))
    return Found(step_witness(statement, task.n, words, values))


def _assignment(instance: Instance, model: _Model) -> tuple[list[Word], dict[str, int]]:
    words = [tuple(map(model, word)) for word in instance.words]
    return words, {name: model(value) for name, value in instance.values.items()}


def _report_fault(task: Task, instance: Instance, model: _Model) -> Undecided:
    """Have the plain definitions raise the `InputError`: they know its place and cause."""
    words, values = _assignment(instance, model)
    if isinstance(task.statement, ListBound):
        if is_admitted(task.statement.code, words[0]):
            residues(task.statement.code, words[0])
            _evaluate_conditions(task.statement, task.n)
    else:
        unmet_condition(task.statement, task.n, words, values)
    return Undecided("Z3 found an operation with no value, which the plain definitions do not reach")


def _evaluate_conditions(bound: ListBound, n: int) -> None:
    """Each `where`, for all letters and positions. To list a word's error ball could take far longer."""
    for channel in bound.channels:
        for rule in (rule for error in channel.errors for rule in error.rules):
            tested = [letter for letter in rule.letters if depends_on(rule.where, letter, Code())]
            for i, *values in product(
                range(1, longest_word(channel, n) + 2), *[range(bound.code.alphabet)] * len(tested)
            ):
                allows(rule, dict(zip(tested, values, strict=True)), i, bound.code, n)


def _satisfy(instance: Instance, goal: Value, seconds: float) -> _Model | Undecided | None:
    """None when the goal cannot hold."""
    if goal == 0:
        return None
    import z3

    context = z3.Context()
    solver = z3.SolverFor("QF_BV", ctx=context)
    # Whoever runs the worker owns Ctrl-C.
    solver.set(ctrl_c=False, timeout=max(1, int(min(seconds * 1000, _LONGEST_TIMEOUT_MS))))
    solver.from_string(instance.text(goal))
    answer = solver.check()
    if answer == z3.unsat:
        return None
    if answer != z3.sat:
        return Undecided(f"Z3 answered unknown ({solver.reason_unknown()})")
    found = solver.model()
    assigned = {declaration.name(): found[declaration] for declaration in found.decls()}

    def read(value: Value) -> int:
        if isinstance(value, int):
            return value
        if value.name not in assigned:  # any value will do
            return value.low
        constant = assigned[value.name]
        if value.is_bool:
            return int(z3.is_true(constant))
        return int(constant.as_signed_long() if value.low < 0 else constant.as_long())

    return read
