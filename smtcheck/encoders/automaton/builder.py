"""What lists and steps share: conditions that runs must meet, and checks on which words agree.

A condition may be left out only where that admits more runs.
"""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from math import inf

from smtcheck.algebra.agreement import Agreement, Implication, Reader
from smtcheck.algebra.lengths import Lengths
from smtcheck.algebra.moments import HERE, as_moment, as_polynomial
from smtcheck.algebra.polynomial import Polynomial, lift
from smtcheck.algebra.ranges import Ranges, checksum_of
from smtcheck.algebra.spans import between
from smtcheck.algebra.weighted import reads_a_word
from smtcheck.codes.evaluate import evaluate
from smtcheck.encoders.automaton.circuit import Bit, Circuit
from smtcheck.encoders.automaton.compiler import Compiler
from smtcheck.encoders.automaton.conditions import conditions_of, conjuncts
from smtcheck.encoders.automaton.counters import Counters
from smtcheck.encoders.automaton.machine import Machine
from smtcheck.encoders.automaton.premises import Premises
from smtcheck.encoders.automaton.readers import accepts
from smtcheck.encoders.automaton.sequences import track_name, unfold_sequences
from smtcheck.encoders.automaton.simplify import (
    has_part_to_fix,
    reads_words,
    with_constants,
    with_outer_symbols_apart,
    with_sequences_compared_in_passing,
    with_short_folds_written_out,
    with_windows_cut_off,
    within_the_word,
)
from smtcheck.encoders.automaton.strides import over_positions, reads_backwards
from smtcheck.encoders.automaton.system import EXACT, Shape, System
from smtcheck.encoders.automaton.tracks import Tracks
from smtcheck.errors import InputError, OutOfReachError
from smtcheck.spec.lowering import lower_on_word
from smtcheck.spec.model import Code
from smtcheck.spec.model import Sequence as DerivedSequence
from smtcheck.spec.syntax import Agree, Expr, Fold, Name, Num, Op, Symbol, map_children, op, substitute, walk

_FEW_VALUES = 128


class RestartError(Exception):
    """A part that may be left out does not fit, and has left registers behind."""


