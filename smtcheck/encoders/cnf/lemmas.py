"""Gates that state why agreeing checksums force two words to be equal, one small step at a time.

Nothing here is asserted. Each lemma is a gate that is likely to be always true; the solver is asked to refute its
negation, and so derives it inside the proof. A wrong lemma costs time, never soundness.

For sums they are the bound rule and the moment rule, as inductions from the right end on the levels of `SuffixSums`.
For a sequence that is looked up in a table, they say that the table is a Latin square.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise, product
from typing import TypeAlias

from smtcheck.encoders.cnf.circuit import FALSE, TRUE
from smtcheck.encoders.cnf.moments import SuffixSums
from smtcheck.encoders.cnf.numbers import Numbers
from smtcheck.encoders.cnf.sums import Number

_Clauses: TypeAlias = list[list[int]]
_SIGNS = (1, -1)
_LARGEST_PEAK = 16
_MOST_OPERANDS = 3


def table_lemmas(numbers: Numbers, recurrence: Sequence[Sequence[Number]]) -> list[int]:
    """Each word has some operands and a result. If two words agree on all of these but one, they agree on that one."""
    gates = []
    for own, other in pairwise(recurrence):
        is_tabulated = all(isinstance(number, int) or len(number.terms) == 1 for number in (*own, *other))
        if is_tabulated and len(own) == len(other) <= _MOST_OPERANDS + 1 and numbers.count(own[-1]) > 2:
            same = [numbers.same(numbers.ladder(a), numbers.ladder(b)) for a, b in zip(own, other, strict=True)]
            gates += [numbers.circuit.any(g if j == k else -g for j, g in enumerate(same)) for k in range(len(same))]
    return [gate for gate in gates if abs(gate) != TRUE]


def moment_lemmas(chain: SuffixSums) -> list[int]:
    """In an order in which each follows quickly from those before it."""
    top, circuit = max(chain.moduli, default=0), chain.circuit
    if top < 2:
        return []
    lemmas = (*_no_overflow(chain, top), *_no_wrap(chain), *_sign_changes(chain, top))
    gates = [circuit.all([circuit.any(clause) for clause in clauses]) for clauses in lemmas]
    return [gate for gate in dict.fromkeys(gates) if abs(gate) != TRUE]


def _bounded(chain: SuffixSums, level: int, count: int, magnitude: int) -> list[int]:
    return [chain.at_least(level, count, -magnitude), -chain.at_least(level, count, magnitude + 1)]


def _no_overflow(chain: SuffixSums, top: int) -> Iterator[_Clauses]:
    """Each sum fits its width, so its first bit is its sign."""
    for level, count in product(range(1, top + 1), range(1, chain.length + 1)):
        yield [[side] for side in _bounded(chain, level, count, chain.magnitudes[level][count])]


def _envelope(chain: SuffixSums, peak: int, top: int) -> list[list[int]]:
    """Bounds on each level when |u| stays within `peak`, and returns to 0 if a check asks for that."""
    reach = chain.magnitudes[1]
    levels = [[], [min(peak, far, reach[-1] - far if 1 in chain.moduli else far) for far in reach]]
    while len(levels) <= top:
        levels.append(list(accumulate(levels[-1])))
    return levels


def _no_wrap(chain: SuffixSums) -> Iterator[_Clauses]:
    """While |u| is small, so are the levels above it. The peaks are the largest that keep each check from wrapping."""
    tops: dict[int, int] = {}
    for level, modulus in sorted(chain.moduli.items()):
        if level > 1 and modulus is not None and chain.magnitudes[level][-1] >= modulus:
            safe = [peak for peak in range(1, _LARGEST_PEAK + 1) if _envelope(chain, peak, level)[level][-1] < modulus]
            if safe:
                tops[safe[-1]] = level
    for peak, top in tops.items():
        envelope = _envelope(chain, peak, top)
        for level in range(2, top + 1):
            small = TRUE
            for count in range(1, chain.length + 1):
                small = chain.circuit.all([small, *_bounded(chain, 1, count, envelope[1][count])])
                yield [[-small, side] for side in _bounded(chain, level, count, envelope[level][count])]


def _sign_changes(chain: SuffixSums, top: int) -> Iterator[_Clauses]:
    """A level alternates in sign at least as often as its suffix sums do, and once more if they return to 0."""
    circuit = chain.circuit

    def has(level: int, count: int, sign: int) -> int:
        return chain.at_least(level, count, 1) if sign > 0 else -chain.at_least(level, count, 0)

    # (level, count, length, sign): the values so far hold an alternation of this length that ends in this sign.
    alternates: dict[tuple[int, int, int, int], int] = {}
    for level, count in product(range(1, top + 1), range(chain.length + 1)):
        for length, sign in product(range(top - level + 2), _SIGNS):
            literal = FALSE if length else TRUE
            if length and count:
                grows = circuit.both(alternates[level, count, length - 1, -sign], has(level, count, sign))
                literal = circuit.either(alternates[level, count - 1, length, sign], grows)
            alternates[level, count, length, sign] = literal

    for level, count in product(range(2, top + 1), range(1, chain.length + 1)):
        below, adder, induction = level - 1, [], []
        for sign in _SIGNS:
            now, before, addend = has(level, count, sign), has(level, count - 1, sign), has(below, count, sign)
            adder += [
                [-now, before, addend],
                [now, -before, has(below, count, -sign)],
                [-addend, now, has(level, count - 1, -sign)],
            ]
            induction.append([-alternates[below, count, 1, sign], *(alternates[level, count, 1, s] for s in _SIGNS)])
            for length in range(1, top - level + 2):
                seen = alternates[level, count, length, sign]
                induction.append([-seen, alternates[below, count, length, sign]])
                induction.append([-seen, now, alternates[below, count, length + 1, -sign]])
        yield adder
        yield induction
