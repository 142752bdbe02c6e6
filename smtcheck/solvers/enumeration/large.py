"""Drive the compiled searches: by class, or by received word."""

import math
from collections.abc import Callable, Iterator
from threading import Lock

import numpy as np

from smtcheck.results import Witness
from smtcheck.solvers.enumeration import closeness, compiled, packing, strategy
from smtcheck.solvers.enumeration.classes import sorted_passes, whole_classes
from smtcheck.solvers.enumeration.keys import Keys
from smtcheck.solvers.enumeration.threads import first_answer
from smtcheck.spec.model import ListBound, Word
from smtcheck.vectors.columns import Column

Judge = Callable[[Word], Witness | None]
TALLY_SLOTS = 2**22
_PIECE = 2**16
_ONE_SUSPECT = Lock()  # judging holds all of a word's preimages in memory


def search_classes(bound: ListBound, n: int, cores: int, judge: Judge) -> Witness | None:
    """Sort the words by key, and look inside each class. Where the words do not fit, take a range of keys at a time."""
    search, word_bits = class_search(bound, n, judge), packing.symbol_bits(bound.code.alphabet) * n
    for entries in sorted_passes(bound.code, n, cores):
        if witness := first_answer(search, whole_classes(entries, word_bits), cores):
            return witness
    return None


def class_search(bound: ListBound, n: int, judge: Judge) -> Callable[[Column], Witness | None]:
    """A search of sorted entries, each a key above a packed word."""
    q, channels = bound.code.alphabet, strategy.acting_channels(bound, n)
    bits, routes = packing.symbol_bits(q), list(map(packing.forward, channels))
    most, made, typical = strategy.ball_sizes(routes, n, q)
    pairs, triples = closeness.alignment_table(channels, 2), closeness.alignment_table(channels, 3)
    budgets = closeness.mismatch_budgets(channels, 2)
    ball = (packing.route_table(routes), most, math.ceil(typical), TALLY_SLOTS)
    paired = strategy.paired_class(len(pairs), made, typical)
    comparison = (pairs, triples if bound.size > 1 else triples[:1], q == 2 and budgets == [2, 2], paired)

    def search(entries: Column) -> Witness | None:
        def run(suspects: Column) -> int:
            return int(compiled.search_classes(entries, n, q, bits, bound.size, *ball, *comparison, suspects))

        return _judge_suspects(run, judge, bits)

    return search


def search_received(bound: ListBound, n: int, cores: int, judge: Judge) -> Witness | None:
    """Tabulate every word's key, and look up the preimages of each received word."""
    q, keys = bound.code.alphabet, Keys(bound.code, n)
    bits = packing.symbol_bits(q)
    table = np.zeros(1 << bits * n, np.uint32)  # 0 for a word in no code

    def fill(prefix: Word) -> None:
        words, block = keys.block(prefix)
        table[words] = np.maximum((block >> np.uint64(32)).astype(np.uint32), 1)

    def search(piece: tuple[Column, int, int, int, int]) -> Witness | None:
        def run(suspects: Column) -> int:
            return int(compiled.search_received(table, q, bits, bound.size, *piece, suspects))

        return _judge_suspects(run, judge, bits)

    def pieces() -> Iterator[tuple[Column, int, int, int, int]]:
        for growth, channels in sorted(strategy.by_growth(strategy.acting_channels(bound, n)).items()):
            length, routes = n + growth, list(map(packing.backward, channels))
            most, made, _ = strategy.ball_sizes(routes, length, q)
            program, step = packing.route_table(routes), math.ceil(64 * _PIECE / (made + 8))
            for first in range(0, q**length, step):
                yield program, most, length, first, min(first + step, q**length)

    first_answer(fill, keys.prefixes, cores)
    return first_answer(search, pieces(), cores)


def _judge_suspects(run: Callable[[Column], int], judge: Judge, bits: int) -> Witness | None:
    """A search stops when it has filled `suspects`. If they are all innocent, it runs again with more room."""
    cleared: set[int] = set()
    room = 4
    while True:
        suspects = np.empty(room, np.int64)
        count = run(suspects)
        for suspect in suspects[:count].tolist():
            with _ONE_SUSPECT:
                if suspect not in cleared and (witness := judge(packing.unpack(suspect, bits))):
                    return witness
            cleared.add(suspect)
        if count < room:
            return None
        room *= 8
