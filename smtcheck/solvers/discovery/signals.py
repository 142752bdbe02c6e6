"""Signals: small numbers that a word has at each position, for a check to weigh.

A signal is a formula in these letters: a for the symbol x[i], b, c, d for the symbols before it, t for the parity of i,
and s for the state of a small machine after it has read x[i]. The screen and the written spec use the one formula.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import combinations, product

import numpy as np

from smtcheck.codes.evaluate import evaluate
from smtcheck.spec.parser import parse_expression
from smtcheck.vectors.columns import Column

_SYMBOLS = "abcd"
_LETTER = re.compile(r"\b[abcdst]\b")
_STATES = 4  # at most


@dataclass(frozen=True)
class Signal:
    formula: str
    machine: str = ""  # the next state, from the last state s and the symbols; it starts in state 0

    @property
    def tail(self) -> int:
        """How many positions past n still see a symbol of the word."""
        return max(_SYMBOLS.find(letter) for letter in ["a", *_LETTER.findall(self.formula)])

    @property
    def is_local(self) -> bool:
        """Whether an error changes it only nearby, apart from the shift."""
        return set(_LETTER.findall(self.formula)) <= set(_SYMBOLS)

    def values(self, words: Column, q: int) -> Column:
        """Both arrays have a row for each position, and a column for each word."""
        length = len(words) + self.tail
        padded = np.pad(words, ((len(_SYMBOLS), self.tail), (0, 0)))
        letters = {letter: padded[len(_SYMBOLS) - k :][:length] for k, letter in enumerate(_SYMBOLS)}
        letters["t"] = np.broadcast_to(np.arange(1, length + 1)[:, None] % 2, letters["a"].shape)
        if self.machine:
            states = [np.zeros(words.shape[1], np.int8)]
            for j in range(length):
                states.append(_look_up(self.machine, q, {k: row[j] for k, row in letters.items()} | {"s": states[-1]}))
            letters["s"] = np.array(states[1:])
        return _look_up(self.formula, q, letters)


def spelt(formula: str, state: str) -> str:
    """In the language of specs."""
    words = {"a": "x[i]", "b": "x[i-1]", "c": "x[i-2]", "d": "x[i-3]", "t": "(i % 2)", "s": state}
    return _LETTER.sub(lambda letter: words[letter[0]], formula)


def _look_up(formula: str, q: int, letters: dict[str, Column]) -> Column:
    names, table = _table(formula, q)
    return np.asarray(table[tuple(letters[name] for name in names)])


@cache
def _table(formula: str, q: int) -> tuple[list[str], Column]:
    names, tree = sorted(set(_LETTER.findall(formula))), parse_expression(formula)
    sizes = [{"s": _STATES, "t": 2}.get(name, q) for name in names]
    values = [evaluate(tree, dict(zip(names, case, strict=True))) for case in product(*map(range, sizes))]
    return names, np.array(values, np.int8).reshape(sizes)


def distinct(signals: list[Signal], q: int) -> list[Signal]:
    """The first of each set that no pair of words tells apart: they differ by a constant, a sign or a factor."""
    words, found = np.random.default_rng(0).integers(q, size=(8, 64 * q), dtype=np.int8), dict[bytes, Signal]()
    for signal in signals:
        values = signal.values(words, q).astype(np.int64)
        differences = np.pad(values - values[:, :1], ((0, len(_SYMBOLS) - signal.tail), (0, 0))).ravel()
        if differences.any():
            unit = np.gcd.reduce(differences) * np.sign(differences[differences.nonzero()[0][0]])
            found.setdefault((differences // unit).tobytes(), signal)
    return list(found.values())


def plain(q: int) -> list[Signal]:
    """The symbol, its binary digits, and how it compares with the one before."""
    digits = [f"a // {2**k} % 2".replace(" // 1 ", " ") for k in range((q - 1).bit_length() - 1)]
    top = f"a // {2 ** len(digits)}"
    return [Signal(formula) for formula in ["a", *digits, top, "a != b", "a > b", "a < b", f"(a - b) % {q}"]]


def windows(q: int) -> list[Signal]:
    """Over two symbols, every test of three adjacent ones. Over more, tests of one symbol, and comparisons."""
    formulas = [
        "a != c",
        "a > c",
        "a < c",
        f"(a - c) % {q}",
        f"(a + b) % {q}",
        "a == b and b == c",
        "a == c and a != b",
    ]
    if q == 2:
        return [Signal(formula) for formula in [*formulas, "a != d", *_polynomials("ba", 1), *_polynomials("cba", 1)]]
    formulas += [f"a {sign} {k}" for sign in ("==", ">=") for k in range(q)]
    formulas += [f"a % {m}" for m in range(3, q)] + [f"(a - b) % {m}" for m in range(2, q)]
    if q <= 4:
        formulas += [f"a == {j} or a == {k}" for j, k in combinations(range(q), 2)]
        formulas += [f"b == {j} and a == {k}" for j, k in product(range(q), repeat=2)]
        formulas += [f"(a == {k}) != (b == {k})" for k in range(q)] + ["a // 2 != b // 2", "xor(a, b)"]
    return [Signal(formula) for formula in formulas]


def weighted(q: int) -> list[Signal]:
    """Over two symbols, small weights for adjacent pairs. Over a few more, small weights for the symbols."""
    if q == 2:
        return [Signal(formula) for formula in _polynomials("ba", 3)]
    tables = sorted(product(range(q + 1), repeat=q), key=sum) if q <= 4 else []
    sums = (_sum((k, f"(a == {symbol})") for symbol, k in enumerate(table)) for table in tables if min(table) == 0)
    return [Signal(formula) for formula in [*filter(None, sums), "max(a, b)", "abs(a - b)", "max(a - b, 0)"]]


def with_memory(q: int) -> list[Signal]:
    """Periodic weights, and the outputs of machines with two to four states."""
    periodic = [Signal(f"{phase}*({signal.formula})") for signal in plain(q) for phase in ("t", "(1 - t)")]
    counted = ["a", "a != b", "a > b", "a == b and a > 0"]
    machines = [f"(s + {step if step == 'a' else f'({step})'}) % {m}" for m in (2, 3, 4) for step in counted]
    machines += ["a % 2 if a == b else s", "a % 2 if a != c else s", "1 - s if a == b else 0"]
    outputs = ["s", "s == 0", "s*a", "s != a % 2", "s*(a != b)"]
    return periodic + [Signal(output, machine) for machine in machines for output in outputs]


def _polynomials(letters: str, most: int) -> Iterator[str]:
    """Each function of these bits with values from 0 to `most`, those with few terms first."""
    tables = np.array([table for table in product(range(most + 1), repeat=2 ** len(letters)) if min(table) == 0])
    coefficients = tables.reshape(-1, *(2,) * len(letters))
    for axis in range(1, len(letters) + 1):
        coefficients = np.diff(coefficients, axis=axis, prepend=0)
    monomials = ["*".join(filter(None, some)) for some in product(*(("", letter) for letter in letters))]
    rows = sorted(coefficients.reshape(len(tables), -1).tolist(), key=lambda row: sum(map(abs, row)))
    return filter(None, (_sum(zip(row, monomials, strict=True)) for row in rows if any(row[1:])))


def _sum(terms: Iterator[tuple[int, str]]) -> str:
    ordered = sorted((term for term in terms if term[0]), key=lambda term: term[0] < 0)
    parts = (
        f"{'-' if k < 0 else '+'} {f'{abs(k)}*{atom}'.removeprefix('1*') if atom else abs(k)}" for k, atom in ordered
    )
    return " ".join(parts).removeprefix("+ ")
