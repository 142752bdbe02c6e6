"""Codewords as numbers, each with a key. Words of one class have one key; other words rarely share it."""

from collections.abc import Sequence
from random import Random

import numpy as np

from smtcheck.spec.model import Code, Word
from smtcheck.vectors.batches import Classified, Residues
from smtcheck.vectors.columns import Column

_PRIME = 2**61 - 1


def symbol_bits(alphabet: int) -> int:
    return (alphabet - 1).bit_length()


def numbers(symbols: Sequence[Column], radix: int) -> Column:
    """The words that have these columns of symbols, as numbers with the first symbol lowest."""
    return sum((column.astype(np.int64) * radix**k for k, column in enumerate(symbols)), np.zeros(1, np.int64)).ravel()


def symbols_of(words: Column, n: int, bits: int) -> list[Column]:
    """The reverse, for a radix of 2^bits."""
    return [(words >> bits * k & (1 << bits) - 1).astype(np.int8) for k in range(n)]


def mixed(residues: list[Column], shape: tuple[int, ...]) -> Column:
    """64 bits for each word, of which the highest are the best mixed."""
    keys, random = np.zeros(shape, np.uint64), Random(0)
    for column in residues:
        folded = (column % _PRIME).astype(np.int64) if column.dtype.hasobject else column
        keys += np.multiply(folded, np.uint64(random.getrandbits(64) | 1), dtype=np.uint64, casting="unsafe")
    return keys.ravel()


def keyed(words: Column, classified: Classified, shape: tuple[int, ...]) -> tuple[Column, Column]:
    """Those of the words that are codewords, and their keys."""
    keys = mixed(classified.residues, shape)
    if classified.admitted.all():
        return words, keys
    admitted = np.flatnonzero(np.broadcast_to(classified.admitted, shape))
    return words.take(admitted), keys.take(admitted)


class Keys:
    def __init__(self, code: Code, n: int, radix: int) -> None:
        self._batch, self._radix = Residues(code, n), radix
        self.prefixes = self._batch.prefixes()
        self._suffixes = numbers(self._batch.block_symbols(self.prefixes[0]), radix)

    def block(self, prefix: Word) -> tuple[Column, Column]:
        """The codewords with this prefix, and their keys."""
        words = self._suffixes + sum(symbol * self._radix**k for k, symbol in enumerate(prefix))
        return keyed(words, self._batch.of_block(prefix), self._batch.block_shape)
