"""Positions and running sums modulo a constant, which finitely many states hold exactly."""

from smtcheck.algebra.moments import HERE
from smtcheck.encoders.automaton.circuit import FALSE, Bit
from smtcheck.encoders.automaton.tracks import ORIGIN, Tracks
from smtcheck.encoders.automaton.values import UNKNOWN, Form, Value, add, gather, number, scale
from smtcheck.errors import OutOfReachError

LARGEST_MODULUS = 64


class Residues:
    def __init__(self, tracks: Tracks) -> None:
        self._tracks, self._machine, self._circuit = tracks, tracks.machine, tracks.machine.circuit
        self._positions: dict[tuple[str, int], Value] = {}

    def reduced(self, value: Value, modulus: int) -> Value:
        """The value modulo `modulus`. An alternative that is known only roughly has an unknown residue."""
        circuit, alternatives = self._circuit, list[tuple[Form, Bit]]()
        for form, bit in value.items():
            if form.above or form.below:
                alternatives.append((UNKNOWN, bit))
                continue
            total = number(form.constant)
            for name, times in form.positions:
                total = add(circuit, total, scale(circuit, self._position(name, modulus), times))
            alternatives += [(Form(part.constant % modulus), circuit.both(bit, own)) for part, own in total.items()]
        return gather(circuit, alternatives)

    def running_sum(self, summand: Value, modulus: int, prefix: bool) -> tuple[Value, Value]:
        """A stream for the sum from i on, or up to i; and a value that, for the former, settles as the whole sum."""
        if not all(form.is_number for form in summand):
            raise OutOfReachError("it sums terms that are known only roughly")
        # The sum up to i is guessed at the start. It loses one term at each step, and must end as 0.
        registers, held = self._registers(modulus, None if prefix else FALSE)
        following = self._advance(registers, held, scale(self._circuit, summand, -1 if prefix else 1), modulus)
        if prefix:
            self._machine.final.append(held[Form(0)])
        return held if prefix else following, held

    def _position(self, name: str, modulus: int) -> Value:
        """A stream for `HERE`. For another position, a guess that is checked when the machine gets there."""
        if (name, modulus) not in self._positions:
            circuit = self._circuit
            registers, held = self._registers(modulus, None)
            if name == HERE:
                self._advance(registers, held, number(-1), modulus)
                there, is_right = self._tracks.at(ORIGIN, 0), held[Form(0)]
            else:
                if self._tracks.markers[name][0] is not self._machine:
                    raise OutOfReachError("it takes the remainder of a position under nested quantifiers")
                here = self._position(HERE, modulus)
                there, is_right = self._tracks.at(name, 0), circuit.any(circuit.both(here[k], held[k]) for k in held)
            self._machine.rules.append(circuit.either(there ^ 1, is_right))
            self._positions[name, modulus] = held
        return self._positions[name, modulus]

    def _registers(self, modulus: int, start: Bit | None) -> tuple[list[Bit], Value]:
        places = range((modulus - 1).bit_length())
        registers = [self._machine.register(f"bit {place} modulo {modulus}", start) for place in places]
        held = {Form(k): self._circuit.spells(registers, k) for k in range(modulus)}
        self._machine.initial.append(self._circuit.any(held.values()))
        return registers, held

    def _advance(self, registers: list[Bit], held: Value, change: Value, modulus: int) -> Value:
        following = self.reduced(add(self._circuit, held, change), modulus)
        for place, register in enumerate(registers):
            self._machine.next[register] = self._circuit.any(b for f, b in following.items() if f.constant >> place & 1)
        return following
