"""Pick the cheapest search for a list bound. The costs are rough nanoseconds; they never affect an answer."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from smtcheck.errors import OutOfReachError
from smtcheck.solvers.enumeration import closeness, packing
from smtcheck.solvers.enumeration.threads import THREADS
from smtcheck.spec.model import Channel, ListBound
from smtcheck.transducer.preimages import preimage_bound
from smtcheck.vectors.batches import Residues

WORDS = 2**32
WORD_BITS = 36
RECEIVED_BITS = 55
BALL = 2**19
TABLE_BITS = 28  # 4 bytes a word
PASS_WORDS = 2**26  # 8 bytes a word
PAIRED_CLASS = 2**14
_SIEVED_WORDS, _SIEVED_BITS = 2**22, 30
SMALL_ROWS = 2**23

_LOAD_NUMBA = 6e8
_SMALL_ROW, _KEY, _SORT, _LOOKUP, _FAR_LOOKUP = 40, 10, 25, 8, 60
_MADE, _STATE = 4, 0.12
_SIEVED_STATE = 1.5

Method = Literal["small", "sieve", "classes", "received"]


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


def paired_class(states: int, made: float, typical: float) -> int:
    """Up to what size a class is cheaper to compare pair by pair than to tally ball by ball."""
    break_even = 2 * (made * _MADE + typical * _LOOKUP) / ((states + 8) * _STATE)
    return min(int(break_even), PAIRED_CLASS) if states > 1 else 0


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
    batch = Residues(bound.code, n)
    keys, crowd = words * (_KEY + 10 * len(bound.code.checks)), max(1.0, words * batch.chance_of_one_class())
    costs: dict[Method, float] = {}
    if words * made * 2 <= SMALL_ROWS and words.bit_length() + received_bits < 62:
        costs["small"] = 5e6 + words * made * _SMALL_ROW
    judgeable = all(sum(preimage_bound(c, q, n) for c in group) <= BALL for group in by_growth(channels).values())
    if judgeable and most <= BALL and crowd <= PASS_WORDS // 2:
        passes = -(-words // PASS_WORDS)
        states = len(closeness.alignment_table(channels, 2))
        each = made * _MADE * -(-crowd * typical // 2**21) + typical * (_LOOKUP if crowd < 999 else _FAR_LOOKUP)
        if crowd <= paired_class(states, made, typical):
            each = crowd / 2 * (states + 8) * _STATE + 100
        costs["classes"] = _LOAD_NUMBA + words * _SORT + (passes * keys + words * each) / threads
        if states > 1 and words <= _SIEVED_WORDS and n * bits <= _SIEVED_BITS and received_bits <= WORD_BITS:
            costs["sieve"] = 2e7 + keys + words * (_SORT + crowd / 2 * states * _SIEVED_STATE)
    groups = [(n + growth, list(map(packing.backward, group))) for growth, group in by_growth(channels).items()]
    sizes = [(q**length, *ball_sizes(routes, length, q)) for length, routes in groups]
    if judgeable and n * bits <= TABLE_BITS and all(size[1] <= BALL for size in sizes):
        visits = sum(count * (50 + undone * _MADE + left * _LOOKUP) for count, _, undone, left in sizes)
        costs["received"] = _LOAD_NUMBA + (2 * keys + visits) / threads
    return [Strategy(method, cost / 1e9) for method, cost in costs.items()]


@lru_cache(maxsize=64)
def choose(bound: ListBound, n: int, cores: int) -> Strategy:
    if fitting := options(bound, n, cores):
        return min(fitting, key=lambda strategy: strategy.seconds)
    raise OutOfReachError(
        f"an error ball, forwards or backwards, may pass enumeration's limit of {BALL} words, "
        f"or a class its limit of {PASS_WORDS // 2}"
    )
