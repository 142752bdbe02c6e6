"""The watchers of the library: each reads one signal on two words, and may find that they cannot lie in one code.

A watcher repeats its machine step for step, and writes its own data and the tactic that shows it to be faithful.
That tactic may use `covered`, `word`, `word'`, `same` and, for each family, `by_NAME`.
"""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from typing import Any

from smtcheck.algebra.lengths import Lengths
from smtcheck.algebra.polynomial import LENGTH
from smtcheck.coq.arguments import Situation, is_evident
from smtcheck.coq.families import Family
from smtcheck.coq.methods import FLAT, LOST, Method, Profiles, summed, whole
from smtcheck.coq.signals import Signal
from smtcheck.coq.terms import Term
from smtcheck.coq.text import lengths_text, number
from smtcheck.spec.model import Word


@dataclass(frozen=True)
class Watcher:
    """It must read the signal from the position `opening` to n + `closing`."""

    signal: Signal
    opening: int
    closing: int
    data: str
    tactic: str

    @property
    def origin(self) -> Hashable:
        return 0

    @property
    def families(self) -> tuple[Family, ...]:
        return ()

    def permits(self, a: int, b: int) -> bool:
        return True

    def take(self, state: Any, a: int, b: int) -> Hashable:
        return 0

    def rejects(self, state: Any, lengths: Lengths) -> bool:
        return False

    def text(self, states: Iterable[Any], lengths: Lengths) -> str:
        return self.data

    def proof(self, lengths: Lengths) -> str:
        return self.tactic.replace("LENGTHS", lengths_text(lengths))

    def widened(self, other: "Watcher") -> "Watcher | None":
        """One watcher that follows all that either does."""
        return self if other == self else None

    def separates(self, word: Word, other: Word, lengths: Lengths) -> bool:
        state, last = self.origin, len(word) + self.closing
        for a, b in zip(self.signal.on(word, last).values(), self.signal.on(other, last).values(), strict=True):
            if not self.permits(a, b):
                return True
            state = self.take(state, a, b)
        return self.rejects(state, lengths)


class Filter(Watcher):
    """It has no state, and stops the words at the first position that it does not permit."""


class Everywhere(Filter):
    def permits(self, a: int, b: int) -> bool:
        return a == b == 1


class EqualAt(Filter):
    def permits(self, a: int, b: int) -> bool:
        return a == b


class Somewhere(Watcher):
    def take(self, state: Any, a: int, b: int) -> Hashable:
        return int(state) | (a == 1) | (b == 1) << 1

    def rejects(self, state: Any, lengths: Lengths) -> bool:
        return bool(state != 3)


class Signs(Watcher):
    def take(self, state: Any, a: int, b: int) -> Hashable:
        return int(state) | (a > b) | (a < b) << 1

    def rejects(self, state: Any, lengths: Lengths) -> bool:
        return state in (1, 2)


@dataclass(frozen=True)
class Carries(Watcher):
    base: int

    def take(self, state: Any, a: int, b: int) -> Hashable:
        return None if state is None or (state + a - b) % self.base else (state + a - b) // self.base

    def rejects(self, state: Any, lengths: Lengths) -> bool:
        return bool(state != 0)


@dataclass(frozen=True)
class Inversions(Watcher):
    modulus: int
    table: tuple[Word, ...]  # what each pair of values of the signal adds

    @property
    def origin(self) -> Hashable:
        return self.table[0], self.table[0], 0

    def take(self, state: Any, a: int, b: int) -> Hashable:
        def adding(sums: Word, symbol: int) -> Word:
            return tuple((old + new) % self.modulus for old, new in zip(sums, self.table[symbol], strict=True))

        sums, others, total = state
        return adding(sums, a), adding(others, b), (total + sums[a] - others[b]) % self.modulus

    def rejects(self, state: Any, lengths: Lengths) -> bool:
        return bool(state[2])


