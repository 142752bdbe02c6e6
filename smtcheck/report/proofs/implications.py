"""The kernel's implications in words. A new line of `IMPLICATIONS` gets its entry in `CONSEQUENCES`."""

from collections.abc import Callable, Iterator

from smtcheck.algebra.agreement import Agreement
from smtcheck.report.document import Block, Paragraph, Text, joined, say
from smtcheck.report.notation import Notation
from smtcheck.report.proofs.argument import Argument
from smtcheck.report.proofs.names import Names


def consequences(argument: Argument, names: Names) -> Iterator[Block]:
    """How agreement on each check among the hypotheses is put to use."""
    for (rule, number), agreement in {(rule, one.check): one for rule, one in argument.implied}.items():
        if names.is_new(f"{rule} {number}"):
            lead, word = CONSEQUENCES[rule]
            yield Paragraph(word(agreement), lead)


def _checks(agreement: Agreement) -> Text:
    numbers = sorted(each.check for each in (agreement, *agreement.others))
    return joined(((Notation().name(agreement.code.checks[k].name),) for k in numbers), ", ", " and ")


def _fixed(text: str) -> Callable[[Agreement], Text]:
    return lambda agreement: say(text, C=_checks(agreement))


# For each rule: a name, and what it draws from agreement on a check.
CONSEQUENCES: dict[str, tuple[str, Callable[[Agreement], Text]]] = {
    "residues": (
        "Finitely many remainders",
        _fixed("Whether two words agree on {C} can be decided with a finite memory, as they are read."),
    ),
    "positive weights": (
        "Weights of one sign",
        _fixed("The check {C} has no modulus, and its weights have one sign. So terms of one sign cannot cancel."),
    ),
    "prime": (
        "Power sums modulo a prime",
        _fixed("Words that agree on {C} have equal power sums modulo a prime, so they cannot differ in few places."),
    ),
    "recurrence": (
        "Recurrent weights",
        _fixed("The weights of {C} obey a linear recurrence, so a finite memory can rule out agreement on it."),
    ),
    "by parts": (
        "Summation by parts",
        _fixed("By summation by parts, the difference of two words under {C} is a sum of small terms."),
    ),
}
