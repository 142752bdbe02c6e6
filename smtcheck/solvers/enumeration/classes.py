"""List the codewords class by class. An *entry* is a key above a word, which has a fixed number of bits a symbol."""

import math
from collections.abc import Iterator
from threading import Lock

import numpy as np

from smtcheck.errors import OutOfReachError
from smtcheck.solvers.enumeration.keys import Keys, keyed, numbers, symbol_bits
from smtcheck.solvers.enumeration.threads import first_answer
from smtcheck.spec.model import Code, Word
from smtcheck.vectors.batches import Residues
from smtcheck.vectors.columns import Column

PASS_WORDS = 2**26  # 8 bytes each
_THREADED_SORT = 2**16


def sorted_passes(code: Code, n: int, cores: int, expected: float) -> Iterator[Column]:
    """The entries in order, of which about so many are `expected`. Each is in one pass, with all others of its key."""
    keys, word_bits = Keys(code, n, 1 << symbol_bits(code.alphabet)), symbol_bits(code.alphabet) * n
    room = min(code.alphabet**n, PASS_WORDS)
    entries, lock, filled = np.empty(room, np.uint64), Lock(), 0
    passes = 1 if expected <= room else math.ceil(1.1 * expected / room)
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
    if cores > 1 and len(entries) > _THREADED_SORT:
        entries.partition(middle := len(entries) // 2)
        first_answer(lambda half: _sort(half, cores // 2), [entries[:middle], entries[middle:]], 2)
    else:
        entries.sort()


def sample_entries(code: Code, n: int, most: int) -> Column:
    """The sorted entries among at most so many words that differ only near their ends, and so are easily confused."""
    q, bits = code.alphabet, symbol_bits(code.alphabet)
    free = max(k for k in range(n + 1) if q**k <= most)
    random, batch = np.random.default_rng(0), Residues(code, n)
    candidates = random.integers(q, size=(256, n), dtype=np.int8)
    words = np.tile(candidates[batch.of_rows(candidates).admitted.argmax()], (q**free, 1))
    words[:, np.arange(free) - free // 2] = np.indices((q,) * free, np.int8).reshape(free, q**free).T
    packed, keys = keyed(numbers(list(words.T), 1 << bits), batch.of_rows(words), (len(words),))
    return np.sort(keys >> np.uint64(n * bits) << np.uint64(n * bits) | packed.view(np.uint64)).view(np.int64)


def whole_classes(entries: Column, word_bits: int, size: int) -> Iterator[Column]:
    """Pieces of about this size."""
    start, unsigned = 0, entries.view(np.uint64)
    while start < len(entries):
        last = int(unsigned[min(start + size, len(entries)) - 1]) | (1 << word_bits) - 1
        end = int(unsigned.searchsorted(np.uint64(last), side="right"))
        yield entries[start:end]
        start = end
