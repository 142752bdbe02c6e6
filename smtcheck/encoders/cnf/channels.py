"""Whether a channel turns a word x into a word y.

The positions of the errors are inputs. Transpositions and deletions act on x, and the inserted symbols are taken out
of y. What is left of the two may differ only by substitutions and asymmetric errors. Those act before the deletions,
but one that hits a deleted symbol leaves no trace, so counting mismatches afterwards is the same thing.
"""

from collections.abc import Sequence

from smtcheck.encoders.cnf.circuit import FALSE, TRUE, Circuit
from smtcheck.encoders.cnf.numbers import Numbers
from smtcheck.encoders.cnf.sums import Ladder
from smtcheck.spec.model import Channel


def can_act(channel: Channel, n: int) -> bool:
    return channel.deletions + channel.burst <= n


def delivers(numbers: Numbers, channel: Channel, x: Sequence[Ladder], y: Sequence[Ladder], name: str) -> int:
    circuit = numbers.circuit
    for count in range(1, channel.transpositions + 1):
        x = _transposed(numbers, x, numbers.unknown(f"{name}: transposition {count}", range(len(x))))
    if channel.burst:
        start = numbers.unknown(f"{name}: burst", range(1, len(x) - channel.burst + 2))
        x = _cut(numbers, x, start, channel.burst)
    x = _without(numbers, x, channel.deletions, f"{name}: deletion")
    y = _without(numbers, y, channel.insertions, f"{name}: insertion")
    differs = [-numbers.same(a, b) for a, b in zip(x, y, strict=True)]
    allowed = _at_most(circuit, differs, channel.substitutions + channel.asymmetric)
    if not channel.asymmetric:
        return allowed
    lowered = [circuit.all([a.at_least(1), -a.at_least(2), -b.at_least(1)]) for a, b in zip(x, y, strict=True)]
    others = [circuit.both(mismatch, -lower) for mismatch, lower in zip(differs, lowered, strict=True)]
    return circuit.both(allowed, _at_most(circuit, others, channel.substitutions))


def _transposed(numbers: Numbers, word: Sequence[Ladder], position: Ladder) -> list[Ladder]:
    """Swap the symbols at `position` and the next; position 0 swaps nothing."""
    swapped = list(word)
    for i in range(1, len(word)):
        here = numbers.circuit.both(position.at_least(i), -position.at_least(i + 1))
        swapped[i - 1] = numbers.choose_ladder(here, word[i], swapped[i - 1])
        swapped[i] = numbers.choose_ladder(here, word[i - 1], word[i])
    return swapped


def _cut(numbers: Numbers, word: Sequence[Ladder], start: Ladder, length: int) -> list[Ladder]:
    return [numbers.choose_ladder(start.at_least(k + 2), word[k], word[k + length]) for k in range(len(word) - length)]


def _without(numbers: Numbers, word: Sequence[Ladder], symbols: int, name: str) -> Sequence[Ladder]:
    """Delete so many symbols, from left to right, each the first of its run.

    No result is lost: of the sets of positions that give a word, the one with the least sum is of this form.
    """
    earlier = Ladder((1,), ())
    for count in range(1, symbols + 1):
        position = numbers.unknown(f"{name} {count}", range(1, len(word) - (symbols - count) + 1))
        for value in earlier.values[1:]:
            numbers.circuit.add_clause([-earlier.at_least(value), position.at_least(value)])
        for i in position.values[1:]:
            repeated = numbers.same(word[i - 2], word[i - 1])
            numbers.circuit.add_clause([-position.at_least(i), position.at_least(i + 1), -repeated])
        word, earlier = _cut(numbers, word, position, 1), position
    return word


def _at_most(circuit: Circuit, literals: Sequence[int], limit: int) -> int:
    """A sequential counter, from the right."""
    if limit == 0:
        return -circuit.any(literals)
    reached, overflows = [TRUE] + [FALSE] * limit, []
    for literal in reversed(literals):
        overflows.append(circuit.both(literal, reached[limit]))
        reached[1:] = [circuit.either(reached[k], circuit.both(literal, reached[k - 1])) for k in range(1, limit + 1)]
    return -circuit.any(overflows)
