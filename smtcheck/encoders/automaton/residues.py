"""Positions and running sums modulo a constant, which finitely many states hold exactly."""

from smtcheck.algebra.moments import HERE
from smtcheck.encoders.automaton.circuit import FALSE, Bit
from smtcheck.encoders.automaton.tracks import ORIGIN, Tracks
from smtcheck.encoders.automaton.values import UNKNOWN, Form, Value, add, gather, number, scale
from smtcheck.spec.syntax import Expr, Num

LARGEST_MODULUS = 128


def is_small_modulus(expr: Expr | None) -> bool:
    return isinstance(expr, Num) and expr.value <= LARGEST_MODULUS


class Residues:
    def __init__(self, tracks: Tracks) -> None:
        self._tracks, self._machine, self._circuit = tracks, tracks.machine, tracks.machine.circuit
        self._positions: dict[tuple[str, int], Value] = {}
        self._distances: dict[tuple[str, int], Value] = {}

    def reduced(self, value: Value, modulus: int) -> Value:
        """The value modulo `modulus`. An alternative that is known only roughly has an unknown residue."""
        circuit, alternatives = self._circuit, list[tuple[Form, Bit]]()
        for form, bit in value.items():
            if form.above or form.below:
                alternatives.append((UNKNOWN, bit))
                continue
            total, positions = number(form.constant), {name: k % modulus for name, k in form.positions}
            here = positions.pop(HERE, 0)
            # A multiple of n - i needs one counter, where n and i would need one each.
            anchor = next((name for name, times in positions.items() if here + times == modulus), ORIGIN)
            if here:
                total = add(circuit, total, scale(circuit, self._distance(anchor, modulus), here))
            for name, times in positions.items():
                if times and name != anchor:
                    total = add(circuit, total, scale(circuit, self._position(name, modulus), times))
            alternatives += [(Form(part.constant % modulus), circuit.both(bit, own)) for part, own in total.items()]
        return gather(circuit, alternatives)

    def running_sum(self, summand: Value, modulus: int, prefix: bool) -> tuple[Value, Value]:
        """For a summand of plain numbers: a stream for the sum from i on, or up to i; and a value that, for the former,
        settles as the whole sum.
        """
        # The sum up to i is guessed at the start. It loses one term at each step, and must end as 0.
        registers, held = self._registers(modulus, None if prefix else FALSE)
        following = self._advance(registers, held, scale(self._circuit, summand, -1 if prefix else 1), modulus)
        if prefix:
            self._machine.final.append(held[Form(0)])
        return held if prefix else following, held

    def _distance(self, name: str, modulus: int) -> Value:
        """The stream i less the position. It is guessed at the start, and must be 0 when the machine gets there."""
        if (name, modulus) not in self._distances:
            registers, held = self._registers(modulus, None)
            self._advance(registers, held, number(-1), modulus)
            self._machine.rules.append(self._circuit.either(self._tracks.at(name, 0) ^ 1, held[Form(0)]))
            self._distances[name, modulus] = held
        return self._distances[name, modulus]

    def know_length(self, length: int) -> None:
        """Call it last. Wherever the position is followed modulo something, that of n is then known."""
        for (name, modulus), held in self._distances.items():
            if name == ORIGIN:
                self._machine.rules.append(
                    self._circuit.either(self._tracks.at("n", 0) ^ 1, held[Form(length % modulus)])
                )

    def _position(self, name: str, modulus: int) -> Value:
        """A guess that is checked when the machine gets there."""
        if (name, modulus) not in self._positions:
            circuit, (_, held), here = self._circuit, self._registers(modulus, None), self._distance(ORIGIN, modulus)
            is_right = circuit.any(circuit.both(here[k], held[k]) for k in held)
            self._machine.rules.append(circuit.either(self._tracks.at(name, 0) ^ 1, is_right))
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
