"""Core expressions to bits of a machine.

Inside a fold the bound name becomes `HERE`, the position being read, and values are streams (`live`). Outside, values
are settled. Whatever has no finite-state meaning raises `OutOfReachError`. An operation with no value gives 0:
`algebra/definedness.py` shows, before anything counts as proved, that no such value is ever used.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial, reduce
from itertools import product
from math import factorial, gcd, prod

from smtcheck.algebra.moments import HERE
from smtcheck.encoders.automaton.circuit import FALSE, TRUE, Bit
from smtcheck.encoders.automaton.counters import Counters
from smtcheck.encoders.automaton.machine import Machine
from smtcheck.encoders.automaton.projection import has_accepting_run
from smtcheck.encoders.automaton.residues import LARGEST_MODULUS, Residues
from smtcheck.encoders.automaton.simplify import width
from smtcheck.encoders.automaton.tracks import FARTHEST, LONGEST_COUNT, ORIGIN, Tracks
from smtcheck.encoders.automaton.values import UNKNOWN, Form, Value, add, from_bit, gather, number, scale, select
from smtcheck.errors import OutOfReachError
from smtcheck.spec.arithmetic import OPERATIONS, PastLimitError, UndefinedError
from smtcheck.spec.syntax import COMPARISONS, Apply, Expr, Fold, Name, Num, Op, Symbol, free_names, op, substitute, walk

_CASE_LIMIT = 20_000
_HIGHEST_BINOMIAL = 5


class Compiler:
    def __init__(self, machine: Machine, tracks: Tracks, counters: Counters | None) -> None:
        """Without `counters`, nothing is approximated: each bit has its exact meaning in every run."""
        self.machine, self.circuit, self.tracks, self._counters = machine, machine.circuit, tracks, counters
        self.small: dict[str, Value] = {}  # variables with a fixed, short range
        self.length: int | None = None  # if set, the bits need to be right only for words of this length
        self.wants_length = False
        self.residues = Residues(tracks)
        self._values: dict[tuple[Expr, bool], Value] = {}
        self._remainders: dict[tuple[Expr, int, bool], Value] = {}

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
            case Op("%", (dividend, divisor)) if modulus := self._small_modulus(divisor, live):
                return self._remainder(dividend, modulus, live)
            case Op(name, args):
                return self._applied(OPERATIONS[name], [self.value(arg, live) for arg in args], name)
            case Apply(function, args):
                return self._applied(function, [self.value(arg, live) for arg in args], "a table or a function")
            case Fold("any"):
                return from_bit(circuit, self._exists(expr, live))
            case Fold("all", variable, low, high, body):
                return from_bit(circuit, self._exists(Fold("any", variable, low, high, op("not", body)), live) ^ 1)
        raise OutOfReachError("it reads a sequence that is not finite-state")

    def _settled(self, bit: Bit, live: bool) -> Bit:
        return self.machine.freeze(bit) if live else bit

    def _at_length(self, form: Form) -> Form:
        """With the length for n, if that is known and the form has no other position."""
        if [name for name, _ in form.positions] != ["n"]:
            return form
        self.wants_length = True
        if self.length is None:
            return form
        return replace(form, constant=form.constant + form.positions[0][1] * self.length, positions=())

    def _applied(self, function: Callable[..., int], args: list[Value], name: str) -> Value:
        if prod(map(len, args)) > _CASE_LIMIT:
            raise OutOfReachError(f"it applies {name} in more than the limit of {_CASE_LIMIT} cases")
        alternatives = []
        for choice in product(*(arg.items() for arg in args)):
            forms = [form for form, _ in choice]
            if name != "*" or not any(form.is_number for form in forms):
                forms = list(map(self._at_length, forms))
            alternatives.append((_apply(function, forms, name), self.circuit.all(bit for _, bit in choice)))
        return gather(self.circuit, alternatives)

    def _small_modulus(self, divisor: Expr, live: bool) -> int | None:
        form, *others = map(self._at_length, self.value(divisor, live))
        is_small = not others and form.is_number and 1 <= form.constant <= LARGEST_MODULUS
        return form.constant if is_small and self._counters else None

    def _remainder(self, expr: Expr, modulus: int, live: bool) -> Value:
        """Each part is reduced as soon as it can be, so that positions and sums need not be bounded."""
        if (key := (expr, modulus, live)) not in self._remainders:
            self._remainders[key] = self.residues.reduced(self._congruent(expr, modulus, live), modulus)
        return self._remainders[key]

    def _congruent(self, expr: Expr, modulus: int, live: bool) -> Value:
        def part(inner: Expr) -> Value:
            return self._remainder(inner, modulus, live)

        circuit = self.circuit
        match expr:
            case Op("+" | "-" | "neg") | Fold("sum"):
                return self._linear(expr, live, modulus)
            case Op("*", (left, right)):
                return self._applied(OPERATIONS["*"], [part(left), part(right)], "*")
            case Op("^", (base, Num(power) as exponent)) if power >= 0:
                return self._applied(partial(pow, mod=modulus), [part(base), self.value(exponent)], "^")
            case Op("^", (base, exponent)):
                return self._power(part(base), exponent, modulus, live)
            case Op("binom", (top, Num(k))) if 0 <= k <= _HIGHEST_BINOMIAL:
                one: Expr = Num(1)
                falling = reduce(partial(op, "*"), (op("-", top, Num(j)) for j in range(k)), one)
                return part(op("if", op(">=", top, Num(0)), op("/", falling, Num(factorial(k))), Num(0)))
            case Op("%", (dividend, Num(divisor))) if divisor and divisor % modulus == 0:
                return part(dividend)
            case Op("/" | "//", (dividend, Num(divisor))) if 1 <= divisor * modulus <= LARGEST_MODULUS:
                finer = self._remainder(dividend, divisor * modulus, live)
                return self._applied(OPERATIONS["//"], [finer, number(divisor)], "//")
            case Op("if", (condition, then, otherwise)):
                return select(circuit, self.holds(condition, live), part(then), part(otherwise))
        return gather(circuit, ((self._at_length(form), bit) for form, bit in self.value(expr, live).items()))

    def _power(self, base: Value, exponent: Expr, modulus: int, live: bool) -> Value:
        """The powers of a number repeat, from some exponent on."""
        bases = [form.constant for form in base]
        rows = [tuple(pow(b, k, modulus) for b in bases) for k in range(2 * modulus + 1)]
        again = next(k for k, row in enumerate(rows) if row in rows[:k])
        start = rows.index(rows[again])
        raised = partial(pow, mod=modulus)
        later = add(self.circuit, self._remainder(op("-", exponent, Num(start)), again - start, live), number(start))
        found = self._applied(raised, [base, later], "^")
        for k in range(start):
            early = self._applied(raised, [base, number(k)], "^")
            found = select(self.circuit, self.holds(op("==", exponent, Num(k)), live), early, found)
        return found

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
        if (common := gcd(*(times for _, times in form.positions))) > 1 and not (form.above or form.below):
            form = Form(-(-form.constant // common), tuple((name, k // common) for name, k in form.positions))
        if form.above or form.below or abs(form.constant) > FARTHEST or any(abs(k) > 1 for _, k in form.positions):
            form = self._at_length(form)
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
            count = width(fold.low, fold.high)
            if (
                count
                and self._counters
                and HERE not in free_names(fold.body)
                and width(Name(HERE), fold.low) is not None
            ):
                fails = self.holds(substitute(fold.body, fold.variable, fold.low), live=True) ^ 1
                return self._throughout(fails, count) ^ 1
            return self.holds(Fold("sum", fold.variable, fold.low, fold.high, op("!=", fold.body, Num(0))), live)
        if any(isinstance(inner, Fold) and fold.variable in free_names(inner.body) for inner in walk(fold.body)):
            return self._settled(self._exists_by_subsets(fold), live)
        stream = self.holds(op("and", _in_range(fold), substitute(fold.body, fold.variable, Name(HERE))), live=True)
        return self._settled(self.machine.ever(stream), live)

    def _throughout(self, stream: Bit, count: int) -> Bit:
        if count > LONGEST_COUNT:
            raise OutOfReachError(f"it has a window of {count} positions, and the limit is {LONGEST_COUNT}")
        return self.machine.throughout(stream, count)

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

    def _linear(self, expr: Expr, live: bool, modulus: int | None = None) -> Value:
        """Sums of one direction share a counter: each may be unbounded while their difference is not."""
        circuit, total = self.circuit, number(0)

        def plus(left: Value, right: Value, factor: int = 1) -> Value:
            both = add(circuit, left, scale(circuit, right, factor))
            return self.residues.reduced(both, modulus) if modulus else both

        def value(part: Expr, live: bool) -> Value:
            return self._remainder(part, modulus, live) if modulus else self.value(part, live)

        summands: dict[str, Value] = defaultdict(lambda: number(0))
        positions = number(0)
        for factor, term in _terms(expr, 1):
            if isinstance(term, Fold) and term.kind == "sum":
                direction, summand = self._summand(term)
                summands[direction] = plus(summands[direction], value(summand, True), factor)
            elif modulus and isinstance(term, Name):
                positions = add(circuit, positions, scale(circuit, self.value(term), factor))
            else:
                total = plus(total, value(term, live), factor)
        total = plus(total, gather(circuit, ((self._at_length(form), bit) for form, bit in positions.items())))
        for direction, steps in summands.items():
            total = plus(total, self._sum(steps, direction, live, modulus))
        return total

    def _sum(self, steps: Value, direction: str, live: bool, modulus: int | None) -> Value:
        """If a term is known only roughly, nothing is known of the sum."""
        if self._counters is None:
            raise OutOfReachError("it has a sum under nested quantifiers")
        circuit, rough = self.circuit, [form for form in steps if form.above or form.below]
        exact = gather(circuit, ((Form(0) if form in rough else form, bit) for form, bit in steps.items()))
        if exact == number(0):
            running = held = exact
        elif modulus:
            running, held = self.residues.running_sum(exact, modulus, prefix=direction == "prefix")
        else:
            counter = self._counters.counter(exact, prefix=direction == "prefix")
            running, held = counter.running, counter.held
        found = {form: self._settled(bit, live) for form, bit in held.items()} if direction == "whole" else running
        is_lost = self._settled(self.machine.ever(circuit.any(steps[form] for form in rough), "rough term"), live)
        return select(circuit, is_lost, {UNKNOWN: TRUE}, found)

    def _summand(self, fold: Fold) -> tuple[str, Expr]:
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
        return direction, op("if", inside, substitute(fold.body, fold.variable, at), Num(0))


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


def _apply(function: Callable[..., int], forms: list[Form], name: str) -> Form:
    if all(form.is_number for form in forms):
        try:
            return Form(function(*(form.constant for form in forms)))
        except PastLimitError as cause:
            raise OutOfReachError(str(cause)) from None
        except UndefinedError:
            return Form(0)
    if name == "*" and any(form.is_number for form in forms):
        times, other = sorted(forms, key=lambda form: not form.is_number)
        return other.times(times.constant)
    if any(form.positions for form in forms):
        raise OutOfReachError(f"it applies {name} to a quantity that grows with n")
    return UNKNOWN
