"""The inner loops of the large searches. The spec reaches them only as arrays, so Numba compiles them once for all.

They stand in one file because Numba's cache notices changes to a function's own file alone.
"""

from collections.abc import Callable
from typing import TypeVar, cast

import numba
import numpy as np

from smtcheck.codes.columns import Column
from smtcheck.solvers.enumeration.packing import CHANGE, CUT, LOWER, PUT, SWAP

_Function = TypeVar("_Function", bound=Callable[..., object])
_COUNT_BITS = 7  # enough for the largest list size, plus one
_COUNT_MASK = (1 << _COUNT_BITS) - 1
_LANES = 256
_BATCH = 4 * _LANES


def _compiled(function: _Function) -> _Function:
    return cast(_Function, numba.njit(cache=True, nogil=True)(function))


@_compiled
def _slots_for(values: int) -> int:
    slots = 16
    while slots < 3 * values:
        slots *= 2
    return slots


@_compiled
def _tally(table: Column, slots: int, value: int) -> int:
    """Count a positive value in a table that has an empty slot left, and return its count. The values are kept whole."""
    slot = (value * 0x1E3779B97F4A7C15 >> 36) & slots - 1
    while table[np.uint64(slot)] != 0 and table[np.uint64(slot)] >> _COUNT_BITS != value:
        slot = slot + 1 & slots - 1
    count = min((table[np.uint64(slot)] & _COUNT_MASK) + 1, _COUNT_MASK)
    table[np.uint64(slot)] = value << _COUNT_BITS | count
    return int(count)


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
        for number in range(q**size):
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
            kept = _outcomes(current[0], size, kind, width, q, bits, following)
            if count > 1:
                ways = (size + 1) * (1 if kind != PUT and kind != CHANGE else (q - 1) * q ** (width - 1)) + q**width
                slots = min(_slots_for(count * ways), len(seen))
                seen[:slots], kept = 0, 0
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
        seen[:slots] = 0
        for k in range(count):
            ball[total] = ball[k]
            total += _tally(seen, slots, ball[k]) == 1
    return total


@_compiled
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
        seen[:slots] = 0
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
        table[:slots], filled = 0, 0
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
def _compare(pairs: Column, count: int, symbols: int, bits: int, states: Column, reach: int, work: Column) -> None:
    """Set `pairs[2, k]` to 0 if `pairs[0, k]` and `pairs[1, k]` may share a received word, judging by their start.

    For each state of `alignment_table`, a row of `work` has ones from the first mismatch that the alignment cannot
    get past; 0 if there is none. Getting as far as possible is never worse. The loops are over lanes, to vectorise.
    """
    lowest = ((1 << symbols * bits) - 1) // ((1 << bits) - 1)
    step = np.uint32(bits) & np.uint32(31)
    for first in range(0, count, _LANES):
        lanes = np.uint64(min(_LANES, count - first + 31 & -32))
        left, right, verdict = pairs[0, first:], pairs[1, first:], pairs[2, first:]
        for diagonal in range(2 * reach + 1):
            mismatches, shift = work[len(states) + diagonal], min(abs(diagonal - reach) * bits, 31)
            ahead, behind = (np.uint32(shift), np.uint32(0)) if diagonal > reach else (np.uint32(0), np.uint32(shift))
            inside = np.uint32(lowest & (lowest >> ahead << behind) if shift < 31 else 0)
            if bits == 1:
                for k in range(lanes):
                    mismatches[k] = (left[k] ^ _shifted(right[k], ahead, behind)) & inside
            else:
                third, fourth = np.uint32(min(2, bits - 1)) & np.uint32(31), np.uint32(bits - 1) & np.uint32(31)
                for k in range(lanes):
                    bad = np.uint32(left[k] ^ _shifted(right[k], ahead, behind))
                    mismatches[k] = (bad | bad >> np.uint32(1) | bad >> third | bad >> fourth) & inside
        for k in range(lanes):
            verdict[k] = 1
        for state in range(1, len(states)):
            cut, other_cut, changed = work[states[state, 0]], work[states[state, 1]], work[states[state, 2]]
            mismatches, stuck = work[len(states) + states[state, 3]], work[state]
            # A missing state's row is all ones, which must not be shifted.
            cut_step = step if states[state, 0] else np.uint32(0)
            changed_step = step if states[state, 2] else np.uint32(0)
            for k in range(lanes):
                ahead_of = np.uint32(cut[k] << cut_step) & other_cut[k] & np.uint32(changed[k] << changed_step)
                bad = np.uint32(mismatches[k] & ahead_of)
                stuck[k] = bad | np.uint32(np.uint32(0) - bad)
            if states[state, 4]:
                for k in range(lanes):
                    verdict[k] &= np.uint32(stuck[k] != 0)


@_compiled
def _shifted(word: np.uint32, down: np.uint32, up: np.uint32) -> np.uint32:
    return np.uint32(np.uint32(word >> (down & np.uint32(31))) << (up & np.uint32(31)))


