"""The smallest table that accepts just the pairs of words that survive (see `encoders/automaton/tables.py`)."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import chain

from oxidd.bdd import BDDFunction

from smtcheck.allowance import check_time
from smtcheck.encoders.automaton.system import System
from smtcheck.encoders.automaton.tables import Column, Table, column_bits
from smtcheck.solvers.invariant.diagrams import check_room
from smtcheck.solvers.invariant.reachability import Reachable


@dataclass(frozen=True)
class Tabulated:
    """`live` has the states that can lead to a survivor. At each of them, the table is in one of its `rows`."""

    table: Table
    live: BDDFunction
    rows: dict[int, set[int]]


def tabulate(system: System, reachable: Reachable, survivors: BDDFunction) -> Tabulated:
    live, parts = reachable.leading_to(survivors), column_bits(system)
    moves: dict[int, list[tuple[Column, int]]] = defaultdict(list)
    shared, width = len(parts[0]), len(parts[1])
    for source, label, target in reachable.moves(live, list(chain(*parts))):
        column = label % (1 << shared), (label >> shared) % (1 << width), label >> shared + width
        moves[source].append((column, target))
    starts, ends = (frozenset(reachable.listing(states).every()) for states in (live & reachable.rings[0], survivors))
    subsets, steps = _subsets(starts, moves)
    accepts = [not subset.isdisjoint(ends) for subset in subsets]
    row_of, rows = _alike(accepts, steps), defaultdict(set)
    for row, subset in zip(row_of, subsets, strict=True):
        for state in subset:
            rows[state].add(row)
    examples = {row: k for k, row in enumerate(row_of)}
    table = Table(
        [{column: row_of[target] for column, target in steps[k].items()} for k in examples.values()],
        frozenset(row for row, k in examples.items() if accepts[k]),
    )
    return Tabulated(table, live, rows)


def _subsets(
    starts: frozenset[int], moves: dict[int, list[tuple[Column, int]]]
) -> tuple[list[frozenset[int]], list[dict[Column, int]]]:
    """The machine guesses, and a table does not: it follows the set of the states that the machine may be in."""
    subsets, numbers, steps, held = [starts], {starts: 0}, list[dict[Column, int]](), 0
    for subset in subsets:
        check_time()
        check_room(held := held + len(subset) + 8)
        targets = defaultdict(set)
        for state in subset:
            for column, target in moves[state]:
                targets[column].add(target)
        steps.append({})
        for column in sorted(targets):
            following = frozenset(targets[column])
            steps[-1][column] = numbers.setdefault(following, len(subsets))
            subsets += [following] * (steps[-1][column] == len(subsets))
    return subsets, steps


def _alike(accepts: list[bool], steps: list[dict[Column, int]]) -> list[int]:
    """A class for each state, numbered as they first occur, such that those of one class accept and move alike."""
    classes, count = [int(accepted != accepts[0]) for accepted in accepts], 0
    while count < (count := len(set(classes))):
        check_time()
        seen: dict[object, int] = {}
        classes = [
            seen.setdefault((own, *step, *map(classes.__getitem__, step.values())), len(seen))
            for own, step in zip(classes, steps, strict=True)
        ]
    return classes
