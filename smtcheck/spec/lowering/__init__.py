"""Unfold definitions and word expressions into the core language, checking names and types on the way.

The core has integers only. Its names are `n`, a step's variables, `i` in a check or a sequence, and bound names,
each of which ends in `#` and a number. A word that is built from others becomes a length and a rule for its symbols.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

from smtcheck.spec.lowering.codewords import CODE_FUNCTIONS, IN_A_STEP, Lowering
from smtcheck.spec.lowering.values import sequence_of, word_variable
from smtcheck.spec.model import Code, Formula, Step
from smtcheck.spec.syntax import Call, Expr, Name, Num, free_names, op, walk

SPECIAL_CALLS = ("len", *CODE_FUNCTIONS)


@dataclass(frozen=True)
class CoreStep:
    """A counterexample is a choice of words and variables that satisfies every condition, taken in order."""

    words: tuple[str, ...]
    ranges: tuple[tuple[str, Expr, Expr], ...]
    conditions: tuple[Expr, ...]


def lower_step(step: Step) -> CoreStep:
    return _lower_step(step)[0]


def unfolded_size(step: Step) -> int:
    """The operations that unfolding the step takes and yields."""
    return _lower_step(step)[1]


@lru_cache(maxsize=256)
def _lower_step(step: Step) -> tuple[CoreStep, int]:
    lowering = Lowering(step.code)
    scope = {**lowering.base, IN_A_STEP: Num(1)}
    scope |= {sequence.name: sequence_of(sequence.name) for sequence in step.code.sequences}
    scope |= {word: word_variable(word) for word in step.words} | {v.name: Name(v.name) for v in step.variables}
    for definition in step.definitions:
        scope[definition.name] = lowering.define(definition, dict(scope))
    ranges = tuple((v.name, lowering.formula(v.low, scope), lowering.formula(v.high, scope)) for v in step.variables)
    conditions = [lowering.formula(premise, scope) for premise in step.premises]
    if step.conclusion is not None:
        conditions.append(op("not", lowering.formula(step.conclusion, scope)))
    return CoreStep(step.words, ranges, tuple(conditions)), lowering.total


@lru_cache(maxsize=1024)
def lower_on_word(code: Code, formula: Formula, word: str) -> Expr:
    """A check's term, range or modulus, or a sequence's value, with the word variable `word` for x."""
    lowering = Lowering(code)
    return lowering.formula(formula, lowering.code_scope(word, Name("i")))


def lower_with(code: Code, formula: Formula, names: Mapping[str, Expr]) -> Expr:
    """A formula that reads no word, such as a rule's `where`, with core expressions for its own names."""
    lowering = Lowering(code)
    return lowering.formula(formula, {**lowering.base, **names})


@lru_cache(maxsize=256)
def lower_membership(code: Code, word: str, residues: bool = True) -> tuple[Expr, ...]:
    """What the word variable must meet, in order, to be a codeword; without `residues`, less the fixed residues."""
    return tuple(Lowering(code).membership(word, residues))


@lru_cache(maxsize=4096)
def depends_on(formula: Formula | None, name: str, code: Code) -> bool:
    """Whether it mentions the name, itself or through the code's definitions."""
    if formula is None:
        return False
    mentioned = free_names(formula.tree) | {node.name for node in walk(formula.tree) if isinstance(node, Call)}
    for definition in reversed(code.definitions):
        if definition.name in mentioned:
            called = {node.name for node in walk(definition.body.tree) if isinstance(node, Call)}
            mentioned |= (free_names(definition.body.tree) | called) - set(definition.parameters)
    return name in mentioned
