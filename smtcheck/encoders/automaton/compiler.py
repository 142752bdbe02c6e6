"""Core expressions to bits of a machine.

Inside a fold the bound name becomes `HERE`, the position being read, and values are streams (`live`). Outside, values
are settled. Whatever has no finite-state meaning raises `OutOfReachError`.
"""

from collections import defaultdict
from functools import reduce
from itertools import product

from smtcheck.algebra.moments import HERE
from smtcheck.encoders.automaton.circuit import FALSE, TRUE, Bit
from smtcheck.encoders.automaton.counters import Counters
from smtcheck.encoders.automaton.machine import Machine
from smtcheck.encoders.automaton.projection import has_accepting_run
from smtcheck.encoders.automaton.tracks import ORIGIN, Tracks
from smtcheck.encoders.automaton.values import Form, Value, add, from_bit, gather, number, scale, select
from smtcheck.errors import InputError, OutOfReachError
from smtcheck.spec.arithmetic import OPERATIONS
from smtcheck.spec.syntax import COMPARISONS, Expr, Fold, Name, Num, Op, Symbol, free_names, op, substitute, walk


class Compiler:
    def __init__(self, machine: Machine, tracks: Tracks, counters: Counters | None) -> None:
        """Without `counters`, nothing is approximated: each bit has its exact meaning in every run."""
        self.machine, self.circuit, self.tracks, self._counters = machine, machine.circuit, tracks, counters
        self.small: dict[str, Value] = {}  # variables with a fixed, short range
        self._values: dict[tuple[Expr, bool], Value] = {}

    def holds(self, expr: Expr, live: bool = False) -> Bit:
        return self._is_zero(self.value(expr, live), live) ^ 1

    def value(self, expr: Expr, live: bool = False) -> Value:
        if (expr, live) not in self._values:
            self._values[expr, live] = self._compile(expr, live)
        return self._values[expr, live]

    def _compile(self, expr: Expr, live: bool) -> Value:
        circuit = self.circuit
        match expr:
            case Num(value):
                return number(value)
            case Name(name):
                return self.small.get(name) or {Form(0, ((name, 1),)): TRUE}
            case Symbol(word, None, index):
                reads = [(self._read(word, form, live), bit) for form, bit in self.value(index, live).items()]
                return gather(circuit, ((f, circuit.both(b, bit)) for read, bit in reads for f, b in read.items()))
            case Op("+" | "-" | "neg") | Fold("sum"):
                return self._linear(expr, live)
            case Op(sign, (left, right)) if sign in COMPARISONS:
                return from_bit(circuit, self._compare(sign, self.value(op("-", left, right), live), live))
            case Op("not", (operand,)):
                return from_bit(circuit, self.holds(operand, live) ^ 1)
            case Op("and" | "or" as name, args):
                bits = [self.holds(arg, live) for arg in args]
                return from_bit(circuit, circuit.all(bits) if name == "and" else circuit.any(bits))
            case Op("if", (condition, then, otherwise)):
                return select(circuit, self.holds(condition, live), self.value(then, live), self.value(otherwise, live))
            case Op("abs", (operand,)):
                return self.value(op("max", operand, op("neg", operand)), live)
            case Op("min" | "max" as name, args):
                return reduce(lambda a, b: self._extreme(name, a, b, live), (self.value(arg, live) for arg in args))
            case Op(name, args):
                choices = product(*(self.value(arg, live).items() for arg in args))
                return gather(circuit, ((_apply(name, a, b), circuit.both(s, t)) for (a, s), (b, t) in choices))
            case Fold("any"):
                return from_bit(circuit, self._exists(expr, live))
            case Fold("all", variable, low, high, body):
                return from_bit(circuit, self._exists(Fold("any", variable, low, high, op("not", body)), live) ^ 1)
        raise OutOfReachError("it uses a check other than as a plain premise")

    def _settled(self, bit: Bit, live: bool) -> Bit:
        return self.machine.freeze(bit) if live else bit

    def _extreme(self, name: str, left: Value, right: Value, live: bool) -> Value:
        circuit, alternatives = self.circuit, []
        for (a, s), (b, t) in product(left.items(), right.items()):
            if (together := circuit.both(s, t)) != FALSE:
                first = self._at_most_zero(a + b.times(-1), live) ^ (name == "max")
                alternatives += [(a, circuit.both(together, first)), (b, circuit.both(together, first ^ 1))]
        return gather(circuit, alternatives)

    def _compare(self, sign: str, difference: Value, live: bool) -> Bit:
        if sign in ("==", "!="):
            return self._is_zero(difference, live) ^ (sign == "!=")
        direction = 1 if sign in ("<=", ">") else -1
        tests = (self.circuit.both(b, self._at_most_zero(f.times(direction), live)) for f, b in difference.items())
        return self.circuit.any(tests) ^ (sign in ("<", ">"))

    def _is_zero(self, value: Value, live: bool) -> Bit:
        return self.circuit.any(
            self.circuit.both(bit, self._at_most_zero(form, live), self._at_most_zero(form.times(-1), live))
            for form, bit in value.items()
        )

    def _at_most_zero(self, form: Form, live: bool) -> Bit:
        if not form.positions:
            if form.above if form.constant <= 0 else form.below:
                return self.machine.input("unknown") if live else self.machine.register("unknown", start=None)
            return TRUE if form.constant <= 0 else FALSE
        roles = {times: name for name, times in form.positions}
        if form.above or form.below or len(roles) != len(form.positions) or not roles.keys() <= {1, -1}:
            raise OutOfReachError("it compares quantities that grow with n, other than two positions")
        # The question is now whether left + offset <= right.
        left, right, offset = roles.get(1, ORIGIN), roles.get(-1, ORIGIN), form.constant
        if left == HERE:
            return self.tracks.up_to(right, -offset)
        if right == HERE:
            return self.tracks.up_to(left, offset - 1) ^ 1
        between = self.circuit.both(
            self.tracks.up_to(left, min(offset, 0)), self.tracks.up_to(right, min(-offset, 0)) ^ 1
        )
        return self._settled(self.machine.ever(between, f"{left} + {offset} > {right}"), live) ^ 1

    def _read(self, word: str, index: Form, live: bool) -> Value:
        position, offset = _position(index)
        if position == HERE:
            return self.tracks.symbol(word, offset)
        there = self.tracks.at(position, min(offset, 0))
        found = {
            form: self._settled(self.machine.ever(self.circuit.both(there, bit), f"{word}[{position}]"), live)
            for form, bit in self.tracks.symbol(word, max(offset, 0)).items()
            if form.constant
        }
        return gather(self.circuit, [*found.items(), (Form(0), self.circuit.any(found.values()) ^ 1)])

    def _exists(self, fold: Fold, live: bool) -> Bit:
        if HERE in free_names(fold):
            return self.holds(Fold("sum", fold.variable, fold.low, fold.high, op("!=", fold.body, Num(0))), live)
        if any(isinstance(inner, Fold) and fold.variable in free_names(inner.body) for inner in walk(fold.body)):
            return self._settled(self._exists_by_subsets(fold), live)
        stream = self.holds(op("and", _in_range(fold), substitute(fold.body, fold.variable, Name(HERE))), live=True)
        return self._settled(self.machine.ever(stream), live)

    def _exists_by_subsets(self, fold: Fold) -> Bit:
        if self._counters is None:
            raise OutOfReachError("its quantifiers alternate too often")
        inner = Compiler(Machine(self.circuit), self.tracks, None)
        inner.small = self.small
        read_before = len(self.tracks.distances)
        body: Expr = fold
        while True:
            match body:
                case Op("not", (Op("not", (operand,)),)):
                    body = operand
                case Op("not", (Fold("all", variable, low, high, operand),)):
                    body = Fold("any", variable, low, high, op("not", operand))
                case Fold("any", variable, low, high, operand):
                    # One bound name may be in use twice, as when a definition is used twice: rename it.
                    name = f"{variable}.{len(self.tracks.markers)}"
                    self.tracks.add_position(name, inner.machine)
                    inner.machine.require(inner.holds(_in_range(body, Name(name))))
                    body = substitute(operand, variable, Name(name))
                case _:
                    break
        inner.machine.require(inner.holds(body))
        # Runs must start and end far enough from the word for the inner machine to do so as well.
        margin = max(self.tracks.distances[read_before:])
        self.tracks.up_to("n", margin)
        self.tracks.up_to(ORIGIN, -margin)
        return has_accepting_run(inner.machine, self.machine)

    def _linear(self, expr: Expr, live: bool) -> Value:
        """Sums of one direction share a counter: each may be unbounded while their difference is not."""
        circuit, total = self.circuit, number(0)
        summands: dict[str, Value] = defaultdict(lambda: number(0))
        for factor, term in _terms(expr, 1):
            if isinstance(term, Fold) and term.kind == "sum":
                direction, summand = self._summand(term)
                summands[direction] = add(circuit, summands[direction], scale(circuit, summand, factor))
            else:
                total = add(circuit, total, scale(circuit, self.value(term, live), factor))
        for direction, summand in summands.items():
            if self._counters is None:
                raise OutOfReachError("it has a sum under nested quantifiers")
            counter = self._counters.counter(summand, prefix=direction == "prefix")
            whole = direction == "whole"
            part = {form: self._settled(bit, live) for form, bit in counter.held.items()} if whole else counter.running
            total = add(circuit, total, part)
        return total

    def _summand(self, fold: Fold) -> tuple[str, Value]:
        moving_low, moving_high = HERE in free_names(fold.low), HERE in free_names(fold.high)
        if HERE in free_names(fold.body) or (moving_low and moving_high):
            raise OutOfReachError("a sum or quantifier inside another depends on the outer position throughout")
        at: Expr = Name(HERE)
        direction, inside = "whole", _in_range(fold)
        if moving_low or moving_high:
            at = fold.low if moving_low else fold.high
            if [_position(form)[0] for form in self.value(at, live=True)] != [HERE]:
                raise OutOfReachError(
                    "an inner range does not start or end at a fixed distance from the outer position"
                )
            direction, inside = (
                ("suffix", op("<=", at, fold.high)) if moving_low else ("prefix", op(">=", at, fold.low))
            )
        return direction, self.value(op("if", inside, substitute(fold.body, fold.variable, at), Num(0)), live=True)


