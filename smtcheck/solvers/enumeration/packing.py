"""Words as integers, and channels as short programs, so that one compiled search serves every spec.

A packed word has `bits` bits a symbol, the first symbol lowest, and a 1 above the last symbol to mark its length.
"""

from collections.abc import Sequence

import numpy as np

from smtcheck.spec.model import Channel, Word
from smtcheck.vectors.columns import Column

# An instruction is one of these and a number of symbols. The last four may also leave the word as it is.
CUT, PUT, SWAP, CHANGE, LOWER, RAISE = range(6)
Route = list[tuple[int, int]]


def symbol_bits(alphabet: int) -> int:
    return (alphabet - 1).bit_length()


def unpack(packed: int, bits: int) -> Word:
    return tuple(packed >> shift & (1 << bits) - 1 for shift in range(0, packed.bit_length() - 1, bits))


def pack_columns(symbols: Sequence[Column], bits: int) -> Column:
    """Without the mark."""
    packed = np.zeros(1, np.int64)
    for position, column in enumerate(symbols):
        packed = packed | column.astype(np.int64) << bits * position
    return packed


def forward(channel: Channel) -> Route:
    changes = [(SWAP, 2)] * channel.transpositions + [(LOWER, 1)] * channel.asymmetric
    cuts = [(CUT, channel.burst)] * bool(channel.burst) + [(CUT, 1)] * channel.deletions
    if channel.transpositions or channel.asymmetric:
        changes += [(CHANGE, 1)] * channel.substitutions
        return changes + cuts + [(PUT, 1)] * channel.insertions
    # Substitutions commute with deletions, and fewer words come of deleting first.
    return cuts + [(CHANGE, 1)] * channel.substitutions + [(PUT, 1)] * channel.insertions


def backward(channel: Channel) -> Route:
    opposite = {CUT: PUT, PUT: CUT, LOWER: RAISE}
    return [(opposite.get(kind, kind), width) for kind, width in reversed(forward(channel))]


def route_table(routes: Sequence[Route]) -> Column:
    """`table[route, step]` is an instruction, or (-1, -1) past the route's end."""
    table = np.full((len(routes), max(map(len, routes)) + 1, 2), -1, np.int64)
    for row, route in zip(table, routes, strict=True):
        row[: len(route)] = np.array(route).reshape(-1, 2)
    return table


def outcomes(kind: int, width: int, length: int, q: int) -> int:
    """The most words that one instruction makes of one word."""
    if kind == PUT:
        return int(q ** (width - 1) * (length * (q - 1) + q))
    counts = {CUT: length - width + 1, SWAP: length, CHANGE: length * (q - 1) + 1}
    return max(counts.get(kind, length + 1), 1)


def route_sizes(route: Route, length: int, q: int) -> tuple[int, float, float]:
    """For one word: a bound on the words at any stage, and the typical number of words made, and left at the end."""
    most = bound = 1
    made, typical, repeats = 0.0, 1.0, 0
    last = (-1, -1)
    for kind, width in route:
        repeats = repeats + 1 if (kind, width) == last else 1
        ways, last = outcomes(kind, width, length, q), (kind, width)
        length += {CUT: -width, PUT: width}.get(kind, 0)
        bound = min(bound * ways, q ** max(length, 0))
        most = max(most, bound)
        share = {CUT: 1 - 1 / q, SWAP: 1 - 1 / q, LOWER: 1 / q, RAISE: 1 / q}.get(kind, 1)
        made += typical * max(ways * share, 1)
        typical = min(typical * max(ways * share / repeats, 1), bound)
    return most, made, typical
