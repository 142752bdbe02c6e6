"""The outline of a proof by sums, as `kernel/sums/` checks it. Its lines are too many to print."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import gcd, lcm
from typing import Any

from smtcheck.algebra.polynomial import Polynomial
from smtcheck.kernel.sums import line_form, with_lemma
from smtcheck.kernel.sums.facts import Choice, Fact, facts_of
from smtcheck.kernel.sums.forms import Form
from smtcheck.report.document import Block, Paragraph, Shown, Text, joined, math, say
from smtcheck.report.findings.statements import step_notation
from smtcheck.report.notation import Notation
from smtcheck.report.proofs.formulas import polynomial_tree
from smtcheck.report.proofs.invariants import BY_MACHINE, END
from smtcheck.report.proofs.names import Names
from smtcheck.report.proofs.wording import in_words
from smtcheck.results import Certificate
from smtcheck.spec.model import Step

_MOST_LISTED = 4
_METHOD = (
    "Work out each sum of a polynomial, and sum each nested sum by parts. Sums that differ only by a rearrangement "
    "then become the same. Treat what is left of the words as unknown whole numbers. The premises and the failure of "
    "the conclusion become linear inequalities in these, as do the limits on symbols, absolute values and remainders. "
    "An inequality that holds at each position of a range may be summed over it, with weights that are not negative."
)


def sums_proof(step: Step, certificate: Certificate, lengths: Text, apart: Text, names: Names) -> Iterator[Block]:
    if names.is_new("comparing sums"):
        yield Paragraph((_METHOD,), "Comparing sums")
    if lemma := certificate["lemma"]:
        step = with_lemma(step, str(lemma["show"]))[1]
        parts = step_notation(step).conditions_in(step.premises[-1].tree)
        shown = joined(((Shown(part),) for part in parts), "; and ")
        claimed = say("Let {lengths}, and suppose that the premises hold. Then {shown}.", lengths=lengths, shown=shown)
        why = f" The lemma is proved by machine. The proof {BY_MACHINE}" * names.is_new("by machine")
        yield Paragraph((*claimed, why), "Lemma")
    ends = list(contradictions(facts_of(step, certificate["from"]), certificate["proof"], certificate["from"]))
    distinct = list(dict.fromkeys(total for _, total in ends))
    absurd = joined(((math("0 ≤ {p}", p=Notation().number(polynomial_tree(p))),) for p in distinct), ", ", " or ")
    most = max((count for count, _ in ends), default=0)
    text = "Let {lengths}, and compare the sums of a counterexample" + ", with the lemma as a further premise" * bool(
        lemma
    )
    if ends:
        text += f". This leaves {in_words(len(ends))} cases. In each, " if len(ends) > 1 else ". Then "
        text += "one inequality gives" if most == 1 else f"at most {in_words(most)} inequalities add up to"
        text += " {absurd}" if len(distinct) <= _MOST_LISTED else " $0 ≤ p(n)$, for a polynomial $p$ of its own"
        text += ", and that is false at these lengths. smtcheck has checked the arithmetic."
    else:
        text += ". No case is left."
    yield Paragraph(joined([say(text, lengths=lengths, absurd=absurd), apart, END]), "Proof")


def contradictions(facts: Sequence[Fact], proof: Any, least: int) -> Iterator[tuple[int, Polynomial]]:
    """For each case: how many inequalities it adds, and a positive multiple of the polynomial that they add up to."""
    if "add" in proof:
        total = sum((line_form(facts, line, least) for line in proof["add"]), Form()).polynomial
        assert total is not None
        sizes = [coefficient for _, coefficient in total.terms]
        unit = Fraction(gcd(*(c.numerator for c in sizes)), lcm(*(c.denominator for c in sizes)))
        yield len(proof["add"]), total * (1 / unit)
        return
    choice = facts[proof["choice"]]
    assert isinstance(choice, Choice)
    for case, rest in zip(choice.cases, proof["cases"], strict=True):
        yield from contradictions([*facts, *case], rest, least)
