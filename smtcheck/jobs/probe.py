"""A quick look for a spec that has no value at some length, so that a run is refused before it starts.

It samples words and positions, so passing it shows nothing: the engines still answer for every fault.
"""

from functools import lru_cache
from itertools import islice, product

from smtcheck.codes.channel import allows, window_width
from smtcheck.codes.checksums import fixed_residue, modulus, positions, word_scope
from smtcheck.codes.evaluate import value_of
from smtcheck.codes.membership import is_admitted
from smtcheck.codes.steps import step_scope
from smtcheck.spec import limits
from smtcheck.spec.lowering import depends_on, lower_on_word, lower_step, lower_with
from smtcheck.spec.model import Channel, Code, Formula, ListBound, Redundancy, Statement, Step
from smtcheck.spec.syntax import Expr, Fold, Name, Num, Op, children, walk

_OPERATIONS_PER_VALUE = 500_000
_FIRST_POSITIONS = 8
_LETTER_CHOICES = 4
_LONGEST_TESTED = 64  # to test whole words at each of thousands of lengths would be slow
_SMALL_EXPONENT = 16
_LARGE_POWER_COST = 20_000


def check_defined(statement: Statement | Redundancy, n: int) -> None:
    """Raise `InputError` for a modulus that is not positive at this n, an inexact division, and the like."""
    code = statement.code
    _probe_code(code, n)
    if isinstance(statement, ListBound):
        for channel in statement.channels:
            _probe_channel(channel, code, n)
    if isinstance(statement, Step):
        scope = step_scope(statement, n, [()] * len(statement.words), {})
        for variable, (_, *ends) in zip(statement.variables, lower_step(statement).ranges, strict=True):
            for bound, lowered in zip((variable.low, variable.high), ends, strict=True):
                if _cost(lowered, n) <= _OPERATIONS_PER_VALUE:
                    value_of(bound, scope)


@lru_cache(maxsize=1024)
def _probe_code(code: Code, n: int) -> None:
    sequence_cost = n * sum(_cost(_lowered(code, sequence.value), n) for sequence in code.sequences)

    def reads_sequence(formula: Formula) -> bool:
        return any(isinstance(node, Name) and code.sequence(node.name) for node in walk(formula.tree))

    def cheap(formula: Formula | None, times: int = 1) -> bool:
        if formula is None:
            return True
        return (
            times * _cost(_lowered(code, formula), n) + sequence_cost * reads_sequence(formula) <= _OPERATIONS_PER_VALUE
        )

    for check in code.checks:
        if cheap(check.modulus) and cheap(check.residue):
            modulus(code, check, n)
            fixed_residue(code, check, n)
    ranged = [(check, positions(code, check, n)) for check in code.checks if cheap(check.low) and cheap(check.high)]
    # Neither word is constant, and each position sees two symbols.
    words = [tuple((i + shift) % code.alphabet for i in range(n)) for shift in (0, 1)]
    if code.is_constrained:  # a check needs a value only for the words that the code admits
        is_quick = n <= _LONGEST_TESTED and len(ranged) == len(code.checks) and all(map(cheap, code.constraints))
        is_quick = is_quick and all(cheap(check.term, len(summed)) for check, summed in ranged if check.residue)
        words = [word for word in words if is_quick and is_admitted(code, word)]
    scopes = [word_scope(code, word) for word in words]
    for check, summed in ranged:
        # A sequence's last values need all the earlier ones.
        last = () if reads_sequence(check.term) and n > 2 * _FIRST_POSITIONS else summed[-2:]
        for i, scope in product((*summed[:_FIRST_POSITIONS], *last) if cheap(check.term) else (), scopes):
            value_of(check.term, {**scope, "i": i})


@lru_cache(maxsize=1024)
def _probe_channel(channel: Channel, code: Code, n: int) -> None:
    if channel.within is None or _cost(_lowered(code, channel.within), n) <= _OPERATIONS_PER_VALUE:
        window_width(channel, code, n)
    for rule in (rule for error in channel.errors for rule in error.rules):
        last = n + 1 - sum(len(old) for old, _ in rule.pieces)
        if rule.where is None or last < 1 or (n > _LONGEST_TESTED and not depends_on(rule.where, "n", code)):
            continue
        lowered = lower_with(code, rule.where, {name: Name(name) for name in ("i", *rule.letters)})
        if _cost(lowered, n) * 2 * _LETTER_CHOICES <= _OPERATIONS_PER_VALUE:
            for symbols in islice(product((0, code.alphabet - 1), repeat=len(rule.letters)), _LETTER_CHOICES):
                for position in (1, last):
                    allows(rule, dict(zip(rule.letters, symbols, strict=True)), position, code, n)


@lru_cache(maxsize=1024)
def _lowered(code: Code, formula: Formula) -> Expr:
    """Its cost shows only once its definitions are unfolded."""
    return lower_on_word(code, formula, "x")


def _cost(expr: Expr, n: int) -> int:
    """About the most operations that evaluating it can take."""
    parts = sum(_cost(child, n) for child in children(expr))
    match expr:
        case Fold():
            return limits.farthest_index(n) * parts
        case Op("^" | "binom", (_, second)) if not (isinstance(second, Num) and second.value <= _SMALL_EXPONENT):
            return _LARGE_POWER_COST + parts
    return 1 + parts
