"""Look for a received word with too long a list.

A search only names suspects: received words whose preimages include too many with one key, where equal residues give
equal keys. Each suspect is then judged on its exact residues. So two classes that share a key cost time and no more.
"""

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np

from smtcheck.codes.membership import is_admitted
from smtcheck.results import Witness
from smtcheck.solvers.enumeration.sieve import crowded_words
from smtcheck.solvers.enumeration.small import search_small
from smtcheck.solvers.enumeration.strategy import Method, acting_channels, by_growth, choose, options
from smtcheck.solvers.task import list_witness
from smtcheck.spec.model import ListBound, Word
from smtcheck.transducer.preimages import preimage_bound, preimages
from smtcheck.vectors.batches import Residues
from smtcheck.vectors.columns import label_rows

Judge: TypeAlias = Callable[[Word], Witness | None]
_GUESSES = 4
_GUESSED_PREIMAGES = 5_000


def find_list(bound: ListBound, n: int, cores: int, method: Method | None = None) -> Witness | None:
    chosen = method or choose(bound, n, cores).method
    if not acting_channels(bound, n):
        return None
    if chosen == "small":
        return search_small(bound, n)
    judge = partial(_crowded_list, bound, n, Residues(bound.code, n))
    if method is None and (witness := _guess(bound, n, judge)):
        return witness
    if chosen == "sieve":
        if (words := crowded_words(bound, n)) is not None:
            return search_small(bound, n, words) if len(words) else None
        chosen = min((s for s in options(bound, n, cores) if s.method != "sieve"), key=lambda s: s.seconds).method
        if chosen == "small":
            return search_small(bound, n)
    from smtcheck.solvers.enumeration import large  # loads Numba

    return (large.search_classes if chosen == "classes" else large.search_received)(bound, n, cores, judge)


def _crowded_list(bound: ListBound, n: int, batch: Residues, received: Word) -> Witness | None:
    behind = preimages(received, bound.channels, bound.code.alphabet, n)
    words = sorted(word for word in behind if is_admitted(bound.code, word))
    if len(words) <= bound.size:
        return None
    labels, _ = label_rows(batch.of_rows(np.array(words, np.int8)), len(words))
    (crowd,) = (labels == np.bincount(labels).argmax()).nonzero()
    return list_witness([words[k] for k in crowd[: bound.size + 1]], received) if len(crowd) > bound.size else None


def _guess(bound: ListBound, n: int, judge: Judge) -> Witness | None:
    """A claim that is far from true fails on a random received word, which saves listing the words at all."""
    q, random = bound.code.alphabet, np.random.default_rng(0)
    for growth, channels in by_growth(acting_channels(bound, n)).items():
        if sum(preimage_bound(channel, q, n) for channel in channels) <= _GUESSED_PREIMAGES:
            for received in random.integers(q, size=(_GUESSES, n + growth)).tolist():
                if witness := judge(tuple(received)):
                    return witness
    return None
