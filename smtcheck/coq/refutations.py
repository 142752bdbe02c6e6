"""`Result.v` for a claim that fails: the counterexample, put into the claim and worked out."""

from smtcheck.codes.words import parse_word
from smtcheck.coq.guides import ChannelGuide, Stages, rewritings
from smtcheck.coq.parts import ChannelParts, StepParts
from smtcheck.coq.statement import ListClaim, Page, step_hypotheses
from smtcheck.coq.text import NotCoveredError, listed, number
from smtcheck.errors import EvidenceError
from smtcheck.results import Witness
from smtcheck.spec.model import Claim, Step, Word


def write_refutation(page: Page, claim: Claim, witness: Witness | None) -> list[str]:
    """The paragraphs of the file."""
    if witness is None:
        raise NotCoveredError("the refutation of a redundancy, which is a count and not a counterexample")
    code, n = claim.statement.code, witness.length
    words = [parse_word(text, code) for text in witness.codewords]
    paragraphs = ["\n".join(f"Definition word{k} := {listed(word)}." for k, word in enumerate(words, 1))] * bool(words)
    names = [f"word{k}" for k in range(1, len(words) + 1)]
    script = [
        f"intro claimed. specialize (claimed {n}"
        + " ltac:(evidently)" * (1 + (page.code.defined_for is not None))
        + ")."
    ]
    if isinstance(page.says, ListClaim):
        received = parse_word(witness.received or "", code, received=True)
        paragraphs.append(f"Definition arrived : list Z := {listed(received)}.")
        for name, word in zip(names, words, strict=True):
            path = "\n  ".join(ErrorPath(page.says.channel, code.alphabet, received).from_word(word))
            paragraphs.append(f"Lemma {name}_arrives : received {name} arrived.\nProof.\n  {path}\nQed.")
        script += [
            f"specialize (claimed (residues {n} word1) arrived {listed(names)}).",
            f"assert (distinct : NoDup {listed(names)}) by (unfold {', '.join(names)}; evidently).",
            "apply claimed; [exact distinct | | reflexivity].",
            "apply Forall_forall.",
            *(f"apply Forall_cons; [split; [evidently | exact {name}_arrives]|]." for name in names),
            "apply Forall_nil.",
        ]
    elif isinstance(page.says, StepParts) and isinstance(claim.statement, Step):
        values = [number(witness.values[variable.name]) for variable in claim.statement.variables]
        script += [f"specialize (claimed {' '.join([*names, *values])})."] if names or values else ["red in claimed."]
        script += [
            f"do {len(step_hypotheses(page.says))} specialize (claimed ltac:(evidently)).",
            "evidently_not claimed.",
        ]
    return [
        *paragraphs,
        "Theorem fails : ~ claim.\nProof.\n  " + "\n  ".join(script) + "\nQed.",
        "Print Assumptions fails.",
    ]


def _choice(k: int, count: int) -> str:
    return "right; " * k + "left; " * (k < count - 1)


class ErrorPath:
    """The errors that turn a word into the received one, as lines of a proof."""

    def __init__(self, parts: ChannelParts, q: int, received: Word) -> None:
        self._parts, self._q, self._received, self._guide = parts, q, received, ChannelGuide(parts, q)

    def _reaches(self, stages: Stages, word: Word) -> bool:
        return self._guide.reaches(stages, word, self._received)

    def from_word(self, word: Word) -> list[str]:
        for k, (row, stages) in enumerate(zip(self._parts.channels, self._guide.pipelines, strict=True)):
            if not self._reaches(stages, word):
                continue
            lines = [f"red; {_choice(k, len(self._parts.channels))}".removesuffix("; ") + "."]
            for j, (error, least, most) in enumerate(row):
                steps = []
                for count in range(most):
                    stages = stages[1:]
                    if count < least or not self._reaches(stages, word):
                        word, step = self._one_error(error, stages, word)
                        steps.append(f"exists {listed(word)}; split; [{step}; evidently|]")
                proof = "; ".join([f"exists {len(steps)}%nat; split; [lia|]", *steps, "reflexivity"])
                lines.append(f"{proof}." if j == len(row) - 1 else f"exists {listed(word)}. split; [{proof}|].")
            return lines + ["reflexivity."] * (not row)
        raise EvidenceError("a word of the counterexample cannot be received as it says")

    def _one_error(self, error: int, later: Stages, word: Word) -> tuple[Word, str]:
        rules = self._parts.errors[error]
        for k, rule in enumerate(rules):
            for values, old, new in rewritings(rule, self._q):
                for at in range(len(word) - len(old) + 1):
                    before, after = word[:at], word[at + len(old) :]
                    if word == before + old + after and self._reaches(later, before + new + after):
                        chosen = ", ".join([listed(before), listed(after), *map(str, values)])
                        return before + new + after, f"{_choice(k, len(rules))}exists {chosen}"
        raise EvidenceError("a word of the counterexample cannot be received as it says")
