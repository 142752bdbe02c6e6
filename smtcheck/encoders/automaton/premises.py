"""Equations and congruences between weighted sums, grouped by the signal that they weigh.

Each signal and range has a monitor. Its facts also take in the premises on other ranges that can be written on its own.
"""

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from smtcheck.algebra.clocks import ClockedSum, as_clocked_sum, has_running_sum
from smtcheck.algebra.facts import Clock, Congruence, Facts
from smtcheck.algebra.lengths import Lengths
from smtcheck.algebra.moments import Moment, as_moment, shifted
from smtcheck.algebra.polynomial import LENGTH, POSITION, Polynomial
from smtcheck.encoders.automaton.circuit import FALSE
from smtcheck.encoders.automaton.compiler import Compiler
from smtcheck.encoders.automaton.counters import Counters
from smtcheck.encoders.automaton.profiles import MIRROR, Monitor, Recorder, details_among, signal_of
from smtcheck.errors import OutOfReachError
from smtcheck.spec.syntax import Expr, Fold, Symbol, walk

_LONG = Lengths(64, onwards=True)


@dataclass(frozen=True)
class _Premise:
    """A sum that is zero, or zero modulo something, for the named words: the moment or, if there is one, `clocked`."""

    name: str
    words: tuple[str, ...]
    written: Moment
    modulus: Polynomial | None
    clocked: ClockedSum | None = None
    rise: int = 0  # the largest step of the clock

    @cached_property
    def moment(self) -> Moment:
        """Renumbered, so that the signal needs no symbol that the machine has yet to read, and would have to guess."""
        return self.written.shifted(self.written.lead)


@dataclass(frozen=True)
class _Plan:
    """For one monitor, which follows the signal of the first premise."""

    premises: list[_Premise]
    facts: Facts
    may_mirror: bool
    mirrored: bool


class Premises:
    def __init__(self, compiler: Compiler, counters: Counters, details: tuple[str, ...]) -> None:
        self._compiler, self._counters, self._details = compiler, counters, details
        self._signals: dict[tuple[int, int, int], list[_Premise]] = defaultdict(list)

    def add(self, name: str, words: tuple[str, ...], difference: Expr, modulus: Polynomial | None) -> None:
        """The difference is a multiple of the modulus or, without one, zero."""
        try:
            premise = _Premise(name, words, as_moment(difference), modulus)
            _require_local(premise.moment.signal)
        except OutOfReachError:
            if not has_running_sum(difference):
                raise
            clocked = as_clocked_sum(difference)
            rise = max(self._rise(shifted(step, clocked.moment.lead)) for step in clocked.steps)
            premise = _Premise(name, words, clocked.moment, modulus, clocked, rise)
        moment = premise.moment
        counter = self._counters.counter(signal_of(self._compiler, moment), prefix=False)
        self._signals[counter.number, moment.first, moment.beyond].append(premise)

    def _rise(self, step: Expr) -> int:
        _require_local(step)
        value, circuit = self._compiler.value(step, live=True), self._compiler.circuit
        forms = [form for form, bit in value.items() if not circuit.is_never(bit)]
        if not all(form.is_number and form.constant >= 0 for form in forms):
            raise OutOfReachError("it is not linear in a running sum that may fall, or rise without bound")
        return max(form.constant for form in forms)

    def monitors(self) -> list[Monitor]:
        plans = [self._plan(own) for own in self._signals.values()]
        # While mirroring is put off for a signal, so is any mirrored monitor whose premises it has taken in.
        taken = [premise for plan in plans if plan.may_mirror and not plan.mirrored for premise in plan.premises]
        return [self._monitor(plan) for plan in plans if not (plan.mirrored and all(p in taken for p in plan.premises))]

    def _plan(self, own: list[_Premise]) -> _Plan:
        """The premises share a range and, up to its sign, a signal."""
        words, base = own[0].words, own[0].moment
        others = (p for group in self._signals.values() if group is not own for p in group if p.words == words)
        premises = own + [premise for premise in others if self._also_weighs(premise, base)]
        stride = self._counters.counter(signal_of(self._compiler, base), prefix=False).stride
        facts = _facts(premises, stride, mirrored=False)
        # Mirroring costs many states, and gains nothing if a check on the total makes that zero.
        may_mirror = _counts_from_the_right(premises, base)
        is_put_off = MIRROR not in details_among(self._details, facts)
        mirrored = may_mirror and not (is_put_off and any(not c.weight.degree_in_i for c in facts.congruences))
        return _Plan(premises, _facts(premises, stride, mirrored), may_mirror, mirrored)

    def _monitor(self, plan: _Plan) -> Monitor:
        first, details = plan.premises[0], details_among(self._details, plan.facts)
        recorder = Recorder(self._compiler, self._counters, first.moment, plan.mirrored)
        monitor = recorder.monitor(first.words, plan.facts, details)
        return replace(monitor, moment=first.written, may_mirror=plan.may_mirror)

    def _also_weighs(self, premise: _Premise, base: Moment) -> bool:
        """Whether its weight evidently gives the same sum on the signal and range of `base`."""
        own = premise.moment
        if premise.clocked:
            # One more position at the right end adds a last term g(r) - g(r'), which is zero if the totals are equal.
            longer = [replace(own, beyond=own.beyond + more) for more in (0, 1)]
            return own.first == base.first and any(self._is_like(moment, base) for moment in longer)
        return self._is_like(own.on_range_of(base, premise.words), base)

    def _is_like(self, moment: Moment, base: Moment) -> bool:
        """Whether the signals, each taken as 0 outside its range, are evidently equal or opposite."""
        circuit = self._compiler.circuit
        with suppress(OutOfReachError):
            left, right = (signal_of(self._compiler, m) for m in (moment, base))
            if all(form.is_number for form in left):
                return any(
                    all(
                        circuit.is_never(circuit.same(left.get(f, FALSE), right.get(f.times(sign), FALSE)) ^ 1)
                        for f in {*left, *(form.times(sign) for form in right)}
                        if f.constant
                    )
                    for sign in (1, -1)
                )
        return False


