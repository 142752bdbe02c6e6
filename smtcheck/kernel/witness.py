"""Replay a witness through the plain definitions."""

from smtcheck.codes.alignment import align
from smtcheck.codes.checksums import residues
from smtcheck.codes.evaluate import evaluate
from smtcheck.codes.steps import step_scope, unmet_condition, variable_ranges
from smtcheck.codes.words import is_admitted, parse_word, word_text
from smtcheck.errors import EvidenceError, InputError
from smtcheck.results import Witness
from smtcheck.spec import limits
from smtcheck.spec.model import Claim, ListBound, Redundancy, Statement, Step, Word
from smtcheck.spec.syntax import Name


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
    return word_text(y) if isinstance(y, tuple) and all(0 <= s < step.code.alphabet for s in y) else None


def _word(text: object, statement: Statement) -> Word:
    if not isinstance(text, str):
        raise EvidenceError("the witness lacks a word")
    try:
        return parse_word(text, statement.code.alphabet)
    except InputError as cause:
        raise EvidenceError(f"in the witness, {cause}") from None


def _replay_list(bound: ListBound, words: list[Word], witness: Witness) -> None:
    received = _word(witness.received, bound)
    if len(set(words)) != len(words) or len(words) <= bound.size:
        raise EvidenceError(f"the witness is not a list of more than {bound.size} distinct words")
    if len({residues(bound.code, word) for word in words}) != 1:
        raise EvidenceError("the witness's words are not in one code")
    for word in words:
        if not is_admitted(bound.code, word):
            raise EvidenceError(f"{word_text(word)} is constant, and the code excludes constant words")
        if align(word, received, bound.channels) is None:
            raise EvidenceError(f"the channel cannot turn {word_text(word)} into {witness.received}")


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
    if witness.received != received_word(step, witness.length, words, witness.values):
        raise EvidenceError("the witness's received word is not the step's y")
