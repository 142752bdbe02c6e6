"""Narrow a received word's preimages by the checks that are local, then try the rest on every check."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from smtcheck.codes import checksums
from smtcheck.codes.membership import is_admitted
from smtcheck.decoding.splices import Splicer, can_splice, error_count
from smtcheck.decoding.windows import NotLocalError, Window
from smtcheck.errors import OutOfReachError
from smtcheck.spec import limits
from smtcheck.spec.model import Channel, Code, Word
from smtcheck.transducer.preimages import preimage_bound, preimages
from smtcheck.vectors.batches import Residues

LISTED_SYMBOLS = 2**25
_PLAIN_TERMS = 2**22
_FEW = 3  # for so few candidates, writing the checks out costs more than evaluating them


def matching_preimages(
    code: Code, channels: Sequence[Channel], received: Word, n: int, residues: tuple[int, ...]
) -> set[Word]:
    local = []
    for check, residue in zip(code.checks, residues, strict=True):
        with suppress(NotLocalError):
            local.append((Window(code, check, n), residue))
    found: set[bytes] = set()
    for channel in channels:
        usable = [(w, r) for w, r in local if error_count(channel) <= 1 or w.behind == w.ahead == 0]
        try:
            words = _narrowed(code, channel, received, n, usable)
        except NotLocalError:
            usable = []
            words = _narrowed(code, channel, received, n, usable)
        settled = can_splice(channel) and len(usable) == len(code.checks)
        found.update(words if settled else _with_residues(code, n, words, residues))
    if len(found) * n > LISTED_SYMBOLS:
        raise OutOfReachError(f"its list of {len(found)} words passes the limit of {LISTED_SYMBOLS} symbols")
    return set(map(tuple, found))


def _narrowed(code: Code, channel: Channel, received: Word, n: int, usable: list[tuple[Window, int]]) -> list[bytes]:
    if can_splice(channel):
        splicer = Splicer(np.frombuffer(bytes(received), np.int8), n, code.alphabet, usable)
        return list({word.tobytes() for words in splicer.matches(channel) for word in words})
    if preimage_bound(channel, code.alphabet, n) * n > LISTED_SYMBOLS:
        raise OutOfReachError(f"its preimages may pass the limit of {LISTED_SYMBOLS} symbols in all")
    return list(map(bytes, preimages(received, [channel], code.alphabet, n)))


def _with_residues(code: Code, n: int, words: list[bytes], residues: tuple[int, ...]) -> list[bytes]:
    if len(words) > _FEW:
        with suppress(OutOfReachError):
            return _with_residues_at_once(Residues(code, n), n, words, residues)
    if len(words) * n * len(code.checks) > _PLAIN_TERMS:
        raise OutOfReachError(f"trying {len(words)} candidates one by one passes the limit of {_PLAIN_TERMS} terms")
    return [w for w in words if is_admitted(code, tuple(w)) and checksums.residues(code, tuple(w)) == residues]


def _with_residues_at_once(batch: Residues, n: int, words: list[bytes], residues: tuple[int, ...]) -> list[bytes]:
    kept: list[bytes] = []
    step = limits.DECODE_SYMBOLS // (16 * n) + 1
    for first in range(0, len(words), step):
        rows = np.frombuffer(b"".join(words[first : first + step]), np.int8).reshape(-1, n)
        agree = np.ones(len(rows), bool)
        for column, residue in zip(batch.of_rows(rows).residues, residues, strict=True):
            agree &= column.astype(object) == residue
        kept += (row.tobytes() for row in rows[agree])
    return kept