def situation_of(family: Family, lengths: Lengths) -> Situation:
    congruences = tuple((congruence.weight, congruence.modulus) for congruence in family.congruences)
    return Situation(lengths, family.low, family.beyond, congruences, 0, 0, 0)


@dataclass(frozen=True)
class OnFamily(Watcher):
    """`family` is `source` itself, or is made from it."""

    family: Family
    source: Family

    @property
    def families(self) -> tuple[Family, ...]:
        return (self.source,)

    def applies(self, lengths: Lengths) -> bool:
        return self.family.low <= lengths.least + self.family.beyond


@dataclass(frozen=True)
class ByMethod(OnFamily):
    method: Method

    @property
    def origin(self) -> Hashable:
        return self.method.origin

    def take(self, state: Any, a: int, b: int) -> Hashable:
        return self.method.take(state, a - b)

    def rejects(self, state: Any, lengths: Lengths) -> bool:
        return self.applies(lengths) and self.method.rejects(state, situation_of(self.family, lengths))

    def text(self, states: Iterable[Any], lengths: Lengths) -> str:
        return f"using_method {self.family.name} {self.method.text(states, situation_of(self.family, lengths))}"

    def widened(self, other: Watcher) -> Watcher | None:
        if isinstance(other, ByMethod) and other.family == self.family:
            method = self.method.widened(other.method)
            return replace(self, method=method) if method else None
        return None


def by_method(family: Family, method: Method, source: Family | None = None, agreement: str = "") -> ByMethod:
    agreement = agreement or f"exact by_{family.name}"
    tactic = f"refine (method_faithful LENGTHS _ _ n x x' _ covered _); [computed | {agreement}]."
    return ByMethod(family.inside, family.low, family.beyond, "", tactic, family, source or family, method)


@dataclass(frozen=True)
class Clocked(OnFamily):
    """The signal lies from 0 to `top`. `term` is quadratic in its running sum, which i stands for."""

    term: Term
    modulus: Term
    top: int
    peak: int

    @property
    def origin(self) -> Hashable:
        return FLAT

    def take(self, state: Any, a: int, b: int) -> Hashable:
        fair = min(a, b) >= 0 and max(a, b) <= self.top
        return Profiles(0, self.top, 2, self.peak).take(state, a - b) if fair else LOST

    def _first_order(self, lengths: Lengths) -> str | None:
        """The row that gives the sum of u, and its multiple, if the quadratic check cannot wrap either."""
        last, square = LENGTH + self.closing, int(self.term.offset.coefficient(2).constant or 0)
        bound = last * (last + 1) * (self.modulus.denominator * abs(square) * self.peak * self.top)
        if self.modulus.offset and not is_evident(self.modulus.offset * self.term.denominator - bound - 1, lengths):
            return None
        rows, derived = summed(situation_of(self.family, lengths), self.top, self.peak)
        for row, (weight, modulus) in zip(rows, derived.congruences, strict=True):
            if (scale := whole(weight, derived)) and not modulus:
                return f"({row}) {number(scale)}"
        return None

    def rejects(self, state: Any, lengths: Lengths) -> bool:
        return len(state) == 4 and state[0] == 0 and self.applies(lengths) and bool(self._first_order(lengths))

    def text(self, states: Iterable[Any], lengths: Lengths) -> str:
        return f"clocked {self.family.name} {self.top} {self.peak}"

    def proof(self, lengths: Lengths) -> str:
        powers = " ".join(number(int(self.term.offset.coefficient(k).constant or 0)) for k in (2, 1))
        data = f"{self.family.name} {self.top} {self.peak} {self._first_order(lengths)} {self.data} {powers}"
        return (
            f"refine (clocked_faithful {lengths_text(lengths)} {data} n x x' _ covered by_{self.family.name} _);\n"
            f"  [computed | {self.tactic}]."
        )

    def widened(self, other: Watcher) -> Watcher | None:
        if isinstance(other, Clocked) and replace(other, top=self.top, peak=self.peak) == self:
            return replace(self, top=max(self.top, other.top), peak=max(self.peak, other.peak))
        return None
