"""A machine's reachable states, as a binary decision diagram."""

import os
import resource
from collections.abc import Iterable
from functools import reduce
from random import Random

from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import BooleanOperator

from smtcheck.encoders.automaton.circuit import Bit
from smtcheck.encoders.automaton.machine import Machine
from smtcheck.errors import OutOfReachError
from smtcheck.solvers.allowance import check_time

_NODE_CAPACITY = 1 << 24
_CACHE_ENTRIES = 1 << 18
_CLUSTER_NODES = 1_500
_NODE_BYTES, _SMALL_STACK_BYTES = 16, 8 << 20
_SHARES_OF_MEMORY = 48  # a dozen diagrams are kept at once, and the solvers need room too


def _new_manager() -> BDDManager:
    """oxidd reserves room for every node and a stack of 1 GB at once, and aborts if `ulimit` forbids that."""
    capacity = _NODE_CAPACITY
    for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA):
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            capacity = min(capacity, limit // (_SHARES_OF_MEMORY * _NODE_BYTES))
            os.environ.setdefault("OXIDD_STACK_SIZE", str(_SMALL_STACK_BYTES))
    return BDDManager(capacity, _CACHE_ENTRIES, 1)


class Reachable:
    def __init__(self, machine: Machine, node_limit: int) -> None:
        self._machine, self._circuit, self._node_limit = machine, machine.circuit, node_limit
        self._manager = manager = _new_manager()
        self._number: dict[Bit, int] = {}
        # A register's next value is the variable right after it.
        for bit in sorted([*machine.inputs, *machine.next]):
            self._number[bit] = manager.add_vars(2 if bit in machine.next else 1)[0]
        self._functions = {0: manager.false()} | {bit >> 1: manager.var(k) for bit, k in self._number.items()}
        self._to_current = BDDFunction.make_substitution(
            (self._number[bit] + 1, self.function([bit])) for bit in machine.next
        )
        self._schedule = self._plan()
        self.rings = [self.function(machine.initial)]
        self.states = self.rings[0]
        while (new := self._successors(self.rings[-1]) & ~self.states).satisfiable():
            self.rings.append(new)
            self.states = self._bounded(self.states | new, 1)
        self.final = self.states & self.function(machine.final)

    def _bounded(self, diagram: BDDFunction, slack: int) -> BDDFunction:
        check_time()
        if diagram.node_count() > slack * self._node_limit:
            raise OutOfReachError(f"its states need a decision diagram of more than {self._node_limit} nodes")
        return diagram

    def function(self, bits: Iterable[Bit]) -> BDDFunction:
        """The conjunction of the bits."""
        bits = list(bits)
        if any(bit >> 1 not in self._functions for bit in bits):
            for node in self._circuit.cone(bits):
                if node not in self._functions:
                    self._functions[node] = self._bounded(self.function(self._circuit.gates[node]), 1)
        parts = (~self._functions[bit >> 1] if bit & 1 else self._functions[bit >> 1] for bit in bits)
        return reduce(BDDFunction.__and__, parts, self._manager.true())

    def _plan(self) -> list[tuple[BDDFunction, BDDFunction]]:
        """The transition relation in pieces, each with the variables that no later piece needs."""
        machine, circuit = self._machine, self._circuit
        rules = [part for rule in machine.rules for part in (not rule & 1 and circuit.gates[rule >> 1]) or (rule,)]
        pieces = [(set(circuit.support([rule])), self.function([rule])) for rule in rules]
        for register, value in machine.next.items():
            update = self._manager.var(self._number[register] + 1).equiv(self.function([value]))
            pieces.append(({register, *circuit.support([value])}, self._bounded(update, 1)))
        pieces.sort(key=lambda piece: max(piece[0], default=0))
        clusters = pieces[:1]
        for support, relation in pieces[1:]:
            small = max(clusters[-1][1].node_count(), relation.node_count()) <= _CLUSTER_NODES
            if small and (joined := clusters[-1][1] & relation).node_count() <= _CLUSTER_NODES:
                clusters[-1] = clusters[-1][0] | support, joined
            else:
                clusters.append((support, relation))
        last_use = {bit: k for k, (support, _) in enumerate(clusters) for bit in support}
        return [
            (relation, self.function(bit for bit, last in last_use.items() if last == k))
            for k, (_, relation) in enumerate(clusters)
        ]

    def _successors(self, states: BDDFunction) -> BDDFunction:
        for relation, finished in self._schedule:
            states = self._bounded(states.apply_exists(BooleanOperator.AND, relation, finished), 4)
        return states.substitute(self._to_current)

    def count(self) -> float:
        variables = self._manager.num_vars()
        return float(self.states.sat_count_float(variables) / 2 ** (variables - len(self._machine.next)))

    def _layers(self, states: BDDFunction) -> list[list[list[tuple[int, int]]]]:
        """By register and node: the register's possible values, each with its node in the next layer."""
        layers: list[list[list[tuple[int, int]]]] = []
        nodes = [states]
        for k, register in enumerate(self._machine.next):
            following: dict[BDDFunction, int] = {}
            layers.append([])
            for node in nodes:
                branches = zip((1 << k, 0), _branches(node, self._number[register]), strict=True)
                layers[-1].append(
                    [(bit, following.setdefault(b, len(following))) for bit, b in branches if b.satisfiable()]
                )
            nodes = list(following)
        return layers

    def every_state(self) -> list[int]:
        """As numbers, with bit k for register k."""
        below = [[0]]
        for layer in reversed(self._layers(self.states)):
            below = [[state | bit for bit, child in branches for state in below[child]] for branches in layer]
        return below[0]

    def some_states(self, states: BDDFunction, tries: int) -> list[int]:
        """Likewise, by random walks through a set that is not empty."""
        layers, chance, found = self._layers(states), Random(0), set()
        for _ in range(tries):
            state = node = 0
            for layer in layers:
                bit, node = layer[node][-chance.getrandbits(1)]
                state |= bit
            found.add(state)
        return sorted(found)

    def shortest_run(self, targets: BDDFunction) -> list[dict[Bit, Bit]]:
        """The registers and inputs at each step of a run into `targets`, and then the registers at its end."""
        depth = next(k for k, ring in enumerate(self.rings) if (ring & targets).satisfiable())
        run = [self.pick(self.rings[depth] & targets)]
        for ring in reversed(self.rings[:depth]):
            for rule in self._machine.rules:
                ring &= self.function([rule])
            for register, value in self._machine.next.items():
                ring &= self.function([value ^ run[0][register] ^ 1])
            run.insert(0, self.pick(ring))
        return run

    def pick(self, states: BDDFunction) -> dict[Bit, Bit]:
        cube = states.pick_cube() or []
        return {bit: int(bool(cube[number])) for bit, number in self._number.items()}


def _branches(node: BDDFunction, variable: int) -> tuple[BDDFunction, BDDFunction]:
    """The function with its topmost variable true, and false."""
    return (node.cofactors() if node.node_var() == variable else None) or (node, node)
