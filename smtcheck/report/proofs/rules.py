"""The kernel's rules on profiles, in words. A new line of `RULES` gets its entry in `PROFILE_RULES`."""

from collections.abc import Callable
from typing import NamedTuple

from smtcheck.algebra.polynomial import lift
from smtcheck.kernel.rules import RULES
from smtcheck.kernel.rules.bound import increment
from smtcheck.kernel.rules.moment import spans
from smtcheck.report.document import Text, joined, math, say
from smtcheck.report.notation import separated
from smtcheck.report.proofs.shapes import Case
from smtcheck.report.proofs.wording import Wording, sign_changes

_MOST_VALUES = 8  # differences that are listed


def _known_difference(words: Wording, case: Case) -> Text:
    (check,) = words.checks(case)
    reasons = (RULES[case.rule](case.facts, profile, words.lengths) for profile in case.profiles)
    differences = (words.lengths.fix(reason.difference) for reason in reasons if reason and reason.difference)
    sizes = sorted({max(d, d * -1, key=lambda p: p.terms[-1][1]) for d in differences}, key=lambda p: p.terms[::-1])
    options: list[Text] = [(math("±({d})" if len(d.terms) > 1 else "±{d}", d=words.polynomial(d)),) for d in sizes]
    if len(sizes) > _MOST_VALUES and sizes == [sizes[0] * k for k in range(1, len(sizes) + 1)]:
        options[2:-1] = [("...",)]
    text = (f"The left side of {words.cited(case)} is then ", *joined(options, ", ", " or "))
    if check.modulus is None:
        return text + say(", which is not $0$.")
    return text + say(", which is not a multiple of ${modulus}$.", modulus=words.polynomial(check.modulus))


def _one_sign(words: Wording, case: Case) -> Text:
    checks = words.checks(case)
    has_first_term = any(check.weight.at(i=0) for check in checks) and case.profiles[-1].total != 0
    merging = words.say("Take the two terms in ${u}_1$ as one. ") * has_first_term
    terms = f"The terms of {words.cited(case)}" if checks else "The terms of that sum"
    return words.vanishing(case) + merging + words.say(terms + " all have one sign, so each is $0$, and ${u} = 0$.")


def _equations(words: Wording, case: Case) -> Text:
    """Such as "(2) and (3), with ∑ u_j = 0"."""
    own = words.say("$∑ {u}_j = 0$") * (len(case.checks(words.lengths) or ()) > len(words.checks(case)))
    return joined([(words.cited(case),) * bool(words.checks(case)), own], ", with ")


def _moment(words: Wording, case: Case) -> Text:
    degree, checks = dict(case.limits)["changes"], words.checks(case)
    if case.profiles[-1].total != 0 and any(check.weight.at(i=0) for check in checks):
        finish = (
            "Let $φ$ be the polynomial in the proof of the moment rule. Then {equations} combine to give "
            "$W(0) {u}_1 + ∑ φ(j) {u}_j = 0$, where $W(j) − W(j − 1) = φ(j)$, and $W$ vanishes at a negative number, "
            "as the weights of all these checks do. Since $W(p + 1/2) = W(p − 1/2)$ for each $p$, the roots of $W'$ "
            "all exceed $1/2$. So $W(0)$ has the sign of $φ(1)$, all the terms have one sign, and ${u} = 0$."
        )
    else:
        finish = (
            "From {equations}, $∑ φ(j) {u}_j = 0$ for every polynomial $φ$ of degree at most ${m}$. "
            "The moment rule gives ${u} = 0$."
        )
    return words.vanishing(case) + words.say(finish, equations=_equations(words, case), m=degree)


