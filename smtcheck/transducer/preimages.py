"""The words that some received words may all have come from, as the paths of a graph.

For one received word, a *node* is a state of a channel's machine with the number of symbols that it has written. A
prefix of the word sent leads to a set of nodes, which is held as the bits of a number.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import TypeAlias

from smtcheck.errors import OutOfReachError
from smtcheck.spec.model import Channel, Code, Word
from smtcheck.transducer.machine import Machine, State, machine_of, received_lengths
from smtcheck.transducer.stages import Guard

NODES = 2**20
EDGES = 2**17

# graph[p][v] lists (symbol, w): after p symbols, that symbol leads from vertex v to vertex w of the next layer. Every
# path from vertex 0 of the first layer can be continued to the end, and no two paths spell one word.
Graph: TypeAlias = list[list[list[tuple[int, int]]]]
_Node: TypeAlias = tuple[int, int]  # so many symbols written, and the state's number


def fitting(channels: Iterable[Channel], code: Code, n: int, length: int) -> list[Channel]:
    """The channels that may turn a word of length n into one of this length."""
    return [channel for channel in channels if length in received_lengths(channel, code, n)]


def preimages(received: Word, channels: Iterable[Channel], code: Code, n: int) -> Iterator[Word]:
    """Every word of length n whose error ball holds `received`, once. `OutOfReachError` past the limits."""
    graph = preimage_graph([(received, list(channels))], code, n)
    word, pending = [0] * n, [(0, symbol, target) for symbol, target in graph[0][0]]
    while pending:
        position, word[position], vertex = pending.pop()
        if position + 1 == n:
            yield tuple(word)
        else:
            pending += ((position + 1, symbol, target) for symbol, target in graph[position + 1][vertex])


def preimage_graph(reads: Sequence[tuple[Word, Sequence[Channel]]], code: Code, n: int) -> Graph:
    """Each received word comes with the channels that may have given it."""
    tables = [_steps(received, fitting(channels, code, n, len(received)), code, n) for received, channels in reads]
    graph: Graph = []
    layer = {(1,) * len(reads): 0}
    for steps in zip(*tables, strict=True):
        later: dict[tuple[int, ...], int] = {}
        graph.append([])
        for sets in layer:
            targets = enumerate(zip(*map(_following, steps, sets), strict=True))
            graph[-1].append([(symbol, later.setdefault(to, len(later))) for symbol, to in targets if all(to)])
            require_narrow(len(later), n)
        layer = later
    alive = set(layer.values())
    for rows in reversed(graph):  # the received words may part ways late
        rows[:] = [[(symbol, target) for symbol, target in row if target in alive] for row in rows]
        alive = {vertex for vertex, row in enumerate(rows) if row}
    return graph


def require_narrow(width: int, n: int) -> None:
    if width * n > NODES:
        raise OutOfReachError(f"the ways to explain one position of the word, times n, pass the limit of {NODES}")


def _following(step: list[list[int]], nodes: int) -> list[int]:
    """For each symbol, the set that it leads to from this set."""
    sets = step[(nodes & -nodes).bit_length() - 1]
    while nodes := nodes & (nodes - 1):
        sets = [a | b for a, b in zip(sets, step[(nodes & -nodes).bit_length() - 1], strict=True)]
    return sets


def _steps(received: Word, channels: Sequence[Channel], code: Code, n: int) -> list[list[list[int]]]:
    """steps[p][k][symbol] is the set that follows node k after p symbols, less the nodes that lead nowhere."""
    states: list[tuple[Machine, State]] = []
    symbols, met = range(code.alphabet), 0

    @cache
    def number(machine: Machine, state: State) -> int:
        states.append((machine, state))
        return len(states) - 1

    @cache
    def edges(source: int, symbol: int | None, upcoming: Word) -> list[tuple[bool, int, tuple[Guard, ...]]]:
        nonlocal met
        machine, state = states[source]
        if (met := met + 1 + len(machine.edges(state, symbol))) > EDGES:
            raise OutOfReachError(f"the edges that are met in the channel's transducer pass the limit of {EDGES}")
        fit = (edge for edge in machine.edges(state, symbol) if edge.written in (None, *upcoming))
        return [(edge.written is not None, number(machine, edge.target), edge.guards) for edge in fit]

    def moved(node: _Node, read: int, symbol: int | None) -> list[_Node]:
        written, source = node
        return [
            (written + writes, target)
            for writes, target, guards in edges(source, symbol, received[written : written + 1])
            if not guards or states[source][0].is_open(guards, read)
        ]

    def closed(nodes: list[_Node], read: int) -> list[_Node]:
        """With those that follow by reading nothing."""
        seen, found = set(nodes), list(nodes)
        for node in found:
            found += (new := set(moved(node, read, None)) - seen)
            seen |= new
        return found

    # At first, one node stands for the start of every machine.
    machines = [machine_of(channel, code, n) for channel in channels]
    layer, steps = [[(0, number(machine, machine.start)) for machine in machines]], []
    for read in range(n):
        later: dict[_Node, int] = {}
        step, width = [], 0
        for own in layer:
            sets, sources = [0] * code.alphabet, closed(own, read)
            for source in sources:
                for symbol in symbols:
                    for target in moved(source, read, symbol):
                        sets[symbol] |= 1 << later.setdefault(target, len(later))
            step.append(sets)
            require_narrow(width := width + len(sources), n)
        steps.append(step)
        layer = [[node] for node in later]

    def is_final(node: _Node) -> bool:
        machine, state = states[node[1]]
        return node[0] == len(received) and machine.is_final(state)

    alive = sum(any(map(is_final, closed(own, n))) << k for k, own in enumerate(layer))
    for step in reversed(steps):
        step[:] = [[nodes & alive for nodes in sets] for sets in step]
        alive = sum(any(sets) << k for k, sets in enumerate(step))
    return steps
