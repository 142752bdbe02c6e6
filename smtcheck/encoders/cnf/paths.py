"""A transducer unrolled along a word: the graph of all its paths, whatever the symbols turn out to be.

A node says how many symbols have been read and written, and in which state the transducer is. An arc gathers the
edges from one node to another, as the set of pairs (symbol read, symbol written) that let it be taken.
"""

from collections import defaultdict
from collections.abc import Collection
from functools import cache
from graphlib import TopologicalSorter
from typing import NamedTuple, TypeAlias

from smtcheck.errors import OutOfReachError
from smtcheck.spec import limits
from smtcheck.spec.model import Code
from smtcheck.transducer.table import Transducer, holds

Pairs: TypeAlias = frozenset[tuple[int | None, int | None]]


class Node(NamedTuple):
    read: int
    written: int
    state: int


START = Node(0, 0, 0)


class Paths(NamedTuple):
    """`arcs` has each node that lies on a path from `START` to one of the `ends`, before the nodes that it leads to."""

    arcs: dict[Node, list[tuple[Pairs, Node]]]
    ends: set[Node]

    @property
    def lengths(self) -> set[int]:
        return {end.written for end in self.ends}

    @property
    def symbols(self) -> set[int]:
        """All that can be written."""
        distinct = {pairs for leaving in self.arcs.values() for pairs, _ in leaving}
        return {written for pairs in distinct for _, written in pairs if written is not None}


def unroll(transducer: Transducer, lengths: Collection[int], code: Code, n: int) -> Paths:
    """Along a word that has one of these lengths. The codeword that it came from has length n."""
    longest, is_open = max(lengths, default=0), cache(holds)
    guarded = [any(edge.guards for edge in leaving) for leaving in transducer.edges]

    @cache
    def gathered(state: int, read: int, at_end: bool) -> dict[tuple[bool, bool, int], Pairs]:
        found = defaultdict(set)
        for edge in transducer.edges[state]:
            if (edge.read is None or not at_end) and is_open(edge.guards, read, code, n):
                found[edge.read is not None, edge.written is not None, edge.target].add((edge.read, edge.written))
        return {move: frozenset(pairs) for move, pairs in found.items()}

    arcs: dict[Node, list[tuple[Pairs, Node]]] = {}
    pending, count = [START], 0
    while pending:
        read, written, state = node = pending.pop()
        if node not in arcs:
            moves = gathered(state, read if guarded[state] else 0, read == longest).items()
            arcs[node] = [(pairs, Node(read + r, written + w, target)) for (r, w, target), pairs in moves]
            pending += (target for _, target in arcs[node])
            if (count := count + len(moves)) > limits.CNF_ARCS:
                raise OutOfReachError(f"the channel's paths would pass the CNF's limit of {limits.CNF_ARCS} arcs")

    ends = {node for node in arcs if node.read in lengths and node.state in transducer.finals}
    useful: dict[Node, list[tuple[Pairs, Node]]] = {}
    for node in TopologicalSorter({node: [to for _, to in leaving] for node, leaving in arcs.items()}).static_order():
        leaving = [(pairs, target) for pairs, target in arcs[node] if target in useful]
        if leaving or node in ends:
            useful[node] = leaving
    return Paths(dict(reversed(useful.items())), ends)
