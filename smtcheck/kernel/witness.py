"""Replay a witness through the plain definitions."""

from itertools import product

from smtcheck.codes.checksums import residues
from smtcheck.codes.evaluate import evaluate
from smtcheck.codes.membership import exclusion, is_defined_for
from smtcheck.codes.steps import step_scope, unmet_condition, variable_ranges
from smtcheck.codes.words import parse_word, word_text
from smtcheck.errors import EvidenceError, InputError
from smtcheck.results import Witness
from smtcheck.spec import limits
from smtcheck.spec.model import Claim, ListBound, Redundancy, Statement, Step, Word
from smtcheck.spec.syntax import Name
from smtcheck.transducer.walks import align


def about_words(claim: Claim) -> Statement:
    """The claim's statement, if it is one that words can refute."""
    if isinstance(claim.statement, Redundancy):
        raise EvidenceError("a claim on the redundancy is decided by counting, and not by a search for words")
    return claim.statement


def replay(statement: Statement, witness: Witness) -> None:
    """Raise `EvidenceError` unless the witness is a counterexample to the statement at its length."""
    n = witness.length
    if type(n) is not int or not limits.MIN_LENGTH <= n <= limits.CHECK_LENGTH:
        raise EvidenceError("the witness has no valid length")
    if not is_defined_for(statement.code, n):
        raise EvidenceError(f"the code is not defined for the witness's length, {n}")
    words = [_word(text, statement) for text in witness.codewords]
    if any(len(word) != n for word in words):
        raise EvidenceError(f"a word of the witness does not have length {n}")
    if isinstance(statement, ListBound):
        _replay_list(statement, words, witness)
    else:
        _replay_step(statement, words, witness)


def received_word(step: Step, n: int, words: list[Word], values: dict[str, int]) -> str | None:
    """The word that the step defines as y, if it does."""
    scope = step_scope(step, n, words, values)
    try:
        y = evaluate(Name("y"), scope) if any(definition.name == "y" for definition in step.definitions) else None
    except InputError:
        return None
    return word_text(y, step.code) if isinstance(y, tuple) and all(0 <= s < step.code.alphabet for s in y) else None


def _word(text: object, statement: Statement, received: bool = False) -> Word:
    if not isinstance(text, str):
        raise EvidenceError("the witness lacks a word")
    try:
        return parse_word(text, statement.code, received)
    except InputError as cause:
        raise EvidenceError(f"in the witness, {cause}") from None


def received_words(bound: ListBound, witness: Witness) -> list[Word]:
    return [_word(text, bound, received=True) for text in witness.reads or [witness.received]]


def _replay_list(bound: ListBound, words: list[Word], witness: Witness) -> None:
    code, shared = bound.code, received_words(bound, witness)
    if len(set(words)) != len(words) or len(words) <= bound.size:
        raise EvidenceError(f"the witness is not a list of more than {bound.size} distinct words")
    if len(set(shared)) < bound.reads or witness.received != word_text(shared[0], code).replace("|", ""):
        raise EvidenceError(f"the witness does not give {bound.reads} different received word(s)")
    for word in words:
        if why := exclusion(code, word):
            raise EvidenceError(f"{word_text(word, code)} {why}")
    if len({residues(code, word) for word in words}) != 1:
        raise EvidenceError("the witness's words are not in one code")
    senders = [bound.channels] * (len(words) - 1) + [bound.senders[-1]]
    for (word, channels), received in product(zip(words, senders, strict=True), shared):
        if align(word, received, channels, code) is None:
            raise EvidenceError(f"the channel cannot turn {word_text(word, code)} into {word_text(received, code)}")


def _replay_step(step: Step, words: list[Word], witness: Witness) -> None:
    ranges = variable_ranges(step, witness.length)
    if len(words) != len(step.words) or witness.values.keys() != ranges.keys():
        raise EvidenceError("the witness does not give exactly the step's words and variables")
    for name, value in witness.values.items():
        if type(value) is not int or value not in ranges[name]:
            raise EvidenceError(f"in the witness, {name} is outside its range")
    unmet = unmet_condition(step, witness.length, words, witness.values)
    if unmet is not None:
        outcome = "meets the conclusion" if unmet is step.conclusion else "fails the premise"
        raise EvidenceError(f"the witness {outcome} {unmet.text}")
    if witness.reads or witness.received != received_word(step, witness.length, words, witness.values):
        raise EvidenceError("the witness's received word is not the step's y")
