"""A channel at one length, as arithmetic on numbers that stand for words.

A word's number has the word's symbols as its digits, the first symbol lowest, and then a digit 1 to mark its length.
The *tail* at p is that number without its p lowest digits. A *move* is one rule at one place. Each symbol that it reads
is a difference of two tails, and the word that it writes is the old word plus a multiple of each of a few tails.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, combinations_with_replacement, product

import numpy as np

from smtcheck.codes.channel import allows, window_width
from smtcheck.errors import OutOfReachError
from smtcheck.spec.lowering import depends_on, lower_with
from smtcheck.spec.model import ERASED, MARK, Channel, Code, Error, Rule
from smtcheck.spec.syntax import Name, Num
from smtcheck.vectors.columns import Column, Program
from smtcheck.vectors.unrolling import Unroller

MOVES = 2**17


@dataclass(frozen=True)
class Move:
    """Places count from 0. It rewrites those from `start` to before `end`."""

    start: int
    end: int
    growth: int
    digits: list[tuple[int, int]]  # places, and the digits that they must hold
    twins: list[tuple[int, int]]  # places that must hold the same digit
    unerased: list[int]
    tested: list[int]  # the places whose digits `where` reads
    multiples: dict[int, int]  # of the tail at each place
    # For each choice of the letters that occur only on the right: the number to add, and the table of `where`.
    choices: list[tuple[int, Column | None]]


@dataclass(frozen=True)
class Rewriting:
    """One of the moves or, if `anywhere`, any that do not overlap. The last `spared` symbols lie after the window."""

    moves: list[Move]
    optional: bool
    anywhere: bool
    spared: int


class Routes:
    """A word is received by one of `routes`, each a list of rewritings in order: one for each channel and window."""

    def __init__(self, channels: Sequence[Channel], code: Code, n: int) -> None:
        self._code, self._n, self._count = code, n, 0
        rules = [rule for channel in channels for error in channel.errors for rule in error.rules]
        erases = any(ERASED in old + new for rule in rules for old, new in rule.pieces)
        self.symbols = [*range(code.alphabet), *[ERASED] * erases, *[MARK] * any(c.located for c in channels)]
        self.radix, self.longest = len(self.symbols), n
        self._move = lru_cache(maxsize=None)(self._new_move)
        self.routes = [route for channel in dict.fromkeys(channels) for route in self._routes(channel)]

    def _routes(self, channel: Channel) -> Iterator[list[Rewriting]]:
        width = window_width(channel, self._code, self._n)
        mark = [Error((Rule((((), (MARK,)),)),), 1, 1)] * channel.located
        for start in range(self._n - width + 1):
            route, length, spared = [], width, self._n - width - start  # no window is now longer than `length`
            for error in channel.errors:
                for count in range(1 if error.most is None else error.most):
                    moves = [move for rule in error.rules for move in self._moves(rule, start, length)]
                    route.append(
                        Rewriting(moves, count >= error.least or error.most is None, error.most is None, spared)
                    )
                    length = max(length + _most_growth(error, length, count >= error.least), 0)
                    self.longest = max(self.longest, start + length + spared + channel.located)
            route += [Rewriting(list(self._moves(error.rules[0], start, 0)), False, False, 0) for error in mark]
            self.longest = max(self.longest, self._n + channel.located)
            yield route

    def _moves(self, rule: Rule, start: int, length: int) -> Iterator[Move]:
        """The rule at every place in a window."""
        *before, read = accumulate((len(old) for old, _ in rule.pieces), initial=0)
        places, free = range(start, start + length - read + 1), len(rule.letters) - len(_first_places(rule, before))
        self._count += math.comb(len(places) + len(before) - 1, len(before)) * self._code.alphabet**free
        if self._count > MOVES:
            raise OutOfReachError(f"the ways to apply the channel's rules pass enumeration's limit of {MOVES}")
        for shifts in combinations_with_replacement(places, len(before)):
            yield self._move(rule, tuple(shift + earlier for shift, earlier in zip(shifts, before, strict=True)))

    def _new_move(self, rule: Rule, starts: tuple[int, ...]) -> Move:
        radix, places = self.radix, _first_places(rule, starts)
        digits, twins, growth = [], [], 0
        multiples, weights = defaultdict[int, int](int), defaultdict[int | str, int](int)
        for start, (old, new) in zip(starts, rule.pieces, strict=True):
            for place, item in enumerate(old, start):
                if isinstance(item, int):
                    digits.append((place, self.symbols.index(item)))
                elif places[item] != place:
                    twins.append((place, places[item]))
            for place, item in enumerate(new, start + growth):
                weights[item] += radix**place
            # Take away all from the piece on, and put back what follows it, in its new place.
            multiples[start] -= radix ** (start + growth)
            multiples[start + len(old)] += radix ** (start + growth + len(new))
            growth += len(new) - len(old)
        for letter, place in places.items():
            multiples[place] += weights[letter]
            multiples[place + 1] -= weights[letter] * radix
        written = sum(self.symbols.index(item) * weight for item, weight in weights.items() if isinstance(item, int))

        free = [letter for letter in rule.letters if letter not in places]
        position = starts[0] + 1 if depends_on(rule.where, "i", self._code) else 1
        tested, table = _where_table(rule, position, self._code, self._n)
        choices = []
        for values in product(range(self._code.alphabet), repeat=len(free)):
            chosen = dict(zip(free, values, strict=True))
            allowed = table[(*(chosen.get(letter, slice(None)) for letter in tested), ...)]
            if allowed.any():
                added = written + sum(value * weights[letter] for letter, value in chosen.items())
                choices.append((added, None if allowed.all() else allowed))
        return Move(
            starts[0],
            starts[-1] + len(rule.pieces[-1][0]),
            growth,
            digits,
            twins,
            list(places.values()) if ERASED in self.symbols else [],
            [places[letter] for letter in tested if letter in places],
            {place: multiple for place, multiple in multiples.items() if multiple},
            choices,
        )


def _first_places(rule: Rule, starts: Sequence[int]) -> dict[str, int]:
    """Where each letter is first read."""
    read = [pair for start, (old, _) in zip(starts, rule.pieces, strict=True) for pair in enumerate(old, start)]
    return {item: place for place, item in reversed(read) if isinstance(item, str)}


def _most_growth(error: Error, length: int, optional: bool) -> int:
    if error.most is not None:
        return max([rule.growth for rule in error.rules] + [0] * optional)
    sizes = [(sum(len(old) for old, _ in rule.pieces), max(rule.growth, 0)) for rule in error.rules]
    in_gaps = max((growth * (length + 1) for read, growth in sizes if not read), default=0)
    return in_gaps + max((growth * length // read for read, growth in sizes if read), default=0)


@lru_cache(maxsize=256)
def _where_table(rule: Rule, position: int, code: Code, n: int) -> tuple[list[str], Column]:
    """The letters that `where` reads, and its truth with an axis for each. It must have a value for all of them."""
    if rule.where is None:
        return [], np.ones((), bool)
    tested = [letter for letter in rule.letters if letter != "i" and depends_on(rule.where, letter, Code())]
    unroller, shape = Unroller(code, n), (code.alphabet,) * len(tested)
    inputs = {f"#{letter}": unroller.graph.input(0, code.alphabet - 1) for letter in tested}
    where = lower_with(code, rule.where, {letter: Name(f"#{letter}") for letter in tested} | {"i": Num(position)})
    axes = dict(zip(inputs.values(), np.indices(shape, np.int8, sparse=True), strict=True))
    table, fault = (
        np.broadcast_to(c, shape or 1).reshape(shape) for c in Program(unroller.value(where, inputs)).run(axes)
    )
    if fault.any():
        allows(rule, dict(zip(tested, np.argwhere(fault)[0].tolist(), strict=True)), position, code, n)
        raise OutOfReachError(f"{rule.where.place}: enumeration cannot work this out")
    return tested, np.asarray(table != 0)
