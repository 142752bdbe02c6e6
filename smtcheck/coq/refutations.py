"""`Result.v` for a claim that fails: the counterexample, put into the claim and worked out."""

from smtcheck.codes.words import parse_word
from smtcheck.coq.parts import StepParts
from smtcheck.coq.paths import ErrorPath
from smtcheck.coq.statement import ListClaim, Page, step_hypotheses
from smtcheck.coq.text import NotCoveredError, listed, number
from smtcheck.results import Witness
from smtcheck.spec.model import Claim, Step, Word


def write_refutation(page: Page, claim: Claim, witness: Witness | None) -> list[str]:
    """The paragraphs of the file."""
    if witness is None:
        raise NotCoveredError("the refutation of a redundancy, which is a count and not a counterexample")
    code, n = claim.statement.code, witness.length
    words = {f"word{k}": parse_word(text, code) for k, text in enumerate(witness.codewords, 1)}
    paragraphs = [_definitions(words)] * bool(words)
    guards = " ltac:(evidently)" * (1 + (page.code.defined_for is not None))
    script = [f"intro claimed. specialize (claimed {n}{guards})."]
    if isinstance(page.says, ListClaim):
        texts = () if page.says.detects else witness.reads or (witness.received or "",)
        reads = {f"arrived{k}": parse_word(text, code, received=True) for k, text in enumerate(texts, 1)}
        lemmas, lines = _collision(page.says, code.alphabet, n, words, reads)
        paragraphs, script = [*paragraphs, *[_definitions(reads)] * bool(reads), *lemmas], script + lines
    elif isinstance(page.says, StepParts) and isinstance(claim.statement, Step):
        values = [number(witness.values[variable.name]) for variable in claim.statement.variables]
        script += [f"specialize (claimed {' '.join([*words, *values])})."] if words or values else ["red in claimed."]
        script += [
            f"do {len(step_hypotheses(page.says))} specialize (claimed ltac:(evidently)).",
            "evidently_not claimed.",
        ]
    return [
        *paragraphs,
        "Theorem fails : ~ claim.\nProof.\n  " + "\n  ".join(script) + "\nQed.",
    ]


def _definitions(words: dict[str, Word]) -> str:
    return "\n".join(f"Definition {name} : list Z := {listed(word)}." for name, word in words.items())


def _collision(
    says: ListClaim, q: int, n: int, words: dict[str, Word], reads: dict[str, Word]
) -> tuple[list[str], list[str]]:
    """Lemmas that say how each word is received, and the lines that use them."""
    relation, path = "received" + f" {n}" * says.channel.reads_length, ErrorPath(says.channel, q, n)
    journeys = [("word1", "word2")] if says.detects else [(x, y) for x in words for y in reads]
    lemmas = []
    for x, y in journeys:
        proof = "\n  ".join(path.between(words[x], (words | reads)[y]))
        lemmas.append(f"Lemma {x}_as_{y} : {relation} {x} {y}.\nProof.\n  {proof}\nQed.")
    claimed = f"claimed (residues {n} word1)"
    if says.detects:
        return lemmas, [f"discriminate ({claimed} word1 word2 ltac:(evidently) ltac:(evidently) word1_as_word2)."]

    def distinct(names: dict[str, Word]) -> str:
        return f"(ltac:(unfold {', '.join(names)}; evidently) : NoDup {listed(names)})"

    def arrives(x: str) -> str:
        if says.reads == 1:
            return f"exact {x}_as_arrived1"
        each = "".join(f"apply Forall_cons; [exact {x}_as_{y}|]; " for y in reads)
        return f"apply Forall_forall; {each}apply Forall_nil"

    arrived = f"arrived1 {listed(words)}"
    if says.reads > 1:
        arrived = f"{listed(reads)} {listed(words)} {distinct(reads)} eq_refl"
    return lemmas, [
        f"apply ({claimed} {arrived} {distinct(words)}); [|reflexivity].",
        "apply Forall_forall.",
        *(f"apply Forall_cons; [split; [evidently | {arrives(x)}]|]." for x in words),
        "apply Forall_nil.",
    ]
