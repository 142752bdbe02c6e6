"""Collect like terms before comparing. Bit by bit, a solver takes minutes to see that two orders of one sum agree."""

from collections import Counter
from collections.abc import Callable

from smtcheck.encoders.smt.terms import Term, Terms, Value

_LONGEST_WALK = 2_000


def collected(terms: Terms, value: Value) -> Value:
    """The same number as a constant plus multiples of distinct terms, in a fixed order; a long sum stays as it is."""
    constant, coefficients, pending = 0, Counter[Term](), [(1, value)]
    for walked in range(_LONGEST_WALK):
        if not pending:
            terms.spend(walked // 8)
            break
        factor, part = pending.pop()
        if isinstance(part, int):
            constant += factor * part
        elif part in terms.summands:
            pending += [(factor * inner, summand) for inner, summand in terms.summands[part]]
        else:
            coefficients[part] += factor
    else:
        terms.spend(_LONGEST_WALK // 8)
        return value
    # `total` adds from the last: the words' symbols come first, so that their suffix differences are shared.
    order = sorted(coefficients, key=lambda term: (not term.template, term.number))

    def part_sum(sign: int, wanted: Callable[[int], bool]) -> Value:
        return terms.total([terms.multiply(sign * coefficients[t], t) for t in order if wanted(coefficients[t])])

    if all(abs(coefficient) <= 1 for coefficient in coefficients.values()):
        return terms.add(constant, part_sum(1, bool))
    # Large weights of mixed sign would make every adder as wide as the last.
    return terms.add(constant, terms.subtract(part_sum(1, lambda c: c > 0), part_sum(-1, lambda c: c < 0)))