class Builder:
    """`unfit` has the parts that an earlier try found not to be finite-state, each with the reason."""

    def __init__(
        self, code: Code, shape: Shape, implications: Mapping[str, Implication], unfit: dict[Hashable, str]
    ) -> None:
        self.code, self.shape, self._implications, self._unfit = code, shape, implications, unfit
        self.lengths = Lengths(shape.length or shape.shortest, onwards=shape.length is None)
        self._ranges = Ranges(code, self.lengths)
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
        if self.shape.length is not None:
            self.compiler.residues.know_length(self.shape.length)
        return self.system

    def simplified(self, expr: Expr) -> Expr:
        """An equal expression, with its sequences unfolded, its constants worked out, and its folds over positions."""
        expr = unfold_sequences(self.code, self._with_agreement_spelled_out(expr))
        expr = over_positions(with_constants(expr, None))
        self.system.wants_length |= has_part_to_fix(expr)
        fixed = with_constants(expr, self.shape.length) if self.shape.length else expr
        expr = with_short_folds_written_out(with_constants(fixed, None))
        return with_outer_symbols_apart(with_windows_cut_off(expr), self.code.alphabet)

    def _with_agreement_spelled_out(self, expr: Expr) -> Expr:
        if not isinstance(expr, Agree):
            return map_children(expr, self._with_agreement_spelled_out)
        gap = op("-", *(checksum_of(self.code, expr.check, word) for word in (expr.left, expr.right)))
        divisor = self.code.checks[expr.check].modulus
        return op("==", op("%", gap, lower_on_word(self.code, divisor, expr.left)) if divisor else gap, Num(0))

    def _holds(self, condition: Expr, live: bool = False) -> Bit:
        return self.compiler.holds(self._with_tracks(self.simplified(condition)), live)

    def require(self, condition: Expr) -> None:
        self.machine.require(self._holds(condition))

    def _with_tracks(self, expr: Expr) -> Expr:
        """A recursive sequence with few values becomes a track, which the run guesses and its formula checks."""
        tracked = self._tracked(with_sequences_compared_in_passing(expr))
        return expr if tracked == expr else over_positions(tracked)

    def _tracked(self, expr: Expr, modulus: int | None = None) -> Expr:
        """With a modulus, the result need only be congruent to the expression."""
        match expr:
            case Op("%", (dividend, Num(divisor))) if 1 <= divisor <= _FEW_VALUES:
                return op("%", self._tracked(dividend, divisor), Num(divisor))
            case Op("+" | "-" | "neg" | "*"):
                return map_children(expr, lambda child: self._tracked(child, modulus))
            case Fold("sum", variable, low, high, body):
                return Fold("sum", variable, self._tracked(low), self._tracked(high), self._tracked(body, modulus))
            case Symbol(word, str(name), index) if sequence := self.code.sequence(name):
                return self._read_from_track(sequence, word, self._tracked(index), modulus)
        return map_children(expr, self._tracked)

    def _read_from_track(self, sequence: DerivedSequence, word: str, index: Expr, modulus: int | None) -> Expr:
        """Of a sequence with many values, the track holds the remainders."""
        formula, name = lower_on_word(self.code, sequence.value, word), track_name(sequence.name, word)
        is_backwards, values = reads_backwards(formula), self._ranges.sequence(sequence.name, inf, self._ranges.start)
        if values.count > _FEW_VALUES:
            if modulus is None:
                raise OutOfReachError(f"the sequence {sequence.name} is no running sum, and may take many values")
            formula, name, values = op("%", formula, Num(modulus)), f"{name} % {modulus}", between(0, modulus - 1)

        def placed(index: Expr) -> Expr:
            """Where on the track a value lies, and also which value lies at a place."""
            return op("-", op("+", Name("n"), Num(1)), index) if is_backwards else index

        if name not in self.tracks.words:
            self.tracks.add_word(name, [0, *sorted(set(values.members) - {0})])
            here = placed(Name(HERE))
            wanted = op("if", op(">=", here, Num(1)), substitute(formula, "i", here), Num(0))
            is_right = op("==", Symbol(name, None, Name(HERE)), wanted)
            # A track is 0 far from the word, where the sequence need not be.
            self.machine.rules.append(self._holds(op("or", op(">", here, Name("n")), is_right), live=True))
        return Symbol(name, None, placed(index))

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

    def unfit_parts(self, key: Hashable, condition: Expr) -> list[Expr]:
        return [part for number, part in enumerate(conjuncts(condition)) if (key, number) in self._unfit]

    def assume_what_fits(self, name: str, key: Hashable, condition: Expr) -> None:
        for bit in self.what_fits(name, key, condition, live=False):
            self.machine.require(bit)

    def assume_condition(self, number: int, word: str) -> None:
        condition = conditions_of(self.code)[number]
        if number not in self.shape.omitted:
            self.assume_what_fits(condition.name, number, condition.on(word))

    def assume_agreement(self, numbers: Sequence[int], first: str, second: str) -> None:
        """On the checks with these numbers. A check that does not fit is left out, which only admits more runs."""
        agreements, followed = [], {number for number, rule in self.shape.implied if rule in EXACT}
        for number in numbers:
            name = self.code.checks[number].name
            try:
                agreements.append(agreement := self._agreement(number, first, second))
                if number not in followed:
                    self.assume_multiple(name, (first, second), agreement.difference, self.modulus_of(agreement))
            except OutOfReachError as cause:
                self.system.unused[name] = str(cause)
        for alone in agreements:
            agreement = replace(alone, others=tuple(other for other in agreements if other is not alone))
            self.system.agreements.append(agreement)
            for number, rule in self.shape.implied:
                if number == agreement.check:
                    self.assume_implied(self.code.checks[number].name, (number, rule), agreement, rule)

    def assume_multiple(self, name: str, words: tuple[str, ...], difference: Expr, modulus: Polynomial | None) -> None:
        """A weighted sum is a multiple of the modulus or, without one, zero."""
        if any(isinstance(node, Symbol) and node.sequence for node in walk(difference)):
            as_moment(difference)  # or else the tracks would cost states for nothing
            difference = self._with_tracks(difference)
        self.premises.add(name, words, difference, modulus)

    def _agreement(self, number: int, first: str, second: str) -> Agreement:
        check = self.code.checks[number]
        sums = [checksum_of(self.code, number, word) for word in (first, second)]
        divisor = lower_on_word(self.code, check.modulus, first) if check.modulus else None
        match sums:
            case [Op("%", (left, shared)), Op("%", (right, _))] if divisor is None and self.is_a_modulus(shared):
                sums, divisor = [left, right], shared
        left, right = (within_the_word(self.simplified(each)) for each in sums)
        fixed = None if divisor is None else self.simplified(divisor)
        return Agreement(self.code, self.lengths, number, (first, second), (left, right), fixed)

    def is_a_modulus(self, expr: Expr) -> bool:
        with suppress(OutOfReachError):
            return not reads_a_word(self.code, expr) and self._ranges.closely(expr, self._ranges.start).low >= 1
        return False

    def assume_implied(self, name: str, key: Hashable, agreement: Agreement, rule: str) -> None:
        if rule not in self._implications:
            raise OutOfReachError(f"there is no rule called {rule!r}")
        condition = self._implications[rule](agreement)
        self.system.unused.pop(name, None)
        if isinstance(condition, Reader):
            signal = self._with_tracks(self.simplified(condition.signal))
            self.machine.require(accepts(self.compiler, replace(condition, signal=signal)))
        else:
            self.assume_what_fits(name, key, condition)

    def modulus_of(self, agreement: Agreement) -> Polynomial | None:
        if agreement.modulus is None:
            return None
        with suppress(OutOfReachError):
            return as_polynomial(agreement.modulus)
        self.system.wants_length = True
        if (n := self.shape.length) is not None and not reads_words(agreement.modulus):
            with suppress(InputError):
                return lift(evaluate(agreement.modulus, {"n": n, "#n": n}))
        raise OutOfReachError("its modulus is not a polynomial in n")
