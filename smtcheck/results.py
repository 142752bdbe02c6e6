"""Results, and the JSON that stores them."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any, Literal, TypeAlias

from smtcheck.spec.limits import MIN_LENGTH
from smtcheck.spec.model import Claim, Length, Spec

FORMAT = 1
Verdict: TypeAlias = Literal["proved", "refuted", "witnessed", "absent", "unknown", "error"]
Evidence: TypeAlias = Literal["certificate", "witness", "enumeration", "solver"]
# JSON with a "kind"; each kind has one checker in the kernel. File names in it are relative to the run directory.
Certificate: TypeAlias = dict[str, Any]
# For a stored result with a certificate: one that the kernel accepts, and its folder. Or it raises `EvidenceError`.
Accepted: TypeAlias = Callable[["Result"], tuple["Result", Path]]


@dataclass(frozen=True)
class Witness:
    """Words of length `length` that break a claim or answer a query. For a step, in the order of its `words`."""

    length: int
    codewords: tuple[str, ...]
    received: str | None = None  # for a step, the word that it defines as y, if any
    values: dict[str, int] = field(default_factory=dict)
    # Where `received` does not say it all: every received word, each with a | where a located window starts.
    reads: tuple[str, ...] = ()

    @staticmethod
    def from_json(data: dict[str, Any]) -> "Witness":
        words, reads = tuple(data["codewords"]), tuple(data.get("reads", ()))
        return Witness(data["length"], words, data["received"], dict(data["values"]), reads)


@dataclass(frozen=True)
class Substance:
    """Whether a claim that holds says anything.

    `live`: its premises can hold, as `example` shows. `trivial`: no class has enough words to break it.
    `vacuous`: its premises cannot hold. `unchecked`: the search for an example gave up.
    """

    status: Literal["live", "trivial", "vacuous", "unchecked"]
    note: str
    example: Witness | None = None


@dataclass(frozen=True)
class ClassSize:
    """An exact count for a claim on the redundancy, which holds at this length if `largest` is at least `needed`."""

    length: int
    largest: int
    needed: int | None  # None if it is astronomically large, or not known to the last digit

    def __str__(self) -> str:
        needs = "" if self.needed is None else f", and the bound needs {self.needed}"
        return f"at n = {self.length} the largest class has {self.largest} word{'s' * (self.largest != 1)}{needs}"


@dataclass(frozen=True)
class Result:
    """The answer to one claim at one length, or at all lengths."""

    claim: str
    n: Length
    verdict: Verdict
    engine: str
    evidence: Evidence | None = None
    seconds: float = 0.0
    witness: Witness | None = None
    files: tuple[str, ...] = ()
    reason: str | None = None  # why it is `unknown` or `error`
    certificate: Certificate | None = None
    substance: Substance | None = None
    variables: int | None = None
    clauses: int | None = None
    proof_bytes: int | None = None
    solve_seconds: float | None = None
    check_seconds: float | None = None
    class_size: ClassSize | None = None

    @property
    def decided(self) -> bool:
        return self.verdict not in ("unknown", "error")

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @staticmethod
    def from_json(data: dict[str, Any]) -> "Result":
        known = {f.name: data[f.name] for f in fields(Result) if f.name in data}
        known["files"] = tuple(data["files"])
        if known.get("witness") is not None:
            known["witness"] = Witness.from_json(data["witness"])
        if (substance := known.get("substance")) is not None:
            example = substance["example"] and Witness.from_json(substance["example"])
            known["substance"] = Substance(substance["status"], substance["note"], example)
        if (size := known.get("class_size")) is not None:
            known["class_size"] = ClassSize(size["length"], size["largest"], size["needed"])
        return Result(**known)


def as_expected(claim: Claim, result: Result) -> bool:
    """An undecided result is never as expected."""
    return result.decided and (claim.query or (result.verdict == "proved") == claim.expected_to_hold(result.n))


@dataclass(frozen=True)
class Run:
    """The results of checking one spec."""

    spec: Spec
    results: tuple[Result, ...]
    spec_hash: str
    versions: dict[str, str]
    directory: str | None = None
    # For each claim, the lengths that were asked for and for which the code is not defined. They have no results.
    skipped: dict[str, list[int]] = field(default_factory=dict)

    @property
    def exit_code(self) -> int:
        if any(result.verdict == "error" for result in self.results):
            return 4
        if any(r.decided and not as_expected(self.spec.claim(r.claim), r) for r in self.results):
            return 1
        return 0 if all(result.decided for result in self.results) else 3

    def to_json(self) -> dict[str, Any]:
        late = {claim.id: claim.min_length for claim in self.spec.claims if claim.min_length > MIN_LENGTH}
        return {
            "format": FORMAT,
            "spec": {"name": self.spec.name, "title": self.spec.title, "sha256": self.spec_hash},
            "versions": self.versions,
            "warnings": list(self.spec.warnings),
            **({"min_lengths": late} if late else {}),
            **({"defined_for": condition.text} if (condition := self.spec.code.defined_for) else {}),
            **({"overrides": dict(self.spec.overrides)} if self.spec.overrides else {}),
            **({"skipped": self.skipped} if self.skipped else {}),
            "results": [result.to_json() for result in self.results],
        }
