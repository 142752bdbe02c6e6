"""What it takes for a claim that holds to say something, and the check of an example that shows it."""

from dataclasses import replace
from math import prod

from smtcheck.codes.checksums import moduli, residues
from smtcheck.codes.membership import is_admitted, is_defined_for
from smtcheck.codes.words import parse_word
from smtcheck.errors import EvidenceError, InputError
from smtcheck.kernel.witness import about_words, replay
from smtcheck.results import Substance, Witness
from smtcheck.spec.lowering import lower_step
from smtcheck.spec.model import Claim, Formula, Length, ListBound, Step
from smtcheck.spec.syntax import Agree, Num, walk
from smtcheck.transducer.walks import can_err

COUNTING_LENGTH = 1024  # where a claim for all n has its classes counted


def uses_checks(step: Step) -> bool:
    return any(isinstance(node, Agree) for condition in lower_step(step).conditions for node in walk(condition))


def premises_of(step: Step) -> Step:
    """A step whose counterexamples are examples of this one's premises.

    A step with no conclusion denies its premises, so something must go: the checks or, with none, the last premise.
    """
    if step.conclusion is not None:
        return replace(step, conclusion=None)
    if not uses_checks(step):
        return replace(step, premises=step.premises[:-1])
    checks = tuple(replace(check, modulus=Formula(Num(1), "1")) for check in step.code.checks)
    return replace(step, code=replace(step.code, checks=checks))


def some_class_is_large(bound: ListBound, n: int) -> bool:
    """By counting alone, some class has more words than the list may hold."""
    if not is_defined_for(bound.code, n) or bound.code.is_constrained:
        return False
    divisors, q = moduli(bound.code, n), bound.code.alphabet
    words = q**n - q * bound.code.exclude_constant
    return None not in divisors and words > bound.size * prod(divisor or 1 for divisor in divisors)


def check_substance(claim: Claim, n: Length, substance: Substance | None) -> None:
    """Only `live` needs evidence: the other statuses are warnings."""
    check_example(claim, n, substance)
    bound = about_words(claim)
    if isinstance(bound, ListBound) and substance is not None and substance.status == "live":
        length = substance.example.length if substance.example else COUNTING_LENGTH if n == "all" else n
        if not channel_acts(bound, length, substance.example):
            raise EvidenceError("nothing shows that the channel can make an error")


def channel_acts(bound: ListBound, n: int, example: Witness | None) -> bool:
    """It can make an error in a word of the example or, with no example, in some word."""
    words = [parse_word(text, bound.code) for text in example.codewords] if example else [None]
    return any(can_err(bound.channels, bound.code, n, word) for word in words)


def check_example(claim: Claim, n: Length, substance: Substance | None) -> None:
    if substance is None or substance.status not in ("live", "trivial", "vacuous", "unchecked"):
        raise EvidenceError("the result does not say whether the claim is vacuous")
    if substance.status != "live":
        return
    statement, example = about_words(claim), substance.example
    if example is None:
        if isinstance(statement, Step) or not some_class_is_large(statement, COUNTING_LENGTH if n == "all" else n):
            raise EvidenceError("nothing shows that the claim's premises can hold")
    elif type(example.length) is not int or not (
        example.length >= claim.min_length if n == "all" else example.length == n
    ):
        raise EvidenceError("the example of the premises has another length")
    elif isinstance(statement, Step):
        replay(premises_of(statement), example)
    elif not is_large_class(statement, example):
        raise EvidenceError(f"the example is not more than {statement.size} words of one code")


def is_large_class(bound: ListBound, example: Witness) -> bool:
    try:
        words = {parse_word(text, bound.code) for text in example.codewords}
    except (InputError, TypeError):
        return False
    fitting = all(len(word) == example.length and is_admitted(bound.code, word) for word in words)
    return (
        fitting
        and is_defined_for(bound.code, example.length)
        and len(words) > bound.size
        and len({residues(bound.code, word) for word in words}) == 1
    )
