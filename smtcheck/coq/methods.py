"""The methods of `Library/Methods.v`: machines that read the differences of a family's signal."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import accumulate, pairwise
from typing import Any

from smtcheck.algebra.polynomial import Polynomial
from smtcheck.coq.arguments import Situation
from smtcheck.coq.text import listed, number, stacked

Profile = tuple[int, ...]  # (u, sign, changes, peak), (u,) if that is all that is kept, or one of these two
FLAT, LOST = (0, 0), ()
MOST_MODULUS = 64


def whole(value: Polynomial, situation: Situation) -> int | None:
    """Its value, if it is a constant at these lengths."""
    amount = situation.lengths.fix(value).constant
    return None if amount is None else int(amount)


def _has(situation: Situation, k: int, weight: int, modulus: int) -> bool:
    return [whole(part, situation) for part in situation.congruences[k]] == [weight, modulus]


@dataclass(frozen=True)
class Profiles:
    initial: int
    stride: int
    moments: int
    cap: int

    @property
    def origin(self) -> Profile:
        return self._leave_zero(0, self.initial)

    def _fine(self, d: int, u: int, sign: int, changes: int, peak: int) -> Profile:
        if abs(u) > self.cap:
            return LOST
        return (u, sign, changes, max(peak, abs(u))) if abs(d) <= self.stride and changes < self.moments else (u,)

    def _leave_zero(self, d: int, u: int) -> Profile:
        return self._fine(d, u, 1 if u > 0 else -1, 0, 0) if u else FLAT

    def take(self, state: Any, d: int) -> Profile:
        match state:
            case (u, sign, changes, peak):
                turns = (u + d) * sign < 0
                return self._fine(d, u + d, -sign if turns else sign, changes + turns, peak)
            case (u,):
                return (u + d,) if abs(u + d) <= self.cap else LOST
        return self._leave_zero(d, d) if state == FLAT else LOST

    def _exclusion(self, state: Profile, situation: Situation) -> str | None:
        if state in (FLAT, LOST):
            return None
        return _exclusion(replace(situation, first=self.initial, last=state[0], stride=self.stride), state[2:])

    def rejects(self, state: Any, situation: Situation) -> bool:
        return self._exclusion(state, situation) is not None

    def text(self, states: Iterable[Any], situation: Situation) -> str:
        used = sorted({found for state in states if (found := self._exclusion(state, situation))})
        return f"(Profiles (Monitor {number(self.initial)} {self.stride} {self.moments} {self.cap} {stacked(used)}))"

    def widened(self, other: "Method") -> "Method | None":
        if not isinstance(other, Profiles) or other.initial != self.initial:
            return None
        limits = zip((self.stride, self.moments, self.cap), (other.stride, other.moments, other.cap), strict=True)
        return Profiles(self.initial, *(max(pair) for pair in limits))


@cache
def _exclusion(situation: Situation, shape: tuple[int, ...]) -> str | None:
    if argument := situation.wrong_total():
        return f"Exclusion {number(situation.last)} 0 0 ({argument})"
    if shape and (argument := situation.enough_moments(shape[1], shape[0])):
        return f"Exclusion {number(situation.last)} {shape[1]} {shape[0]} ({argument})"
    return None


@dataclass(frozen=True)
class Tally:
    which: int
    weight: int
    modulus: int
    origin = 0

    def take(self, state: Any, d: int) -> Hashable:
        return int(state + self.weight * d) % self.modulus

    def rejects(self, state: Any, situation: Situation) -> bool:
        return state != 0 and _has(situation, self.which, self.weight, self.modulus)

    def text(self, states: Iterable[Any], situation: Situation) -> str:
        return f"(Tally {self.which} {number(self.weight)} {self.modulus})"

    def widened(self, other: "Method") -> "Method | None":
        return other if other == self else None


@dataclass(frozen=True)
class Drift:
    which: int
    weight: int
    sign: int
    cap: int
    origin = 0

    def take(self, state: Any, d: int) -> Hashable:
        return None if state is None or state + self.sign * d > self.cap else max(-self.cap, state + self.sign * d)

    def rejects(self, state: Any, situation: Situation) -> bool:
        return state is not None and state < 0 and _has(situation, self.which, self.weight, 0)

    def text(self, states: Iterable[Any], situation: Situation) -> str:
        return f"(Drift {self.which} {number(self.weight)} {number(self.sign)} {self.cap})"

    def widened(self, other: "Method") -> "Method | None":
        alike = isinstance(other, Drift) and replace(other, cap=self.cap) == self
        return replace(self, cap=max(self.cap, other.cap)) if alike and isinstance(other, Drift) else None


@cache
def summed(situation: Situation, stride: int, peak: int) -> tuple[list[str], Situation]:
    rows, congruences = replace(situation, stride=stride).summed(peak)
    return rows, replace(situation, congruences=congruences)


@dataclass(frozen=True)
class Summed:
    stride: int
    peak: int
    inner: "Method"

    @property
    def origin(self) -> Hashable:
        return 0, self.inner.origin

    def take(self, state: Any, d: int) -> Hashable:
        if state is None or abs(d) > self.stride or abs(state[0] + d) > self.peak:
            return None
        return state[0] + d, self.inner.take(state[1], state[0] + d)

    def rejects(self, state: Any, situation: Situation) -> bool:
        if state is None or state[0]:
            return False
        return self.inner.rejects(state[1], summed(situation, self.stride, self.peak)[1])

    def text(self, states: Iterable[Any], situation: Situation) -> str:
        rows, derived = summed(situation, self.stride, self.peak)
        inner = self.inner.text([state[1] for state in states if state and not state[0]], derived)
        return f"(Summed {self.stride} {self.peak} {listed(rows)}\n{inner})"

    def widened(self, other: "Method") -> "Method | None":
        if isinstance(other, Summed) and (inner := self.inner.widened(other.inner)):
            return Summed(max(self.stride, other.stride), max(self.peak, other.peak), inner)
        return None


Method = Profiles | Tally | Drift | Summed


def methods_for(steps: list[int], situation: Situation, most: int, again: int = 2) -> Iterator[tuple[int, Method]]:
    """Methods that are just large enough to follow these differences, with a rough cost. `most` limits |u|."""
    u, stride = list(accumulate(steps, initial=0)), max(map(abs, steps), default=0)
    peak = max(map(abs, u))
    for k, congruence in enumerate(situation.congruences):
        weight, modulus = (whole(part, situation) for part in congruence)
        if weight and modulus and 1 < modulus <= MOST_MODULUS:
            yield 0, Tally(k, weight, modulus)
        if weight and modulus == 0 and u[-1] and peak <= MOST_MODULUS:
            yield 0, Drift(k, weight, 1 if u[-1] < 0 else -1, peak)
    for initial in dict.fromkeys([0, -u[-1]]):
        signs = [value + initial > 0 for value in u if value + initial]
        changes, cap = sum(a != b for a, b in pairwise(signs)), max(abs(value + initial) for value in u)
        if cap <= most * max(1, stride):
            yield 1, Profiles(initial, stride, 0, cap)
            yield 1, Profiles(initial, stride, changes + 1, cap)
    if again and not u[-1] and 0 < peak <= most * stride:
        for cost, inner in methods_for(u[1:], summed(situation, stride, peak)[1], most, again - 1):
            yield cost + 4, Summed(stride, peak, inner)
