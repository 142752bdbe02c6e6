"""The machine for a step: words and values that meet its premises, and not its conclusion."""

from collections import defaultdict
from itertools import combinations

from smtcheck.algebra.moments import as_moment, as_polynomial
from smtcheck.encoders.automaton.builder import Builder
from smtcheck.encoders.automaton.conditions import which_condition
from smtcheck.encoders.automaton.values import Form
from smtcheck.errors import OutOfReachError
from smtcheck.spec.lowering import lower_step
from smtcheck.spec.model import Step
from smtcheck.spec.syntax import Agree, Expr, Name, Num, Op, Symbol, free_names, op, walk

_SMALL_RANGE = 64


def add_step(builder: Builder, step: Step) -> None:
    core = lower_step(step)
    for name, low, high in core.ranges:
        _add_variable(builder, name, builder.simplified(low), builder.simplified(high))
    builder.system.words = list(core.words)
    for word in core.words:
        builder.tracks.add_word(word)
    agreeing: dict[int, list[set[str]]] = defaultdict(list)
    # Only a premise that stands alone, or in a conjunction, comes by here. So none is dropped under a negation.
    pending = list(core.conditions)
    while pending:
        condition = pending.pop(0)
        if found := which_condition(condition, builder.code, core.words):
            builder.assume_condition(*found)
        elif isinstance(condition, Op) and condition.op == "and":
            pending[:0] = condition.args
        elif isinstance(condition, Agree):
            # Agreement is transitive, and the machine must be told of every pair.
            pair, groups = {condition.left, condition.right}, agreeing[condition.check]
            groups[:] = [*(g for g in groups if not g & pair), pair.union(*(g for g in groups if g & pair))]
        elif not _assume_equation(builder, builder.simplified(condition)):
            builder.require(condition)
    for first, second in combinations(sorted(core.words), 2):
        numbers = [k for k, groups in sorted(agreeing.items()) if any({first, second} <= group for group in groups)]
        builder.assume_agreement(numbers, first, second)


def _add_variable(builder: Builder, name: str, low: Expr, high: Expr) -> None:
    machine, circuit = builder.machine, builder.machine.circuit
    if isinstance(low, Num) and isinstance(high, Num) and 0 < (count := high.value - low.value + 1) <= _SMALL_RANGE:
        bits = [machine.register(name, start=None) for _ in range((count - 1).bit_length())]
        builder.compiler.small[name] = {Form(low.value + k): circuit.spells(bits, k) for k in range(count)}
        machine.initial.append(circuit.any(builder.compiler.small[name].values()))
    else:
        builder.tracks.add_position(name, machine)
        builder.require(op("and", op("<=", low, Name(name)), op("<=", Name(name), high)))


def _assume_equation(builder: Builder, condition: Expr) -> bool:
    """Take `a == b` or `(a - b) % m == 0` as a congruence, if its weights grow with the position."""
    divisor: Expr | None
    match condition:
        case Op("==", (Op("%", (difference, divisor)), Num(0))):
            pass
        case Op("==", (Op("%", (left, divisor)), Op("%", (right, other)))) if divisor == other:
            difference = op("-", left, right)
        case Op("==", (left, right)):
            difference, divisor = op("-", left, right), None
        case _:
            return False
    try:
        if not free_names(condition) <= {"n"}:
            return False
        moment, modulus = as_moment(difference), None if divisor is None else as_polynomial(divisor)
        if not moment.weight.degree and (modulus is None or not modulus.degree):
            return False
        words = tuple(sorted({node.word for node in walk(condition) if isinstance(node, Symbol)}))
        builder.assume_multiple("a premise", words, difference, modulus)
    except OutOfReachError:
        return False
    return True
