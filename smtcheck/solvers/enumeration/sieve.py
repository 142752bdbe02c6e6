"""Set aside the words that are in no crowd, without making their error balls.

Each word of a crowd is close to at least `size` other words of its class, in the sense of closeness.py. Usually few
words are. For middling sizes NumPy finds them sooner than Numba can load.
"""

import numpy as np

from smtcheck.solvers.enumeration.closeness import alignment_table, mismatch_budgets
from smtcheck.solvers.enumeration.keys import symbol_bits
from smtcheck.spec.model import ListBound
from smtcheck.vectors.columns import Column, run_starts

PIECES = {"sieve": 2**20, "compiled": 2**18}  # words for one call
_BLOCK = 2**15  # words at a time, so that the work stays in the processor's cache


class Sieve:
    def __init__(self, bound: ListBound, n: int) -> None:
        self._n, self._size, self._bits = n, bound.size, symbol_bits(bound.code.alphabet)
        self._pairs = alignment_table(bound.channels, 2)
        self._triples = alignment_table(bound.channels, 3) if bound.size > 1 else self._pairs[:1]
        self._unrolled = self._bits == 1 and mismatch_budgets(bound.channels, 2) == [2, 2]
        self.states = len(self._pairs) - 1

    def kept(self, entries: Column, paired: int, compiled: bool) -> Column:
        """Of sorted entries, those that may be in a crowd. A class of over `paired` words is kept whole."""
        n, bits, size, kept = self._n, self._bits, self._size, np.zeros(len(entries), bool)
        symbols = min(n, 32 // bits)  # words are judged by as much as fits in 32 bits
        if compiled:
            from smtcheck.solvers.enumeration.compiled import sieve_classes  # loads Numba

            tables = self._pairs, self._triples, self._unrolled
            sieve_classes(entries, n * bits, symbols, bits, size, *tables, paired, kept)
            return entries[kept]
        words, states = entries.astype(np.uint32), self._pairs.tolist()
        (starts,) = run_starts(entries >> n * bits).nonzero()
        sizes = np.diff(starts, append=len(entries))
        for members in np.unique(sizes[sizes > size]).tolist():
            firsts, step = starts[sizes == members], max(1, _BLOCK // members)
            for first in range(0, len(firsts), step):
                classes = np.arange(members)[:, None] + firsts[first : first + step]
                kept[classes] = members > paired or _neighbours(words[classes], symbols, bits, states) >= size
        return entries[kept]


def _neighbours(classes: Column, n: int, bits: int, states: list[list[int]]) -> Column:
    """Each column is a class. For each word, how many others of its column are close to it."""
    counts = np.zeros(classes.shape, np.int32)
    for gap in range(1, len(classes)):
        close = _close(classes[gap:], classes[:-gap], n, bits, states)
        if close.any():
            counts[gap:] += close
            counts[:-gap] += close
    return counts


def _close(x: Column, y: Column, n: int, bits: int, states: list[list[int]]) -> Column:
    """For each state of the alignment, `stuck` has ones from the first column that it cannot get past; 0 if none."""
    stuck: dict[int, Column] = {}
    close = np.zeros(x.shape, bool)
    for state, (x_lost, y_lost, _, x_cut, y_cut, _, changed, is_final) in enumerate(states[1:], 1):
        ahead = (x >> x_lost * bits if x_lost else x) ^ (y >> y_lost * bits if y_lost else y)
        for _ in range(bits - 1):  # gather a symbol's differences in its lowest bit
            ahead |= ahead >> 1
        ahead &= ((1 << max(n - max(x_lost, y_lost), 0) * bits) - 1) // ((1 << bits) - 1)
        for earlier in filter(None, (x_cut, y_cut)):
            ahead &= stuck[earlier]
        if changed:
            ahead &= stuck[changed] << bits
        ahead |= -ahead
        stuck[state] = ahead
        if is_final:
            close |= ahead == 0
    return close
