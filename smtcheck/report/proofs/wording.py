"""Formulas about one signal: its congruences, its shapes, and the bounds that turn congruences into equations."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from smtcheck.algebra.facts import Congruence, Facts, Profile
from smtcheck.algebra.lengths import Lengths, sign_throughout
from smtcheck.algebra.polynomial import LENGTH, POSITION, Polynomial, lift
from smtcheck.kernel.rules import clock
from smtcheck.kernel.rules.bound import bounds, exceeds, increment
from smtcheck.report.document import Text, joined, math, say
from smtcheck.report.latex import Node
from smtcheck.report.notation import Notation, row, separated
from smtcheck.report.proofs.formulas import polynomial_tree, times
from smtcheck.report.proofs.shapes import Case
from smtcheck.report.text import listed
from smtcheck.spec.model import Code
from smtcheck.spec.syntax import Name, Num, Read, op

_NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")


class Inequality(NamedTuple):
    """The left side of a congruence is at most the first term less the others, which come from `near_the_ends`."""

    terms: tuple[Polynomial, ...]
    near_the_ends: tuple[tuple[Polynomial, int], ...] = ()  # a position, and the most that |u| can be there

    @property
    def bound(self) -> Polynomial:
        return self.terms[0] - sum(self.terms[1:], Polynomial())


def inequality(facts: Facts, check: Congruence, profile: Profile, lengths: Lengths) -> Inequality:
    """The plainest that keeps the left side below the modulus. The kernel has found that there is one."""
    assert check.modulus is not None
    candidates = _inequalities(facts, check, profile, lengths)
    return next(found for found in candidates if exceeds(check.modulus, found.bound, lengths))


def _inequalities(facts: Facts, check: Congruence, profile: Profile, lengths: Lengths) -> Iterator[Inequality]:
    if check not in facts.congruences:
        own = next(one for one in facts.clocks if check in one.congruences)
        yield Inequality((clock.largest_difference(facts, own, check.weight, profile, lengths) or lift(0),))
        return
    change, peak, last = increment(check.weight), profile.peak, LENGTH + facts.extra
    if peak is not None and (sign := sign_throughout(change, facts.extra, strict=False)):
        start = peak if profile.total is None else min(abs(profile.total), peak)
        crude = (change * sign).summed(1, last) * peak + check.weight.at(i=0).unsigned * start
        yield Inequality((crude,))
        left = [(lift(k + 1), most) for k in range(peak) if (most := start + facts.stride * k) < peak]
        right = [(last - k, most) for k in range(peak) if (most := facts.stride * (k + 1)) < peak]
        room = max(lengths.least + facts.extra, 0)  # no position may count for both ends
        near = (*left[: max(room - len(right), 0)], *right[:room][::-1])
        near = tuple((j, most) for j, most in near if change.at(i=j))
        yield Inequality((crude, *(change.at(i=j) * (sign * (peak - most)) for j, most in near)), near)
    yield from (Inequality((bound,)) for bound in bounds(facts, check.weight, profile, lengths))


@dataclass(frozen=True)
class Wording:
    """Sets the formulas about one signal. `labels` has the number, such as (2), of each congruence."""

    letter: str
    lengths: Lengths
    labels: Mapping[Congruence, str]

    def say(self, template: str, **values: str | int | Node | Text) -> Text:
        return say(template, u=Notation().name(self.letter), **values)

    def polynomial(self, value: Polynomial, position: str = "j") -> Node:
        return Notation().number(polynomial_tree(self.lengths.fix(value), position))

    def weighted(self, weight: Polynomial, letter: str, position: str = "j") -> Node:
        term = times(polynomial_tree(self.lengths.fix(weight), position), Read(Name(letter), Name(position)))
        return row(math("∑" if position == "j" else f"∑_{position}"), Notation().factor(term))

    def left_side(self, check: Congruence, facts: Facts, starts_at_zero: bool = False) -> Node:
        """The difference between the two words' sums, up to its sign."""
        if check not in facts.congruences:
            return math("∑_i (g(r_i) − g(r'_i))")
        start, change = (self.lengths.fix(part) for part in (check.weight.at(i=0), increment(check.weight)))
        rest = self.weighted(change, self.letter) if change else math("0")
        if starts_at_zero or not start:
            return rest
        sign = -1 if change and all(coefficient < 0 for _, coefficient in start.terms) else 1
        first = Notation().number(times(polynomial_tree(start * sign), Read(Name(self.letter), Num(1))))
        return row(rest, "−", first) if sign < 0 else separated([first] + [rest] * bool(change), "+")

    def congruence(self, check: Congruence, facts: Facts) -> Node:
        left = self.left_side(check, facts)
        if check.modulus is None:
            return math("{left} = 0", left=left)
        return row(left, "≡", math("0"), Notation().modulo(polynomial_tree(self.lengths.fix(check.modulus))))

    def legend(self, check: Congruence, facts: Facts) -> Text:
        if check in facts.congruences:
            return ()
        text = " Here $g(r) = {g}$, and $r_i$ and $r'_i$ run through the running sums that it reads on the two words."
        return say(text, g=self.polynomial(check.weight, "r"))

    def shape(self, case: Case) -> Text:
        limits, parts = dict(case.limits), []
        if "changes" in limits:
            parts.append(self.say("${u}$ " + sign_changes(limits["changes"])))
        if "peak" in limits:
            parts.append(self.say("$|{u}_j| ≤ {most}$", most=limits["peak"]))
        if "mass" in limits:
            parts.append(self.say("$∑ |{u}_j| ≤ {most}$", most=limits["mass"]))
        if "plateau" in case.known:
            parts.append(self.say("${u}_3 = ⋯ = {u}_{end}$", end=self.polynomial(LENGTH + case.facts.extra - 1)))
        if (exact := case.without("area_sign")).known:
            parts.append(self._values(exact))
        if "area_sign" in case.known:
            parts.append(self.say("$∑ {u}_j ≠ 0$"))
        text = joined(parts, ", ", " and ")
        if "turns" in limits:  # last, so that nothing else seems to depend on the condition
            sums = "if ${u}$ sums to $0$, the sequence of its suffix sums "
            text = joined([text, self.say(sums + sign_changes(limits["turns"]))], "; ")
        return text or self.say("any ${u}$")

    def _values(self, case: Case) -> Text:
        last = self.polynomial(LENGTH + case.facts.extra)
        u, values = Notation().name(self.letter), sorted(case.values)
        names = [math(_VALUES[name], u=u, last=last) for name in case.known]
        if len(values) == 1 and not any(values[0]):
            return (separated([*names, math("0")], "="),)
        if len(names) > 1:
            lists = ((any(value), separated(self.polynomial(lift(k)) for k in value)) for value in values)
            options = joined(((math("±" * is_signed + "({v})", v=v),) for is_signed, v in lists), ", ", " or ")
            return say("$({names})$ is {options}", names=separated(names), options=options)
        sizes = [size for (size,) in values]
        if len(sizes) > 1 and sizes[0] <= 1 and sizes == list(range(sizes[0], sizes[-1] + 1)):
            return (math("0 < " * sizes[0] + "|{name}| ≤ {most}", name=names[0], most=sizes[-1]),)
        options = joined(((math(str(size)),) for size in sizes), ", ", " or ")
        return say("$|{name}|$ = {options}", name=names[0], options=options)

    def cited(self, case: Case) -> str:
        return cited(self.labels[check] for check in self.checks(case))

    def checks(self, case: Case) -> list[Congruence]:
        """In the order of their labels. An equation that the shape itself gives has none."""
        return [check for check in self.labels if check in (case.checks(self.lengths) or ())]

    def vanishing(self, case: Case) -> Text:
        """Why the left side of each congruence that the case draws on is 0."""
        checks, profile = self.checks(case), case.profiles[-1]
        found = {c: inequality(case.facts, c, profile, self.lengths) for c in checks if c.modulus is not None}
        if not found:
            return ()
        near = {j: most for each in found.values() for j, most in each.near_the_ends if j != lift(1)}
        ends = (self.say("$|{u}_{j}| ≤ {most}$", j=self.polynomial(j), most=most) for j, most in near.items())
        steps = "Each term of the sum that defines ${u}$ is at most ${stride}$ in size, so {ends}. "
        opening = self.say(steps, stride=case.facts.stride, ends=joined(ends, ", ", " and ")) * bool(near)
        for own in (one for one in case.facts.clocks if set(one.congruences) & set(found)):
            levels = "The $i$-th position has at most ${peak}$ levels, and none above ${top}$. "
            opening += say(levels, peak=profile.peak or 0, top=self.polynomial(POSITION * own.rise, "i"))
        drops = profile.total == 0 and any(c in case.facts.congruences and c.weight.at(i=0) for c in found)
        lead = "Hence" if opening else "Here"
        opening = self.say("Since ${u}_1 = 0$, its multiples drop out. ") * drops + opening
        chains = joined(((self._chain(case.facts, c, each, drops),) for c, each in found.items()), ", ", " and ")
        labels = cited(self.labels[check] for check in found)
        sides = "sides of {labels} are" if len(found) > 1 else "side of {labels} is"
        return opening + say(f"{lead} {{chains}}, so the left {sides} $0$. ", chains=chains, labels=labels)

    def _chain(self, facts: Facts, check: Congruence, found: Inequality, starts_at_zero: bool) -> Node:
        assert check.modulus is not None
        first, *others = (polynomial_tree(self.lengths.fix(term)) for term in found.terms)
        for other in others:
            first = op("-", first, other)
        steps = dict.fromkeys([Notation().number(first), self.polynomial(found.bound)])
        chain = "|{left}| ≤ {steps} < {modulus}"
        left, modulus = self.left_side(check, facts, starts_at_zero), self.polynomial(check.modulus)
        return math(chain, left=left, steps=separated(steps, "="), modulus=modulus)


_VALUES = {"total": "{u}_1", "area": "∑ {u}_j", "second": "{u}_2", "plateau": "{u}_3", "last": "{u}_{last}"}


def check_name(name: str, code: Code) -> Node:
    """F0 is not set as F_0 if F is a sequence."""
    return Notation(subscripted=frozenset(sequence.name for sequence in code.sequences)).name(name)


def sign_changes(most: int) -> str:
    often = {1: "once", 2: "twice"}.get(most, f"{in_words(most)} times")
    return f"changes sign at most {often}" if most else "keeps one sign"


def cited(labels: Iterable[str]) -> str:
    """Such as "(1) and (3)", or "(1) to (4)"."""
    numbers = sorted(int(label.strip("()")) for label in labels)
    if len(numbers) > 2 and numbers == list(range(numbers[0], numbers[-1] + 1)):
        return f"({numbers[0]}) to ({numbers[-1]})"
    return listed([f"({number})" for number in numbers])


def in_words(count: int) -> str:
    return _NUMBERS[count] if count < len(_NUMBERS) else str(count)
