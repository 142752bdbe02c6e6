"""The channels of a spec as one small transducer, with every state and edge listed."""

from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from smtcheck.codes.channel import allows
from smtcheck.errors import OutOfReachError
from smtcheck.spec import limits
from smtcheck.spec.model import Channel, Code
from smtcheck.transducer.machine import Machine, State
from smtcheck.transducer.stages import Guard


class Edge(NamedTuple):
    """It reads a symbol or nothing, and writes a symbol, `ERASED`, `MARK` or nothing, if its guards hold.

    Edges that read nothing form no cycle. An edge that neither reads nor writes has guards.
    """

    read: int | None
    written: int | None
    guards: frozenset[Guard]
    target: int


@dataclass(frozen=True)
class Transducer:
    """A word can be received as another just when a path from state 0 to a final state reads one and writes the other.

    `edges[s]` leave state s.
    """

    edges: tuple[tuple[Edge, ...], ...]
    finals: frozenset[int]


def holds(guards: frozenset[Guard], read: int, code: Code, n: int) -> bool:
    """Whether the guards hold once so many symbols of a word of length n have been read."""
    return all(allows(g.rule, dict(g.letters), read + 1 + g.offset, code, n) for g in sorted(guards, key=repr))


@lru_cache(maxsize=16)
def transducer_of(channel: Channel, code: Code, n: int | None) -> Transducer:
    """For words of length n or, with no n, of every length. `OutOfReachError` past the limits."""
    edges, finals = _explored(Machine(channel, code, n))
    return _merged(*_without_silence(edges, finals))


def _explored(machine: Machine) -> tuple[list[list[Edge]], set[int]]:
    numbers: dict[State, int] = {machine.start: 0}
    states, edges, count = [machine.start], list[list[Edge]](), 0
    for state in states:
        edges.append([])
        for symbol in (None, *range(machine.code.alphabet)):
            for edge in machine.edges(state, symbol):
                if numbers.setdefault(edge.target, len(states)) == len(states):
                    states.append(edge.target)
                edges[-1].append(Edge(symbol, edge.written, frozenset(edge.guards), numbers[edge.target]))
        count += len(edges[-1])
        if len(states) > limits.TRANSDUCER_STATES or count > limits.TRANSDUCER_EDGES:
            raise OutOfReachError(
                f"the channel's transducer passes the limit of {limits.TRANSDUCER_STATES} states "
                f"or of {limits.TRANSDUCER_EDGES} edges"
            )
    return edges, {number for state, number in numbers.items() if machine.is_final(state)}


def _without_silence(edges: list[list[Edge]], finals: set[int]) -> tuple[list[list[Edge]], set[int]]:
    """A state takes over the edges of those that it can reach by doing nothing."""
    own, ends = [], set()
    for state in range(len(edges)):
        reached, kept = [state], dict[Edge, None]()
        for source in reached:
            for edge in edges[source]:
                if edge[:3] != (None, None, frozenset()):
                    kept[edge] = None
                elif edge.target not in reached:
                    reached.append(edge.target)
        own.append(list(kept))
        ends |= {state} if finals.intersection(reached) else set()
    return own, ends


def _merged(edges: list[list[Edge]], finals: set[int]) -> Transducer:
    """Drop the states that lead nowhere, and merge those that have the same edges to the same classes."""
    sources = defaultdict(set)
    for state, leaving in enumerate(edges):
        for edge in leaving:
            sources[edge.target].add(state)
    useful, pending = set(finals), list(finals)
    while pending:
        pending += (new := sources[pending.pop()] - useful)
        useful |= new
    edges = [[edge for edge in leaving if edge.target in useful] for leaving in edges]

    classes, count = [int(state in finals) for state in range(len(edges))], 0
    while len(set(classes)) > count:
        count, seen = len(set(classes)), dict[object, int]()
        keys = (
            (own, frozenset((*e[:3], classes[e.target]) for e in leaving))
            for own, leaving in zip(classes, edges, strict=True)
        )
        classes = [seen.setdefault(key, len(seen)) for key in keys]

    numbers, kept, table = {classes[0]: 0}, [0], []
    for state in kept:
        for edge in edges[state]:
            if numbers.setdefault(classes[edge.target], len(kept)) == len(kept):
                kept.append(edge.target)
        table.append(tuple(dict.fromkeys(edge._replace(target=numbers[classes[edge.target]]) for edge in edges[state])))
    return Transducer(tuple(table), frozenset(number for number, state in enumerate(kept) if state in finals))
