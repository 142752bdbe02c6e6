"""Registers, inputs and constraints over a circuit.

One step reads one position i. A run starts some way to the right of position n and ends some way to the left of
position 1. A *stream* is a bit that states a fact about position i during that step. A *settled* bit states a fact
about the whole input, but only once the run has ended; `freeze` makes it available throughout, by guessing it.
"""

from collections.abc import Callable
from copy import copy

from smtcheck.encoders.automaton.circuit import FALSE, TRUE, Bit, Circuit


class Machine:
    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit
        self.inputs: list[Bit] = []
        self.next: dict[Bit, Bit] = {}  # register -> its value after the step
        self.initial: list[Bit] = []  # over registers, before the first step
        self.rules: list[Bit] = []  # over registers and inputs, at every step
        self.final: list[Bit] = []  # over registers, after the last step
        self._rising: set[Bit] = set()
        self._made: dict[tuple[str, Bit], Bit] = {}

    def __copy__(self) -> "Machine":
        """One that can grow while this one stays as it is."""
        twin = Machine(self.circuit)
        vars(twin).update({name: copy(part) for name, part in vars(self).items()})
        return twin

    def input(self, name: str) -> Bit:
        self.inputs.append(self.circuit.variable(name))
        return self.inputs[-1]

    def register(self, name: str, start: Bit | None = FALSE) -> Bit:
        """A register that keeps its value until `next` says otherwise. With no `start`, it may start either way."""
        bit = self.circuit.variable(name)
        self.next[bit] = bit
        if start is not None:
            self.initial.append(self.circuit.same(bit, start))
        return bit

    def _once(self, kind: str, bit: Bit, make: Callable[[], Bit]) -> Bit:
        if (kind, bit) not in self._made:
            self._made[kind, bit] = make()
        return self._made[kind, bit]

    def ever(self, stream: Bit, name: str = "seen") -> Bit:
        """The stream held at an earlier step. Settled: it held at some position."""

        def make() -> Bit:
            seen = self.register(name)
            self.next[seen] = self.circuit.either(seen, stream)
            self._rising.add(seen)
            return seen

        return FALSE if stream == FALSE else self._once("ever", stream, make)

    def marker(self, name: str) -> Bit:
        """The stream [i <= p] for a position p that the run chooses."""
        passed = self.ever(self.input(f"i = {name}"), f"i < {name}")
        self.final.append(passed)
        self._made["behind", self.next[passed]] = passed
        return self.next[passed]

    def behind(self, stream: Bit, far_left: Bit) -> Bit:
        """At position i + 1, a stream that is false far to the right and `far_left` far to the left."""

        def make() -> Bit:
            held = self.register("one position behind")
            self.next[held] = stream
            self.final.append(self.circuit.same(held, far_left))
            return held

        return self._once("behind", stream, make)

    def ahead(self, stream: Bit, far_left: Bit) -> Bit:
        """The same at position i - 1: guessed now, and checked at the next step."""

        def make() -> Bit:
            guess = self.input("one position ahead")
            self.rules.append(self.circuit.same(self.behind(guess, far_left), stream))
            return guess

        return self._once("ahead", stream, make)

    def throughout(self, stream: Bit, width: int) -> Bit:
        """The stream holds at i and at the next `width` - 1 positions. Right of the run's start, it is guessed."""
        so_far, shorter = stream, TRUE
        for count in range(1, width):
            held = self.register(f"held {count} times", start=None)
            self.initial.append(self.circuit.either(shorter, held ^ 1))
            self.next[held], so_far, shorter = so_far, self.circuit.both(stream, held), held
        return so_far

    def freeze(self, settled: Bit) -> Bit:
        def make() -> Bit:
            guess = self.register("guess", start=None)
            self.require(self.circuit.same(guess, settled & ~1))
            return guess

        return settled if settled in (FALSE, TRUE) else self._once("freeze", settled & ~1, make) ^ settled & 1

    def require(self, settled: Bit) -> None:
        """Keep only runs that end with the bit true, and drop the others as soon as they are lost."""
        self.final.append(settled)
        circuit = self.circuit
        may_be = {FALSE: FALSE, TRUE: TRUE}
        for node in circuit.cone([settled]):
            bit, inputs = 2 * node, circuit.gates[node]
            if inputs:
                may_be[bit] = circuit.all(may_be[b] for b in inputs)
                may_be[bit ^ 1] = circuit.any(may_be[b ^ 1] for b in inputs)
            elif self.next.get(bit) == bit:
                may_be[bit], may_be[bit ^ 1] = bit, bit ^ 1
            else:
                may_be[bit], may_be[bit ^ 1] = TRUE, self.next[bit] ^ 1 if bit in self._rising else TRUE
        self.rules.append(may_be[settled])
