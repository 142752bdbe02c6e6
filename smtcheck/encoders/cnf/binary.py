"""Unsigned binary numbers: lists of literals, least significant first."""

from collections import deque
from collections.abc import Iterable, Sequence
from itertools import pairwise

from smtcheck.encoders.cnf.circuit import FALSE, TRUE, Circuit
from smtcheck.encoders.cnf.sums import Ladder


def weighted_sum(circuit: Circuit, constant: int, terms: Iterable[tuple[int, int]], width: int) -> list[int]:
    """`constant` plus each (weight, literal) whose literal holds, modulo 2^width, by a network of full adders."""
    columns: list[deque[int]] = [deque() for _ in range(width + 1)]

    def place(weight: int, literal: int) -> None:
        for column in range(min(width, weight.bit_length())):
            if weight >> column & 1:
                columns[column].append(literal)

    for weight, literal in terms:
        if weight < 0:
            constant, weight, literal = constant + weight, -weight, -literal
        if literal != FALSE:
            place(weight, literal)
    place(constant % (1 << width), TRUE)
    for index in range(width):
        column = columns[index]
        while len(column) > 1:
            a, b, c = column.popleft(), column.popleft(), column.popleft() if column else FALSE
            column.append(circuit.xor(circuit.xor(a, b), c))
            columns[index + 1].append(circuit.majority(a, b, c))
    return [column[0] if column else FALSE for column in columns[:width]]


def at_least(circuit: Circuit, bits: Sequence[int], value: int) -> int:
    if not 0 < value < 1 << len(bits):
        return TRUE if value <= 0 else FALSE
    result = TRUE
    for index, bit in enumerate(bits):
        result = circuit.both(bit, result) if value >> index & 1 else circuit.either(bit, result)
    return result


def equals(circuit: Circuit, bits: Sequence[int], value: int) -> int:
    if not 0 <= value < 1 << len(bits):
        return FALSE
    return circuit.all(bit if value >> index & 1 else -bit for index, bit in enumerate(bits))


def divide(circuit: Circuit, dividend: Sequence[int], divisor: Sequence[int]) -> tuple[list[int], list[int]]:
    """Quotient and remainder by long division, for a divisor that is not zero."""
    quotient, remainder = [], [FALSE] * len(divisor)
    for bit in reversed(dividend):
        shifted, difference, fits = [bit, *remainder], [], TRUE
        for a, b in zip(shifted, [*divisor, FALSE], strict=True):
            difference.append(circuit.xor(circuit.xor(a, -b), fits))
            fits = circuit.majority(a, -b, fits)
        quotient.append(fits)
        remainder = [circuit.ite(fits, difference[k], shifted[k]) for k in range(len(divisor))]
    return quotient[::-1], remainder


def constant(value: int) -> list[int]:
    return [TRUE if value >> index & 1 else FALSE for index in range(value.bit_length())]


def signed_add(circuit: Circuit, a: Sequence[int], b: Sequence[int], width: int) -> list[int]:
    """The sum of two numbers in two's complement, which must fit the width."""
    bits, carry = [], FALSE
    for index in range(width):
        x, y = a[min(index, len(a) - 1)], b[min(index, len(b) - 1)]
        bits.append(circuit.xor(circuit.xor(x, y), carry))
        carry = circuit.majority(x, y, carry)
    return bits


def signed_at_least(circuit: Circuit, bits: Sequence[int], value: int) -> int:
    return at_least(circuit, [*bits[:-1], -bits[-1]], value + (1 << len(bits) - 1))


def signed_width(magnitude: int) -> int:
    return magnitude.bit_length() + 1


def digit(circuit: Circuit, ladder: Ladder, index: int) -> int:
    """One bit of a ladder's value in two's complement: the value lies in one of the runs that have it set."""
    digits = [0, *(value >> index & 1 for value in ladder.values), 0]
    steps = zip(pairwise(digits), (TRUE, *ladder.thresholds, FALSE), strict=True)
    changes = [threshold for (before, after), threshold in steps if before != after]
    return circuit.any([circuit.both(start, -stop) for start, stop in zip(changes[::2], changes[1::2], strict=True)])
