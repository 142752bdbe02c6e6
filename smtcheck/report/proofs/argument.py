"""What an accepted invariant establishes, in the terms of a proof: the lemma's hypotheses, and the shapes of each u."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import accumulate
from math import lcm
from pathlib import Path

from smtcheck.algebra.agreement import Agreement
from smtcheck.algebra.facts import Congruence, Facts, Profile
from smtcheck.algebra.lengths import Lengths
from smtcheck.codes.evaluate import Scope, evaluate
from smtcheck.encoders.automaton.conditions import conditions_of
from smtcheck.encoders.automaton.profiles import Monitor
from smtcheck.encoders.automaton.system import Shape, System
from smtcheck.errors import OutOfReachError
from smtcheck.kernel.implications import IMPLICATIONS
from smtcheck.kernel.invariant import read_invariant
from smtcheck.kernel.rules import excludes
from smtcheck.report.proofs.formulas import signal_tree
from smtcheck.report.proofs.shapes import Case, merged
from smtcheck.spec.model import Code, Formula, ListBound, Statement, Word
from smtcheck.spec.syntax import Expr, Num

PAIR = ("x", "x'")


@dataclass(frozen=True)
class Signal:
    """u_j sums `term`, which is written in i, from the j-th of the positions `first` to n + `beyond` to the last.

    If `mirrored`, those positions are taken from right to left.
    """

    term: Expr
    first: int
    beyond: int
    mirrored: bool

    def sums(self, scope: Scope, words: Mapping[str, Word]) -> list[int]:
        known, positions = {**scope, **words}, range(self.first, scope["n"] + self.beyond + 1)
        terms = [evaluate(self.term, known | {"i": i}) for i in positions]
        return list(accumulate(terms if self.mirrored else reversed(terms)))[::-1]


@dataclass(frozen=True)
class Argument:
    """The lemma: at these lengths, among any `words` words that break `assumed`, some pair has one of the `shapes`."""

    assumed: Statement  # with only the constraints, residues and checks that the lemma assumes
    lengths: Lengths
    words: int
    shapes: tuple[tuple[Signal, Case], ...]
    implied: tuple[tuple[str, Agreement], ...]  # each rule that draws a condition from a check, with what it needs
    speaks_of_the_code: bool  # whether the statement says of any words that they agree

    @property
    def signals(self) -> list[Signal]:
        return list(dict.fromkeys(signal for signal, _ in self.shapes))

    @property
    def agreed(self) -> list[int]:
        """The checks, by number, on which the lemma's words agree."""
        return sorted({each.check for _, agreement in self.implied for each in (agreement, *agreement.others)})


def argument_of(statement: Statement, name: str, folder: Path, least: int) -> Argument:
    """The kernel has accepted the file at the length `least`. The argument is for the longer ones too, if it can be."""
    invariant, code = read_invariant(statement, name, folder), statement.code
    shape, system = invariant.shape, invariant.system
    listed, lengths = list(zip(system.monitors, invariant.excluded, strict=True)), Lengths(least, onwards=True)
    if shape.length or not all(excludes(monitor.facts, p, lengths) for monitor, profiles in listed for p in profiles):
        lengths = Lengths(least, onwards=False)
    shapes = shapes_of(statement, listed, lengths)
    words = len(statement.senders[-shape.words :]) if isinstance(statement, ListBound) else len(system.words)
    argument = Argument(statement, lengths, words, shapes, _implied(system, shape), bool(system.agreements))
    return replace(argument, assumed=replace(statement, code=_assumed(code, shape, argument.agreed)))


def shapes_of(
    statement: Statement, listed: Iterable[tuple[Monitor, Sequence[Profile]]], lengths: Lengths
) -> tuple[tuple[Signal, Case], ...]:
    """Among the words of a list, every pair is called x and x', so their profiles are merged."""
    found: dict[tuple[Signal, Facts], set[Profile]] = defaultdict(set)
    for monitor, profiles in listed:
        if profiles:
            moment, renamed = monitor.moment, PAIR if isinstance(statement, ListBound) else monitor.words
            term = signal_tree(
                moment.signal, moment.first, dict(zip(monitor.words, renamed, strict=True)), statement.code
            )
            facts = replace(monitor.facts, congruences=tuple(map(_plainest, monitor.facts.congruences)))
            found[Signal(term, moment.first, moment.beyond, monitor.mirrored), facts].update(profiles)
    return tuple((signal, case) for (signal, facts), own in found.items() for case in merged(facts, own, lengths))


def _plainest(check: Congruence) -> Congruence:
    """The same congruence, with whole weights that rise in the end."""
    terms = check.weight.terms
    factor = 1 if check.weight.is_integer_valued() else lcm(*(coefficient.denominator for _, coefficient in terms))
    sign = -1 if terms and max(terms)[1] < 0 else 1
    return Congruence(check.name, check.weight * (sign * factor), check.modulus and check.modulus * factor)


def _implied(system: System, shape: Shape) -> tuple[tuple[str, Agreement], ...]:
    used = ((rule, one) for number, rule in shape.implied for one in system.agreements if one.check == number)
    return tuple((rule, _with_only_what_it_needs(agreement, rule)) for rule, agreement in used)


def _with_only_what_it_needs(agreement: Agreement, rule: str) -> Agreement:
    """A rule may draw on other checks than its own, and does if its condition changes without them."""
    condition = IMPLICATIONS[rule](agreement) if agreement.others else None
    for other in agreement.others:
        fewer = replace(agreement, others=tuple(kept for kept in agreement.others if kept is not other))
        with suppress(OutOfReachError):
            agreement = fewer if IMPLICATIONS[rule](fewer) == condition else agreement
    return agreement


def _assumed(code: Code, shape: Shape, agreed: list[int]) -> Code:
    """A check that is not assumed gets the modulus 1, so that it keeps its name and number."""
    kept = [condition.code for k, condition in enumerate(conditions_of(code)) if k not in shape.omitted]
    checks = (
        check
        if any(check in part.checks for part in kept)
        else replace(check, residue=None, modulus=check.modulus if number in agreed else Formula(Num(1)))
        for number, check in enumerate(code.checks)
    )
    return replace(
        code,
        exclude_constant=any(part.exclude_constant for part in kept),
        constraints=tuple(constraint for part in kept for constraint in part.constraints),
        checks=tuple(checks),
    )
