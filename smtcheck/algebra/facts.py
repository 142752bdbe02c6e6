"""What the checks say about a pair of words, and the finite summary that the kernel's rules judge it by.

A *signal* is a small number that each position of a word has, such as its symbol. Let D(j) be the difference between
the two words' signals at position j = 1..N, and u_j the sum of D from j to N. In a polynomial, i stands for j.
"""

from dataclasses import dataclass
from typing import NamedTuple

from smtcheck.algebra.polynomial import Polynomial

MOST_SIGN_CHANGES = 3


class Profile(NamedTuple):
    """u is not all zero, changes sign at most `changes` times, stays within +-`peak`, and u_1 = `total`.

    None says nothing.
    """

    changes: int | None
    peak: int | None
    total: int | None


@dataclass(frozen=True)
class Congruence:
    """The sum of weight(j, n) * D(j) is a multiple of the modulus or, without one, zero."""

    name: str
    weight: Polynomial
    modulus: Polynomial | None


@dataclass(frozen=True)
class Facts:
    """Every congruence on one signal, which has n + `extra` positions and is at most `stride` in size."""

    extra: int
    stride: int
    congruences: tuple[Congruence, ...]
