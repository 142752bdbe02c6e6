"""The error balls of many words at once.

A *row* is a word's number, as in moves.py, above some bits that hold its *sender*: the index of the word that was sent.
The moves leave those bits alone, so sorting rows removes repeats and brings together the senders of a received word.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, reduce
from itertools import chain

import numpy as np

from smtcheck.errors import OutOfReachError
from smtcheck.solvers.enumeration.moves import Move, Rewriting, Routes
from smtcheck.spec.model import Channel, Code, Word
from smtcheck.vectors.columns import Column, run_starts, type_for

BALL = 2**20
_SMALL_ALPHABET = 4
_SLICE = 2**15  # rows at a time, so that the work stays in the processor's cache


class TooManyRowsError(OutOfReachError):
    """Taking fewer rows at a time may help."""

    def __init__(self) -> None:
        super().__init__(f"an error ball passes enumeration's limit of {BALL} words")


def distinct(parts: Iterable[Column], most: int) -> Column:
    """The rows of all the parts, sorted, and each once."""

    def merged() -> Column:
        rows = np.concatenate(pending or [np.zeros(0, np.int64)])
        pending.clear()
        rows.sort()
        fresh = run_starts(rows)
        if np.count_nonzero(fresh) > most:
            raise TooManyRowsError
        return rows.compress(fresh)

    pending, count = [], 0
    for part in filter(len, parts):
        pending.append(part)
        count += len(part)
        if count > most + max(most // 2, BALL):
            pending.append(merged())
            count = len(pending[0])
    return merged()


class Balls:
    def __init__(self, channels: Sequence[Channel], code: Code, n: int) -> None:
        self._routes, self._code, self._n = Routes(channels, code, n), code, n
        self.radix = self._routes.radix
        self.bits = (2 * self.radix ** (self._routes.longest + 1)).bit_length()  # these hold a word, or a multiple
        self.rows_made = 0  # for the estimates

    def word(self, number: int) -> Word:
        digits = []
        while number > 1:
            number, digit = divmod(number, self.radix)
            digits.append(self._routes.symbols[digit])
        return tuple(digits)

    def rows(self, words: Column, sender_bits: int, at_once: int) -> Iterator[Column]:
        """Every row, some more than once. The words are numbers without the digit that marks their length."""
        kind = type_for(max(1 << self.bits + sender_bits, 2**30) - 1)
        pending = [(first, min(first + at_once, len(words))) for first in range(0, len(words), at_once)][::-1]
        while pending:
            first, last = pending.pop()
            sent = words[first:last].astype(kind) + self.radix**self._n << sender_bits
            sent += np.arange(first, last).astype(kind)
            try:
                for route in self._routes.routes:
                    parts: Iterable[Column] = [sent]
                    for k, rewriting in enumerate(route):
                        parts = self._rewritten(distinct(parts, BALL) if k else sent, rewriting, sender_bits)
                    yield from parts
            except TooManyRowsError as cause:
                if last - first == 1:
                    raise OutOfReachError(str(cause)) from None
                pending += [((first + last) // 2, last), (first, (first + last) // 2)]

    def _rewritten(self, rows: Column, rewriting: Rewriting, shift: int) -> Iterator[Column]:
        if not rewriting.anywhere:
            yield from [rows] * rewriting.optional
            yield from self._moved(rows, rewriting.moves, rewriting, shift)
            return
        # From the right, so that no move shifts the place of the next. `done[p]` is rewritten from p on.
        spans: dict[int, dict[int, list[Move]]] = {}
        for move in rewriting.moves:
            spans.setdefault(move.start, {}).setdefault(move.end, []).append(move)
        done: dict[int, Column] = {}
        for start in range(max(spans, default=-1), -1, -1):
            untouched = done.get(start + 1, rows)
            for inserts in (False, True):  # the gap before a symbol is filled last, and once
                sources = [(end, moves) for end, moves in spans.get(start, {}).items() if (end == start) == inserts]
                made = (self._moved(done.get(end, rows), moves, rewriting, shift) for end, moves in sources)
                if sources:
                    untouched = distinct(chain([untouched], *made), BALL)
                    self.rows_made += len(untouched)
                done[start] = untouched
        yield done.get(0, rows)

    def _moved(self, rows: Column, moves: list[Move], rewriting: Rewriting, shift: int) -> Iterator[Column]:
        for first in range(0, len(rows), _SLICE):
            for part in self._moved_slice(rows[first : first + _SLICE], moves, rewriting, shift):
                self.rows_made += len(part)
                yield part

    def _moved_slice(self, rows: Column, moves: list[Move], rewriting: Rewriting, shift: int) -> Iterator[Column]:
        radix, q, least = self.radix, self._code.alphabet, rows.min()

        @cache
        def tail(place: int) -> Column:
            return np.asarray(rows // (radix**place << shift))

        @cache
        def digit(place: int) -> Column:
            return np.asarray(tail(place) - tail(place + 1) * radix, np.int8)

        # One row in q would repeat the old word, or what the move before made, as in a run. For small q, drop those.
        before: dict[int, Column] = {}
        for move in moves:
            tests = [digit(place) == wanted for place, wanted in move.digits]
            tests += [digit(place) == digit(other) for place, other in move.twins]
            tests += [digit(place) < q for place in move.unerased]
            if least < (long_enough := radix ** (move.end + rewriting.spared) << shift):
                tests.append(rows >= long_enough)
            moved = sum((tail(place) * (multiple << shift) for place, multiple in move.multiples.items()), rows)
            # An erasure has failed a test already, so any entry of a table will do for it.
            case = reduce(lambda case, place: case * q + digit(place), move.tested, np.zeros(1, np.int32))
            for k, (added, allowed) in enumerate(move.choices):
                made = moved + (added << shift) if added else moved
                passed = tests if allowed is None else [*tests, allowed.take(case, mode="clip")]
                known = rows if rewriting.optional and not move.growth else before.get(k)
                if not passed and q <= _SMALL_ALPHABET:
                    before[k] = made
                passed = passed if known is None or q > _SMALL_ALPHABET else [*passed, made != known]
                yield made.compress(reduce(np.logical_and, passed)) if passed else made
