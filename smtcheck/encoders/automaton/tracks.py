"""The words and positions that a machine reads, at any small distance from the current position."""

from collections.abc import Callable

from smtcheck.encoders.automaton.circuit import FALSE, TRUE, Bit
from smtcheck.encoders.automaton.machine import Machine
from smtcheck.encoders.automaton.values import Form, Value, gather
from smtcheck.errors import OutOfReachError

ORIGIN = "#0"  # position 0
FARTHEST = 17


class Tracks:
    def __init__(self, machine: Machine, alphabet: int) -> None:
        self.machine, self.alphabet = machine, alphabet
        self.markers: dict[str, tuple[Machine, Bit]] = {}
        self.words: dict[str, list[Bit]] = {}
        self.distances: list[int] = []  # every distance at which a marker was read
        self.add_position("n", machine)
        self.add_position(ORIGIN, machine)
        self.inside = machine.circuit.both(self.up_to("n", 0), self.up_to(ORIGIN, 0) ^ 1)

    def add_position(self, name: str, owner: Machine) -> None:
        self.markers[name] = owner, owner.marker(name)

    def add_word(self, name: str, padded: bool = True) -> None:
        """A word that is 0 outside 1..n or, if not `padded`, any finite string of symbols."""
        circuit, width = self.machine.circuit, (self.alphabet - 1).bit_length()
        inputs = [self.machine.input(f"{name}[i] bit {place}") for place in range(width)]
        bits = [circuit.both(bit, self.inside if padded else TRUE) for bit in inputs]
        self.machine.rules += [circuit.spells(bits, unused) ^ 1 for unused in range(self.alphabet, 1 << width)]
        self.words[name] = bits

    def up_to(self, position: str, offset: int) -> Bit:
        """The stream [i <= position + offset]."""
        owner, marker = self.markers[position]
        self.distances.append(abs(offset))
        return _shifted(owner, marker, -offset, TRUE)

    def at(self, position: str, offset: int) -> Bit:
        return self.machine.circuit.both(self.up_to(position, offset), self.up_to(position, offset - 1) ^ 1)

    def symbol(self, word: str, offset: int) -> Value:
        """word[i + offset]."""
        circuit = self.machine.circuit
        bits = [_shifted(self.machine, bit, offset, FALSE) for bit in self.words[word]]
        return gather(circuit, ((Form(symbol), circuit.spells(bits, symbol)) for symbol in range(self.alphabet)))


def _shifted(owner: Machine, stream: Bit, offset: int, far_left: Bit) -> Bit:
    """The stream at position i + offset."""
    if abs(offset) > FARTHEST:
        raise OutOfReachError(f"it shifts a position by {abs(offset)}, and the limit is {FARTHEST}")
    shift: Callable[[Bit, Bit], Bit] = owner.behind if offset > 0 else owner.ahead
    for _ in range(abs(offset)):
        stream = shift(stream, far_left)
    return stream
