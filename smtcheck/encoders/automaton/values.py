"""Integer values in a machine: a few alternatives, each with the bit that selects it."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

from smtcheck.encoders.automaton.circuit import FALSE, TRUE, Bit, Circuit
from smtcheck.errors import OutOfReachError

_ALTERNATIVES_LIMIT = 600


@dataclass(frozen=True, order=True)
class Form:
    """`constant` plus a combination of positions. The true value may be larger if `above`, or smaller if `below`."""

    constant: int
    positions: tuple[tuple[str, int], ...] = ()
    above: bool = False
    below: bool = False

    @property
    def is_number(self) -> bool:
        return not (self.positions or self.above or self.below)

    def __add__(self, other: "Form") -> "Form":
        merged = dict(self.positions)
        for name, times in other.positions:
            merged[name] = merged.get(name, 0) + times
        positions = tuple(sorted(pair for pair in merged.items() if pair[1]))
        return Form(self.constant + other.constant, positions, self.above or other.above, self.below or other.below)

    def times(self, factor: int) -> "Form":
        if factor == 0:
            return Form(0)
        above, below = (self.above, self.below) if factor > 0 else (self.below, self.above)
        return Form(self.constant * factor, tuple((name, k * factor) for name, k in self.positions), above, below)


UNKNOWN = Form(0, (), above=True, below=True)
# In a run that describes real words, exactly one alternative's bit is true.
Value: TypeAlias = dict[Form, Bit]


def gather(circuit: Circuit, alternatives: Iterable[tuple[Form, Bit]]) -> Value:
    grouped = defaultdict(list)
    for form, bit in alternatives:
        if bit != FALSE:
            grouped[form].append(bit)
    if len(grouped) > _ALTERNATIVES_LIMIT:
        raise OutOfReachError(f"a quantity takes more than {_ALTERNATIVES_LIMIT} values")
    return {form: TRUE if len(grouped) == 1 else circuit.any(bits) for form, bits in sorted(grouped.items())}


def number(value: int) -> Value:
    return {Form(value): TRUE}


def from_bit(circuit: Circuit, bit: Bit) -> Value:
    return gather(circuit, [(Form(0), bit ^ 1), (Form(1), bit)])


def add(circuit: Circuit, left: Value, right: Value) -> Value:
    return gather(circuit, ((a + b, circuit.both(s, t)) for a, s in left.items() for b, t in right.items()))


def scale(circuit: Circuit, value: Value, factor: int) -> Value:
    return gather(circuit, ((form.times(factor), bit) for form, bit in value.items()))


def select(circuit: Circuit, condition: Bit, then: Value, otherwise: Value) -> Value:
    branches = ((condition, then), (condition ^ 1, otherwise))
    return gather(
        circuit, ((form, circuit.both(taken, bit)) for taken, value in branches for form, bit in value.items())
    )
