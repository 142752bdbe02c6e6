"""Which of many words are codewords, and their residues."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from smtcheck.codes.checksums import residues
from smtcheck.codes.membership import is_admitted
from smtcheck.errors import OutOfReachError
from smtcheck.spec.model import Code, Word
from smtcheck.vectors.columns import Column, Program, label_rows
from smtcheck.vectors.unrolling import unroll_code

_SAMPLE = 2**14
_BLOCK_WORDS = 2**18
_BLOCK_BYTES = 2**25


def report_fault(code: Code, word: Word) -> OutOfReachError:
    """Let the plain definitions say why this word has no residues. If it has them after all, give up."""
    is_admitted(code, word)
    residues(code, word)
    return OutOfReachError("the sequences read each other in an order that depends on the word")


class Classified(NamedTuple):
    admitted: Column  # true for a codeword
    residues: list[Column]  # one column for each check; where the check has no value, it means nothing


class Residues:
    """A word raises `InputError` if it cannot be told to be a codeword or not, or is one and has no residues.

    Without `fixed_residues`, a word is admitted whatever its residues.
    """

    def __init__(self, code: Code, n: int, fixed_residues: bool = True) -> None:
        self._code, self._n, self.unrolled = code, n, unroll_code(code, n, fixed_residues)
        self._program = Program([self.unrolled.fault, self.unrolled.admitted, *self.unrolled.residues])
        self.operations = len(self._program.nodes)
        most = max(1, min(_BLOCK_WORDS, _BLOCK_BYTES // (self._program.row_bytes + 1)))
        self.free = max(k for k in range(min(n, 20) + 1) if code.alphabet**k <= most)
        self.block_shape = (code.alphabet,) * self.free or (1,)

    def of_rows(self, words: Column) -> Classified:
        """For a matrix with a word in each row."""
        admitted, columns = self._run(list(np.ascontiguousarray(words.T).view(np.int8)), (len(words),))
        return Classified(np.broadcast_to(admitted, len(words)), [np.broadcast_to(c, len(words)) for c in columns])

    def sampled_chances(self) -> tuple[float, float]:
        """About how likely a random word is to be a codeword, and two to be codewords of one class."""
        q, n = self._code.alphabet, self._n
        size = min(_SAMPLE, q**n)
        admitted, columns = self.of_rows(np.random.default_rng(0).integers(q, size=(size, n), dtype=np.int8))
        counts = np.bincount(label_rows(columns, size)[0][admitted])
        return int(counts.sum()) / size, int(counts @ (counts - 1)) / (size * (size - 1))

    def prefixes(self) -> list[Word]:
        """A block holds the words that share all but their last `free` symbols."""
        return list(product(range(self._code.alphabet), repeat=self._n - self.free))

    def block_symbols(self, prefix: Word) -> list[Column]:
        """Each later position is an axis further out, so a running sum over the block costs two passes, not n."""
        axis = np.arange(self._code.alphabet, dtype=np.int8)
        return [np.array([s], np.int8) for s in prefix] + [axis.reshape(-1, *(1,) * k) for k in range(self.free)]

    def of_block(self, prefix: Word) -> Classified:
        """Each array broadcasts to `block_shape`."""
        return self._run(self.block_symbols(prefix), self.block_shape)

    def _run(self, symbols: Sequence[Column], shape: tuple[int, ...]) -> Classified:
        fault, admitted, *columns = self._program.run(dict(zip(self.unrolled.symbols, symbols, strict=True)))
        if fault.any() and all(shape):
            row = np.broadcast_to(fault, shape).argmax()
            raise report_fault(self._code, tuple(int(np.broadcast_to(s, shape).flat[row]) for s in symbols))
        return Classified(admitted.view(bool), columns)
