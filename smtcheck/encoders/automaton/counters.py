"""Running sums in finitely many states: the values +cap and -cap stand for themselves and everything beyond."""

from dataclasses import dataclass

from smtcheck.encoders.automaton.circuit import FALSE, TRUE, Bit
from smtcheck.encoders.automaton.machine import Machine
from smtcheck.encoders.automaton.values import Form, Value, add, gather, scale
from smtcheck.errors import OutOfReachError


@dataclass(frozen=True)
class Counter:
    number: int  # equal for equal or opposite summands
    stride: int  # the most that one position adds or takes away
    running: Value  # stream: the sum from i on, or up to i
    held: Value  # over registers; for a suffix sum, settled as the whole sum


class Counters:
    """A summand must be 0 far out on the side where its sum starts: the right for a suffix, the left for a prefix."""

    def __init__(self, machine: Machine, cap: int) -> None:
        self._machine, self._circuit, self.cap = machine, machine.circuit, cap
        self.saturated: list[Bit] = []
        self._made: list[tuple[bool, Value, Counter]] = []

    def counter(self, summand: Value, prefix: bool) -> Counter:
        if not all(form.is_number for form in summand):
            raise OutOfReachError("it sums terms that grow with the position")
        # Above the cap two counters for one sum would drift apart, so equal and opposite summands share one.
        for known_prefix, known_summand, known in self._made:
            for sign in (1, -1):
                if known_prefix == prefix and self._equal(summand, scale(self._circuit, known_summand, sign)):
                    running, held = (scale(self._circuit, value, sign) for value in (known.running, known.held))
                    return Counter(known.number, known.stride, running, held)
        self._made.append((prefix, summand, self._new(summand, prefix)))
        return self._made[-1][2]

    def _equal(self, left: Value, right: Value) -> bool:
        pairs = ((left.get(form, FALSE), right.get(form, FALSE)) for form in left | right if form.constant)
        return all(a == b or self._circuit.is_never(self._circuit.same(a, b) ^ 1) for a, b in pairs)

    def _new(self, summand: Value, prefix: bool) -> Counter:
        machine, circuit = self._machine, self._circuit
        stride = max(abs(form.constant) for form in summand)
        places = range(self.cap.bit_length() + 1)
        registers = [machine.register(f"sum bit {place}", None if prefix else FALSE) for place in places]
        held = self._decode(registers)
        self.saturated.append(circuit.any(bit for form, bit in held.items() if not form.is_number))
        if prefix:
            # The registers promise the sum up to i. The sum up to i - 1 is guessed, and must lead to it.
            following = [machine.input(f"earlier sum bit {place}") for place in places]
            earlier = self._decode(following)
            machine.rules.append(circuit.any(earlier.values()))
            machine.rules += map(circuit.same, registers, self._advance(earlier, summand, stride))
            machine.final.append(circuit.spells(registers, 0))
        else:
            following = self._advance(held, summand, stride)
        machine.next.update(zip(registers, following, strict=True))
        return Counter(len(self._made), stride, held if prefix else self._decode(following), held)

    def _decode(self, bits: list[Bit]) -> Value:
        forms = (Form(k, (), k == self.cap, k == -self.cap) for k in range(-self.cap, self.cap + 1))
        return {form: self._circuit.spells(bits, form.constant) for form in forms}

    def _advance(self, value: Value, summand: Value, stride: int) -> list[Bit]:
        circuit = self._circuit
        if stride > 4 * self.cap:
            raise OutOfReachError("one position changes a sum by too much")
        # At the cap, the run chooses how far beyond it the sum is; more than `stride` beyond behaves the same.
        excess = [self._machine.input("excess") for _ in range(stride.bit_length())]
        concrete: list[tuple[Form, Bit]] = []
        for form, bit in value.items():
            direction = form.above - form.below
            for beyond in range(1 << len(excess) if direction else 1):
                chosen = circuit.spells(excess, beyond) if direction else TRUE
                concrete.append((Form(form.constant + direction * beyond), circuit.both(bit, chosen)))
        total = add(circuit, gather(circuit, concrete), summand)
        capped = gather(circuit, ((Form(max(-self.cap, min(self.cap, f.constant))), b) for f, b in total.items()))
        places = range(self.cap.bit_length() + 1)
        return [circuit.any(bit for form, bit in capped.items() if form.constant >> place & 1) for place in places]
