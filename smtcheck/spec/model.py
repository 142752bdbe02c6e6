"""What a spec file says, as frozen values. Source text and places take no part in equality or in `repr`."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from smtcheck.errors import InputError
from smtcheck.spec.syntax import Expr

Length: TypeAlias = int | Literal["all"]
Word: TypeAlias = tuple[int, ...]
SEVERITIES = ("false statement", "gap in a proof", "misprint", "remark")  # worst first


def _aside(default: str = "") -> str:
    return field(default=default, compare=False, repr=False)


@dataclass(frozen=True)
class Formula:
    tree: Expr
    text: str = _aside()
    place: str = _aside()
    parts: tuple["Formula", ...] = field(default=(), compare=False, repr=False)  # if it was joined from a list

    def written_parts(self) -> tuple["Formula", ...]:
        return tuple(written for part in self.parts for written in part.written_parts()) or (self,)

    def error(self, cause: object) -> InputError:
        return InputError(f"{self.place}: {cause}")


@dataclass(frozen=True)
class Check:
    """The sum of `term` for i from `low` to `high`, reduced by `modulus` if there is one."""

    name: str
    term: Formula
    low: Formula
    high: Formula
    modulus: Formula | None


@dataclass(frozen=True)
class Sequence:
    name: str
    value: Formula


@dataclass(frozen=True)
class Code:
    """A family of codes, one for each choice of residues."""

    alphabet: int = 2
    exclude_constant: bool = False
    checks: tuple[Check, ...] = ()
    sequences: tuple[Sequence, ...] = ()

    def sequence(self, name: str) -> Sequence | None:
        return next((sequence for sequence in self.sequences if sequence.name == name), None)


@dataclass(frozen=True)
class Channel:
    """First at most so many transpositions, asymmetric errors and substitutions; then exactly the rest."""

    deletions: int = 0
    insertions: int = 0
    burst: int = 0
    substitutions: int = 0
    transpositions: int = 0
    asymmetric: int = 0

    @property
    def growth(self) -> int:
        """The received word's length less n."""
        return self.insertions - self.deletions - self.burst


@dataclass(frozen=True)
class Definition:
    """`name = body`, `name(a, b) = body` or, when `indexed`, `name[i] = body`. It sees the definitions before it."""

    name: str
    parameters: tuple[str, ...]
    indexed: bool
    body: Formula


@dataclass(frozen=True)
class Variable:
    """An integer that ranges from `low` to `high`, which may mention n and q."""

    name: str
    low: Formula
    high: Formula


@dataclass(frozen=True)
class ListBound:
    """No received word comes from more than `size` words of one code."""

    code: Code
    channels: tuple[Channel, ...]
    size: int


@dataclass(frozen=True)
class Step:
    """For all words of length n and all values of the variables, the premises imply the conclusion.

    With no conclusion, the premises never hold together.
    """

    code: Code
    words: tuple[str, ...]
    variables: tuple[Variable, ...]
    definitions: tuple[Definition, ...]
    premises: tuple[Formula, ...]
    conclusion: Formula | None


@dataclass(frozen=True)
class Redundancy:
    """Some class has at least q^n / 2^bits words. `bits` is a real number, and may call log2, ceil and floor."""

    code: Code
    bits: Formula


# A statement is self-contained: it and n alone decide the answer.
Statement: TypeAlias = ListBound | Step  # those that a search for words can refute


@dataclass(frozen=True)
class Claim:
    id: str
    statement: Statement | Redundancy
    query: bool = False  # asks "can this happen?": either answer is as expected
    expect: Literal["proved", "refuted"] = "proved"
    first_failure: int | None = None
    min_length: int = 2
    lengths: tuple[Length, ...] = ()  # checked when the user names none
    title: str = ""
    place: str = ""  # in the paper
    note: str = ""
    headline: bool = False  # a report opens with whether this claim stands
    repair: str = ""  # the id of the claim that mends this one
    consequence: str = ""
    caveat: str = ""  # how the statement differs from the paper's; it goes beside any counterexample

    def expected_to_hold(self, n: Length) -> bool:
        shorter = self.first_failure is not None and n != "all" and n < self.first_failure
        return self.expect == "proved" or shorter


@dataclass(frozen=True)
class Erratum:
    """One slip in a paper. Its `claims` state the printed text, and are expected to be refuted."""

    place: str
    severity: str
    printed: str
    corrected: str
    claims: tuple[str, ...]
    note: str = ""
    consequence: str = ""


@dataclass(frozen=True)
class Source:
    """A file that a spec was read from, decoded."""

    name: str
    text: str


@dataclass(frozen=True)
class Spec:
    name: str
    title: str
    provenance: str
    code: Code
    channels: tuple[Channel, ...]
    claims: tuple[Claim, ...]
    sources: tuple[Source, ...]  # the file itself, then each file that it extends, in turn
    notices: tuple[str, ...] = field(default=(), compare=False)  # what had to be guessed in reading them
    warnings: tuple[str, ...] = field(default=(), compare=False)  # likely slips, each as "place: cause"
    errata: tuple[Erratum, ...] = ()
    not_checked: tuple[str, ...] = ()  # what the claims leave out of the paper

    def claim(self, claim_id: str) -> Claim:
        for claim in self.claims:
            if claim.id == claim_id:
                return claim
        raise InputError(f"{self.name} has no claim {claim_id!r}")
