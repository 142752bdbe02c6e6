"""Which pairs of words the rules would tell apart by some sums, judged by the profile of u, as in a proof.

Comparing the sums themselves would not do: short words differ in them by accident.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from smtcheck.encoders.automaton.profiles import LARGEST_AREA, LARGEST_MASS
from smtcheck.solvers.discovery.families import Design, Weights
from smtcheck.solvers.discovery.signals import Signal
from smtcheck.spec.model import Word
from smtcheck.vectors.columns import Column

_LARGEST_PEAK = 30
# A signal with memory may stay wrong to the end of the word. Its u then grows with n, which short words barely show.
_LARGEST_PEAK_WITH_MEMORY = 2


def suffix_sums(signal: Signal, words: Column, q: int) -> Column:
    """A row for each position, from the right, and a column for each word. The difference of two columns is u."""
    values = signal.values(words, q)
    return np.cumsum(values[::-1], axis=0, dtype=np.int8 if len(values) * int(abs(values).max()) < 64 else np.int16)


def separates(design: Design, crowd: Sequence[Word], q: int) -> bool:
    words, (first, second) = np.array(crowd, np.int8).T, np.triu_indices(len(crowd), 1)
    tables = ((suffix_sums(sums.signal, words, q), sums) for sums in design)
    return any(
        Profiles(u[:, first] - u[:, second], sums.signal.is_local).separated_by(sums.weights).any()
        for u, sums in tables
    )


class Profiles:
    """Of many pairs at once. The first axis of u is the position, from the right."""

    def __init__(self, u: Column, is_local: Column | bool) -> None:
        self._u, self._size = u, np.abs(u)
        peak = self._size.max(axis=0)
        self._is_seen = (peak > 0) & (peak <= np.where(is_local, _LARGEST_PEAK, _LARGEST_PEAK_WITH_MEMORY))

    def separated_by(self, weights: Weights) -> Column:
        excluded = self._u[-1] != 0
        if weights.kind == "prime":
            excluded |= self._rises <= weights.degree
        elif weights.kind == "moments":
            excluded |= self._changes < weights.degree
        else:
            excluded |= self._degree_when_summed <= weights.degree
            if weights.kind == "light":
                excluded &= self._size.sum(axis=0) <= LARGEST_MASS
                lower = Weights(weights.degree - 1, "summed" if weights.degree > 1 else "moments")
                return np.asarray(self._is_seen & excluded | self.separated_by(lower))
        return np.asarray(self._is_seen & excluded)

    @cached_property
    def _changes(self) -> Column:
        return _sign_changes(self._u)

    @cached_property
    def _rises(self) -> Column:
        return np.asarray(np.maximum(np.diff(self._u, axis=0, prepend=0), 0).sum(axis=0))

    @cached_property
    def _degree_when_summed(self) -> Column:
        """The automaton follows the running sums of u only while they are small."""
        running = np.cumsum(self._u, axis=0, dtype=np.int16)
        degree, is_followed = self._changes + 1, np.abs(running).max(axis=0) <= LARGEST_AREA
        return np.where(is_followed, np.where(running[-1], 1, np.minimum(degree, _sign_changes(running) + 2)), degree)


def _sign_changes(rows: Column) -> Column:
    changes, last = np.zeros(rows.shape[1:], np.int16), np.zeros(rows.shape[1:], np.int8)
    for sign in np.sign(rows).astype(np.int8):
        changes += sign * last < 0
        last = np.sign(2 * sign + last)
    return changes
