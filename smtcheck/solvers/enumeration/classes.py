"""List all the words, class by class."""

import math
from collections.abc import Iterator
from threading import Lock

import numpy as np

from smtcheck.errors import OutOfReachError
from smtcheck.solvers.enumeration import packing, strategy
from smtcheck.solvers.enumeration.keys import Keys
from smtcheck.solvers.enumeration.threads import first_answer
from smtcheck.spec.model import Code, Word
from smtcheck.vectors.columns import Column

_PIECE = 2**16


def sorted_passes(code: Code, n: int, cores: int) -> Iterator[Column]:
    """Entries, each a key above a word, in order. Every word is in one pass, with all others of its key."""
    keys, word_bits = Keys(code, n), packing.symbol_bits(code.alphabet) * n
    room = min(code.alphabet**n, strategy.PASS_WORDS)
    entries, lock, filled = np.empty(room, np.uint64), Lock(), 0
    passes = 1 if room == code.alphabet**n else math.ceil(1.1 * code.alphabet**n / room)
    every_key = 1 << 64 - word_bits
    ranges = [(every_key * k // passes, every_key * (k + 1) // passes) for k in reversed(range(passes))]

    def overflows(prefix: Word) -> bool | None:
        nonlocal filled
        words, block = keys.block(prefix)
        block >>= np.uint64(word_bits)
        if high - low < every_key:
            (wanted,) = (block - np.uint64(low) < high - low).nonzero()
            words, block = words[wanted], block[wanted]
        with lock:
            start, filled = filled, filled + len(block)
        if start + len(block) > room:
            return True
        block <<= np.uint64(word_bits)
        np.bitwise_or(block, words.view(np.uint64), out=entries[start : start + len(block)])
        return None

    while ranges:
        (low, high), filled = ranges.pop(), 0
        if not first_answer(overflows, keys.prefixes, cores):
            _sort(entries[:filled], cores)
            yield entries[:filled].view(np.int64)
        elif high - low > 1:
            ranges += [((low + high) // 2, high), (low, (low + high) // 2)]
        else:
            raise OutOfReachError(f"a class passes enumeration's limit of {room} words")


def _sort(entries: Column, cores: int) -> None:
    if cores > 1 and len(entries) > _PIECE:
        entries.partition(middle := len(entries) // 2)
        first_answer(lambda half: _sort(half, cores // 2), [entries[:middle], entries[middle:]], 2)
    else:
        entries.sort()


def whole_classes(entries: Column, word_bits: int) -> Iterator[Column]:
    start, unsigned = 0, entries.view(np.uint64)
    while start < len(entries):
        last = int(unsigned[min(start + _PIECE, len(entries)) - 1]) | (1 << word_bits) - 1
        end = int(unsigned.searchsorted(np.uint64(last), side="right"))
        yield entries[start:end]
        start = end
