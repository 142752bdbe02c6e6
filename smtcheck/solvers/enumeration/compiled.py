"""The inner loops of the large searches. The spec reaches them only as arrays, so Numba compiles them once for all.

They stand in one file because Numba's cache notices changes to a function's own file alone.
"""

from collections.abc import Callable
from typing import TypeVar, cast

import numba
import numpy as np

from smtcheck.kernel.compiling import Compiled
from smtcheck.solvers.enumeration.packing import CHANGE, CUT, LOWER, PUT, SWAP
from smtcheck.vectors.columns import Column

_Function = TypeVar("_Function", bound=Callable[..., object])
# Numba compiles a callee again for each literal argument, unless it is cast.
_int64 = cast(Callable[[object], int], np.int64)
_COUNT_BITS = 7  # enough for the largest list size, plus one
_COUNT_MASK = (1 << _COUNT_BITS) - 1
_LANES = 256
_BATCH = 8 * _LANES


def _entry(function: _Function) -> _Function:
    return cast(_Function, Compiled(function, nogil=True, error_model="numpy"))


def _compiled(function: _Function) -> _Function:
    """Cached as part of each entry that calls it. Python cannot call it, which halves the time to compile."""
    return cast(_Function, numba.njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)(function))


@_compiled
def _slots_for(values: int) -> int:
    slots = 16
    while slots < 3 * values:
        slots *= 2
    return slots


@_compiled
def _clear(table: Column, slots: int) -> None:
    for slot in range(np.uint64(slots)):
        table[slot] = 0


@_compiled
def _tally(table: Column, slots: int, value: int) -> int:
    """Count a positive value in a table that has an empty slot left, and return its count. Values are kept whole."""
    slot = (value * 0x1E3779B97F4A7C15 >> 36) & slots - 1
    while table[np.uint64(slot)] != 0 and table[np.uint64(slot)] >> _COUNT_BITS != value:
        slot = slot + 1 & slots - 1
    count = min((table[np.uint64(slot)] & _COUNT_MASK) + 1, _COUNT_MASK)
    table[np.uint64(slot)] = value << _COUNT_BITS | count
    return count


@_compiled
def _outcomes(word: int, length: int, kind: int, size: int, q: int, bits: int, out: Column) -> int:
    """Write the words that one instruction makes of `word`, each once, and return how many."""
    mask, count = (1 << bits) - 1, 0
    if kind == CUT:
        for place in range(length - size + 1):
            rest = word >> place * bits
            out[count] = word & (1 << place * bits) - 1 | rest >> size * bits << place * bits
            count += place == length - size or (rest ^ rest >> size * bits) & mask != 0
    elif kind == PUT:
        blocks = 1
        for _ in range(size):
            blocks *= q
        for number in range(blocks):
            block = _packed(number, size, q, bits)
            for place in range(length + 1):
                rest = word >> place * bits
                out[count] = word & (1 << place * bits) - 1 | (rest << size * bits | block) << place * bits
                count += place == length or (rest ^ block) & mask != 0
    else:
        out[0], count = word, 1
        for place in range(length - size + 1):
            symbol = word >> place * bits & mask
            if kind == CHANGE:
                for other in range(q - 1):
                    out[count] = word ^ (symbol ^ other + (other >= symbol)) << place * bits
                    count += 1
            elif kind == SWAP:
                difference = symbol ^ word >> (place + 1) * bits & mask
                out[count] = word ^ (difference << bits | difference) << place * bits
                count += difference != 0
            else:
                out[count] = word ^ 1 << place * bits
                count += symbol == (1 if kind == LOWER else 0)
    return count


@_compiled
def _packed(number: int, length: int, q: int, bits: int) -> int:
    if q == 1 << bits:
        return number
    word = 0
    for place in range(length):
        word |= number % q << place * bits
        number //= q
    return word


@_compiled
def _expand(word: int, length: int, routes: Column, q: int, bits: int, rows: Column, seen: Column) -> int:
    """Write the distinct words that the routes make of `word` into `rows[0]`, and return how many."""
    ball, current, following, made = rows[0], rows[1], rows[2], rows[3]
    if len(routes) == 1 and routes.shape[1] == 2:
        return _outcomes(word, length, routes[0, 0, 0], routes[0, 0, 1], q, bits, ball)
    total = 0
    for route in range(len(routes)):
        current[0], count, size, step = word, 1, length, 0
        while routes[route, step, 0] >= 0:
            kind, width = routes[route, step, 0], routes[route, step, 1]
            if count == 1:
                kept = _outcomes(current[0], size, kind, width, q, bits, following)
            else:
                ways = size + 2 << (bits * width - (q == 2) if kind in (PUT, CHANGE) else 0)
                slots = min(_slots_for(count * ways), len(seen))
                kept = 0
                _clear(seen, slots)
                for k in range(count):
                    for j in range(_outcomes(current[k], size, kind, width, q, bits, made)):
                        following[kept] = made[j]
                        kept += _tally(seen, slots, made[j]) == 1
            current, following, count, step = following, current, kept, step + 1
            size += width if kind == PUT else -width if kind == CUT else 0
        for k in range(count):
            ball[total + k] = current[k]
        total += count
    if len(routes) > 1:
        slots, count, total = _slots_for(total), total, 0
        _clear(seen, slots)
        for k in range(count):
            ball[total] = ball[k]
            total += _tally(seen, slots, ball[k]) == 1
    return total


