"""The operations that are not linear. Each returns its value and a fault: the literal that says it has none.

Where there is a fault the value is arbitrary, but it keeps within its stated bounds.
"""

from collections import defaultdict
from collections.abc import Callable
from itertools import product
from math import factorial, gcd, prod

from smtcheck.encoders.cnf import binary
from smtcheck.encoders.cnf.circuit import FALSE, TRUE
from smtcheck.encoders.cnf.numbers import Numbers
from smtcheck.encoders.cnf.sums import Ladder, Number, Sum, bounds, scale, subtract, total, within
from smtcheck.errors import OutOfReachError
from smtcheck.spec import limits
from smtcheck.spec.arithmetic import OPERATIONS, UndefinedError

_TABLE_ROWS = 600
_SMALL_MODULUS = 16
_REMAINDER_ROWS = 40_000
_UNROLLED_FACTORS = 16


def apply(numbers: Numbers, name: str, a: Number, b: Number) -> tuple[Number, int]:
    """`* / // % ^ binom`, where an operand is symbolic."""
    if name == "*" and (isinstance(a, int) or isinstance(b, int)):
        return _multiply(numbers, a, b), FALSE
    if name in ("/", "//") and isinstance(a, Sum) and isinstance(b, int) and b and not _content(a) % b:
        low, high = sorted((a.low // b, a.high // b))
        return Sum(a.constant // b, {atom: weight // b for atom, weight in a.terms.items()}, low, high), FALSE
    if numbers.is_small(a) and numbers.is_small(b) and numbers.count(a) * numbers.count(b) <= _TABLE_ROWS:
        return tabulate(numbers, OPERATIONS[name], a, b)
    if name == "%" and isinstance(a, Sum) and isinstance(b, int) and is_small_modulus(b, len(a.terms)):
        return _running_remainder(numbers, a, b), FALSE
    if name == "*":
        return _multiply(numbers, a, b), FALSE
    if name in ("/", "//", "%"):
        return _divide(numbers, name, a, b)
    if isinstance(b, int) and 0 <= b <= _UNROLLED_FACTORS:
        result: Number = 1
        for k in range(b):
            result = _multiply(numbers, result, a if name == "^" else subtract(a, k))
        if name == "binom":
            result = numbers.choose(numbers.at_least(a, b), _divide(numbers, "//", result, factorial(b))[0], 0)
        return result, FALSE
    return tabulate(numbers, OPERATIONS[name], a, b)


def absolute(numbers: Numbers, number: Number) -> Number:
    if numbers.is_small(number):
        ladder = numbers.ladder(number)
        values = tuple(sorted({abs(value) for value in ladder.values}))
        thresholds = tuple(numbers.circuit.either(ladder.at_least(v), -ladder.at_least(1 - v)) for v in values[1:])
        return numbers.from_ladder(Ladder(values, thresholds))
    low, high = bounds(number)
    return within(numbers.choose(numbers.at_least(number, 0), number, scale(number, -1)), 0, max(-low, high))


def maximum(numbers: Numbers, a: Number, b: Number) -> Number:
    if numbers.is_small(a) and numbers.is_small(b):
        left, right = numbers.ladder(a), numbers.ladder(b)
        values = tuple(sorted({*left.values, *right.values}))
        thresholds = tuple(numbers.circuit.either(left.at_least(v), right.at_least(v)) for v in values[1:])
        return numbers.from_ladder(Ladder(values, thresholds))
    low, high = map(max, bounds(a), bounds(b))
    return within(numbers.choose(numbers.at_least(subtract(a, b), 0), a, b), low, high)


def minimum(numbers: Numbers, a: Number, b: Number) -> Number:
    return scale(maximum(numbers, scale(a, -1), scale(b, -1)), -1)


def is_multiple(numbers: Numbers, number: Number, modulus: int) -> int:
    if isinstance(number, int):
        return FALSE if number % modulus else TRUE
    circuit, first = numbers.circuit, -(-number.low // modulus)
    if numbers.is_small(number):
        return circuit.any([literal for value, literal in numbers.cases(number) if value % modulus == 0])
    if is_small_modulus(modulus, len(number.terms)):
        return numbers.is_zero(_running_remainder(numbers, number, modulus))
    bits = numbers.bits(number)
    if number.high // modulus - first < 2 * len(bits):
        multiples = range(first * modulus, number.high + 1, modulus)
        return circuit.any([binary.equals(circuit, bits, multiple - number.low) for multiple in multiples])
    _, remainder = binary.divide(circuit, bits, binary.constant(modulus))
    return binary.equals(circuit, remainder, -number.low % modulus)


def is_small_modulus(modulus: int, terms: int) -> bool:
    """Whether a sum of so many terms is best reduced as it is added up."""
    return 0 < modulus <= _SMALL_MODULUS and terms * modulus**2 <= _REMAINDER_ROWS


def _running_remainder(numbers: Numbers, number: Sum, modulus: int) -> Number:
    """Add one term at a time by a table, and keep only the remainder. There are no carries to reason about."""
    so_far: Number = number.constant % modulus
    for atom, weight in sorted(number.terms.items(), reverse=True):
        term, _ = tabulate(numbers, lambda value: value % modulus, scale(numbers.atom(atom), weight))
        so_far, _ = tabulate(numbers, lambda a, b: (a + b) % modulus, so_far, term)
    return so_far


def _content(number: Sum) -> int:
    return gcd(number.constant, *number.terms.values())


def tabulate(numbers: Numbers, function: Callable[..., int], *operands: Number) -> tuple[Number, int]:
    """Any function, by listing its value for each choice of the operands."""
    circuit, cases = numbers.circuit, [numbers.cases(operand) for operand in operands]
    if prod(map(len, cases)) > limits.CNF_CASES:
        raise OutOfReachError(f"the table of a function would pass the limit of {limits.CNF_CASES} values")
    rows: dict[int, list[int]] = defaultdict(list)
    faults = []
    for row in product(*cases):
        chosen = circuit.all(literal for _, literal in row)
        try:
            result = function(*(value for value, _ in row))
        except UndefinedError:
            faults.append(chosen)
        else:
            rows[result].append(chosen)
    values, thresholds = tuple(sorted(rows)) or (0,), [FALSE]
    _within_width(values[0], values[-1])
    for value in reversed(values[1:]):
        thresholds.append(circuit.any([thresholds[-1], *rows[value]]))
    return numbers.from_ladder(Ladder(values, tuple(thresholds[:0:-1]))), circuit.any(faults)


def _within_width(low: int, high: int) -> None:
    if max(-low, high).bit_length() > limits.CNF_BITS:
        raise OutOfReachError(f"a value would pass the CNF's limit of {limits.CNF_BITS} bits")


def _multiply(numbers: Numbers, a: Number, b: Number) -> Number:
    corners = [x * y for x in bounds(a) for y in bounds(b)]
    _within_width(min(corners), max(corners))
    if isinstance(a, int):
        return scale(b, a)
    if isinstance(b, int):
        return scale(a, b)
    compact = total((b.low, numbers.from_bits(numbers.bits(b))))
    partial = [scale(numbers.gated(bit, compact), 1 << index) for index, bit in enumerate(numbers.bits(a))]
    return within(total([scale(compact, a.low), *partial]), min(corners), max(corners))


def _unsigned(numbers: Numbers, number: Number) -> list[int]:
    return binary.constant(number) if isinstance(number, int) else numbers.bits(number._replace(low=0))


def _divide(numbers: Numbers, name: str, a: Number, b: Number) -> tuple[Number, int]:
    """Make the divisor positive and the dividend non-negative, divide in binary, and undo both."""
    circuit, by_zero, negative = numbers.circuit, numbers.is_zero(b), -numbers.at_least(b, 0)
    divisor = maximum(numbers, absolute(numbers, b), 1)
    dividend = numbers.choose(negative, scale(a, -1), a)
    (low, high), (least, most) = bounds(dividend), bounds(divisor)
    shift = max(0, -(low // max(least, 1)))
    lifted = total((dividend, scale(divisor, shift)))
    quotient_bits, remainder_bits = binary.divide(circuit, _unsigned(numbers, lifted), _unsigned(numbers, divisor))
    if name == "%":
        remainder = within(numbers.from_bits(remainder_bits), 0, most - 1)
        return numbers.choose(negative, scale(remainder, -1), remainder), by_zero
    quotient = within(subtract(numbers.from_bits(quotient_bits), shift), -shift, max(0, high // max(least, 1)))
    return quotient, circuit.any([by_zero, *remainder_bits]) if name == "/" else by_zero