def _require_local(signal: Expr) -> None:
    for node in walk(signal):
        if isinstance(node, Fold):
            raise OutOfReachError("it has a running sum of running sums")
        if isinstance(node, Symbol) and node.sequence:
            raise OutOfReachError(f"the sequence {node.sequence} is recursive, and not a running sum")


def _counts_from_the_right(premises: list[_Premise], base: Moment) -> bool:
    """Either end is sound. The rules do best from the end where the weights vanish, or towards which they shrink."""
    varying = [p.moment.weight for p in premises if p.moment.weight.degree_in_i]
    if not varying:
        return any(premise.clocked for premise in premises)
    past_the_end = LENGTH + base.beyond + 1
    linear = (weight for weight in varying if weight.degree_in_i == 1)
    return any(weight.at(i=base.first - 1) for weight in varying) and (
        not any(weight.at(i=past_the_end) for weight in varying)
        or any(_LONG.sign(weight.coefficient(1) * weight.at(i=past_the_end - 2)) < 0 for weight in linear)
    )


def _facts(premises: list[_Premise], stride: int, mirrored: bool) -> Facts:
    """On the range of the first premise, whose positions are numbered from 1."""
    base = premises[0].moment
    position = LENGTH + base.beyond + 1 - POSITION if mirrored else POSITION + base.first - 1
    plain = (premise for premise in premises if not premise.clocked)
    congruences = tuple(Congruence(p.name, p.moment.weight.at(i=position), p.modulus) for p in plain)
    return Facts(base.beyond - base.first + 1, stride, congruences, _clocks(premises, base, mirrored))


def _clocks(premises: list[_Premise], base: Moment, mirrored: bool) -> tuple[Clock, ...]:
    """A running sum starts at the left, so u is the difference of two such sums only if positions are mirrored.

    Otherwise it is their difference at the end, which is the total, less their difference just before position j.
    """
    groups: dict[tuple[tuple[Expr, Expr], int, bool], list[Congruence]] = defaultdict(list)
    for premise in premises:
        if premise.clocked:
            needs_zero_total = not mirrored or premise.moment.beyond != base.beyond
            congruence = Congruence(premise.name, premise.clocked.function, premise.modulus)
            groups[premise.clocked.steps, premise.rise, needs_zero_total].append(congruence)
    return tuple(Clock(rise, tuple(group), needs) for (_, rise, needs), group in groups.items())
