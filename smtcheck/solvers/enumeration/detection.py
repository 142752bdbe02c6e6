"""Look for a codeword that can be received as another: tabulate every word's key, and look up each ball's words."""

import numpy as np

from smtcheck.codes.checksums import residues
from smtcheck.results import Witness
from smtcheck.solvers.enumeration.keys import Keys
from smtcheck.solvers.enumeration.strategy import Strategy
from smtcheck.solvers.enumeration.threads import first_answer
from smtcheck.solvers.task import list_witness
from smtcheck.spec.model import ListBound, Word

_PIECE_BITS = 16


def find_undetected(bound: ListBound, n: int, strategy: Strategy) -> Witness | None:
    balls, keys = strategy.balls, Keys(bound.code, n, strategy.balls.radix)
    mark, piece = balls.radix**n, 1 << _PIECE_BITS
    # Indexed by a word's number. It holds 0 for a word in no code, as at both ends, where other lengths are looked up.
    table = np.zeros(2 * mark + 1, np.uint32)

    def fill(prefix: Word) -> None:
        words, block = keys.block(prefix)
        table[words + mark] = np.maximum((block >> np.uint64(32)).astype(np.uint32), 1)

    def search(first: int) -> Witness | None:
        words = np.flatnonzero(table[first : first + piece]) + first
        own = table[words]
        for rows in balls.rows(words - mark, _PIECE_BITS, strategy.at_once):
            received, senders = rows >> _PIECE_BITS, (rows & piece - 1).astype(np.intp, copy=False)
            if rows.dtype.hasobject:
                received = np.minimum(received, 2 * mark).astype(np.intp)
            (alike,) = (table.take(received, mode="clip") == own.take(senders)).nonzero()
            for k in alike[received.take(alike) != words.take(senders.take(alike))]:
                sent, other = balls.word(int(words[senders[k]])), balls.word(int(received[k]))
                if residues(bound.code, sent) == residues(bound.code, other):  # two classes may share a key
                    return list_witness(bound, [sent, other], [other])
        return None

    first_answer(fill, keys.prefixes, strategy.threads)
    return first_answer(search, range(mark, 2 * mark, piece), strategy.threads)
