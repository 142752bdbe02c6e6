"""Boolean circuits of AND gates. A bit is 2 * node, plus 1 if negated; node 0 is the constant false."""

from collections.abc import Iterable, Mapping
from functools import reduce
from typing import TypeAlias

from smtcheck.allowance import check_time
from smtcheck.errors import OutOfReachError

Bit: TypeAlias = int
FALSE, TRUE = 0, 1
_MOST_BYTES, _GATE_BYTES = 1 << 28, 500
_GATES_BETWEEN_LOOKS = 256  # at the clock
_FLATTEN_UP_TO = 4
_TRUTH_TABLE_VARIABLES = 16


class Circuit:
    def __init__(self) -> None:
        self.gates: list[tuple[Bit, ...]] = [()]  # by node; empty for a variable
        self.names: dict[Bit, str] = {}
        self._known: dict[tuple[Bit, ...], Bit] = {}

    def __copy__(self) -> "Circuit":
        twin = Circuit()
        twin.gates, twin.names, twin._known = list(self.gates), dict(self.names), dict(self._known)
        return twin

    def variable(self, name: str) -> Bit:
        bit = self._node(())
        self.names[bit] = name
        return bit

    def _node(self, inputs: tuple[Bit, ...]) -> Bit:
        if len(self.gates) * _GATE_BYTES > _MOST_BYTES:
            raise OutOfReachError(f"the memory for its circuit ran out, at {_MOST_BYTES >> 20} MB")
        if len(self.gates) % _GATES_BETWEEN_LOOKS == 0:
            check_time()
        self.gates.append(inputs)
        return 2 * len(self.gates) - 2

    def all(self, bits: Iterable[Bit]) -> Bit:
        parts = set(bits) - {TRUE}
        if len(parts) == 1:
            return parts.pop()
        # Flattening small gates shows more of them to be equal, or false.
        flat: set[Bit] = set()
        for bit in parts:
            inputs = () if bit & 1 else self.gates[bit >> 1]
            flat.update(inputs if 0 < len(inputs) <= _FLATTEN_UP_TO else (bit,))
        if FALSE in flat or any(bit ^ 1 in flat or bit ^ 1 in parts for bit in flat | parts):
            return FALSE
        if not flat:
            return TRUE
        key = tuple(sorted(flat))
        if key not in self._known:
            self._known[key] = self._node(key)
        return self._known[key]

    def any(self, bits: Iterable[Bit]) -> Bit:
        return self.all(bit ^ 1 for bit in bits) ^ 1

    def both(self, *bits: Bit) -> Bit:
        return self.all(bits)

    def either(self, *bits: Bit) -> Bit:
        return self.any(bits)

    def choose(self, condition: Bit, then: Bit, otherwise: Bit) -> Bit:
        return self.either(self.both(condition, then), self.both(condition ^ 1, otherwise))

    def same(self, left: Bit, right: Bit) -> Bit:
        return self.choose(left, right, right ^ 1)

    def spells(self, bits: Iterable[Bit], number: int) -> Bit:
        """The bits, lowest first, are `number` in two's complement."""
        return self.all(bit ^ 1 ^ (number >> place & 1) for place, bit in enumerate(bits))

    def cone(self, bits: Iterable[Bit]) -> list[int]:
        """The nodes that the bits depend on, inputs before gates."""
        seen, pending = {0}, [bit >> 1 for bit in bits]
        while pending:
            if (node := pending.pop()) not in seen:
                seen.add(node)
                pending += [bit >> 1 for bit in self.gates[node]]
        return sorted(seen - {0})

    def support(self, bits: Iterable[Bit]) -> list[Bit]:
        return [2 * node for node in self.cone(bits) if not self.gates[node]]

    def assign(self, bits: list[Bit], values: Mapping[Bit, Bit]) -> list[Bit]:
        """The bits with some variables replaced."""
        image = {0: FALSE}
        for node in self.cone(bits):
            inputs = self.gates[node]
            image[node] = self.all(image[b >> 1] ^ b & 1 for b in inputs) if inputs else values.get(2 * node, 2 * node)
        return [image[bit >> 1] ^ bit & 1 for bit in bits]

    def is_never(self, bit: Bit) -> bool:
        """True only if no assignment makes the bit true. With too many variables to try, False."""
        variables = self.support([bit])
        if len(variables) > _TRUTH_TABLE_VARIABLES:
            return False
        everywhere = (1 << (1 << len(variables))) - 1
        table = {0: 0} | {v >> 1: everywhere // ((1 << (1 << place)) + 1) for place, v in enumerate(variables)}
        for node in self.cone([bit]):
            if self.gates[node]:
                table[node] = reduce(int.__and__, (table[b >> 1] ^ everywhere * (b & 1) for b in self.gates[node]))
        return table[bit >> 1] == everywhere * (bit & 1)
