"""That two words agree on a check, and the finite-state conditions that the kernel's implications draw from it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from smtcheck.algebra.lengths import Lengths
from smtcheck.spec.model import Code
from smtcheck.spec.syntax import Expr, op


@dataclass(frozen=True)
class Agreement:
    """The two sums differ by a multiple of the modulus or, without one, are equal.

    They are those of `code.checks[check]` on the two words, with sequences unfolded and constants worked out.
    """

    code: Code
    lengths: Lengths
    check: int
    words: tuple[str, str]
    sums: tuple[Expr, Expr]
    modulus: Expr | None
    others: tuple["Agreement", ...] = ()  # the further checks on which these words agree

    @property
    def difference(self) -> Expr:
        return op("-", *self.sums)


@dataclass(frozen=True)
class Reader:
    """A machine that reads a signal from position n + `beyond` down to `first`, and has a run that accepts.

    The signal is an expression in `HERE`. From state s, the value v leads to each t with (s, v, t) in `moves`.
    """

    signal: Expr
    first: int
    beyond: int
    starts: frozenset[int]
    moves: frozenset[tuple[int, int, int]]
    accepting: frozenset[int]


# At each of the lengths, words that agree meet the condition. Raises `OutOfReachError` if it has none to offer.
Implication: TypeAlias = Callable[[Agreement], Expr | Reader]
