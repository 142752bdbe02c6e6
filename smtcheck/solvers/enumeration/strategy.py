"""Plan the search for a list bound, from a sample of words. The costs are rough nanoseconds, and affect no answer."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

import numpy as np

from smtcheck.errors import OutOfReachError
from smtcheck.solvers.enumeration.balls import BALL, Balls, distinct
from smtcheck.solvers.enumeration.classes import PASS_WORDS, sample_entries
from smtcheck.solvers.enumeration.keys import numbers, symbol_bits
from smtcheck.solvers.enumeration.sieve import Sieve
from smtcheck.solvers.enumeration.threads import THREADS
from smtcheck.spec.model import ListBound
from smtcheck.vectors.batches import Residues

WORDS = 2**32
WORD_BITS = 36
TABLE_WORDS = 2**28  # 4 bytes each
ROWS = 2**25  # of error balls, held at once by all threads together
PAIRED_CLASS = 2**14
_BATCH_ROWS, _SAMPLED_ROWS, _SAMPLED_WORDS, _TRIED_WORDS = 2**20, 2**16, 2**12, 2**16

_START, _LOAD_NUMBA = 5e6, 6e8
_KEY, _NODE, _SORT = 10, 0.1, 20  # a word
_ROW, _LOOKUP, _EXTENSION, _WIDE = 35, 10, 12, 10  # a row; the last is a factor for rows past 64 bits
_STATE = {"sieve": 1.2, "compiled": 0.12}  # a pair of words

Method = Literal["balls", "sieve", "compiled"]


@dataclass(frozen=True)
class Strategy:
    balls: Balls
    ball: float  # its usual size
    codewords: float
    at_once: int  # so many words have their balls made together
    threads: int
    seconds: float = 0
    method: Method = "balls"
    paired: int = 0  # the sieve leaves larger classes alone
    tried_first: int = 0  # at most so many words

    @property
    def room(self) -> int:
        """For the rows of one thread. Those of long words may need Python's own integers, which are larger."""
        return ROWS // self.threads // (8 if self.balls.bits > WORD_BITS else 1)

    def parts(self, words: float) -> int:
        return max(1, math.ceil(1.2 * words * self.ball / self.room))


@lru_cache(maxsize=16)
def choose(bound: ListBound, n: int, cores: int, method: Method | None = None) -> Strategy:
    q, bits = bound.code.alphabet, symbol_bits(bound.code.alphabet)
    if n * bits > WORD_BITS or q**n > WORDS:
        longest = max(k for k in range(WORD_BITS // bits + 1) if q**k <= WORDS)
        raise OutOfReachError(f"enumeration over an alphabet of {q} is limited to n = {longest}")
    balls, batch, threads = Balls(bound.channels, bound.code, n), Residues(bound.code, n), max(1, min(cores, THREADS))
    if bound.detects and balls.radix**n > TABLE_WORDS:
        raise OutOfReachError(f"enumeration is limited to {TABLE_WORDS} words for a claim that errors are detected")
    share, chance = batch.sampled_chances()
    made, ball = _sampled_ball(balls, q, n)
    codewords, crowd = q**n * share, max(1.0, q**n * chance / (share or 1))  # the usual size of a codeword's class
    listing = q**n * (_KEY + _NODE * batch.operations) / threads
    wide = _WIDE if balls.bits + math.log2(crowd) > 62 else 1
    at_once = max(1, min(int(_BATCH_ROWS / made), 2 ** max(62 - balls.bits, 8) // 2))
    plain = Strategy(balls, ball, codewords, at_once, threads)
    if bound.detects:
        cost = _START + listing + codewords * (max(made - 1.2 * ball, 0) * _ROW + ball * _LOOKUP) * wide / threads
        return replace(plain, at_once=4 * at_once, seconds=cost / 1e9)

    if crowd > PASS_WORDS // 2:
        raise OutOfReachError(f"a class passes enumeration's limit of {PASS_WORDS // 2} words")
    # With several reads a class cannot be taken in parts, so there must be room for one larger than usual.
    plain = replace(plain, threads=max(1, threads // plain.parts(crowd if bound.reads == 1 else 4 * crowd)))
    if bound.reads > 1 and plain.parts(2 * crowd) > 1:
        raise OutOfReachError(f"the error balls of a class pass enumeration's limit of {plain.room} words")
    listing = _START + listing * math.ceil(1.1 * codewords / PASS_WORDS or 1) + codewords * _SORT
    each = made * _ROW * (1 + plain.parts(crowd)) / 2 * wide
    if bound.reads > 1:
        each += ball * _EXTENSION * (1 + min(crowd, crowd * ball * q / q**n * n) / 2)
    in_balls = codewords * min(1, (crowd - 1) / bound.size) * each / plain.threads
    options = [replace(plain, seconds=(listing + in_balls) / 1e9)]
    sieve = Sieve(bound, n)
    if sieve.states and (method or (in_balls > 4 * _START and crowd < min(PAIRED_CLASS, each))):
        sample = sample_entries(bound.code, n, _SAMPLED_WORDS)
        left = min(1, 2 * len(sieve.kept(sample, _SAMPLED_WORDS // 16, compiled=False)) / max(len(sample), 1))
        sieves: list[tuple[Method, float]] = [("sieve", 4 * _START), ("compiled", _LOAD_NUMBA)]
        for name, start in sieves:
            pair = (sieve.states + 8) * _STATE[name]
            # NumPy tests no triples, and where lists are allowed, close pairs are common in all but tiny classes.
            kept = max(left, min(1, crowd / 16 / bound.size)) if name == "sieve" and bound.size > 1 else left
            cost = listing + start + codewords * crowd / 2 * pair / threads + kept * in_balls
            paired = PAIRED_CLASS if method else min(int(2 * each / pair), PAIRED_CLASS)
            options.append(replace(plain, seconds=cost / 1e9, method=name, paired=paired))
    best = min(options, key=lambda option: (option.method != method, option.seconds))
    tried = min(int(best.seconds * 1e9 / 30 / (made * _ROW * wide)), _TRIED_WORDS, q**n // 16)
    return replace(best, tried_first=0 if method or best.seconds < 0.1 else tried)


def _sampled_ball(balls: Balls, q: int, n: int) -> tuple[float, float]:
    """For a usual word: the rows made on the way to its ball, and the size of the ball."""
    random, count, size = np.random.default_rng(0), 0, 0
    for words in (1, 4, 32):
        if balls.rows_made * words > _SAMPLED_ROWS * max(count, 1):
            break
        sample = numbers(list(random.integers(q, size=(n, words))), balls.radix)
        count, size = count + words, size + len(distinct(balls.rows(sample, 5, words), BALL * words))
    return 1 + max(balls.rows_made, size) / count, size / count