def _summing_again(words: Wording, case: Case) -> Text:
    reason = RULES[case.rule](case.facts, case.profiles[-1], words.lengths)
    assert reason is not None and reason.degree is not None
    rows = [increment(increment(check.weight)) for check in reason.checks]
    fewer = dict(case.limits).get("turns") != reason.degree
    return words.vanishing(case) + words.say(
        "Let $V_j$ be the sum of ${u}$ from $j$ on. From {equations}, $V_1 = 0$, and a second summation by parts gives "
        "${sums} = 0$. "
        + "Since $V$ starts and ends at $0$, it changes sign less often than ${u}$. " * fewer
        + f"{'So' if fewer else 'Now'} $V$ {sign_changes(reason.degree)}, and "
        + ("the moment rule gives" if reason.degree else "terms of one sign cannot cancel, which gives")
        + " $V = 0$. Hence ${u} = 0$.",
        equations=_equations(words, case),
        sums=separated((words.weighted(weight, "V") for weight in rows if weight), "="),
    )


def _clock(words: Wording, case: Case) -> Text:
    changes, lengths = dict(case.limits)["changes"], words.lengths
    rows = [increment(c.weight) if c not in case.facts.congruences else None for c in words.checks(case)]
    sums_to_zero = len(case.checks(lengths) or ()) > sum(row is not None for row in rows)
    known = (lift(1),) * sums_to_zero + tuple(row for row in rows if row is not None)
    if spans(known, changes, lengths):
        finish = "The moment rule gives $U = 0$"
    elif changes:
        finish = (
            "One of these weights is strictly monotone, so less some constant it changes sign just where $U$ does. "
            "That gives a sum of $0$ whose terms have one sign, hence $U = 0$"
        )
    else:
        finish = f"The terms of {'one such' if len(known) > 1 else 'that'} sum all have one sign, which gives $U = 0$"
    return words.vanishing(case) + words.say(
        ("Since ${u}_1 = 0$, the" if case.profiles[-1].total == 0 else "The")
        + " nonzero $r_i − r'_i$ are the nonzero ${u}_j$, in the same or the reverse order, up to a common sign. "
        + "So $U$ "
        + sign_changes(changes)
        + ", and $∑_k U_k = ±∑ {u}_j$. From {equations}, ${sums} = 0$. "
        + finish
        + ", and so ${u} = 0$.",
        equations=_equations(words, case),
        sums=separated((words.weighted(row, "U", "k") for row in known), "="),
    )


def _area(words: Wording, case: Case) -> Text:
    text = "But then $∑ {u}_j = 0$, by {equations}, and in this shape that sum is not $0$."
    return words.vanishing(case) + words.say(text, equations=(words.cited(case),))


_MOMENT_RULE = (
    "The moment rule",
    "If a sequence $a$ changes sign at most $m$ times, and $∑ φ(j) a_j = 0$ for every polynomial $φ$ of degree at most "
    "$m$, then $a = 0$. Indeed, let $φ(j)$ be the product of $2j − 2p − 1$ over the last places $p$ before a change of "
    "sign. Then $φ(j)$ is never $0$, and the terms $φ(j) a_j$ all have one sign. Their sum is $0$, so each is $0$.",
)
_LEVELS = (
    "Levels",
    "Let $r$ and $r'$ be the running sums that a check reads on the two words. They never fall. Say that position $i$ "
    "has the level $k$ if $k$ lies above the smaller of $r_i$ and $r'_i$, and not above the larger. Let $U_k$ count "
    "the positions with the level $k$, each with the sign of $r_i − r'_i$. Then "
    "$∑_i (g(r_i) − g(r'_i)) = ∑_k (g(k) − g(k − 1)) U_k$. Where two positions have opposite signs, the levels of the "
    "earlier lie below those of the later. So nothing cancels, and $U$ changes sign just as often as $r − r'$.",
)


class Rule(NamedTuple):
    finish: Callable[[Wording, Case], Text]  # why no two codewords have the shape
    principles: tuple[tuple[str, str], ...] = ()  # what it cites: each is stated once, under its name


PROFILE_RULES = {
    "total": Rule(_known_difference),
    "one sign": Rule(_one_sign),
    "moment": Rule(_moment, (_MOMENT_RULE,)),
    "summing again": Rule(_summing_again, (_MOMENT_RULE,)),
    "clock": Rule(_clock, (_LEVELS, _MOMENT_RULE)),
    "area": Rule(_area),
    "exact": Rule(_known_difference),
}
