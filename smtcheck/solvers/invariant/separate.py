"""The few registers that set an unreachable state apart from a set of states.

A state is a list of literals, one for each register in order, as in a pattern. Both classes drop one literal after
another, and keep a literal only if some state of the set would match the rest. Most registers record that something has
happened, so a pattern says more if it keeps the true ones: the false ones are dropped first.
"""

from collections.abc import Sequence
from functools import cache
from itertools import accumulate
from typing import Any

from smtcheck.kernel.compiling import Compiled
from smtcheck.solvers.invariant.diagrams import Listing

_REACHABLE = "a reachable state leads to a survivor"
_DROPPED = 2  # in place of a register's value


class Listed:
    """A set that is small enough to list. For each literal, a bit mask says which of the states agree with it."""

    def __init__(self, states: list[int], width: int) -> None:
        rows = "".join([format(state, f"0{width}b") for state in states])
        self._everything = (1 << len(states)) - 1
        self._agreeing = {k: int(rows[width - k :: width] or "0", 2) for k in range(1, width + 1)}
        self._agreeing |= {-k: mask ^ self._everything for k, mask in self._agreeing.items()}

    def pattern(self, literals: list[int]) -> list[int]:
        """They are dropped in the order given."""
        rest = [self._everything]
        for literal in reversed(literals):
            rest.append(rest[-1] & self._agreeing[literal])
        if rest.pop():
            raise AssertionError(_REACHABLE)
        pattern, matching = [], self._everything
        for literal in literals:
            if matching & rest.pop():
                pattern.append(literal)
                matching &= self._agreeing[literal]
        return pattern


class Layered:
    """A large set, as the layers of its diagram. The last node but one stands for the set, the last for all else."""

    def __init__(self, listing: Listing) -> None:
        import numpy as np

        starts = list(accumulate(map(len, listing.layers), initial=0))
        children = [[starts[-1] + 1] * starts[-1] for _ in range(2)]
        for layer, start, following in zip(listing.layers, starts, starts[1:], strict=False):
            for node, branches in enumerate(layer, start):
                for bit, child in branches:
                    children[bit > 0][node] = following + child
        self._registers, self._array = [place + 1 for place in listing.places], np.array
        self._diagram = np.array(children, np.uint32), np.array(starts), *np.zeros((2, starts[-1] + 2), np.uint8)

    def pattern(self, state: Sequence[int], kept: list[int]) -> list[int]:
        """It has the literals in `kept`."""
        fixed = set(map(abs, kept))
        values = self._array([int(state[k - 1] > 0) for k in self._registers])
        if not _compiled()(*self._diagram, values, self._array([k in fixed for k in self._registers])):
            raise AssertionError(_REACHABLE)
        needed = (k for k, value in zip(self._registers, values.tolist(), strict=True) if value != _DROPPED)
        return kept + [state[k - 1] for k in needed if k not in fixed]


@cache
def _compiled() -> Compiled:
    return Compiled(_drop)


def _drop(children: Any, starts: Any, leads_in: Any, reached: Any, values: Any, fixed: Any) -> bool:
    """Mark in `values` what can go. False if they lead into the set from the start."""
    leads_in[-2] = 1
    for value in range(2):
        # Upwards: from which nodes the values that are left lead into the set.
        for k in range(len(values) - 1, -1, -1):
            low, high = children[int(values[k] == 1)], children[int(values[k] != 0)]
            for node in range(starts[k], starts[k + 1]):
                leads_in[node] = leads_in[low[node]] | leads_in[high[node]]
        if leads_in[0]:
            return False
        # Downwards: the nodes that the values which are kept lead to.
        reached[:] = 0
        reached[0] = 1
        for k in range(len(values)):
            if values[k] == value and not fixed[k]:
                other, is_needed = children[1 - value], 0
                for node in range(starts[k], starts[k + 1]):
                    is_needed |= reached[node] & leads_in[other[node]]
                values[k] = value if is_needed else _DROPPED
            low, high = children[int(values[k] == 1)], children[int(values[k] != 0)]
            for node in range(starts[k], starts[k + 1]):
                if reached[node]:
                    reached[low[node]] = reached[high[node]] = 1
    return True
