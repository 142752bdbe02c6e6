"""Set aside, in NumPy alone, the words that are in no long list. For middling sizes this is quicker than loading Numba.

Each word of a list that is too long is close to at least `size` other words of its class, in the sense of closeness.py.
Usually few words are, and the small search can take them.
"""

import numpy as np

from smtcheck.solvers.enumeration import closeness, packing, strategy
from smtcheck.solvers.enumeration.classes import sorted_passes
from smtcheck.spec.model import ListBound
from smtcheck.vectors.columns import Column, run_starts

_BLOCK = 2**15  # words at a time, so that the work stays in the processor's cache


def crowded_words(bound: ListBound, n: int) -> Column | None:
    """A row of symbols for each word that may be in a long list, or None if they are too many for the small search."""
    q, channels = bound.code.alphabet, strategy.acting_channels(bound, n)
    bits, states = packing.symbol_bits(q), closeness.alignment_table(channels, 2).tolist()
    _, made, _ = strategy.ball_sizes(list(map(packing.forward, channels)), n, q)
    if len(states) == 1:  # the alignment has too many states
        return None
    kept, count = [np.zeros(0, np.uint32)], 0
    for entries in sorted_passes(bound.code, n, 1):
        words = (entries & (1 << n * bits) - 1).astype(np.uint32)
        (starts,) = run_starts(entries >> n * bits).nonzero()
        sizes = np.diff(starts, append=len(entries))
        for size in np.unique(sizes[sizes > bound.size]).tolist():
            firsts, step = starts[sizes == size], max(1, _BLOCK // size)
            for first in range(0, len(firsts), step):
                classes = words[np.arange(size)[:, None] + firsts[first : first + step]]
                kept.append(classes[_neighbours(classes, n, bits, states) >= bound.size])
                count += len(kept[-1])
                if count * made * 2 > strategy.SMALL_ROWS:
                    return None
    return (np.concatenate(kept)[:, None] >> np.arange(n) * bits & (1 << bits) - 1).astype(np.int8)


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
