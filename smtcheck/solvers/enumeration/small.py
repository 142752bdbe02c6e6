"""The search for small instances, in NumPy alone: write out every error ball, and sort by class and received word."""

from collections.abc import Iterator

import numpy as np

from smtcheck.results import Witness
from smtcheck.solvers.enumeration import packing
from smtcheck.solvers.enumeration.strategy import acting_channels
from smtcheck.solvers.task import list_witness
from smtcheck.spec.model import ListBound
from smtcheck.vectors.batches import Residues
from smtcheck.vectors.columns import Column, label_rows, run_starts


def search_small(bound: ListBound, n: int, words: Column | None = None) -> Witness | None:
    """Search these words, one in each row, or else all words."""
    code, channels = bound.code, acting_channels(bound, n)
    q, bits = code.alphabet, packing.symbol_bits(code.alphabet)
    if words is None:
        words = np.indices((q,) * n, np.int8).reshape(n, -1).T
    if code.exclude_constant:
        words = words[(words != words[:, :1]).any(axis=1)]
    labels, _ = label_rows(Residues(code, n).of_rows(words), len(words))
    (senders,) = (np.bincount(labels)[labels] > bound.size).nonzero()
    # A row is a sender's number, above a word that the errors so far make of it.
    width = bits * (n + max(0, *(channel.growth for channel in channels))) + 1
    sent = packing.pack_columns(list(words[senders].T), bits) | 1 << bits * n
    balls = []
    for channel in channels:
        owners, current, length = senders << width, sent, n
        for kind, size in packing.forward(channel):
            rows = _distinct([owners | changed for changed in _outcomes(current, length, kind, size, q)])
            current = rows & (1 << width) - 1
            owners, length = rows - current, length + {packing.CUT: -size, packing.PUT: size}.get(kind, 0)
        balls.append(owners | current)
    rows = _distinct(balls) if len(balls) > 1 else balls[0]
    lists = labels[rows >> width] << width | rows & (1 << width) - 1
    ordered = np.sort(lists)
    crowded = ordered[bound.size :][ordered[bound.size :] == ordered[: max(len(ordered) - bound.size, 0)]]
    if not len(crowded):
        return None
    crowd = words[rows[lists == crowded[0]][: bound.size + 1] >> width]
    return list_witness(list(map(tuple, crowd.tolist())), packing.unpack(int(crowded[0]) % (1 << width), bits))


def _distinct(parts: list[Column]) -> Column:
    rows = np.concatenate(parts)
    rows.sort()
    return rows[run_starts(rows)]


def _outcomes(words: Column, length: int, kind: int, size: int, q: int) -> Iterator[Column]:
    bits = packing.symbol_bits(q)
    if kind not in (packing.CUT, packing.PUT):
        yield words
    for shift in range(0, bits * (length + 1 if kind == packing.PUT else length - size + 1), bits):
        before, rest = words & (1 << shift) - 1, words >> shift
        symbol = rest & (1 << bits) - 1
        if kind == packing.CUT:
            yield before | rest >> bits * size << shift
        elif kind == packing.PUT:
            yield from (before | (rest << bits | new) << shift for new in range(q))
        elif kind == packing.SWAP:
            difference = symbol ^ rest >> bits & (1 << bits) - 1
            yield words ^ (difference << bits | difference) << shift
        elif kind == packing.LOWER:
            yield words ^ (symbol == 1).astype(np.int64) << shift
        else:
            yield from (words ^ (symbol ^ (symbol + step) % q) << shift for step in range(1, q))
