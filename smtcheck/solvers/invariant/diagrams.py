"""The one store of binary decision diagrams that a process has. Its size bounds the memory of the search."""

import os
import resource
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache

from oxidd.bdd import BDDFunction, BDDManager

from smtcheck.allowance import check_time
from smtcheck.errors import OutOfReachError

_MOST_BYTES, _NODE_BYTES = 1 << 30, 32  # a node, with its place in the tables
_ENTRY_BYTES = 200
_SHARES_OF_A_LIMIT = 6  # the solvers need room too
_CACHE_ENTRIES = 1 << 18
_SMALL_STACK_BYTES = 8 << 20
_LEAST_GARBAGE = 1 << 20  # nodes


class Store:
    def __init__(self) -> None:
        # oxidd reserves room for every node and a stack of 1 GB at once, and aborts if `ulimit` forbids that.
        self.bytes = _MOST_BYTES
        for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                self.bytes = min(self.bytes, limit // _SHARES_OF_A_LIMIT)
                os.environ.setdefault("OXIDD_STACK_SIZE", str(_SMALL_STACK_BYTES))
        self.manager = BDDManager(self.bytes // _NODE_BYTES, _CACHE_ENTRIES, 1)
        self._kept = 0

    def variable(self, number: int) -> BDDFunction:
        if (missing := number + 1 - self.manager.num_vars()) > 0:
            self.manager.add_vars(missing)
        return self.manager.var(number)

    def tend(self) -> None:
        """Between operations: look at the clock, and free the dead nodes once they are many."""
        check_time()
        if self.manager.approx_num_inner_nodes() > 2 * self._kept + _LEAST_GARBAGE:
            self.manager.gc()
            self._kept = self.manager.num_inner_nodes()


@cache
def store() -> Store:
    return Store()


@contextmanager
def within_memory() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise OutOfReachError(f"the memory ran out, at {store().bytes >> 20} MB") from None


def check_room(entries: float) -> None:
    """For what is held outside the store, in Python's own lists and sets."""
    if entries * _ENTRY_BYTES > store().bytes:
        raise MemoryError


class Listing:
    """The assignments that satisfy a diagram, as numbers. `places` has each variable, in order, with its bit."""

    def __init__(self, diagram: BDDFunction, places: Sequence[tuple[int, int]]) -> None:
        self.places = [place for _, place in places]
        # By variable and node: the variable's possible values, each with its node in the next layer.
        self.layers: list[list[list[tuple[int, int]]]] = []
        nodes, false, held = [diagram], diagram.manager.false(), 0
        for variable, place in places:
            check_time()
            check_room(held := held + len(nodes))
            following: dict[BDDFunction, int] = {}
            layer, bit = [], 1 << place
            for node in nodes:
                high, low = (node.cofactors() if node.node_var() == variable else None) or (node, node)
                branches = [] if high == false else [(bit, following.setdefault(high, len(following)))]
                if low != false:
                    branches.append((0, following.setdefault(low, len(following))))
                layer.append(branches)
            self.layers.append(layer)
            nodes = list(following)

    def every(self) -> list[int]:
        below = [[0]]
        for layer in reversed(self.layers):
            check_time()
            check_room(2 * sum(map(len, below)))
            below = [[number | bit for bit, child in branches for number in below[child]] for branches in layer]
        return below[0] if below else []
