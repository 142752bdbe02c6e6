"""A quick look for a spec that has no value at some length, so that a run is refused before it starts.

It samples words and positions, so passing it shows nothing: the engines still answer for every fault.
"""

from functools import lru_cache

from smtcheck.codes.checksums import modulus, positions, word_scope
from smtcheck.codes.evaluate import base_scope, value_of
from smtcheck.spec import limits
from smtcheck.spec.model import Code, Formula, Redundancy, Statement, Step
from smtcheck.spec.syntax import Expr, Fold, Name, Num, Op, children, walk

_OPERATIONS_PER_VALUE = 500_000
_FIRST_POSITIONS = 8
_SMALL_EXPONENT = 16
_LARGE_POWER_COST = 20_000


def check_defined(statement: Statement | Redundancy, n: int) -> None:
    """Raise `InputError` for a modulus that is not positive at this n, an inexact division, and the like."""
    _probe_code(statement.code, n)
    if isinstance(statement, Step):
        scope = base_scope(n, statement.code.alphabet)
        for bound in (bound for variable in statement.variables for bound in (variable.low, variable.high)):
            if _cost(bound.tree, n) <= _OPERATIONS_PER_VALUE:
                value_of(bound, scope)


@lru_cache(maxsize=1024)
def _probe_code(code: Code, n: int) -> None:
    sequence_cost = n * sum(_cost(sequence.value.tree, n) for sequence in code.sequences)

    def reads_sequence(formula: Formula) -> bool:
        return any(isinstance(node, Name) and code.sequence(node.name) for node in walk(formula.tree))

    def cheap(formula: Formula) -> bool:
        return _cost(formula.tree, n) + sequence_cost * reads_sequence(formula) <= _OPERATIONS_PER_VALUE

    # Neither word is constant, and each position sees two symbols.
    scopes = [word_scope(code, tuple((i + shift) % code.alphabet for i in range(n))) for shift in (0, 1)]
    for check in code.checks:
        if check.modulus is not None and cheap(check.modulus):
            modulus(code, check, n)
        if cheap(check.low) and cheap(check.high):
            summed = positions(code, check, n)
            # A sequence's last values need all the earlier ones.
            last = () if reads_sequence(check.term) and n > 2 * _FIRST_POSITIONS else summed[-2:]
            for i in (*summed[:_FIRST_POSITIONS], *last) if cheap(check.term) else ():
                for scope in scopes:
                    value_of(check.term, {**scope, "i": i})


def _cost(expr: Expr, n: int) -> int:
    """About the most operations that evaluating it can take."""
    parts = sum(_cost(child, n) for child in children(expr))
    match expr:
        case Fold():
            return limits.farthest_index(n) * parts
        case Op("^" | "binom", (_, second)) if not (isinstance(second, Num) and second.value <= _SMALL_EXPONENT):
            return _LARGE_POWER_COST + parts
    return 1 + parts
