"""Claims on three words or more, from the machine for two.

A *table* is a small explicit automaton that reads two words and what they are received as. A certificate shows that it
accepts every pair that survives the rules. In a counterexample every pair survives, with the same received words. So it
is enough that the table cannot accept all the pairs of a *crowd*, which lists the words in increasing order.

A run may start and end as far out from the words as it likes, so the runs of all the pairs can be taken in step.
"""

from collections import defaultdict
from copy import copy
from dataclasses import dataclass, replace
from itertools import combinations, product
from typing import TypeAlias

from smtcheck.allowance import check_time
from smtcheck.encoders.automaton.circuit import FALSE, TRUE, Bit
from smtcheck.encoders.automaton.system import System
from smtcheck.encoders.automaton.tracks import ORIGIN
from smtcheck.errors import OutOfReachError

_MOST_BYTES, _STATE_BYTES = 1 << 30, 300

Column: TypeAlias = tuple[int, ...]  # the numbers that the `column_bits` spell at one step


@dataclass(frozen=True)
class Table:
    """Its states are called rows. It starts in row 0, and rejects if it has no move for a column."""

    moves: list[dict[Column, int]]
    accepting: frozenset[int]


def column_bits(system: System) -> list[list[Bit]]:
    """First the bits that all the pairs of a crowd share, and then the symbol of each word."""
    tracks = system.tracks
    shared = [tracks.markers[name][1] for name in ("n", ORIGIN)]
    for track in system.received:
        shared += [*tracks.words[track.name], *track.chosen.values()]
    return [shared, *(tracks.words[word] for word in system.words)]


def rejected_by(table: Table, system: System) -> System:
    """The runs that the table does not accept. Each row gets a register, which is true when the table is in it."""
    machine, parts = copy(system.machine), column_bits(system)
    circuit, arrivals = machine.circuit, defaultdict(list)
    rows = [machine.register(f"row {row}", FALSE if row else TRUE) for row in range(len(table.moves))]
    for source, moves in zip(rows, table.moves, strict=True):
        for column, target in moves.items():
            if len(column) != len(parts) or any(k >> len(bits) for bits, k in zip(parts, column, strict=True)):
                raise OutOfReachError("the table has a column that the words cannot spell")
            arrivals[target].append(circuit.both(source, circuit.all(map(circuit.spells, parts, column))))
    machine.next.update((bit, circuit.any(arrivals[row])) for row, bit in enumerate(rows))
    machine.final += [rows[row] ^ 1 for row in sorted(table.accepting)]
    return replace(system, machine=machine)


def accepted_crowd(table: Table, size: int, alphabet: int) -> list[Column] | None:
    """The columns of a shortest crowd of `size` words whose pairs the table all accepts."""
    pairs = list(combinations(range(1, size + 1), 2))
    states = [(0,) * len(pairs)]  # a row for each pair
    came_from: dict[tuple[int, ...], tuple[tuple[int, ...], Column] | None] = {states[0]: None}
    for state in states:
        if table.accepting.issuperset(state):
            columns = []
            while step := came_from[state]:
                state, column = step
                columns.append(column)
            return columns[::-1]
        if len(states) * (_STATE_BYTES + 8 * len(pairs)) > _MOST_BYTES:
            raise OutOfReachError(f"the memory ran out, at {_MOST_BYTES >> 20} MB")
        rows = [(table.moves[row], j, k) for row, (j, k) in zip(state, pairs, strict=True)]
        for rest in product(range(alphabet), repeat=size - 2):
            check_time()
            for column in (start + rest for start in table.moves[state[0]]):
                following = tuple([moves.get((column[0], column[j], column[k]), -1) for moves, j, k in rows])
                if -1 not in following and following not in came_from:
                    came_from[following] = state, column
                    states.append(following)
    return None
