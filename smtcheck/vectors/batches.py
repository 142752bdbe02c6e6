"""The residues of many words at once."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from smtcheck.codes.checksums import residues
from smtcheck.errors import OutOfReachError
from smtcheck.spec.model import Code, Word
from smtcheck.vectors.columns import Column, Program, label_rows
from smtcheck.vectors.unrolling import unroll_code

_SAMPLE = 2**14
_BLOCK_WORDS = 2**18
_BLOCK_BYTES = 2**25


def report_fault(code: Code, word: Word) -> OutOfReachError:
    """Let the plain definitions say why this word has no residues. If it has them after all, give up."""
    residues(code, word)
    return OutOfReachError("the sequences read each other in an order that depends on the word")


class Residues:
    """Any word whose checks have no value raises `InputError`, unless the code excludes it."""

    def __init__(self, code: Code, n: int) -> None:
        self._code, self._n, self.unrolled = code, n, unroll_code(code, n)
        self._program = Program([self.unrolled.fault, *self.unrolled.residues])
        most = max(1, min(_BLOCK_WORDS, _BLOCK_BYTES // (self._program.row_bytes + 1)))
        self.free = max(k for k in range(min(n, 20) + 1) if code.alphabet**k <= most)
        self.block_shape = (code.alphabet,) * self.free or (1,)

    def of_rows(self, words: Column) -> list[Column]:
        """For a matrix with a word in each row, a column for each check."""
        symbols = np.ascontiguousarray(words.T).view(np.int8)
        return [np.broadcast_to(column, len(words)) for column in self._run(list(symbols), (len(words),))]

    def chance_of_one_class(self) -> float:
        """About how likely two random words are to share their residues, from a fixed sample."""
        q, n = self._code.alphabet, self._n
        sample = np.random.default_rng(0).integers(q, size=(min(_SAMPLE, q**n), n), dtype=np.int8)
        counts = np.bincount(label_rows(self.of_rows(sample), len(sample))[0])
        return int(counts @ (counts - 1)) / (len(sample) * (len(sample) - 1))

    def prefixes(self) -> list[Word]:
        """A block holds the words that share all but their last `free` symbols."""
        return list(product(range(self._code.alphabet), repeat=self._n - self.free))

    def block_symbols(self, prefix: Word) -> list[Column]:
        """Each later position is an axis further out, so a running sum over the block costs two passes, not n."""
        axis = np.arange(self._code.alphabet, dtype=np.int8)
        return [np.array([s], np.int8) for s in prefix] + [axis.reshape(-1, *(1,) * k) for k in range(self.free)]

    def of_block(self, prefix: Word) -> list[Column]:
        """For each check, an array that broadcasts to `block_shape`."""
        return self._run(self.block_symbols(prefix), self.block_shape)

    def _run(self, symbols: Sequence[Column], shape: tuple[int, ...]) -> list[Column]:
        fault, *columns = self._program.run(dict(zip(self.unrolled.symbols, symbols, strict=True)))
        if fault.any() and all(shape):
            row = np.broadcast_to(fault, shape).argmax()
            raise report_fault(self._code, tuple(int(np.broadcast_to(s, shape).flat[row]) for s in symbols))
        return columns
