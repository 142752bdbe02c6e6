"""Look for lines that add up to a contradiction. Which multiples to take is a linear programme, which Z3 solves."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import product
from math import gcd, lcm
from typing import NamedTuple

from smtcheck.algebra.polynomial import LENGTH, POSITION, Polynomial, lift
from smtcheck.allowance import check_time
from smtcheck.kernel.sums import may_sum
from smtcheck.kernel.sums.facts import Inequality, Range
from smtcheck.kernel.sums.forms import Form, Unknown, summed

_HIGHEST_WEIGHT, _MOST_LINES = 6, 4_000  # the degree of a weight
_MOST_EFFORT = 2_000_000  # in Z3's own units, which do not depend on the clock

_Column = dict[tuple[int, int], Fraction]  # the coefficient of each unknown, by number, times each power of n - M
_numbers: dict[Unknown | None, int] = {None: 0}  # numbers are quicker to compare


class Line(NamedTuple):
    """As the kernel defines it, less its multiple."""

    fact: Inequality
    ends: Range
    powers: tuple[int, int, int]


@lru_cache(maxsize=1024)
def contradiction(facts: tuple[Inequality, ...], least: int) -> dict[Line, int] | None:
    """The multiple of each line."""
    top = max((_degree(fact.form) for fact in facts if not fact.form.moves), default=0)
    lines = _able_to_cancel([line for fact in facts for line in _lines(fact, top, least)])
    amounts = _solved([column for _, column in lines]) if len(lines) <= _MOST_LINES else None
    if amounts is None:
        return None
    unit = lcm(*(amount.denominator for amount in amounts))
    common = gcd(*(int(amount * unit) for amount in amounts))
    return {line: int(amount * unit) // common for (line, _), amount in zip(lines, amounts, strict=True) if amount}


@lru_cache(maxsize=1024)
def _lines(fact: Inequality, top: int, least: int) -> list[tuple[Line, _Column]]:
    """The fact with each weight that lets it grow no faster than n^top."""
    found = []
    for low, high in _pieces(fact, least):
        room = min(max(top - _degree(summed(fact.form, low, high)), 0), _HIGHEST_WEIGHT)
        for r, s in product(range(1 if low == high else room + 1), repeat=2):
            if r + s <= room:
                column = _column(fact.form, (low, high), r, s, least)
                for p in range(room - r - s + 1):
                    raised = {(key, power + p): c for (key, power), c in column.items()}
                    found.append((Line(fact, (low, high), (p, r, s)), raised))
    return found


@lru_cache(maxsize=4096)
def _column(form: Form, ends: Range, r: int, s: int, least: int) -> _Column:
    check_time()
    parts = summed(form * ((POSITION - ends[0]) ** r * (ends[1] - POSITION) ** s), *ends).parts
    shifted = {_numbers.setdefault(key, len(_numbers)): times.at(n=LENGTH + least) for key, times in parts}
    return {(key, power): c for key, times in shifted.items() for (_, power), c in times.terms}


def _pieces(fact: Inequality, least: int) -> Iterator[Range]:
    """The first and last positions are taken apart, since more may be known of them."""
    low, high = fact.over or (lift(1), LENGTH)
    pieces = [(low, low)]
    if fact.form.moves:
        inner = (low + 1, high - 1) if may_sum(fact, low + 1, high - 1, least) else (low, high)
        pieces += [inner, (high, high), (high + 1, high + 1)]
    return (ends for ends in pieces if all(map(as_pair, ends)) and may_sum(fact, *ends, least))


def as_pair(end: Polynomial) -> list[int]:
    """[a, b] for a + b n, or nothing if it cannot be written so."""
    terms = dict(end.terms)
    return [int(terms.get((0, power), 0)) for power in (0, 1)] if end.degree <= 1 else []


@lru_cache(maxsize=4096)
def _degree(form: Form) -> int:
    """How fast it may grow with n, if the unknowns other than totals are bounded."""

    def of(key: Unknown | None) -> int:
        return 1 + _degree(key.label) if key and isinstance(key.label, Form) else 0

    return max((times.degree + of(key) for key, times in form.parts), default=0)


def _able_to_cancel(lines: list[tuple[Line, _Column]]) -> list[tuple[Line, _Column]]:
    """Without the lines that have an unknown which no other line has with the opposite sign."""
    while True:
        signs = {(row, c.numerator > 0) for _, column in lines for row, c in column.items()}
        kept = [
            line for line in lines if all(not row[0] or (row, c.numerator < 0) in signs for row, c in line[1].items())
        ]
        if len(kept) == len(lines):
            return kept
        lines = kept


def _solved(columns: Sequence[_Column]) -> list[Fraction] | None:
    """Multiples that cancel the unknowns, and leave a negative constant and no positive coefficient."""
    if not any(column.get((0, 0), 0) < 0 for column in columns):
        return None
    import z3  # it takes a while to load

    rows = defaultdict(list)
    for number, column in enumerate(columns):
        for row, c in column.items():
            size = f"(/ {abs(c.numerator)} {c.denominator})"
            rows[row].append(f"(* {size if c.numerator > 0 else f'(- {size})'} c{number})")
    text = [f"(declare-const c{number} Real) (assert (>= c{number} 0))" for number in range(len(columns))]
    for (key, power), terms in rows.items():
        text.append(f"(assert ({'=' if key else '<=' if power else '<'} (+ 0 {' '.join(terms)}) 0))")
    solver = z3.SimpleSolver()
    solver.set(rlimit=_MOST_EFFORT)
    solver.from_string("".join(text))
    if solver.check() != z3.sat:
        return None
    model, real = solver.model(), z3.RealSort()
    return [Fraction(model.eval(z3.Const(f"c{number}", real), True).as_string()) for number in range(len(columns))]
