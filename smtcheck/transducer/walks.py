"""Whether, and by which rewritings, a channel turns one word into another; in time linear in n for a few errors."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from heapq import heappop, heappush
from itertools import count

from smtcheck.spec.model import Channel, Code, Rule, Word
from smtcheck.transducer.machine import Edge, Machine, State, machine_of, received_lengths

_Node = tuple[int, int, State]  # so many symbols read, and so many written


@dataclass(frozen=True)
class Rewriting:
    """From `position`, counted from 1 in the whole word as it then stands, `old` becomes `new`."""

    rule: Rule
    position: int
    old: Word
    new: Word


def align(word: Word, received: Word, channels: Iterable[Channel], code: Code) -> tuple[Rewriting, ...] | None:
    """The fewest rewritings that explain `received`, in an order in which they can act; None if none do."""
    fitting = (channel for channel in channels if len(received) in received_lengths(channel, code, len(word)))
    paths = (_cheapest_path(machine_of(channel, code, len(word)), word, received) for channel in fitting)
    return min((_rewritings(path) for path in paths if path is not None), key=len, default=None)


def can_err(channels: Iterable[Channel], code: Code, n: int, word: Word | None = None) -> bool:
    """Whether something is received, after at least one rewriting, from this word or else from some word."""
    for machine in (machine_of(channel, code, n) for channel in channels):
        pending, seen = [(0, False, machine.start)], set()
        while pending:
            read, erred, state = node = pending.pop()
            if read == n and erred and machine.is_final(state):
                return True
            if node not in seen:
                seen.add(node)
                symbols = () if read == n else range(code.alphabet) if word is None else [word[read]]
                pending += (
                    (read + (symbol is not None), erred or any(move.begins for _, _, move in edge.work), edge.target)
                    for symbol in (*symbols, None)  # the last is tried first, so a window opens at once
                    for edge in machine.edges(state, symbol)
                    if machine.is_open(edge.guards, read)
                )
    return False


def _cheapest_path(machine: Machine, word: Word, received: Word) -> list[tuple[int, Edge]] | None:
    """Each edge, after the number of symbols read before it."""
    ticket, came_from = count(), dict[_Node, tuple[_Node, Edge] | None]()
    queue: list[tuple[int, int, int, _Node, tuple[_Node, Edge] | None]] = [(0, 0, 0, (0, 0, machine.start), None)]
    while queue:
        cost, _, _, node, step = heappop(queue)
        if node in came_from:
            continue
        came_from[node], (read, written, state) = step, node
        if (read, written) == (len(word), len(received)) and machine.is_final(state):
            path = []
            while step := came_from[node]:
                node = step[0]
                path.append((node[0], step[1]))
            return path[::-1]
        for symbol in (None, *word[read : read + 1]):
            for edge in machine.edges(state, symbol):
                if edge.written in (None, *received[written : written + 1]) and machine.is_open(edge.guards, read):
                    target = (read + (symbol is not None), written + (edge.written is not None), edge.target)
                    begun = sum(move.begins for _, _, move in edge.work)
                    heappush(queue, (cost + begun, -target[0], next(ticket), target, (node, edge)))
    return None


def _rewritings(path: list[tuple[int, Edge]]) -> tuple[Rewriting, ...]:
    """Stage by stage, and within a stage from the right, so that no rewriting moves a later one's place."""
    start = next((read for read, edge in path if edge.work), 0)
    found: list[Rewriting] = []
    for stage in sorted({k for _, edge in path for k, _, _ in edge.work}):
        position, places, is_inside = start + 1, list[Rewriting](), False
        for symbol, move in ((s, move) for _, edge in path for k, s, move in edge.work if k == stage):
            if move.begins and move.rule:
                places.append(Rewriting(move.rule, position, (), ()))
            if move.begins or is_inside:
                old, new = (() if item is None else (item,) for item in (symbol, move.written))
                places[-1] = replace(places[-1], old=places[-1].old + old, new=places[-1].new + new)
            position, is_inside = position + (symbol is not None), move.state.rule is not None
        found += reversed(places)
    return tuple(found)
