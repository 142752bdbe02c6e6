"""Narrow a received word's preimages by the checks that are local, then try the rest on every check."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from math import inf
from typing import TypeAlias

import numpy as np

from smtcheck.codes import checksums
from smtcheck.codes.membership import is_admitted
from smtcheck.decoding.paths import LISTED_SYMBOLS, matching_paths
from smtcheck.decoding.shapes import splice_series
from smtcheck.decoding.splices import Splicer
from smtcheck.decoding.undoing import MOST_SYMBOLS, QUICK_SYMBOLS, is_tangled, undoing_cost, undone
from smtcheck.decoding.windows import NotLocalError, Window
from smtcheck.errors import OutOfReachError
from smtcheck.spec import limits
from smtcheck.spec.model import Channel, Code, Word
from smtcheck.transducer.preimages import preimage_graph
from smtcheck.vectors.batches import Residues

_PLAIN_TERMS = 2**22
_FEW = 3  # for so few candidates, writing the checks out costs more than evaluating them
_WIDEST_TERM = 4  # a term that reads symbols farther apart would split the vertices of the graph too finely

_Reads: TypeAlias = Sequence[tuple[Word, Sequence[Channel]]]
_Wanted: TypeAlias = list[tuple[Window, int]]


def matching_preimages(code: Code, reads: _Reads, n: int, residues: tuple[int, ...]) -> set[Word]:
    """The codewords behind all the received words, each of which comes with the channels that may have given it."""
    local = []
    for check, residue in zip(code.checks, residues, strict=True):
        with suppress(NotLocalError):
            local.append((Window(code, check, n), residue))
    try:
        words, used = _narrowed(code, reads, n, local)
    except NotLocalError:
        words, used = _narrowed(code, reads, n, [])
    if used < len(code.checks):
        words = _with_residues(code, n, words, residues)
    elif code.constraints or code.exclude_constant:
        words = _with_residues(replace(code, checks=()), n, words, ())
    if len(words) * n > LISTED_SYMBOLS:
        raise OutOfReachError(f"its list of {len(words)} words passes the limit of {LISTED_SYMBOLS} symbols")
    return set(map(tuple, words))


def _narrowed(code: Code, reads: _Reads, n: int, local: _Wanted) -> tuple[list[bytes], int]:
    """The preimages that pass some of the local checks, and how many checks those are."""
    try:
        if (spliced := _by_splices(code, reads, n, local)) is not None:
            return spliced
    except OutOfReachError:
        if len(reads) == 1:  # several words may have few preimages in common, though each has many
            raise
    every = [(received, channel) for received, channels in reads for channel in channels]
    tangled = any(is_tangled(channel, code, n) for _, channel in every)
    cost = max(undoing_cost(received, channel, code) for received, channel in every) if tangled else inf
    if cost > QUICK_SYMBOLS:
        usable = [(window, residue) for window, residue in local if window.behind + window.ahead <= _WIDEST_TERM]
        try:
            return matching_paths(preimage_graph(reads, code, n), usable), len(usable)
        except OutOfReachError:
            if cost > MOST_SYMBOLS:
                raise
    behind = ({word for channel in own for word in undone(received, channel, code, n)} for received, own in reads)
    return list(map(bytes, set.intersection(*behind))), 0


def _by_splices(code: Code, reads: _Reads, n: int, local: _Wanted) -> tuple[list[bytes], int] | None:
    patterns = []
    for received, channels in reads:
        series = [splice_series(channel, n, len(received)) for channel in channels]
        if None in series or min(received, default=0) < 0:
            return None
        patterns.append({pattern for own in series for pattern in own or ()})
    alone = all(len(pattern) <= 1 for own in patterns for pattern in own)
    usable = [(window, residue) for window, residue in local if alone or window.behind == window.ahead == 0]
    behind = []
    for (received, _), own in zip(reads, patterns, strict=True):
        splicer = Splicer(np.frombuffer(bytes(received), np.int8), n, code.alphabet, usable)
        behind.append({word.tobytes() for words in splicer.matches(own) for word in words})
    return list(set.intersection(*behind)), len(usable)


def _with_residues(code: Code, n: int, words: list[bytes], residues: tuple[int, ...]) -> list[bytes]:
    if len(words) > _FEW and (code.checks or code.constraints):
        with suppress(OutOfReachError):
            return _with_residues_at_once(Residues(code, n), n, words, residues)
    if len(words) * n * (len(code.checks) + len(code.constraints)) > _PLAIN_TERMS:
        raise OutOfReachError(f"trying {len(words)} candidates one by one passes the limit of {_PLAIN_TERMS} terms")
    return [w for w in words if is_admitted(code, tuple(w)) and checksums.residues(code, tuple(w)) == residues]


def _with_residues_at_once(batch: Residues, n: int, words: list[bytes], residues: tuple[int, ...]) -> list[bytes]:
    kept: list[bytes] = []
    step = limits.DECODE_SYMBOLS // (16 * n) + 1
    for first in range(0, len(words), step):
        rows = np.frombuffer(b"".join(words[first : first + step]), np.int8).reshape(-1, n)
        agree, columns = batch.of_rows(rows)
        for column, residue in zip(columns, residues, strict=True):
            agree = agree & (column.astype(object) == residue)
        kept += (row.tobytes() for row in rows[agree])
    return kept
