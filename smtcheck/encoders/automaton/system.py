"""Build the machine for a statement."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import combinations, pairwise, product
from math import inf

from smtcheck.algebra.definedness import where_defined
from smtcheck.algebra.lengths import Lengths
from smtcheck.algebra.moments import HERE, as_moment, as_polynomial
from smtcheck.algebra.polynomial import Polynomial, lift
from smtcheck.algebra.ranges import Ranges, checksum_of
from smtcheck.codes.checksums import modulus
from smtcheck.encoders.automaton.channel import Received, share_received_words
from smtcheck.encoders.automaton.circuit import Bit, Circuit
from smtcheck.encoders.automaton.compiler import Compiler
from smtcheck.encoders.automaton.conditions import conditions_of, conjuncts, which_condition
from smtcheck.encoders.automaton.counters import Counters
from smtcheck.encoders.automaton.machine import Machine
from smtcheck.encoders.automaton.profiles import Monitor, Premise, monitor_signal, signal_of
from smtcheck.encoders.automaton.sequences import unfold_sequences
from smtcheck.encoders.automaton.simplify import has_part_to_fix, with_constants, with_short_folds_written_out
from smtcheck.encoders.automaton.tracks import Tracks
from smtcheck.encoders.automaton.values import Form, Value
from smtcheck.errors import InputError, OutOfReachError
from smtcheck.spec.lowering import depends_on, lower_on_word, lower_step, lower_with
from smtcheck.spec.model import Channel, Check, Code, ListBound, Statement, Step
from smtcheck.spec.syntax import (
    Agree,
    Expr,
    Fold,
    Name,
    Num,
    Op,
    Symbol,
    free_names,
    map_children,
    op,
    substitute,
    walk,
)
from smtcheck.transducer.stages import Guard, reads_position
from smtcheck.transducer.table import Transducer, transducer_of

_SMALL_RANGE = 64


@dataclass(frozen=True)
class Shape:
    """Choices that change how much a machine can prove, never whether it is sound."""

    cap: int = 7  # where running sums saturate
    shortest: int = 2  # the machine covers the lengths from here on
    words: int = 0  # for a list bound: showing that fewer words cannot collide is enough
    omitted: tuple[int, ...] = ()  # the conditions on codewords that it leaves out, as `conditions_of` numbers them
    windows: bool = True  # if not, errors may fall anywhere, where that is safe
    length: int | None = None  # the machine covers only this length, and what depends on n alone is a constant


@dataclass
class System:
    machine: Machine
    tracks: Tracks
    small: dict[str, Value]
    saturated: list[Bit]  # over registers: a sum is at its cap
    words: list[str] = field(default_factory=list)
    received: list[Received] = field(default_factory=list)
    monitors: list[Monitor] = field(default_factory=list)
    unused: dict[str, str] = field(default_factory=dict)  # check -> why the machine ignores it
    left_out: dict[str, str] = field(default_factory=dict)  # the same for a constraint, a `where` or a window
    wants_length: bool = False  # `Shape.length` makes a difference, or might if it were given


class _RestartError(Exception):
    """A part that may be left out does not fit, and has left registers behind."""


@lru_cache(maxsize=32)
def build_system(statement: Statement, shape: Shape) -> System:
    unfit: dict[Hashable, str] = {}
    while True:
        with suppress(_RestartError):
            return _Builder(statement.code, shape, unfit).build(statement)


class _Builder:
    def __init__(self, code: Code, shape: Shape, unfit: dict[Hashable, str]) -> None:
        self._code, self._shape, self._unfit = code, shape, unfit
        self._lengths = Lengths(shape.length or shape.shortest, onwards=shape.length is None)
        self._machine = Machine(Circuit())
        self._tracks = Tracks(self._machine, code.alphabet)
        self._counters = Counters(self._machine, shape.cap)
        self._compiler = Compiler(self._machine, self._tracks, self._counters)
        self._system = System(self._machine, self._tracks, self._compiler.small, self._counters.saturated)
        self._signals: dict[tuple[int, int, int], list[Premise]] = defaultdict(list)

    def build(self, statement: Statement) -> System:
        system, code = self._system, self._code
        self._require(op(">=", Name("n"), Num(self._shape.shortest)))
        self._compiler.length = self._shape.length
        if where_defined(code, self._lengths) is None:
            self._require(Num(0))
            return system
        if isinstance(statement, ListBound):
            self._add_list_bound(statement)
        else:
            self._add_step(statement)
        if code.defined_for is not None and self._shape.length is None:
            self._assume_what_fits("`defined_for`", code.defined_for, lower_with(code, code.defined_for, {}))
        system.monitors = [monitor_signal(self._compiler, self._counters, ps) for ps in self._signals.values()]
        system.wants_length |= self._compiler.wants_length
        return system

    def _simplified(self, expr: Expr) -> Expr:
        expr = unfold_sequences(self._code, expr)
        self._system.wants_length |= has_part_to_fix(expr)
        fixed = with_constants(expr, self._shape.length) if self._shape.length else expr
        return with_short_folds_written_out(with_constants(fixed, None))

    def _holds(self, condition: Expr, live: bool = False) -> Bit:
        return self._compiler.holds(self._with_tracks(self._simplified(condition)), live)

    def _require(self, condition: Expr) -> None:
        self._machine.require(self._holds(condition))

    def _with_tracks(self, expr: Expr) -> Expr:
        """A recursive sequence with few values becomes a track, which the run guesses and its formula checks."""
        expr = map_children(expr, self._with_tracks)
        if not isinstance(expr, Symbol) or (sequence := self._code.sequence(expr.sequence or "")) is None:
            return expr
        if (name := f"{sequence.name}({expr.word})") not in self._tracks.words:
            ranges = Ranges(self._code, self._lengths)
            values = ranges.sequence(sequence.name, inf, ranges.start)
            if values.count > _SMALL_RANGE:
                raise OutOfReachError(f"the sequence {sequence.name} is no running sum, and may take many values")
            self._tracks.add_word(name, [0, *sorted(set(values.members) - {0})])
            here, formula = Name(HERE), lower_on_word(self._code, sequence.value, expr.word)
            wanted = op("if", op(">=", here, Num(1)), substitute(formula, "i", here), Num(0))
            is_right = self._holds(op("==", Symbol(name, None, here), wanted), live=True)
            self._machine.rules.append(self._machine.circuit.either(is_right, self._tracks.up_to("n", 0) ^ 1))
        return Symbol(name, None, expr.index)

    def _what_fits(self, name: str, key: Hashable, condition: Expr, live: bool) -> Iterator[Bit]:
        """The parts of a conjunction, less those that are not finite-state. Use it only where true admits more runs."""
        for number, part in enumerate(conjuncts(condition)):
            if (key, number) in self._unfit:
                self._system.left_out[name] = self._unfit[key, number]
                continue
            try:
                yield self._holds(part, live)
            except OutOfReachError as cause:
                self._unfit[key, number] = str(cause)
                raise _RestartError from None

    def _assume_what_fits(self, name: str, key: Hashable, condition: Expr) -> None:
        for bit in self._what_fits(name, key, condition, live=False):
            self._machine.require(bit)

    def _assume_condition(self, number: int, word: str) -> None:
        condition = conditions_of(self._code)[number]
        if number not in self._shape.omitted:
            self._assume_what_fits(condition.name, number, condition.on(word))

    def _add_list_bound(self, bound: ListBound) -> None:
        senders = bound.senders[-self._shape.words :]
        words = self._system.words = [f"x{k + 1}" for k in range(len(senders))]
        tables = {
            word: [self._transducer(c, bound.reads) for c in own] for word, own in zip(words, senders, strict=True)
        }
        self._system.received = share_received_words(self._tracks, tables, bound.reads, self._guard)
        # Distinct words that pass through the same channels can be numbered in increasing order.
        for pair in pairwise(words[:-1] if bound.detects else words):
            self._tracks.require_smaller(*pair)
        for word in words[:-1] if bound.detects else ():
            self._machine.require(self._machine.ever(self._tracks.differ(word, words[-1]), f"{word} is changed"))
        for word, number in product(words, range(len(conditions_of(self._code)))):
            self._assume_condition(number, word)
        for (first, second), number in product(combinations(words, 2), range(len(self._code.checks))):
            self._assume_agreement(number, first, second)

    def _transducer(self, channel: Channel, reads: int) -> Transducer:
        code, length = self._code, self._shape.length
        if any(error.most is None and rule.growth for error in channel.errors for rule in error.rules):
            raise OutOfReachError("the channel may change the length any number of times, which is not finite-state")
        varies = depends_on(channel.within, "n", code)
        self._system.wants_length |= varies
        if channel.within is not None and (not self._shape.windows or (varies and length is None)):
            why = "its width depends on n" if varies and length is None else "it takes too many states"
            # Errors in a window are errors in the word. But without the mark, several received words become one.
            if channel.located and reads > 1:
                raise OutOfReachError(f"the reads are counted by where the window lies, and {why}")
            self._system.left_out["the window"] = why
            channel, varies = Channel(channel.errors), False
        rules = (rule for error in channel.errors for rule in error.rules)
        varies |= any(depends_on(rule.where, "n", code) and not reads_position(rule, code) for rule in rules)
        self._system.wants_length |= varies
        try:
            return transducer_of(channel, code, length if varies else None)
        except InputError as cause:
            raise OutOfReachError(f"the channel may have no value: {cause}") from None

    def _guard(self, guard: Guard, unread: int) -> Bit:
        where = guard.rule.where
        assert where is not None
        names: dict[str, Expr] = {letter: Num(symbol) for letter, symbol in guard.letters}
        names["i"] = op("+", Name(HERE), Num(1 - unread + guard.offset))
        condition = lower_with(self._code, where, names)
        return self._machine.circuit.all(self._what_fits(f"the condition {where.text}", where, condition, live=True))

    def _add_step(self, step: Step) -> None:
        core = lower_step(step)
        for name, low, high in core.ranges:
            self._add_variable(name, self._simplified(low), self._simplified(high))
        self._system.words = list(core.words)
        for word in core.words:
            self._tracks.add_word(word)
        agreeing: dict[int, list[set[str]]] = defaultdict(list)
        # Only a premise that stands alone, or in a conjunction, comes by here. So none is dropped under a negation.
        pending = list(core.conditions)
        while pending:
            condition = pending.pop(0)
            if found := which_condition(condition, self._code, core.words):
                self._assume_condition(*found)
            elif isinstance(condition, Op) and condition.op == "and":
                pending[:0] = condition.args
            elif isinstance(condition, Agree):
                # Agreement is transitive, and the machine must be told of every pair.
                pair, groups = {condition.left, condition.right}, agreeing[condition.check]
                groups[:] = [*(g for g in groups if not g & pair), pair.union(*(g for g in groups if g & pair))]
            elif not self._assume_equation(self._simplified(condition)):
                self._require(condition)
        for number, groups in sorted(agreeing.items()):
            for first, second in (pair for group in groups for pair in combinations(sorted(group), 2)):
                self._assume_agreement(number, first, second)

    def _add_variable(self, name: str, low: Expr, high: Expr) -> None:
        machine, circuit = self._machine, self._machine.circuit
        if isinstance(low, Num) and isinstance(high, Num) and 0 < (count := high.value - low.value + 1) <= _SMALL_RANGE:
            bits = [machine.register(name, start=None) for _ in range((count - 1).bit_length())]
            self._compiler.small[name] = {Form(low.value + k): circuit.spells(bits, k) for k in range(count)}
            machine.initial.append(circuit.any(self._compiler.small[name].values()))
        else:
            self._tracks.add_position(name, machine)
            self._require(op("and", op("<=", low, Name(name)), op("<=", Name(name), high)))

    def _assume_agreement(self, number: int, first: str, second: str) -> None:
        """A check that does not fit is left out, which only admits more runs."""
        check = self._code.checks[number]
        try:
            divisor = self._modulus(check)
            difference = self._simplified(op("-", *(checksum_of(self._code, number, word) for word in (first, second))))
            self._assume(Premise(check.name, (first, second), as_moment(difference), divisor))
        except OutOfReachError as cause:
            self._system.unused[check.name] = str(cause)

    def _modulus(self, check: Check) -> Polynomial | None:
        if check.modulus is None:
            return None
        with suppress(OutOfReachError):
            return as_polynomial(with_constants(lower_on_word(self._code, check.modulus, "x"), None))
        self._system.wants_length = True
        if self._shape.length is not None:
            with suppress(InputError):
                return lift(modulus(self._code, check, self._shape.length) or 1)
        raise OutOfReachError("its modulus is not a polynomial in n")

    def _assume_equation(self, condition: Expr) -> bool:
        """Take `a == b` or `(a - b) % m == 0` as a congruence, if its weights grow with the position."""
        divisor: Expr | None
        match condition:
            case Op("==", (Op("%", (difference, divisor)), Num(0))):
                pass
            case Op("==", (Op("%", (left, divisor)), Op("%", (right, other)))) if divisor == other:
                difference = op("-", left, right)
            case Op("==", (left, right)):
                difference, divisor = op("-", left, right), None
            case _:
                return False
        try:
            if not free_names(condition) <= {"n"}:
                return False
            moment, modulus = as_moment(difference), None if divisor is None else as_polynomial(divisor)
            if not moment.weight.degree and (modulus is None or not modulus.degree):
                return False
            words = tuple(sorted({node.word for node in walk(condition) if isinstance(node, Symbol)}))
            self._assume(Premise("a premise", words, moment, modulus))
        except OutOfReachError:
            return False
        return True

    def _assume(self, premise: Premise) -> None:
        for node in walk(premise.moment.signal):
            if isinstance(node, Fold):
                raise OutOfReachError("it is not linear in a running sum, so its differences are unbounded")
            if isinstance(node, Symbol) and node.sequence:
                raise OutOfReachError(f"the sequence {node.sequence} is recursive, and not a running sum")
        counter = self._counters.counter(signal_of(self._compiler, premise.moment), prefix=False)
        self._signals[counter.number, premise.moment.first, premise.moment.beyond].append(premise)
