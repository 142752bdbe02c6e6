"""The sieve for large searches. The spec reaches them only as arrays, so Numba compiles them once for all.

They stand in one file because Numba's cache notices changes to a function's own file alone.
"""

from collections.abc import Callable
from typing import TypeVar, cast

import numba
import numpy as np

from smtcheck.kernel.compiling import Compiled
from smtcheck.vectors.columns import Column

_Function = TypeVar("_Function", bound=Callable[..., object])
# Numba compiles a callee again for each literal argument, unless it is cast.
_int64 = cast(Callable[[object], int], np.int64)
_LANES = 256
_BATCH = 8 * _LANES


def _entry(function: _Function) -> _Function:
    return cast(_Function, Compiled(function, nogil=True, error_model="numpy"))


def _compiled(function: _Function) -> _Function:
    """Cached as part of each entry that calls it. Python cannot call it, which halves the time to compile."""
    return cast(_Function, numba.njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)(function))


@_compiled
def _compare(lanes: Column, count: int, symbols: int, bits: int, states: Column, work: Column, far: Column) -> None:
    """Set `far[k]` to 0 if the two or three words `lanes[:, k]` are close, judging by their first `symbols`; else to 1.

    For each state of `alignment_table`, a row of `work` has ones from the first column that the alignment cannot get
    past; 0 if there is none. Getting as far as possible is never worse. The loops are over lanes, to vectorise.
    """
    inside, mismatches, third = np.uint32(0), np.uint64(len(work) - 1), np.uint64(len(lanes) - 1)
    for first in range(np.uint64(0), np.uint64(count), np.uint64(_LANES)):
        width = np.uint64(min(_LANES, count - _int64(first) + 31 & -32))
        for k in range(width):
            far[first + k] = 1
        for state in range(np.uint64(1), np.uint64(len(states))):
            cut0, cut1, cut2, changed = states[state, 3], states[state, 4], states[state, 5], states[state, 6]
            if changed == 0:  # the first state with these losses
                lost0, lost1 = np.uint32(states[state, 0] * bits), np.uint32(states[state, 1] * bits)
                lost2 = np.uint32(states[state, third] * bits)
                common = max(symbols * bits - _int64(max(lost0, lost1, lost2)), 0)
                inside = np.uint32(((1 << common) - 1) // ((1 << bits) - 1))
                for k in range(width):
                    one, other = _down(lanes[0, first + k], lost0), _down(lanes[1, first + k], lost1)
                    work[mismatches, k] = one ^ other | one ^ _down(lanes[third, first + k], lost2)
                for _ in range(bits - 1):  # gather a symbol's differences in its lowest bit
                    for k in range(width):
                        work[mismatches, k] |= work[mismatches, k] >> np.uint32(1)
            step = np.uint32(bits if changed else 0)  # a missing state's row is all ones, and must stay so
            for k in range(width):
                onward = work[cut0, k] & work[cut1, k] & work[cut2, k] & _up(work[changed, k], step)
                work[state, k] = _from_lowest(np.uint32(work[mismatches, k] & onward & inside))
            if states[state, 7]:
                for k in range(width):
                    far[first + k] &= work[state, k] != 0


@_compiled
def _compare_unrolled(pairs: Column, count: int, symbols: int, far: Column) -> None:
    """`_compare` for the commonest table, held in registers: binary pairs, with one loss and two mismatches."""
    whole, shorter, one = np.uint32((1 << symbols) - 1), np.uint32((1 << symbols - 1) - 1), np.uint32(1)
    for k in range(np.uint64(count + 31 & -32)):
        x, y = pairs[0, k], pairs[1, k]
        none_cut, both_cut = np.uint32((x ^ y) & whole), np.uint32(_down(x ^ y, one) & shorter)
        x_cut, y_cut = np.uint32((_down(x, one) ^ y) & shorter), np.uint32((x ^ _down(y, one)) & shorter)
        for _ in range(2):
            start = _from_lowest(none_cut)
            left, right = _from_lowest(np.uint32(x_cut & start)), _from_lowest(np.uint32(y_cut & start))
            end = _from_lowest(np.uint32(both_cut & left & right))
            none_cut, both_cut = np.uint32(none_cut & start + start), np.uint32(both_cut & end + end)
            x_cut, y_cut = np.uint32(x_cut & left + left), np.uint32(y_cut & right + right)
        start = _from_lowest(none_cut)
        left, right = _from_lowest(np.uint32(x_cut & start)), _from_lowest(np.uint32(y_cut & start))
        far[k] = np.uint32(both_cut & left & right) != 0


@_compiled
def _from_lowest(lane: np.uint32) -> np.uint32:
    """Ones from the lowest one upwards."""
    return np.uint32(lane | np.uint32(np.uint32(0) - lane))


@_compiled
def _up(lane: np.uint32, shift: np.uint32) -> np.uint32:
    """The mask lets the compiler keep to 32-bit lanes."""
    return np.uint32(lane << (shift & np.uint32(31)))


@_compiled
def _down(lane: np.uint32, shift: np.uint32) -> np.uint32:
    return np.uint32(lane >> (shift & np.uint32(31)))


@_compiled
def _list_pairs(heads: Column, first: int, members: int, pairs: Column) -> tuple[int, int]:
    """Pair words from the `first` on with all later ones, up to a batch. Returns the next word, and the pairs."""
    last, filled = first, 0
    while last < members and filled < _BATCH:
        later, head, place, following = members - last - 1, heads[last], np.uint64(filled), np.uint64(last + 1)
        # Whole vectors only: what runs over is overwritten or ignored.
        for k in range(np.uint64(later + 31 & -32)):
            pairs[0, place + k] = head
        for k in range(np.uint64(later + 31 & -32)):
            pairs[1, place + k] = heads[following + k]
        last, filled = last + 1, filled + later
    return last, filled


@_compiled
def _list_close(far_eights: Column, count: int, close: Column) -> int:
    """List the lanes that are not far. They are few, so a product gathers eight bytes of verdicts into eight bits."""
    found = 0
    for first in range(0, count, 32):
        far = 0
        for k in range(4):
            far |= (far_eights[np.uint64((first >> 3) + k)] * 0x0102040810204080 >> 56 & 255) << 8 * k
        near = ~far & (1 << min(count - first, 32)) - 1
        while near:
            close[np.uint64(found)] = first + _ones((near & -near) - 1)
            near, found = near & near - 1, found + 1
    return found


@_compiled
def _ones(value: int) -> int:
    count = 0
    while value:
        value &= value - 1
        count += 1
    return count


@_compiled
def _list_triples(pairs: Column, close: Column, first: int, last: int, triples: Column, filled: int) -> int:
    """Add every triple that two of the pairs `close[first:last]` make. They all start with one word."""
    for j in range(first, last):
        for k in range(j + 1, last):
            triples[0, filled], triples[1, filled] = pairs[0, close[j]], pairs[1, close[j]]
            triples[2, filled] = pairs[1, close[k]]
            filled += 1
    return filled


@_entry
def sieve_classes(
    entries: Column, word_bits: int, symbols: int, bits: int, size: int,
    pair_states: Column, triple_states: Column, unrolled: bool, paired: int, kept: Column,
) -> None:  # fmt: skip
    """Set `kept` for each entry that may be in a crowd, and for all of a class of over `paired` words.

    The first word of a crowd is close to `size` later ones, and to each two of them together.
    """
    room = paired + _BATCH + 64 & -32
    close, plans = np.empty(room, np.int64), np.empty((room, 6), np.int64)
    heads, pairs, triples = np.empty(room, np.uint32), np.empty((2, room), np.uint32), np.empty((3, room), np.uint32)
    # Rows a power of two apart would share cache sets.
    work = np.empty((max(len(pair_states), len(triple_states)) + 1, _LANES + 16), np.uint32)
    for k in range(_LANES):
        work[0, k] = 0xFFFFFFFF
    far_eights = np.empty(room // 8, np.int64)
    far, end = far_eights.view(np.uint8), 0
    while end < len(entries):
        start = end
        while end < len(entries) and entries[end] >> word_bits == entries[start] >> word_bits:
            end += 1
        members, last = end - start, _int64(0)
        if members <= size:
            continue
        if members > paired:
            for k in range(start, end):
                kept[k] = True
            continue
        for k in range(members):
            heads[k] = entries[start + k]
        while last < members:
            first = last
            last, pair_count = _list_pairs(heads, first, members, pairs)
            if unrolled:
                _compare_unrolled(pairs, pair_count, symbols, far)
            else:
                _compare(pairs, pair_count, symbols, bits, pair_states, work, far)
            close_count = _list_close(far_eights, pair_count, close)
            planned, past, offset, filled = 0, _int64(0), 0, _int64(0)
            for word in range(first, last):
                own, before, later = past, filled, members - word - 1
                while past < close_count and close[past] < offset + later:
                    past += 1
                if past - own >= size:
                    if len(triple_states) > 1 and filled + (past - own) * (past - own) // 2 <= _BATCH:
                        filled = _list_triples(pairs, close, own, past, triples, filled)
                    plans[planned, 0], plans[planned, 1], plans[planned, 2] = start + word, offset, own
                    plans[planned, 3], plans[planned, 4], plans[planned, 5] = past, before, filled
                    planned += 1
                offset += later
            _compare(triples, filled, symbols, bits, triple_states, work, far)
            for k in range(planned):
                entry, offset, own = plans[k, 0], plans[k, 1], plans[k, 2]
                past, before, after = plans[k, 3], plans[k, 4], plans[k, 5]
                close_triples = 0
                for j in range(before, after):
                    close_triples += far[j] == 0
                if before == after or close_triples >= size * (size - 1) // 2:
                    kept[entry] = True
                    for j in range(own, past):
                        kept[entry + 1 + close[j] - offset] = True
