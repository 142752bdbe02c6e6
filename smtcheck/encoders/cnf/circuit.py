"""Boolean circuits, and their clauses.

A literal is a DIMACS integer. Every gate is a function of the inputs, defined in both directions, so building one
never removes a model: only `require` and `add_clause` do. Equal gates are built once.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from smtcheck.encoders.dimacs import Cnf
from smtcheck.errors import OutOfReachError
from smtcheck.spec import limits

TRUE, FALSE = 1, -1
_INPUT, _AND, _XOR, _ITE, _MAJORITY = range(5)


class Circuit:
    def __init__(self) -> None:
        self._gates: list[tuple[int, ...]] = [(_INPUT,), (_INPUT,)]  # by variable: the kind, then the operands
        self._known: dict[tuple[int, ...], int] = {}
        self._names: dict[int, str] = {}
        self._clauses: list[list[int]] = []
        self._descending: list[Sequence[int]] = []

    def input(self, name: str) -> int:
        self._gates.append((_INPUT,))
        self._names[len(self._gates) - 1] = name
        return len(self._gates) - 1

    def label(self, literal: int, name: str) -> None:
        if abs(literal) != TRUE:
            self._names.setdefault(abs(literal), name if literal > 0 else f"not ({name})")

    def _gate(self, *gate: int) -> int:
        variable = self._known.get(gate)
        if variable is None:
            if len(self._gates) > limits.CNF_GATES:
                raise OutOfReachError(f"the CNF would pass the limit of {limits.CNF_GATES} gates")
            variable = self._known[gate] = len(self._gates)
            self._gates.append(gate)
        return variable

    def all(self, literals: Iterable[int]) -> int:
        operands = set(literals)
        operands.discard(TRUE)
        if FALSE in operands or any(-literal in operands for literal in operands):
            return FALSE
        if len(operands) < 2:
            return operands.pop() if operands else TRUE
        return self._gate(_AND, *sorted(operands))

    def any(self, literals: Iterable[int]) -> int:
        return -self.all([-literal for literal in literals])

    def both(self, a: int, b: int) -> int:
        if a == FALSE or b == FALSE or a == -b:
            return FALSE
        if a in (TRUE, b):
            return b
        if b == TRUE:
            return a
        return self._gate(_AND, a, b) if a < b else self._gate(_AND, b, a)

    def either(self, a: int, b: int) -> int:
        return -self.both(-a, -b)

    def xor(self, a: int, b: int) -> int:
        sign = 1 if (a > 0) == (b > 0) else -1
        a, b = sorted((abs(a), abs(b)))
        if a == b:
            return sign * FALSE
        return sign * (-b if a == TRUE else self._gate(_XOR, a, b))

    def ite(self, condition: int, then: int, otherwise: int) -> int:
        if condition < 0:
            condition, then, otherwise = -condition, otherwise, then
        if condition == TRUE or then == otherwise:
            return then
        if then in (TRUE, condition):
            return self.either(condition, otherwise)
        if then in (FALSE, -condition):
            return self.both(-condition, otherwise)
        if otherwise in (TRUE, -condition):
            return self.either(-condition, then)
        if otherwise in (FALSE, condition):
            return self.both(condition, then)
        if then == -otherwise:
            return self.xor(condition, otherwise)
        if then < 0:
            return -self._gate(_ITE, condition, -then, -otherwise)
        return self._gate(_ITE, condition, then, otherwise)

    def majority(self, *three: int) -> int:
        a, b, c = sorted(three, key=abs)
        if a == TRUE:
            return self.either(b, c)
        if a == FALSE:
            return self.both(b, c)
        if b in (a, c):
            return b
        if b in (-a, -c):
            return c if b == -a else a
        return self._gate(_MAJORITY, a, b, c) if a > 0 else -self._gate(_MAJORITY, -a, -b, -c)

    def add_clause(self, literals: Iterable[int]) -> None:
        clause = dict.fromkeys(literals)
        if TRUE not in clause and not any(-literal in clause for literal in clause):
            self._clauses.append([literal for literal in clause if literal != FALSE])

    def require(self, literal: int) -> None:
        pending, seen = [literal], set()
        while pending:
            literal = pending.pop()
            if literal in seen:
                continue
            seen.add(literal)
            kind, *operands = self._gates[abs(literal)]
            if kind != _AND:
                self.add_clause([literal])
            elif literal > 0:
                pending += reversed(operands)
            else:
                self.add_clause(-operand for operand in operands)

    def descending(self, thresholds: Sequence[int]) -> None:
        """These say "at least v" of one number, for increasing v: each implies the one before it."""
        self._descending.append(thresholds)

    def cnf(self, keep: Iterable[int] = ()) -> Cnf:
        """The constraints, with the definition of each gate that they, or the literals in `keep`, depend on."""
        used = bytearray(len(self._gates))
        for clause in (*self._clauses, keep):
            for literal in clause:
                used[abs(literal)] = 1
        for variable in range(len(self._gates) - 1, TRUE, -1):
            if used[variable]:
                for operand in self._gates[variable][1:]:
                    used[abs(operand)] = 1
        used[TRUE] = 0
        clauses: list[list[int]] = []
        for variable, gate in enumerate(self._gates):
            if used[variable] and gate[0] != _INPUT:
                clauses += _definition(variable, gate)
        for thresholds in self._descending:
            present = [literal for literal in thresholds if used[abs(literal)]]
            clauses += [[weaker, -stronger] for weaker, stronger in pairwise(present) if abs(weaker) != abs(stronger)]
        names = {v: name for v, name in sorted(self._names.items()) if used[v] or self._gates[v][0] == _INPUT}
        return Cnf(len(self._gates) - 1, clauses + self._clauses, names)


def _definition(out: int, gate: tuple[int, ...]) -> list[list[int]]:
    if gate[0] == _AND:
        return [*([-out, operand] for operand in gate[1:]), [out, *(-operand for operand in gate[1:])]]
    if gate[0] == _XOR:
        _, a, b = gate
        return [[-out, a, b], [-out, -a, -b], [out, -a, b], [out, a, -b]]
    kind, a, b, c = gate
    if kind == _ITE:
        return [[out, -a, -b], [-out, -a, b], [out, a, -c], [-out, a, c], [out, -b, -c], [-out, b, c]]
    return [[out, -a, -b], [out, -a, -c], [out, -b, -c], [-out, a, b], [-out, a, c], [-out, b, c]]
