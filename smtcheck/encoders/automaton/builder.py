"""What lists and steps share: conditions that runs must meet, and checks on which words agree.

A condition may be left out only where that admits more runs.
"""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from math import inf

from smtcheck.algebra.agreement import Agreement, Implication, Reader
from smtcheck.algebra.lengths import Lengths
from smtcheck.algebra.moments import HERE, as_polynomial
from smtcheck.algebra.polynomial import Polynomial, lift
from smtcheck.algebra.ranges import Ranges, checksum_of
from smtcheck.codes.checksums import modulus
from smtcheck.encoders.automaton.circuit import Bit, Circuit
from smtcheck.encoders.automaton.compiler import Compiler
from smtcheck.encoders.automaton.conditions import conditions_of, conjuncts
from smtcheck.encoders.automaton.counters import Counters
from smtcheck.encoders.automaton.machine import Machine
from smtcheck.encoders.automaton.premises import Premises
from smtcheck.encoders.automaton.readers import accepts
from smtcheck.encoders.automaton.sequences import unfold_sequences
from smtcheck.encoders.automaton.simplify import has_part_to_fix, with_constants, with_short_folds_written_out
from smtcheck.encoders.automaton.system import Shape, System
from smtcheck.encoders.automaton.tracks import Tracks
from smtcheck.errors import InputError, OutOfReachError
from smtcheck.spec.lowering import lower_on_word
from smtcheck.spec.model import Check, Code
from smtcheck.spec.syntax import Expr, Name, Num, Symbol, map_children, op, substitute

_FEW_VALUES = 64


class RestartError(Exception):
    """A part that may be left out does not fit, and has left registers behind."""


class Builder:
    """`unfit` has the parts that an earlier try found not to be finite-state, each with the reason."""

    def __init__(
        self, code: Code, shape: Shape, implications: Mapping[str, Implication], unfit: dict[Hashable, str]
    ) -> None:
        self.code, self.shape, self._implications, self._unfit = code, shape, implications, unfit
        self.lengths = Lengths(shape.length or shape.shortest, onwards=shape.length is None)
        self.machine = Machine(Circuit())
        self.tracks = Tracks(self.machine, code.alphabet)
        self._counters = Counters(self.machine, shape.cap)
        self.compiler = Compiler(self.machine, self.tracks, self._counters)
        self.system = System(self.machine, self.tracks, self.compiler.small, self._counters.saturated)
        self.premises = Premises(self.compiler, self._counters, shape.details)
        self.require(op(">=", Name("n"), Num(shape.shortest)))
        self.compiler.length = shape.length

    def finish(self) -> System:
        self.system.monitors = self.premises.monitors()
        self.system.wants_length |= self.compiler.wants_length
        return self.system

    def simplified(self, expr: Expr) -> Expr:
        """An equal expression, with its sequences unfolded and its constants worked out."""
        expr = unfold_sequences(self.code, expr)
        self.system.wants_length |= has_part_to_fix(expr)
        fixed = with_constants(expr, self.shape.length) if self.shape.length else expr
        return with_short_folds_written_out(with_constants(fixed, None))

    def _holds(self, condition: Expr, live: bool = False) -> Bit:
        return self.compiler.holds(self._with_tracks(self.simplified(condition)), live)

    def require(self, condition: Expr) -> None:
        self.machine.require(self._holds(condition))

    def _with_tracks(self, expr: Expr) -> Expr:
        """A recursive sequence with few values becomes a track, which the run guesses and its formula checks."""
        expr = map_children(expr, self._with_tracks)
        if not isinstance(expr, Symbol) or (sequence := self.code.sequence(expr.sequence or "")) is None:
            return expr
        if (name := f"{sequence.name}({expr.word})") not in self.tracks.words:
            ranges = Ranges(self.code, self.lengths)
            values = ranges.sequence(sequence.name, inf, ranges.start)
            if values.count > _FEW_VALUES:
                raise OutOfReachError(f"the sequence {sequence.name} is no running sum, and may take many values")
            self.tracks.add_word(name, [0, *sorted(set(values.members) - {0})])
            here, formula = Name(HERE), lower_on_word(self.code, sequence.value, expr.word)
            wanted = op("if", op(">=", here, Num(1)), substitute(formula, "i", here), Num(0))
            is_right = self._holds(op("==", Symbol(name, None, here), wanted), live=True)
            self.machine.rules.append(self.machine.circuit.either(is_right, self.tracks.up_to("n", 0) ^ 1))
        return Symbol(name, None, expr.index)

    def what_fits(self, name: str, key: Hashable, condition: Expr, live: bool) -> Iterator[Bit]:
        """The parts of a conjunction, less those that are not finite-state. Use it only where true admits more runs."""
        for number, part in enumerate(conjuncts(condition)):
            if (key, number) in self._unfit:
                self.system.left_out[name] = self._unfit[key, number]
                continue
            try:
                yield self._holds(part, live)
            except OutOfReachError as cause:
                self._unfit[key, number] = str(cause)
                raise RestartError from None

    def assume_what_fits(self, name: str, key: Hashable, condition: Expr) -> None:
        for bit in self.what_fits(name, key, condition, live=False):
            self.machine.require(bit)

    def assume_condition(self, number: int, word: str) -> None:
        condition = conditions_of(self.code)[number]
        if number not in self.shape.omitted:
            self.assume_what_fits(condition.name, number, condition.on(word))

    def assume_agreement(self, numbers: Sequence[int], first: str, second: str) -> None:
        """On the checks with these numbers. A check that does not fit is left out, which only admits more runs."""
        agreements = []
        for number in numbers:
            check = self.code.checks[number]
            try:
                agreements.append(self._agreement(number, first, second))
                self.premises.add(check.name, (first, second), agreements[-1].difference, self._modulus(check))
            except OutOfReachError as cause:
                self.system.unused[check.name] = str(cause)
        for alone in agreements:
            agreement = replace(alone, others=tuple(other for other in agreements if other is not alone))
            self.system.agreements.append(agreement)
            for number, rule in self.shape.implied:
                if number == agreement.check:
                    self._assume_implied(agreement, rule)

    def _agreement(self, number: int, first: str, second: str) -> Agreement:
        divisor = self.code.checks[number].modulus
        left, right = (self.simplified(checksum_of(self.code, number, word)) for word in (first, second))
        lowered = self.simplified(lower_on_word(self.code, divisor, first)) if divisor else None
        return Agreement(self.code, self.lengths, number, (first, second), (left, right), lowered)

    def _assume_implied(self, agreement: Agreement, rule: str) -> None:
        if rule not in self._implications:
            raise OutOfReachError(f"there is no rule called {rule!r}")
        condition, name = self._implications[rule](agreement), self.code.checks[agreement.check].name
        self.system.unused.pop(name, None)
        if isinstance(condition, Reader):
            signal = self._with_tracks(self.simplified(condition.signal))
            self.machine.require(accepts(self.compiler, replace(condition, signal=signal)))
        else:
            self.assume_what_fits(name, (agreement.check, rule), condition)

    def _modulus(self, check: Check) -> Polynomial | None:
        if check.modulus is None:
            return None
        with suppress(OutOfReachError):
            return as_polynomial(with_constants(lower_on_word(self.code, check.modulus, "x"), None))
        self.system.wants_length = True
        if self.shape.length is not None:
            with suppress(InputError):
                return lift(modulus(self.code, check, self.shape.length) or 1)
        raise OutOfReachError("its modulus is not a polynomial in n")
