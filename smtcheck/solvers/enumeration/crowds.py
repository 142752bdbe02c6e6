"""Look inside whole classes for a *crowd*: more than `size` words that share `reads` received words."""

from collections.abc import Iterator
from functools import reduce
from itertools import pairwise

import numpy as np

from smtcheck.codes.checksums import residues
from smtcheck.errors import OutOfReachError
from smtcheck.results import Witness
from smtcheck.solvers.enumeration.balls import TooManyRowsError, distinct
from smtcheck.solvers.enumeration.keys import numbers, symbol_bits, symbols_of
from smtcheck.solvers.enumeration.strategy import Strategy
from smtcheck.solvers.task import list_witness
from smtcheck.spec.model import ListBound, Word
from smtcheck.vectors.batches import Residues
from smtcheck.vectors.columns import Column, label_rows, run_starts, spread

_EXTENSIONS = 2**18  # at a time


def find_crowd(bound: ListBound, n: int, strategy: Strategy, entries: Column) -> Witness | None:
    """The entries are sorted, and each is a key above a word."""
    bits = symbol_bits(bound.code.alphabet)
    words = entries & (1 << n * bits) - 1
    found = _crowd(bound, n, strategy, words, entries >> n * bits)
    if found and len({residues(bound.code, word) for word in found[0]}) > 1:  # two classes share a key
        exact = Residues(bound.code, n).of_rows(np.stack(symbols_of(words, n, bits), axis=1)).residues
        labels, _ = label_rows(exact, len(words))
        found = _crowd(bound, n, strategy, words[np.argsort(labels)], np.sort(labels))
    return found and list_witness(bound, *found)


def _crowd(
    bound: ListBound, n: int, strategy: Strategy, words: Column, classes: Column
) -> tuple[list[Word], list[Word]] | None:
    """The words of a crowd, and those that they share. The words of a class are adjacent."""
    balls, size, bits = strategy.balls, bound.size, symbol_bits(bound.code.alphabet)
    sizes = _run_lengths(classes)
    words, sizes = words[np.repeat(sizes > size, sizes)], sizes[sizes > size]
    if not len(words):
        return None
    if balls.radix != 1 << bits:
        words = numbers(symbols_of(words, n, bits), balls.radix)
    shift, class_of = len(words).bit_length(), np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
    for rows in _sorted_rows(strategy, words, shift, divisible=bound.reads == 1):
        senders = (rows & (1 << shift) - 1).astype(np.int32)
        # A list is a run of rows with one received word and one class.
        rows -= senders
        rows += class_of.take(senders)
        is_long = rows[size:] == rows[: max(len(rows) - size, 0)]
        if not is_long.any():
            continue
        shared = is_long.argmax(keepdims=True) if bound.reads == 1 else _shared_lists(rows, senders, size, bound.reads)
        if shared is not None:
            crowd = reduce(np.intersect1d, (senders[slice(*_run_around(rows, row))] for row in shared))[: size + 1]
            sent = [balls.word(int(word) + balls.radix**n) for word in words[crowd]]
            return sent, [balls.word(int(rows[row]) >> shift) for row in shared]
    return None


def _run_lengths(ordered: Column) -> Column:
    return np.diff(np.flatnonzero(run_starts(ordered)), append=len(ordered))


def _run_around(ordered: Column, index: int) -> tuple[int, int]:
    return int(ordered.searchsorted(ordered[index])), int(ordered.searchsorted(ordered[index], "right"))


def _sorted_rows(strategy: Strategy, words: Column, shift: int, divisible: bool) -> Iterator[Column]:
    """Rows that do not fit in memory are divided by a hash of the received word, and made again for each part."""

    def part_of(rows: Column) -> Column:
        hashed = (rows >> shift & 2**62 - 1 if rows.dtype.hasobject else rows >> shift).astype(np.int64)
        return rows.compress((hashed * 0x2545F4914F6CDD1D >> 33 & 2**30 - 1) * parts >> 30 == part)

    parts, part = strategy.parts(len(words)) if divisible else 1, 0
    while part < parts:
        made = strategy.balls.rows(words, shift, strategy.at_once)
        try:
            yield distinct(map(part_of, made) if parts > 1 else made, strategy.room)
            part += 1
        except TooManyRowsError:
            if not divisible or parts > 64 * strategy.parts(len(words)):
                raise OutOfReachError(
                    f"the error balls of a class pass enumeration's limit of {strategy.room} words"
                ) from None
            parts, part = 2 * parts, 2 * part


def _shared_lists(lists: Column, senders: Column, size: int, reads: int) -> Column | None:
    """A row in each of `reads` lists that have more than `size` senders in common, if there are such lists.

    Sets of senders grow one at a time, in order. A set is followed through the lists that hold it, and is dropped
    once they are too few.
    """
    lengths = _run_lengths(lists)
    later = np.repeat(np.cumsum(lengths), lengths) - np.arange(len(lists)) - 1
    count = int(senders.max()) + 1

    def grown(sets: Column, rows: Column, missing: int) -> Column | None:
        """For each k, the set named `sets[k]` lies in a list, in which its last sender has the row `rows[k]`."""
        has_room = later[rows] >= missing
        sets, rows = np.divmod(np.sort(sets[has_room] * len(lists) + rows[has_room]), len(lists))
        lengths = _run_lengths(sets)
        rows, lengths = rows[np.repeat(lengths >= reads, lengths)], lengths[lengths >= reads]
        if not missing or not len(rows):
            return rows[:reads] if len(rows) else None
        ends, work = np.cumsum(lengths), np.cumsum(later[rows])
        cuts = np.flatnonzero(run_starts(work[ends - 1] // _EXTENSIONS))
        for first, last in pairwise([*cuts.tolist(), len(ends)]):
            own = rows[ends[first] - lengths[first] : ends[last - 1]]
            sources, added = spread(own + 1, later[own])
            names = np.repeat(np.arange(last - first), lengths[first:last])[sources] * count + senders[added]
            if (last - first) * count * len(lists) >= 2**63:
                names = label_rows([names], len(names))[0]
            if (found := grown(names, added, missing - 1)) is not None:
                return found
        return None

    return grown(senders.astype(np.int64), np.arange(len(lists)), size)
