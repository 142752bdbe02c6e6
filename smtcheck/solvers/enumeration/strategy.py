"""Pick the cheapest search for a list bound. The costs are rough nanoseconds; they never affect an answer."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from smtcheck.codes.batches import Residues
from smtcheck.codes.columns import label_rows
from smtcheck.errors import OutOfReachError
from smtcheck.solvers.enumeration import packing
from smtcheck.solvers.enumeration.threads import THREADS
from smtcheck.spec.model import Channel, ListBound

WORDS = 2**32
WORD_BITS = 36
RECEIVED_BITS = 55
BALL = 2**19
TABLE_BITS = 28  # 4 bytes a word
PASS_WORDS = 2**26  # 8 bytes a word
PAIRED_CLASS = 2**14
ALIGNMENT_STATES = 400
_SMALL_ROWS = 2**23
_SAMPLE = 2**14

_LOAD_NUMBA = 6e8
_SMALL_ROW, _KEY, _SORT, _LOOKUP, _FAR_LOOKUP = 40, 10, 25, 8, 20
MADE_WORD, ALIGNMENT_STATE = 4, 0.1

Method = Literal["small", "classes", "received"]


@dataclass(frozen=True)
class Strategy:
    method: Method
    seconds: float


def acting_channels(bound: ListBound, n: int) -> list[Channel]:
    return [channel for channel in dict.fromkeys(bound.channels) if channel.deletions + channel.burst <= n]


def by_growth(channels: list[Channel]) -> dict[int, list[Channel]]:
    return {channel.growth: [c for c in channels if c.growth == channel.growth] for channel in channels}


def ball_sizes(routes: list[packing.Route], length: int, q: int) -> tuple[int, float, float]:
    """As `route_sizes`, for the union."""
    most, made, typical = zip(*(packing.route_sizes(route, length, q) for route in routes), strict=True)
    return sum(most), sum(made), sum(typical)


def options(bound: ListBound, n: int, cores: int) -> list[Strategy]:
    """Every search that fits in memory."""
    q, channels = bound.code.alphabet, acting_channels(bound, n)
    bits = packing.symbol_bits(q)
    if n * bits > WORD_BITS or q**n > WORDS:
        longest = max(k for k in range(WORD_BITS // bits + 1) if q**k <= WORDS)
        raise OutOfReachError(f"enumeration over an alphabet of {q} is limited to n = {longest}")
    if not channels:
        return [Strategy("small", 0.0)]
    received_bits = bits * (n + max(0, *(channel.growth for channel in channels)))
    if received_bits > RECEIVED_BITS:
        raise OutOfReachError(f"a received word passes enumeration's limit of {RECEIVED_BITS} bits")
    words, threads = q**n, max(1, min(cores, THREADS))
    most, made, typical = ball_sizes(list(map(packing.forward, channels)), n, q)
    keys = words * (_KEY + len(Residues(bound.code, n).unrolled.terms))
    costs: dict[Method, float] = {}
    if words * made * 2 <= _SMALL_ROWS and words.bit_length() + received_bits < 62:
        costs["small"] = 5e6 + words * made * _SMALL_ROW
    if most <= BALL and (crowd := _class_size(bound, n)) <= PASS_WORDS // 2:
        passes = -(-words // PASS_WORDS)
        each = made * MADE_WORD * -(-crowd * typical // 2**21) + typical * (_LOOKUP if crowd < 999 else _FAR_LOOKUP)
        states = len(packing.alignment_table(packing.mismatch_budgets(channels)[:20]))
        if crowd <= PAIRED_CLASS and states <= ALIGNMENT_STATES:
            each = min(each, crowd / 2 * (states + 8) * ALIGNMENT_STATE + 50)
        costs["classes"] = _LOAD_NUMBA + words * _SORT + (passes * keys + words * each) / threads
    groups = [(n + growth, list(map(packing.backward, group))) for growth, group in by_growth(channels).items()]
    sizes = [(q**length, *ball_sizes(routes, length, q)) for length, routes in groups]
    if n * bits <= TABLE_BITS and all(size[1] <= BALL for size in sizes):
        visits = sum(count * (50 + undone * MADE_WORD + left * _LOOKUP) for count, _, undone, left in sizes)
        costs["received"] = _LOAD_NUMBA + (2 * keys + visits) / threads
    return [Strategy(method, cost / 1e9) for method, cost in costs.items()]


@lru_cache(maxsize=64)
def choose(bound: ListBound, n: int, cores: int) -> Strategy:
    if fitting := options(bound, n, cores):
        return min(fitting, key=lambda strategy: strategy.seconds)
    raise OutOfReachError(
        f"an error ball may pass enumeration's limit of {BALL} words, or a class its limit of {PASS_WORDS // 2}"
    )


def _class_size(bound: ListBound, n: int) -> float:
    """The size of a random word's class, from how often random words collide."""
    q = bound.code.alphabet
    sample = np.random.default_rng(0).integers(q, size=(min(_SAMPLE, q**n), n), dtype=np.int8)
    labels, _ = label_rows(Residues(bound.code, n).of_rows(sample), len(sample))
    counts = np.bincount(labels)
    return max(1.0, float(q**n) * int(counts @ (counts - 1)) / (len(sample) * (len(sample) - 1)))
