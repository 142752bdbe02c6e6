"""Find the preimages of a received word y that have given sums, without trying each.

A preimage is y with a few splices, each of which replaces some symbols by others. Between splices it is a shifted
copy of y, whose share of a sum is a difference of two prefix sums. So the sum is a constant plus one gain for each
splice, which depends on that splice alone; and the first half of the splices can be matched with the second by
sorting their gains. For up to two errors that takes a few sorts of about qn numbers.

A splice that could slide to the right without changing the preimage is left out. Otherwise a long run would give one
preimage n times, at a cost of n each.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from smtcheck.decoding.shapes import SWAP, Splice
from smtcheck.decoding.windows import Window, padded_read
from smtcheck.errors import OutOfReachError
from smtcheck.spec import limits
from smtcheck.vectors.columns import Column, label_rows, spread

ROWS = 2**24


@dataclass(frozen=True)
class _Splices:
    kind: Splice
    starts: Column  # in y, from 0, ascending
    blocks: Column  # a row of symbols for each start


@dataclass(frozen=True)
class _Chains:
    """Choices of several splices, from left to right: which, how far in y they reach, and their gain for each check."""

    picks: list[Column]
    starts: Column
    ends: Column
    gains: list[Column]


def _within(rows: int) -> None:
    if rows > ROWS:
        raise OutOfReachError(f"the placements of the errors pass the limit of {ROWS}")


class Splicer:
    """Where a pattern has more than one splice, each window must read x[i] alone, so that splices cannot interact."""

    def __init__(self, received: Column, n: int, alphabet: int, wanted: Sequence[tuple[Window, int]]) -> None:
        self._y, self._n, self._q = received, n, alphabet
        self._windows, self._targets = [window for window, _ in wanted], [target for _, target in wanted]
        self._splices, self._prefix = cache(self._list_splices), cache(self._prefix_sums)

    def matches(self, patterns: set[tuple[Splice, ...]]) -> Iterator[Column]:
        """Matrices whose rows are the preimages with the wanted sums, some of them more than once."""
        symbols = 0
        for pattern in sorted(patterns):
            count, picks = self._match(pattern)
            symbols += count * self._n
            if symbols > limits.DECODE_SYMBOLS:
                raise OutOfReachError(f"the candidates pass the limit of {limits.DECODE_SYMBOLS} symbols in all")
            yield self._words(pattern, count, picks)

    def _match(self, pattern: tuple[Splice, ...]) -> tuple[int, list[Column]]:
        shifts = [0]
        for kind in pattern:
            shifts.append(shifts[-1] + kind.put - kind.taken)
        singles = [self._single(kind, shift) for kind, shift in zip(pattern, shifts, strict=False)]
        half = (len(pattern) + 1) // 2
        left, right = self._chained(singles[:half], 0), self._chained(singles[half:], len(self._y))
        columns = []
        for k, (window, target) in enumerate(zip(self._windows, self._targets, strict=True)):
            rest = target - int(self._prefix(k, shifts[-1])[-1])
            kind_of_sum = object if abs(rest) >= 2**61 else window.sum_type
            missing = rest - left.gains[k].astype(kind_of_sum)
            columns.append(window.reduced(np.concatenate([missing, right.gains[k]])))
        labels, _ = label_rows(columns, len(left.ends) + len(right.starts))
        # Sorted by label and then by start, the partners of a left half are one stretch.
        stride = len(self._y) + 1
        wanted, offered = labels[: len(left.ends)] * stride, labels[len(left.ends) :] * stride + right.starts
        order = np.argsort(offered)
        firsts, lasts = (np.searchsorted(offered[order], bound) for bound in (wanted + left.ends, wanted + stride))
        _within(int((lasts - firsts).sum()))
        lefts, rights = spread(firsts, lasts - firsts)
        return len(lefts), [pick[lefts] for pick in left.picks] + [pick[order[rights]] for pick in right.picks]

    def _chained(self, singles: list[_Chains], place_if_none: int) -> _Chains:
        if not singles:
            place = np.array([place_if_none])
            return _Chains([], place, place, [np.zeros(1, window.sum_type) for window in self._windows])
        chains = singles[0]
        for single in singles[1:]:
            firsts = np.searchsorted(single.starts, chains.ends)
            _within(int((len(single.starts) - firsts).sum()))
            old, new = spread(firsts, len(single.starts) - firsts)
            gains = [before[old] + gain[new] for before, gain in zip(chains.gains, single.gains, strict=True)]
            chains = _Chains([*(pick[old] for pick in chains.picks), new], chains.starts[old], single.ends[new], gains)
        return chains

    def _single(self, kind: Splice, shift: int) -> _Chains:
        """Each splice of one kind, where the splices before it have moved y to the right by `shift`."""
        splices = self._splices(kind)
        starts, after = splices.starts, shift + kind.put - kind.taken

        @cache
        def symbol(offset: int) -> Column:
            if 0 <= offset < kind.put:
                return splices.blocks[:, offset]
            return padded_read(self._y, starts + (offset if offset < 0 else offset - kind.put + kind.taken))

        gains, first = [], starts + shift + 1
        for k, window in enumerate(self._windows):
            touched = range(-window.ahead, kind.put + window.behind)
            before = self._prefix(k, shift).take(first + touched.start - window.span.start, mode="clip")
            gain = before - self._prefix(k, after).take(first + touched.stop - window.span.start, mode="clip")
            for step in touched:
                gain = gain + window.terms(first + step, lambda offset, step=step: symbol(step + offset))  # type: ignore[misc]
            gains.append(gain)
        return _Chains([np.arange(len(starts))], starts, starts + kind.taken, gains)

    def _prefix_sums(self, check: int, shift: int) -> Column:
        """Entry j is the sum of the check's first j terms, if the word is y moved to the right by `shift`."""
        window = self._windows[check]
        indices = np.arange(window.span.start, window.span.stop)
        word = padded_read(self._y, np.arange(self._n) - shift)
        terms = window.terms(indices, lambda offset: padded_read(word, indices + offset - 1))
        return window.prefix_sums(terms)

    def _list_splices(self, kind: Splice) -> _Splices:
        y = np.append(self._y, np.int8(-1))  # the end differs from every symbol
        places = max(len(y) - kind.taken, 0)
        if not kind.put:
            (starts,) = (y[:places] != y[kind.taken : kind.taken + places]).nonzero()
            return _Splices(kind, starts, np.zeros((len(starts), 0), np.int8))
        if kind == SWAP:
            (starts,) = (y[:places] != y[1 : 1 + places]).nonzero()
            return _Splices(kind, starts, np.stack([y[starts + 1], y[starts]], axis=1))
        if kind.rule:
            (old,), (new,) = kind.rule
            (starts,) = (y == new).nonzero()
            return _Splices(kind, starts, np.full((len(starts), 1), old, np.int8))
        _within(places * (self._q - 1) * self._q ** (kind.put - 1))
        blocks = np.indices((self._q,) * kind.put, np.int8).reshape(kind.put, -1).T
        starts, chosen = (y[:places, None] != blocks[:, 0]).nonzero()
        return _Splices(kind, starts, blocks[chosen])

    def _words(self, pattern: tuple[Splice, ...], count: int, picks: list[Column]) -> Column:
        words = np.empty((count, self._n), np.int8)
        chosen = [self._splices(kind) for kind in pattern]
        for row, word in enumerate(words):
            pieces, copied = [], 0
            for splices, pick in zip(chosen, picks, strict=True):
                start = splices.starts[pick[row]]
                pieces += [self._y[copied:start], splices.blocks[pick[row]]]
                copied = start + splices.kind.taken
            np.concatenate([*pieces, self._y[copied:]], out=word)
        return words