@_entry
def search_received(
    keys: Column, q: int, bits: int, size: int,
    routes: Column, most: int, length: int, first: int, last: int, suspects: Column,
) -> int:  # fmt: skip
    """Name each received word, from the `first` to before the `last`, that has over `size` preimages with one key."""
    rows, seen = np.empty((4, most + 1), np.int64), np.empty(_slots_for(most), np.int64)
    ball, found = rows[0], 0
    for number in range(first, last):
        received = _packed(number, length, q, bits) | 1 << length * bits
        count = _expand(received, length, routes, q, bits, rows, seen)
        slots = _slots_for(count)
        _clear(seen, slots)
        for k in range(count):
            ball[k] = keys[np.uint64(ball[k] & len(keys) - 1)]  # apart from the tally, so that cache misses overlap
        for k in range(count):
            if ball[k] != 0 and _tally(seen, slots, ball[k]) > size:
                suspects[found] = received
                found += 1
                break
        if found == len(suspects):
            break
    return found


@_compiled
def _tally_balls(
    words: Column, n: int, q: int, bits: int, size: int, routes: Column, typical: int,
    rows: Column, seen: Column, table: Column, suspects: Column, found: int,
) -> int:  # fmt: skip
    """Add to the suspects each word that lies in over `size` of these words' balls, and return their new number.

    If the table would fill, the received words are split by a hash, and taken a part at a time.
    """
    slots = min(_slots_for(len(words) * typical), len(table))
    parts, part, ball = 1 + 2 * len(words) * typical // len(table), 0, rows[0]
    while part < parts:
        filled = 0
        _clear(table, slots)
        for word in words:
            for k in range(_expand(word & (1 << n * bits) - 1 | 1 << n * bits, n, routes, q, bits, rows, seen)):
                if parts > 1 and (ball[k] * 0x2545F4914F6CDD1D >> 33 & 0x7FFFFFFF) * parts >> 31 != part:
                    continue
                count = _tally(table, slots, ball[k])
                filled += count == 1
                if count == size + 1:
                    suspects[found] = ball[k]
                    found += 1
                    if found == len(suspects):
                        return found
                if 8 * filled > 7 * slots:
                    break
            if 8 * filled > 7 * slots:
                break
        if 8 * filled <= 7 * slots:
            part += 1
        elif slots < len(table):
            slots *= 2
        else:
            parts, part = 2 * parts, 0
    return found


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
def search_classes(
    entries: Column, n: int, q: int, bits: int, size: int, routes: Column, most: int, typical: int, table_slots: int,
    pair_states: Column, triple_states: Column, unrolled: bool, paired: int, suspects: Column,
) -> int:  # fmt: skip
    """Name each received word that comes from over `size` entries with one key. The entries are sorted.

    In a class of up to `paired` words, the first word of such a list is close to `size` later ones, and to each two of
    them together. Only then are their balls worked out.
    """
    rows, seen = np.empty((4, most + 1), np.int64), np.empty(_slots_for(most), np.int64)
    table, room = np.empty(table_slots, np.int64), paired + _BATCH + 64 & -32
    group, close, plans = np.empty(room, np.int64), np.empty(room, np.int64), np.empty((room, 6), np.int64)
    heads, pairs, triples = np.empty(room, np.uint32), np.empty((2, room), np.uint32), np.empty((3, room), np.uint32)
    # Rows a power of two apart would share cache sets.
    work = np.empty((max(len(pair_states), len(triple_states)) + 1, _LANES + 16), np.uint32)
    for k in range(_LANES):
        work[0, k] = 0xFFFFFFFF
    far_eights = np.empty(room // 8, np.int64)
    far, symbols, found, end = far_eights.view(np.uint8), min(n, 32 // bits), _int64(0), 0
    while end < len(entries) and found < len(suspects):
        start = end
        while end < len(entries) and entries[end] >> n * bits == entries[start] >> n * bits:
            end += 1
        members, last = end - start, _int64(0)
        if members <= size:
            continue
        if members > paired:
            words = entries[start:end]
            found = _tally_balls(words, n, q, bits, size, routes, typical, rows, seen, table, suspects, found)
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
                if found < len(suspects) and (before == after or close_triples >= size * (size - 1) // 2):
                    group[0] = entries[entry]
                    for j in range(own, past):
                        group[1 + j - own] = entries[entry + 1 + close[j] - offset]
                    words = group[: 1 + past - own]
                    found = _tally_balls(words, n, q, bits, size, routes, typical, rows, seen, table, suspects, found)
    return found