@_compiled
def _by_symbol_sum(words: Column, n: int, bits: int, gap: int, ordered: Column, starts: Column, ends: Column) -> None:
    """Sort the words by the sum of their symbols. From `ends[k]` on, the sums pass word k's by more than `gap`."""
    lowest, largest = ((1 << n * bits) - 1) // ((1 << bits) - 1), n * ((1 << bits) - 1)
    starts[: largest + 2] = 0
    sums = ends[len(words) :]
    for k in range(len(words)):
        sums[k] = 0
        for bit in range(bits):
            sums[k] += _ones(words[k] >> bit & lowest) << bit
        starts[sums[k] + 1] += 1
    for total in range(largest + 1):
        starts[total + 1] += starts[total]
    for k in range(len(words)):
        ordered[starts[sums[k]]], ends[starts[sums[k]]] = words[k], sums[k]
        starts[sums[k]] += 1
    for k in range(len(words)):
        ends[k] = starts[min(ends[k] + gap, largest)]


@_compiled
def _ones(value: int) -> int:
    count = 0
    while value:
        value &= value - 1
        count += 1
    return count


@_compiled
def _keep_mutual(
    group: Column, count: int, size: int, pairs: Column,
    symbols: int, bits: int, states: Column, reach: int, work: Column,
) -> int:  # fmt: skip
    """After `group[0]`, keep the words that may share a received word with `size` - 1 others. Returns how many in all."""
    if size < 2 or count * count > _BATCH:
        return count
    others = count - 1
    for k in range(others * others):
        pairs[0, k], pairs[1, k] = group[1 + k // others], group[1 + k % others]
    _compare(pairs, others * others, symbols, bits, states, reach, work)
    kept = 1
    for j in range(others):
        close = 0
        for k in range(j * others, (j + 1) * others):
            close += pairs[2, k] == 0
        group[kept] = group[1 + j]
        kept += close >= size
    return kept


@_compiled
def search_classes(
    entries: Column, n: int, q: int, bits: int, size: int, routes: Column, most: int, typical: int, table_slots: int,
    states: Column, reach: int, gap: int, paired: int, suspects: Column,
) -> int:  # fmt: skip
    """Name each received word that comes from over `size` entries with one key. The entries are sorted.

    In a class of up to `paired` words, balls are worked out only for a word and those later ones that are close to it.
    """
    rows, seen = np.empty((4, most + 1), np.int64), np.empty(_slots_for(most), np.int64)
    table, starts = np.empty(table_slots, np.int64), np.empty(n * (1 << bits) + 2, np.int64)
    ordered, group, ends = np.empty(paired, np.int64), np.empty(paired, np.int64), np.empty(2 * paired, np.int64)
    pairs, mutual = np.empty((3, paired + 2 * _BATCH), np.uint32), np.empty((3, 2 * _BATCH), np.uint32)
    work, heads = np.empty((len(states) + 2 * reach + 1, _LANES), np.uint32), np.empty(paired + 8, np.uint32)
    work[0] = 0xFFFFFFFF
    left, right, verdict = pairs[0], pairs[1], pairs[2]
    symbols, found, end = min(n, 32 // bits), np.int64(0), 0
    while end < len(entries) and found < len(suspects):
        start = end
        while end < len(entries) and entries[end] >> n * bits == entries[start] >> n * bits:
            end += 1
        members = end - start
        if members <= size:
            continue
        if members > paired:
            words = entries[start:end]
            found = _tally_balls(words, n, q, bits, size, routes, typical, rows, seen, table, suspects, found)
            continue
        _by_symbol_sum(entries[start:end], n, bits, gap, ordered, starts, ends)
        for k in range(members):
            heads[k] = ordered[k]
        queued = anchor = 0
        while anchor < members and found < len(suspects):
            filled = 0
            while queued < members and filled < _BATCH:
                later, head = ends[queued] - queued - 1, heads[queued]
                for k in range(np.uint64(later)):
                    left[np.uint64(filled) + k], right[np.uint64(filled) + k] = head, heads[np.uint64(queued + 1) + k]
                filled, queued = filled + later, queued + 1
            _compare(pairs, filled, symbols, bits, states, reach, work)
            filled = 0
            while anchor < queued and found < len(suspects):
                later, far = ends[anchor] - anchor - 1, np.uint32(0)
                for k in range(np.uint64(later)):
                    far = np.uint32(far + verdict[np.uint64(filled) + k])
                if later - far >= size:
                    group[0], count = ordered[anchor], np.int64(1)
                    for j in range(later):
                        if verdict[filled + j] == 0:
                            group[count] = ordered[anchor + 1 + j]
                            count += 1
                    count = _keep_mutual(group, count, size, mutual, symbols, bits, states, reach, work)
                    if count > size:
                        found = _tally_balls(
                            group[:count], n, q, bits, size, routes, typical, rows, seen, table, suspects, found
                        )
                filled, anchor = filled + later, anchor + 1
    return int(found)