def _position(form: Form) -> tuple[str, int]:
    if form.above or form.below or [times for _, times in form.positions] not in ([], [1]):
        raise OutOfReachError("it has an index that is not a position plus a constant")
    return form.positions[0][0] if form.positions else ORIGIN, form.constant


def _in_range(fold: Fold, at: Expr = Name(HERE)) -> Expr:  # noqa: B008 - immutable
    return op("and", op("<=", fold.low, at), op("<=", at, fold.high))


def _terms(expr: Expr, factor: int) -> list[tuple[int, Expr]]:
    match expr:
        case Op("+" | "-" as sign, (left, right)):
            return _terms(left, factor) + _terms(right, factor if sign == "+" else -factor)
        case Op("neg", (operand,)):
            return _terms(operand, -factor)
        case Op("*", (Num(times), operand)) | Op("*", (operand, Num(times))):
            return _terms(operand, factor * times)
    return [(factor, expr)]


def _apply(name: str, left: Form, right: Form) -> Form:
    if left.is_number and right.is_number:
        try:
            return Form(OPERATIONS[name](left.constant, right.constant))
        except InputError as cause:
            raise OutOfReachError(f"an operation may have no value: {cause}") from None
    if name == "*" and (left.is_number or right.is_number):
        return right.times(left.constant) if left.is_number else left.times(right.constant)
    always_defined = name == "*" or (name in ("%", "//") and right.is_number and right.constant != 0)
    if always_defined and not left.positions and not right.positions:
        return Form(0, (), above=True, below=True)
    raise OutOfReachError(f"it applies {name} to a quantity that grows with n")
