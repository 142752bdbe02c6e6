"""What a spec file says, as frozen values. Source text and places take no part in equality or in `repr`."""

from dataclasses import dataclass, field, fields
from string import ascii_lowercase
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, cast

from smtcheck.errors import InputError
from smtcheck.spec.syntax import Expr

Length: TypeAlias = int | Literal["all"]
Word: TypeAlias = tuple[int, ...]
Pattern: TypeAlias = tuple[int | str, ...]
Overrides: TypeAlias = tuple[tuple[str, str], ...]  # names of definitions, each with the text that replaces its value
ERASED, MARK = -1, -2  # what a received word may hold besides symbols
SEVERITIES = ("false statement", "gap in a proof", "misprint", "remark")  # worst first


class _HashedOnce:
    """For deep values that are the keys of many caches. A hash is good for one process, so it is not pickled."""

    __slots__ = ("_hash",)
    _hash: int

    def __hash__(self) -> int:
        if not hasattr(self, "_hash"):
            compared = (getattr(self, own.name) for own in fields(cast(Any, self)) if own.compare)
            object.__setattr__(self, "_hash", hash(tuple(compared)))
        return self._hash

    def __getstate__(self) -> dict[str, Any]:
        return vars(self)


def _aside(default: str = "") -> str:
    return field(default=default, compare=False, repr=False)


@dataclass(frozen=True)
class Formula(_HashedOnce):
    tree: Expr
    text: str = _aside()
    place: str = _aside()
    parts: tuple["Formula", ...] = field(default=(), compare=False, repr=False)  # if it was joined from a list
    __hash__ = _HashedOnce.__hash__

    def written_parts(self) -> tuple["Formula", ...]:
        return tuple(written for part in self.parts for written in part.written_parts()) or (self,)

    def error(self, cause: object) -> InputError:
        return InputError(f"{self.place}: {cause}")


@dataclass(frozen=True)
class Check:
    """The sum of `term` for i from `low` to `high`, reduced by `modulus` if there is one.

    Only `term` reads the word. A value of the whole word is a sum of one term, and so is a remainder by a modulus that
    reads the word: `written` then holds the check before that remainder was taken.
    """

    name: str
    term: Formula
    low: Formula
    high: Formula
    modulus: Formula | None
    residue: Formula | None = None  # only the words with this residue are codewords
    whole: bool = False  # the term is a value of the whole word
    written: "Check | None" = None


@dataclass(frozen=True)
class Sequence:
    name: str
    value: Formula


@dataclass(frozen=True)
class Code(_HashedOnce):
    """A family of codes, one for each choice of residues."""

    alphabet: int = 2
    exclude_constant: bool = False
    checks: tuple[Check, ...] = ()
    sequences: tuple[Sequence, ...] = ()
    constraints: tuple[Formula, ...] = ()  # every codeword meets these, taken in order
    definitions: tuple["Definition", ...] = ()  # they mention no word
    defined_for: Formula | None = None  # a condition on n: nothing is claimed of other lengths
    symbols: str = ""  # names for 0..q-1, if not the digits
    __hash__ = _HashedOnce.__hash__

    @property
    def is_constrained(self) -> bool:
        """Whether it leaves out other words than constant ones."""
        return bool(self.constraints) or any(check.residue for check in self.checks)

    def sequence(self, name: str) -> Sequence | None:
        return next((sequence for sequence in self.sequences if sequence.name == name), None)


@dataclass(frozen=True)
class Rule:
    """Rewrites `old` as `new` for each pair in `pieces`, from left to right. What lies between two pieces is kept.

    A pattern holds symbols, and letters that stand for any symbol but an erasure. `where` reads the letters, and `i`
    for the position of the first piece.
    """

    pieces: tuple[tuple[Pattern, Pattern], ...]
    where: Formula | None = None
    text: str = _aside()
    place: str = _aside()

    @property
    def growth(self) -> int:
        return sum(len(new) - len(old) for old, new in self.pieces)

    @property
    def letters(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(item for old, new in self.pieces for item in old + new if isinstance(item, str)))

    @property
    def shape(self) -> tuple[tuple[Pattern, ...], ...]:
        """The pieces, with the letters renamed a, b, c, ... in order of appearance."""
        names: dict[int | str, str] = dict(zip(self.letters, ascii_lowercase, strict=False))
        return tuple(tuple(tuple(names.get(item, item) for item in side) for side in piece) for piece in self.pieces)


@dataclass(frozen=True)
class Error:
    """From `least` to `most` rewritings, one after another, each by any one of the rules.

    With no `most`, any number of places that do not overlap are rewritten, all at once.
    """

    rules: tuple[Rule, ...]
    least: int
    most: int | None


@dataclass(frozen=True)
class Channel:
    """The errors act in order, on the whole word or on a window of `within` adjacent symbols."""

    errors: tuple[Error, ...] = ()
    within: Formula | None = None
    located: bool = False  # the received word has a `MARK` where the window starts

    if not TYPE_CHECKING:  # for programs that read a `Spec`'s counts; the type checker keeps our own code off them

        def __getattr__(self, key):
            from smtcheck.spec.rules import SHORTHAND, as_shorthand

            counts = as_shorthand(self.errors) if key in (*SHORTHAND, "growth") else None
            if counts is None:
                raise AttributeError(key)
            return self.insertions - self.deletions - self.burst if key == "growth" else counts.get(key, 0)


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
    """No more than `size` words of one code can all be received as each of `reads` different words.

    With `detects`, the last of those words arrives as it was sent, so no codeword is received as another.
    """

    code: Code
    channels: tuple[Channel, ...]
    size: int
    reads: int = 1
    detects: bool = False

    @property
    def senders(self) -> tuple[tuple[Channel, ...], ...]:
        """For each word of a counterexample, the channels that it may pass through."""
        return (self.channels,) * self.size + ((Channel(),) if self.detects else self.channels,)


@dataclass(frozen=True)
class Step(_HashedOnce):
    """For all words of length n and all values of the variables, the premises imply the conclusion.

    With no conclusion, the premises never hold together.
    """

    code: Code
    words: tuple[str, ...]
    variables: tuple[Variable, ...]
    definitions: tuple[Definition, ...]
    premises: tuple[Formula, ...]
    conclusion: Formula | None
    __hash__ = _HashedOnce.__hash__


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
    overrides: Overrides = ()

    def claim(self, claim_id: str) -> Claim:
        for claim in self.claims:
            if claim.id == claim_id:
                return claim
        raise InputError(f"{self.name} has no claim {claim_id!r}")
