"""A machine's reachable states, as a binary decision diagram."""

from collections.abc import Iterable, Sequence
from functools import cached_property, reduce

from oxidd.bdd import BDDFunction
from oxidd.util import BooleanOperator

from smtcheck.encoders.automaton.circuit import Bit
from smtcheck.encoders.automaton.machine import Machine
from smtcheck.solvers.invariant.diagrams import Listing, store

_CLUSTER_NODES = 1_500
_Schedule = list[tuple[BDDFunction, BDDFunction]]  # pieces of a relation, each with the variables that it finishes


class Reachable:
    """Ring k has the states that k steps first come to. There is only ring 0 until `explore` or `follow` is called."""

    def __init__(self, machine: Machine) -> None:
        self._machine, self._circuit, self._store = machine, machine.circuit, store()
        # A register's next value is the variable right after it.
        self._number: dict[Bit, int] = {}
        self._size = 0
        for bit in sorted([*machine.inputs, *machine.next]):
            self._number[bit] = self._size
            self._size += 1 + (bit in machine.next)
        self._functions = {bit >> 1: self._store.variable(k) for bit, k in self._number.items()}
        self._functions[0] = self._store.manager.false()
        self._later = {bit: self._store.variable(self._number[bit] + 1) for bit in machine.next}
        self._to_current = BDDFunction.make_substitution(
            (self._number[bit] + 1, self.function([bit])) for bit in machine.next
        )
        self.rings = [self.function(machine.initial)]
        self.states = self.rings[0]
        self.final = self._functions[0]
        self._guide: Sequence[Sequence[Bit]] = ()

    def explore(self) -> None:
        """If the time runs out, another call goes on from the last ring."""
        while (new := self.successors(self.rings[-1]) & ~self.states).satisfiable():
            self.states |= new
            self.rings.append(new)
        self.final = self.states & self.function(self._machine.final)

    def follow(self, guide: Sequence[Sequence[Bit]]) -> None:
        """Only the runs in which the bits of each entry hold at its step."""
        self._guide = guide
        for bits in guide:
            self.rings.append(self.successors(self.rings[-1] & self.function(bits)))
            self.states |= self.rings[-1]
        self.final = self.rings[-1] & self.function(self._machine.final)

    def function(self, bits: Iterable[Bit]) -> BDDFunction:
        """The conjunction of the bits."""
        bits = list(bits)
        if missing := [bit for bit in bits if bit >> 1 not in self._functions]:
            for node in self._circuit.cone(missing):
                if node not in self._functions:
                    self._store.tend()
                    self._functions[node] = self.function(self._circuit.gates[node])
        parts = (~self._functions[bit >> 1] if bit & 1 else self._functions[bit >> 1] for bit in reversed(bits))
        return self._all(parts)

    def _all(self, parts: Iterable[BDDFunction]) -> BDDFunction:
        return reduce(BDDFunction.__and__, parts, self._store.manager.true())

    @cached_property
    def _clusters(self) -> list[tuple[set[Bit], BDDFunction]]:
        """The transition relation in pieces, each with the registers and inputs that it mentions."""
        machine, circuit = self._machine, self._circuit
        rules = [part for rule in machine.rules for part in (not rule & 1 and circuit.gates[rule >> 1]) or (rule,)]
        pieces = [(set(circuit.support([rule])), self.function([rule])) for rule in rules]
        for register, value in machine.next.items():
            pieces.append(({register, *circuit.support([value])}, self._later[register].equiv(self.function([value]))))
        pieces.sort(key=lambda piece: max(piece[0], default=0))
        clusters = pieces[:1]
        for support, relation in pieces[1:]:
            self._store.tend()
            small = max(clusters[-1][1].node_count(), relation.node_count()) <= _CLUSTER_NODES
            if small and (joined := clusters[-1][1] & relation).node_count() <= _CLUSTER_NODES:
                clusters[-1] = clusters[-1][0] | support, joined
            else:
                clusters.append((support, relation))
        return clusters

    def _schedule(self, dropped: Iterable[Bit]) -> _Schedule:
        last_use = {bit: k for k, (support, _) in enumerate(self._clusters) for bit in support}
        finished: list[list[Bit]] = [[] for _ in self._clusters]
        for bit in dropped:
            finished[last_use.get(bit, 0)].append(bit)
        return [(relation, self.function(bits)) for (_, relation), bits in zip(self._clusters, finished, strict=True)]

    @cached_property
    def _forwards(self) -> _Schedule:
        return self._schedule(self._number)

    def _through(self, schedule: _Schedule, diagram: BDDFunction) -> BDDFunction:
        for relation, finished in schedule:
            self._store.tend()
            diagram = diagram.apply_exists(BooleanOperator.AND, relation, finished)
        return diagram

    def successors(self, states: BDDFunction) -> BDDFunction:
        return self._through(self._forwards, states).substitute(self._to_current)

    def _as_next(self, states: BDDFunction) -> BDDFunction:
        return states.substitute(BDDFunction.make_substitution((self._number[b], f) for b, f in self._later.items()))

    @cached_property
    def _steps(self) -> BDDFunction:
        """Each reachable state with each of its successors."""
        return self._through(self._schedule(self._machine.inputs), self.states)

    def leading_to(self, targets: BDDFunction) -> BDDFunction:
        """The reachable states from which some run comes to one of these."""
        later, found, new = self._all(reversed(self._later.values())), targets, targets
        while new.satisfiable():
            new = self._through([(self._steps, later)], self._as_next(new)) & ~found
            found |= new
        return found

    def moves(self, states: BDDFunction, label: Sequence[Bit]) -> list[tuple[int, int, int]]:
        """The steps among these states: the source, the number that the label's bits spell, and the target."""
        width, marks = len(self._machine.next), range(self._size, self._size + len(label))
        labels = self._all(self._store.variable(k).equiv(self.function([b])) for k, b in zip(marks, label, strict=True))
        steps = self._through(self._schedule(()), states) & self._as_next(states)
        steps = self._through([(labels, self.function(self._machine.inputs))], steps)
        places = [place for k, j in self._places for place in ((k, j), (k + 1, width + j))]
        places += [(k, 2 * width + j) for j, k in enumerate(marks)]
        mask = (1 << width) - 1
        return [(step & mask, step >> 2 * width, step >> width & mask) for step in Listing(steps, places).every()]

    @cached_property
    def _places(self) -> list[tuple[int, int]]:
        return sorted((self._number[register], k) for k, register in enumerate(self._machine.next))

    def listing(self, states: BDDFunction) -> Listing:
        """A state is a number, with bit k for register k."""
        return Listing(states, self._places)

    def count(self, states: BDDFunction | None = None) -> int:
        variables = self._store.manager.num_vars()
        return (self.states if states is None else states).sat_count(variables) >> variables - len(self._machine.next)

    def shortest_run(self, targets: BDDFunction) -> list[dict[Bit, Bit]]:
        """The registers and inputs at each step of a run into `targets`, and then the registers at its end."""
        depth = len(self._guide) or next(k for k, ring in enumerate(self.rings) if (ring & targets).satisfiable())
        run = [self.pick(self.rings[depth] & targets)]
        for k in reversed(range(depth)):
            ring = self.rings[k] & self.function(self._guide[k] if self._guide else ())
            for register, value in self._machine.next.items():
                ring &= self.function([value ^ run[0][register] ^ 1])
            for rule in self._machine.rules:
                ring &= self.function([rule])
            run.insert(0, self.pick(ring))
        return run

    def pick(self, states: BDDFunction) -> dict[Bit, Bit]:
        cube = states.pick_cube() or []
        return {bit: int(bool(cube[number])) for bit, number in self._number.items()}
