"""A key for every word, a block at a time. Words of one class have one key; other words rarely share it."""

from functools import cached_property
from random import Random

import numpy as np

from smtcheck.solvers.enumeration import packing
from smtcheck.spec.model import Code, Word
from smtcheck.vectors.batches import Residues
from smtcheck.vectors.columns import Column

_PRIME = 2**61 - 1


def mixed(residues: list[Column], shape: tuple[int, ...]) -> Column:
    """64 bits for each word, of which the highest are the best mixed."""
    keys, random = np.zeros(shape, np.uint64), Random(0)
    for column in residues:
        folded = (column % _PRIME).astype(np.int64) if column.dtype.hasobject else column
        keys += np.multiply(folded, np.uint64(random.getrandbits(64) | 1), dtype=np.uint64, casting="unsafe")
    return keys.ravel()


class Keys:
    def __init__(self, code: Code, n: int) -> None:
        self._code, self._n, self._batch = code, n, Residues(code, n)
        self._bits = packing.symbol_bits(code.alphabet)
        self.prefixes = self._batch.prefixes()
        self._first_block = self._batch.block_symbols(self.prefixes[0])

    @cached_property
    def _suffixes(self) -> Column:
        return packing.pack_columns(self._first_block, self._bits).ravel()

    def block(self, prefix: Word) -> tuple[Column, Column]:
        """The admitted words with this prefix, packed without the mark, and their keys."""
        words = self._suffixes | sum(symbol << self._bits * k for k, symbol in enumerate(prefix))
        keys = mixed(self._batch.of_block(prefix), self._batch.block_shape)
        if self._code.exclude_constant and len(set(prefix)) <= 1:
            ones = sum(1 << self._bits * k for k in range(self._n))
            admitted = words != (words & (1 << self._bits) - 1) * ones
            return words[admitted], keys[admitted]
        return words, keys
