"""Build the machine for a statement."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import combinations, pairwise

from smtcheck.algebra.definedness import provisos, sequence_provisos
from smtcheck.algebra.moments import as_moment, as_polynomial
from smtcheck.algebra.polynomial import Polynomial
from smtcheck.encoders.automaton.channel import share_received_words
from smtcheck.encoders.automaton.circuit import TRUE, Bit, Circuit
from smtcheck.encoders.automaton.compiler import Compiler
from smtcheck.encoders.automaton.counters import Counters
from smtcheck.encoders.automaton.machine import Machine
from smtcheck.encoders.automaton.profiles import Monitor, Premise, monitor_signal, signal_of
from smtcheck.encoders.automaton.sequences import unfold_sequences
from smtcheck.encoders.automaton.tracks import Tracks
from smtcheck.encoders.automaton.values import Form, Value
from smtcheck.errors import OutOfReachError
from smtcheck.spec.lowering import lower_on_word, lower_step
from smtcheck.spec.model import Check, Code, ListBound, Statement, Step
from smtcheck.spec.syntax import Agree, Expr, Fold, Name, Num, Op, Symbol, free_names, op, substitute, walk
from smtcheck.transducer.table import transducer_of

_SMALL_RANGE = 64


@dataclass(frozen=True)
class Shape:
    """Choices that change how much a machine can prove, never whether it is sound."""

    cap: int = 7  # where running sums saturate
    shortest: int = 2  # the machine covers the lengths from here on
    words: int = 0  # for a list bound: showing that fewer words cannot collide is enough
    constant_words: bool = True  # let constant words in, even where the code excludes them


@dataclass
class System:
    machine: Machine
    tracks: Tracks
    words: list[str]
    small: dict[str, Value]
    saturated: list[Bit]  # over registers: a sum is at its cap
    monitors: list[Monitor] = field(default_factory=list)
    provisos: set[Polynomial] = field(default_factory=set)  # the statement has a value where these are positive
    opaque_moduli: list[str] = field(default_factory=list)  # checks whose modulus is no polynomial
    unused: dict[str, str] = field(default_factory=dict)  # check -> why the machine ignores it


@lru_cache(maxsize=32)
def build_system(statement: Statement, shape: Shape) -> System:
    builder = _Builder(statement.code, shape)
    if isinstance(statement, ListBound):
        builder.add_list_bound(statement, shape)
    else:
        builder.add_step(statement)
    return builder.finish()


class _Builder:
    def __init__(self, code: Code, shape: Shape) -> None:
        if code.constraints or code.defined_for or any(check.residue for check in code.checks):
            raise OutOfReachError("it does not take constraints, fixed residues or `defined_for`")
        self._code = code
        self._machine = Machine(Circuit())
        self._tracks = Tracks(self._machine, code.alphabet)
        self._counters = Counters(self._machine, shape.cap)
        self._compiler = Compiler(self._machine, self._tracks, self._counters)
        self._system = System(self._machine, self._tracks, [], self._compiler.small, self._counters.saturated)
        self._signals: dict[tuple[int, int, int], list[Premise]] = defaultdict(list)
        self._system.provisos.update(sequence_provisos(code))
        self._require(op(">=", Name("n"), Num(shape.shortest)))

    def finish(self) -> System:
        self._system.monitors = [monitor_signal(self._compiler, self._counters, ps) for ps in self._signals.values()]
        return self._system

    def _require(self, condition: Expr) -> None:
        self._machine.require(self._compiler.holds(condition))

    def add_list_bound(self, bound: ListBound, shape: Shape) -> None:
        machine, circuit = self._machine, self._machine.circuit
        words = self._system.words = [f"x{k + 1}" for k in range(min(shape.words, bound.size + 1))]
        if bound.detects or any(
            c.within or any(e.most is None or any(r.where for r in e.rules) for e in c.errors) for c in bound.channels
        ):
            raise OutOfReachError("it does not take detection, windows, `where` or any number of errors")
        tables = [transducer_of(channel, self._code, None) for channel in bound.channels]
        share_received_words(self._tracks, dict.fromkeys(words, tables), bound.reads, lambda guard, unread: TRUE)
        # Distinct words can be numbered in increasing order, comparing from the right.
        for pair in pairwise(words):
            self._tracks.require_smaller(*pair)
        if self._code.exclude_constant and not shape.constant_words:
            for word in words:
                for bit in self._tracks.symbol(word, 0).values():
                    machine.require(machine.ever(circuit.both(self._tracks.inside, bit ^ 1), f"{word} varies"))
        for first, second in combinations(words, 2):
            for check in self._code.checks:
                self._assume_agreement(check, first, second)

    def add_step(self, step: Step) -> None:
        core = lower_step(step)
        for name, low, high in core.ranges:
            self._add_variable(name, low, high)
        self._system.words = list(core.words)
        for word in core.words:
            self._tracks.add_word(word)
        agreeing: dict[int, list[set[str]]] = defaultdict(list)
        for condition in _conjuncts(core.conditions):
            if isinstance(condition, Agree):
                # Agreement is transitive, and the machine must be told of every pair.
                pair, groups = {condition.left, condition.right}, agreeing[condition.check]
                groups[:] = [*(g for g in groups if not g & pair), pair.union(*(g for g in groups if g & pair))]
            elif not self._assume_equation(unfolded := unfold_sequences(self._code, condition)):
                self._require(unfolded)
        for number, groups in sorted(agreeing.items()):
            for first, second in (pair for group in groups for pair in combinations(sorted(group), 2)):
                self._assume_agreement(self._code.checks[number], first, second)

    def _add_variable(self, name: str, low: Expr, high: Expr) -> None:
        machine, circuit = self._machine, self._machine.circuit
        self._system.provisos.update([*provisos(low), *provisos(high)])
        least, most = (as_polynomial(end).constant for end in (low, high))
        if least is not None and most is not None and 0 <= most - least < _SMALL_RANGE:
            count = int(most - least) + 1
            bits = [machine.register(name, start=None) for _ in range((count - 1).bit_length())]
            self._compiler.small[name] = {Form(int(least) + k): circuit.spells(bits, k) for k in range(count)}
            machine.initial.append(circuit.any(self._compiler.small[name].values()))
        else:
            self._tracks.add_position(name, machine)
            self._require(op("and", op("<=", low, Name(name)), op("<=", Name(name), high)))

    def _assume_agreement(self, check: Check, first: str, second: str) -> None:
        """A check that does not fit is left out, which only admits more runs."""
        low, high, term = (lower_on_word(self._code, part, first) for part in (check.low, check.high, check.term))
        self._system.provisos.update(provisos(Fold("sum", "i", low, high, term)))
        try:
            modulus = None
            if check.modulus:
                divisor = lower_on_word(self._code, check.modulus, first)
                self._system.provisos.update([modulus := as_polynomial(divisor), *provisos(divisor)])
        except OutOfReachError:
            self._system.opaque_moduli.append(check.name)
            self._system.unused[check.name] = "its modulus is not a polynomial in n"
            return
        try:
            difference = op("-", self._checksum(check, first), self._checksum(check, second))
            self._assume(Premise(check.name, (first, second), as_moment(difference), modulus))
        except OutOfReachError as cause:
            self._system.unused[check.name] = str(cause)

    def _checksum(self, check: Check, word: str) -> Expr:
        low, high, term = (lower_on_word(self._code, part, word) for part in (check.low, check.high, check.term))
        total = (
            substitute(term, "i", low)
            if low == high
            else Fold("sum", "#j", low, high, substitute(term, "i", Name("#j")))
        )
        return unfold_sequences(self._code, total)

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
            self._system.provisos.update(provisos(condition))
            self._assume(Premise("a premise", words, moment, modulus))
        except OutOfReachError:
            return False
        return True

    def _assume(self, premise: Premise) -> None:
        if _nests_sums(premise.moment.signal):
            raise OutOfReachError("it is not linear in a running sum, so its differences are unbounded")
        counter = self._counters.counter(signal_of(self._compiler, premise.moment), prefix=False)
        self._signals[counter.number, premise.moment.first, premise.moment.beyond].append(premise)


def _nests_sums(signal: Expr) -> bool:
    return any(isinstance(node, Fold) for node in walk(signal))


def _conjuncts(conditions: tuple[Expr, ...]) -> Iterator[Expr]:
    for condition in conditions:
        if isinstance(condition, Op) and condition.op == "and":
            yield from _conjuncts(condition.args)
        else:
            yield condition
