"""The words and positions that a machine reads, at any small distance from the current position."""

from collections.abc import Callable, Sequence
from itertools import product

from smtcheck.encoders.automaton.circuit import FALSE, TRUE, Bit
from smtcheck.encoders.automaton.machine import Machine
from smtcheck.encoders.automaton.values import Form, Value, gather
from smtcheck.errors import OutOfReachError

ORIGIN = "#0"  # position 0
FARTHEST = 17  # symbols are remembered over so many positions
LONGEST_COUNT = 65  # and a position is counted off over so many


class Tracks:
    def __init__(self, machine: Machine, alphabet: int) -> None:
        self.machine, self.alphabet = machine, alphabet
        self.markers: dict[str, tuple[Machine, Bit]] = {}
        self.words: dict[str, list[Bit]] = {}
        self.symbols: dict[str, Sequence[int]] = {}  # what a word's bits spell, by number
        self.distances: list[int] = []  # every distance at which a marker was read
        self.add_position("n", machine)
        self.add_position(ORIGIN, machine)
        self.inside = machine.circuit.both(self.up_to("n", 0), self.up_to(ORIGIN, 0) ^ 1)

    def add_position(self, name: str, owner: Machine) -> None:
        self.markers[name] = owner, owner.marker(name)

    def add_word(self, name: str, symbols: Sequence[int] | None = None) -> None:
        """A word that is 0 outside 1..n or, with `symbols`, any finite string of those."""
        self.symbols[name] = symbols or range(self.alphabet)
        circuit, count = self.machine.circuit, len(self.symbols[name])
        width = (count - 1).bit_length()
        inputs = [self.machine.input(f"{name}[i] bit {place}") for place in range(width)]
        bits = [circuit.both(bit, TRUE if symbols else self.inside) for bit in inputs]
        self.machine.rules += [circuit.spells(bits, unused) ^ 1 for unused in range(count, 1 << width)]
        self.words[name] = bits

    def up_to(self, position: str, offset: int) -> Bit:
        """The stream [i <= position + offset]."""
        owner, marker = self.markers[position]
        self.distances.append(abs(offset))
        return _shifted(owner, marker, -offset, TRUE, LONGEST_COUNT)

    def at(self, position: str, offset: int) -> Bit:
        return self.machine.circuit.both(self.up_to(position, offset), self.up_to(position, offset - 1) ^ 1)

    def symbol(self, word: str, offset: int) -> Value:
        """word[i + offset]."""
        circuit = self.machine.circuit
        bits = [_shifted(self.machine, bit, offset, FALSE, FARTHEST) for bit in self.words[word]]
        return gather(circuit, ((Form(symbol), circuit.spells(bits, k)) for k, symbol in enumerate(self.symbols[word])))

    def differ(self, first: str, second: str) -> Bit:
        circuit = self.machine.circuit
        return circuit.all(map(circuit.same, self.words[first], self.words[second])) ^ 1

    def require_smaller(self, first: str, second: str, among: Bit = TRUE, unless: Bit = FALSE) -> None:
        """The words differ at a position where `among` holds, and at the rightmost one the first is the smaller."""
        machine, circuit = self.machine, self.machine.circuit
        pairs = list(product(self.symbol(first, 0).items(), self.symbol(second, 0).items()))
        smaller = circuit.both(among, circuit.any(circuit.both(s, t) for (a, s), (b, t) in pairs if a < b))
        larger = circuit.both(among, circuit.any(circuit.both(s, t) for (a, s), (b, t) in pairs if a > b))
        decided = machine.ever(smaller, f"{first} < {second}")
        machine.rules.append(circuit.either(decided, larger ^ 1))
        machine.final.append(circuit.either(decided, unless))


def _shifted(owner: Machine, stream: Bit, offset: int, far_left: Bit, limit: int) -> Bit:
    """The stream at position i + offset."""
    if abs(offset) > limit:
        raise OutOfReachError(f"it shifts a position by {abs(offset)}, and the limit is {limit}")
    shift: Callable[[Bit, Bit], Bit] = owner.behind if offset > 0 else owner.ahead
    for _ in range(abs(offset)):
        stream = shift(stream, far_left)
    return stream
