"""The kernel's implications in words. A new line of `IMPLICATIONS` gets its entry in `CONSEQUENCES`."""

from collections.abc import Iterator
from typing import NamedTuple

from smtcheck.algebra.agreement import Agreement, Reader
from smtcheck.kernel.implications import IMPLICATIONS
from smtcheck.report.document import Block, Paragraph, Shown, joined, say
from smtcheck.report.notation import Notation
from smtcheck.report.proofs.argument import PAIR, Argument
from smtcheck.report.proofs.formulas import signal_tree
from smtcheck.report.proofs.names import Names
from smtcheck.report.proofs.wording import check_name
from smtcheck.spec.model import Step
from smtcheck.spec.syntax import Expr, walk

_LONGEST_SHOWN = 160  # nodes of a condition


class Consequence(NamedTuple):
    lead: str
    reason: str  # why agreement on the checks {C} gives something that needs only a bounded memory
    is_shown: bool = False  # whether the condition itself follows, as a formula


CONSEQUENCES = {
    "residues": Consequence(
        "Remainders",
        "Agreement on {C} is followed directly as the words are read. Under a constant modulus only remainders matter: "
        "those of the position, of the length and of the sums so far. A sequence with few values is followed too.",
    ),
    "positive weights": Consequence(
        "Weights of one sign",
        "The check {C} has no modulus, and its weights have one sign. Terms of one sign cannot cancel. So where two "
        "words agree on it, the differences between what it weighs are all $0$, or take both signs. If the weights "
        "are strictly monotone, summation by parts shows the same of the partial sums of those differences.",
        is_shown=True,
    ),
    "prime": Consequence(
        "Power sums modulo a prime",
        "Agreement on {C} says that some power sums of the positions, each counted as often as the "
        "words differ there, vanish modulo a prime. By Vandermonde's determinant and Newton's identities, the words "
        "cannot then differ by only a little.",
        is_shown=True,
    ),
    "Horner": Consequence(
        "Horner's scheme",
        "Under the modulus of {C}, each weight is one fixed multiple of its neighbour. So Horner's scheme gives the "
        "difference between two words' sums from a single remainder, which is carried along the words.",
    ),
    "recurrence": Consequence(
        "Recurrent weights",
        "The weights of {C} obey a linear recurrence. So the difference between two words' sums can be carried along "
        "from the heavy end as a few whole numbers, much as one carries in addition. Once it is too large for the "
        "remaining positions to cancel, the words cannot agree.",
    ),
    "fast growth": Consequence(
        "Weights that grow fast",
        "Each weight of {C} is at least twice the one before, and its modulus, if any, is at least the weight that "
        "would come next. So the difference between two words' sums can be bounded from the heavy end, in units of "
        "the last weight read. Once it is too large for the remaining positions to cancel, the words cannot agree.",
    ),
    "by parts": Consequence(
        "Summation by parts",
        "The check {C} sums terms $r_i e_i$, where $e_i$ depends on the symbols near $i$, and $r$ is a running sum of "
        "some such $d_j$, as the position itself is. A prime marks what belongs to the second word. The two sums "
        "then differ by $∑_i e'_i (r_i − r'_i) + ∑_j d_j U_j$, where $U_j$ sums $e_i − e'_i$ over the $i$ whose $r_i$ "
        "counts $j$. Only differences of running sums are left, so no position need be remembered.",
    ),
}


def consequences(argument: Argument, names: Names) -> Iterator[Block]:
    """How agreement on each check among the hypotheses is put to use."""
    for rule, agreement in argument.implied:
        numbers = sorted(each.check for each in (agreement, *agreement.others))
        if names.is_new(f"{rule} {numbers}"):
            code = agreement.code
            checks = joined(((check_name(code.checks[k].name, code),) for k in numbers), ", ", " and ")
            text = say(CONSEQUENCES[rule].reason, C=checks)
            if (condition := condition_of(rule, agreement)) is not None and not isinstance(argument.assumed, Step):
                shown = joined(((Shown(part),) for part in Notation().conditions_in(condition)), "; and ")
                text += say(" So if $x$ and $x'$ agree on {C}, then {shown}.", C=checks, shown=shown)
            yield Paragraph(text, CONSEQUENCES[rule].lead)


def condition_of(rule: str, agreement: Agreement) -> Expr | None:
    """In x and x', if it is worth reading."""
    if not CONSEQUENCES[rule].is_shown or isinstance(condition := IMPLICATIONS[rule](agreement), Reader):
        return None
    tree = signal_tree(condition, 1, dict(zip(agreement.words, PAIR, strict=True)), agreement.code)
    return tree if sum(1 for _ in walk(tree)) <= _LONGEST_SHOWN else None
