"""What the checks say about a pair of words, and the finite summary that the kernel's rules judge it by.

A *signal* is a small number that each position of a word has, such as its symbol. Let D(j) be the difference between
the two words' signals at position j = 1..N, and u_j the sum of D from j to N. In a polynomial, i stands for j.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import NamedTuple

from smtcheck.algebra.polynomial import Polynomial


class Profile(NamedTuple):
    """u is not all zero, changes sign at most `changes` times, stays within +-`peak`, and u_1 = `total`.

    The other fields are details, which are recorded only where they are needed. None says nothing.
    """

    changes: int | None
    peak: int | None
    total: int | None
    area: int | None = None  # the sum of the u_j
    turns: int | None = None  # if that sum is 0, the running sums of u change sign at most so many times
    mass: int | None = None  # the sum of the |u_j| is at most this
    plateau: int | None = None  # u_j for every j from 3 to N - 1
    second: int | None = None  # u_2
    last: int | None = None  # u_N
    area_sign: int | None = None  # the sum of the u_j is positive if this is 1, and negative if it is -1


@dataclass(frozen=True)
class Congruence:
    """The sum of weight(j, n) * D(j) is a multiple of the modulus or, without one, zero."""

    name: str
    weight: Polynomial
    modulus: Polynomial | None


@dataclass(frozen=True)
class Clock:
    """Running sums r and r' of the two words. They start from 0, and rise by 0 to `rise` at each of N positions.

    The differences r_j - r'_j that are not zero are the u_j that are not zero, in order or in reverse order, up to one
    sign for all. In these congruences the weight is a function g, and the sum is that of g(r_j) - g(r'_j).
    """

    rise: int
    congruences: tuple[Congruence, ...]
    needs_zero_total: bool  # all this is known only if u_1 = 0


@dataclass(frozen=True)
class Facts:
    """Every congruence on one signal, which has n + `extra` positions and is at most `stride` in size."""

    extra: int
    stride: int
    congruences: tuple[Congruence, ...]
    clocks: tuple[Clock, ...] = ()

    @property
    def checks(self) -> tuple[Congruence, ...]:
        """The congruences, those of the clocks included."""
        return self.congruences + tuple(check for clock in self.clocks for check in clock.congruences)

    def with_moduli(self, moduli: Mapping[str, Polynomial | None]) -> "Facts":
        """What would be known if the checks with these names had these moduli."""

        def changed(congruences: tuple[Congruence, ...]) -> tuple[Congruence, ...]:
            return tuple(replace(c, modulus=moduli.get(c.name, c.modulus)) for c in congruences)

        clocks = tuple(replace(clock, congruences=changed(clock.congruences)) for clock in self.clocks)
        return replace(self, congruences=changed(self.congruences), clocks=clocks)


@dataclass(frozen=True)
class Reason:
    """How a rule excludes a profile, for a reader. Nothing is decided by its fields."""

    checks: tuple[Congruence, ...]  # those that it draws on
    degree: int | None = None  # it uses the moments up to this order
    difference: Polynomial | None = None  # or: the one check differs by exactly this


def profile_of(u: Sequence[int]) -> Profile:
    """The tightest profile of a u that is not all zero."""
    middle = set(u[2:-1])
    ends = (middle.pop(), u[1], u[-1]) if len(middle) == 1 else ()
    turns = _changes(list(accumulate(reversed(u))))
    profile = Profile(_changes(u), max(map(abs, u)), u[0], sum(u), turns, sum(map(abs, u)), *ends)
    return profile._replace(area_sign=(sum(u) > 0) - (sum(u) < 0) or None)


def _changes(values: Sequence[int]) -> int:
    return sum(a != b for a, b in pairwise(value > 0 for value in values if value))
