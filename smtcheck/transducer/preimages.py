"""The words that a received word may have come from."""

from collections.abc import Iterable, Iterator

from smtcheck.spec.model import Channel, Code, Word
from smtcheck.transducer.machine import Machine, State, machine_of, received_lengths

_Node = tuple[int, State]  # so many symbols of the received word are written


def fitting(channels: Iterable[Channel], code: Code, n: int, length: int) -> list[Channel]:
    """The channels that may turn a word of length n into one of this length."""
    return [channel for channel in channels if length in received_lengths(channel, code, n)]


def preimages(received: Word, channels: Iterable[Channel], code: Code, n: int) -> Iterator[Word]:
    """Every word of length n whose error ball holds `received`, once for each channel that can do it."""
    for channel in fitting(channels, code, n, len(received)):
        yield from _preimages(machine_of(channel, code, n), received, n)


def _preimages(machine: Machine, received: Word, n: int) -> Iterator[Word]:
    """The machine is made deterministic for this received word, so that each word sent has one path."""

    def moved(nodes: Iterable[_Node], read: int, symbol: int | None) -> set[_Node]:
        return {
            (written + (edge.written is not None), edge.target)
            for written, state in nodes
            for edge in machine.edges(state, symbol)
            if edge.written in (None, *received[written : written + 1]) and machine.is_open(edge.guards, read)
        }

    def closed(nodes: set[_Node], read: int) -> frozenset[_Node]:
        new = nodes
        while new := moved(new, read, None) - nodes:
            nodes |= new
        return frozenset(nodes)

    layers = [{closed({(0, machine.start)}, 0): 0}]
    steps: list[list[list[tuple[int, int]]]] = []
    for read in range(n):
        later: dict[frozenset[_Node], int] = {}
        symbols = range(machine.code.alphabet)
        targets = ([(a, closed(moved(nodes, read, a), read + 1)) for a in symbols] for nodes in layers[-1])
        steps.append([[(a, later.setdefault(to, len(later))) for a, to in row if to] for row in targets])
        layers = [later]
    alive = {k for nodes, k in layers[-1].items() if any(w == len(received) and machine.is_final(s) for w, s in nodes)}
    for step in reversed(steps):
        step[:] = [[(a, to) for a, to in row if to in alive] for row in step]
        alive = {k for k, row in enumerate(step) if row}

    word, pending = [0] * n, [(0, a, to) for a, to in steps[0][0]]
    while pending:
        position, word[position], node = pending.pop()
        if position + 1 == n:
            yield tuple(word)
        else:
            pending += ((position + 1, a, to) for a, to in steps[position + 1][node])
