"""What `tighten` answers."""

from dataclasses import dataclass

from smtcheck.results import Evidence, Substance, Verdict
from smtcheck.spec.model import Length


@dataclass(frozen=True)
class TightenedCheck:
    name: str
    before: str | None  # None: the check has no modulus
    after: str | None  # "1": the check can go
    needed: bool | None  # with the other checks as they were; None if that is undecided
    why: str


@dataclass(frozen=True)
class Saving:
    """Unless the verdict is `proved`, the claims fail, are open or are vacuous, and `note` says how."""

    n: Length
    verdict: Verdict
    note: str  # what was searched
    evidence: Evidence | None = None
    checks: tuple[TightenedCheck, ...] = ()
    bits: float | None = None  # for all n, as n grows, and apart from `log_n_bits`; None if a check had no modulus
    log_n_bits: int = 0
    substance: Substance | None = None  # of the claim that says least


@dataclass(frozen=True)
class Tightened:
    savings: tuple[Saving, ...]
    spec_text: str | None  # a spec with the new moduli, if every length was proved
