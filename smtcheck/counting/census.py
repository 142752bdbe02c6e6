"""Count the words of every class: through the trellis where it is small, else word by word.

Each sum is kept modulo a width. That is its modulus or, where its possible values span less, their span.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from smtcheck.codes.checksums import fixed_residue, moduli
from smtcheck.counting.trellis import Layer, trellis
from smtcheck.errors import InputError, OutOfReachError
from smtcheck.spec.model import Code
from smtcheck.vectors.batches import Residues
from smtcheck.vectors.columns import Column, row_codes, run_starts, type_for
from smtcheck.vectors.graph import VALUE_BITS, Node, Term, bounds, magnitude

TABLE_CELLS = 2**25
TABLE_WORK = 2**32
ROWS = 2**22
ROW_WORK = 2**26
WORDS = 2**25
_BIG_INTEGER_COST = 8  # a count past 64 bits, against one within them
_EDGE_COST = 2**12  # the fixed cost of moving a table along an edge, in cells


@dataclass(frozen=True)
class Census:
    """`counts[row]` words have the residues that `keys[row]` spells, or that `row` does if there are no keys."""

    lows: list[int]
    widths: list[int]
    counts: Column
    keys: Column | None = None

    @property
    def words(self) -> int:
        """The halves of the counts are added apart, so that 64 bits hold each total."""
        if self.counts.dtype.hasobject:
            return int(self.counts.sum())
        return (int((self.counts >> 32).sum()) << 32) + int((self.counts & (2**32 - 1)).sum())

    def residues(self, row: int) -> tuple[int, ...]:
        key, digits = row if self.keys is None else int(self.keys[row]), []
        for low, width in zip(reversed(self.lows), reversed(self.widths), strict=True):
            key, digit = divmod(key, width)
            digits.append(low + digit)
        return tuple(reversed(digits))


def count_classes(code: Code, n: int) -> Census:
    """It is quicker to count the constant words and the other residues too, and to take them out afterwards."""
    checks = tuple(replace(check, residue=None) for check in code.checks)
    wider = replace(code, exclude_constant=False, checks=checks)
    if wider != code:
        with suppress(InputError):  # a formula may lack a value on those words alone
            return _narrowed(_count(wider, n), wider, code, n)
    return _count(code, n)


def _narrowed(census: Census, wider: Code, code: Code, n: int) -> Census:
    q, counts = code.alphabet, census.counts
    if code.exclude_constant:
        admitted, residues = Residues(wider, n).of_rows(np.repeat(np.arange(q, dtype=np.int8), n).reshape(q, n))
        for key in _keys(residues, census.lows, census.widths, (q,))[admitted]:
            counts[key if census.keys is None else np.searchsorted(census.keys, key)] -= 1
    for k, check in enumerate(code.checks):
        if (wanted := fixed_residue(code, check, n)) is not None:
            keys = np.arange(len(counts)) if census.keys is None else census.keys
            digits = keys // math.prod(census.widths[k + 1 :]) % census.widths[k]
            counts[digits != wanted - census.lows[k]] = 0
    return census


def _count(code: Code, n: int) -> Census:
    batch, q = Residues(code, n), code.alphabet
    if any(magnitude(residue).bit_length() > VALUE_BITS for residue in batch.unrolled.residues):
        raise OutOfReachError(f"a residue passes the limit of {VALUE_BITS} bits")
    ranges = list(map(_range, batch.unrolled.residues, moduli(code, n)))
    lows, widths = [low for low, _ in ranges], [high - low + 1 for low, high in ranges]
    try:
        return _through_trellis(code, batch, lows, widths)
    except OutOfReachError as cause:
        if q**n * _key_cost(widths) > WORDS:
            raise OutOfReachError(f"{cause}, and there are too many words to list") from None
        return _word_by_word(batch, lows, widths)


def _range(residue: Term, modulus: int | None) -> tuple[int, int]:
    """A sum that the modulus really reduces needs the whole width, even if its residues span less."""
    reduced = isinstance(residue, Node) and residue.op == "%" and residue.args[1] == modulus
    return (0, modulus - 1) if reduced and modulus else bounds(residue)


def _key_cost(widths: list[int]) -> int:
    return _BIG_INTEGER_COST if type_for(math.prod(widths)).hasobject else 1


def _keys(residues: list[Column], lows: list[int], widths: list[int], shape: tuple[int, ...]) -> Column:
    keys = np.zeros(shape, type_for(math.prod(widths)))
    for column, low, width in zip(residues, lows, widths, strict=True):
        digits = column.astype(type_for(abs(low) + width)) - low
        keys = keys * width + digits.astype(keys.dtype)
    return keys.ravel()


def _through_trellis(code: Code, batch: Residues, lows: list[int], widths: list[int]) -> Census:
    q, layers = code.alphabet, trellis(code, batch.unrolled, widths)
    if not (words := _words(layers, q)):
        return Census(lows, widths, np.zeros(0, np.int64))
    start = [-low % width for low, width in zip(lows, widths, strict=True)]
    cells = math.prod(widths)
    # The largest class has at least the mean size, so from there on counts are surely past 64 bits.
    cost = _BIG_INTEGER_COST if words // cells >= 2**63 else 1
    table_work = sum(len(layer.targets) for layer in layers) * (cells * cost + _EDGE_COST)
    fits = max(layer.states for layer in layers) * cells * cost <= TABLE_CELLS and table_work <= TABLE_WORK
    if fits and cells <= words and sum(width > 1 for width in widths) <= 8:
        return Census(lows, widths, _count_in_tables(layers, q, start, widths))
    # Rows cannot be fewer than classes, and a sample shows at once when those are far too many.
    if min(cells, words) > ROWS:
        admitted, together = batch.sampled_chances()
        if admitted > 1 / 2 and together < 1 / (8 * ROWS):
            raise OutOfReachError(f"the classes pass the limit of {ROWS}")
    sums, counts = _count_in_rows(layers, q, start, widths)
    return Census(lows, widths, counts, _keys(sums, [0] * len(widths), widths, counts.shape))


def _words(layers: list[Layer], q: int) -> int:
    counts = np.ones(1, object)
    for layer in layers:
        before, counts = np.repeat(counts, q), np.zeros(layer.states, object)
        np.add.at(counts, layer.targets[layer.targets >= 0], before[layer.targets >= 0])
    return int(counts.sum())


def _roomy(counts: Column, summands: int) -> Column:
    """The counts, in a type that holds a sum of so many of them."""
    if counts.dtype.hasobject or int(counts.max(initial=0)) * summands < 2**63:
        return counts
    if counts.size * _BIG_INTEGER_COST > TABLE_CELLS:
        raise OutOfReachError(f"counts past 64 bits are limited to {TABLE_CELLS // _BIG_INTEGER_COST} partial sums")
    return counts.astype(object)


def _count_in_tables(layers: list[Layer], q: int, start: list[int], widths: list[int]) -> Column:
    """A table for each state, with an axis for each sum: an edge adds its source's table, rotated, to its target's."""
    axes = [k for k, width in enumerate(widths) if width > 1]
    shape = [widths[k] for k in axes]
    tables = np.zeros((1, *shape), np.int64)
    tables[(0, *(start[k] for k in axes))] = 1
    for layer in layers:
        tables = _roomy(tables, int(np.bincount(layer.targets + 1)[1:].max(initial=0)))
        following = np.zeros((layer.states, *shape), tables.dtype)
        for edge in (layer.targets >= 0).nonzero()[0].tolist():
            for pieces in product(*(_rotation(int(layer.gains[k][edge]), widths[k]) for k in axes)):
                source: tuple[int | slice, ...] = (edge // q, *(piece for piece, _ in pieces))
                target: tuple[int | slice, ...] = (int(layer.targets[edge]), *(piece for _, piece in pieces))
                following[target] += tables[source]
        tables = following
    return tables.ravel()


def _rotation(shift: int, width: int) -> list[tuple[slice, slice]]:
    wrapped = [(slice(width - shift, width), slice(0, shift))] if shift else []
    return [(slice(0, width - shift), slice(shift, width)), *wrapped]


def _count_in_rows(layers: list[Layer], q: int, start: list[int], widths: list[int]) -> tuple[list[Column], Column]:
    """A row for each state and sums that some prefix reaches."""
    states, counts, work = np.zeros(1, np.int64), np.ones(1, np.int64), 0
    sums = [np.array([value], type_for(2 * width)) for value, width in zip(start, widths, strict=True)]
    for layer in layers:
        rows = len(states) * q
        cost = rows * (_BIG_INTEGER_COST if any(column.dtype.hasobject for column in sums) else 1)
        work += cost
        if cost > ROWS or work > ROW_WORK:
            raise OutOfReachError(f"the partial sums pass the limit of {ROWS} at one position or {ROW_WORK} in all")
        edges = (states[:, None] * q + np.arange(q)).ravel()
        (followed,) = (layer.targets[edges] >= 0).nonzero()
        edges, sources = edges[followed], followed // q
        states = layer.targets[edges]
        sums = [(s[sources] + gain[edges]) % w for s, gain, w in zip(sums, layer.gains, widths, strict=True)]
        codes = row_codes([states, *sums], len(edges))
        order = np.argsort(codes)
        (starts,) = run_starts(codes[order]).nonzero()
        counts = np.add.reduceat(_roomy(counts, rows)[sources[order]], starts)
        states, sums = states[order[starts]], [column[order[starts]] for column in sums]
    return sums, counts


def _word_by_word(batch: Residues, lows: list[int], widths: list[int]) -> Census:
    blocks, shape = map(batch.of_block, batch.prefixes()), batch.block_shape
    keys = np.concatenate(
        [_keys(b.residues, lows, widths, shape)[np.broadcast_to(b.admitted, shape).ravel()] for b in blocks]
    )
    keys.sort()
    (starts,) = run_starts(keys).nonzero()
    return Census(lows, widths, np.diff(starts, append=len(keys)), keys[starts])
