"""Which of a paper's slips a run has confirmed. A slip is one `[[erratum]]`, however many claims show it."""

from collections import Counter
from dataclasses import dataclass

from smtcheck.report.findings.outcomes import Outcome
from smtcheck.report.text import counted, listed
from smtcheck.spec.model import SEVERITIES, Erratum, Spec

_PLURALS = {"gap in a proof": "gaps in proofs"}


@dataclass(frozen=True)
class Slip:
    erratum: Erratum
    refuted: tuple[Outcome, ...]  # those of its claims that this run refuted


def confirmed_slips(spec: Spec, outcomes: list[Outcome]) -> list[Slip]:
    """Worst first."""
    refuted = {outcome.claim.id: outcome for outcome in outcomes if outcome.having("refuted")}
    slips = (Slip(e, tuple(refuted[name] for name in e.claims if name in refuted)) for e in spec.errata)
    return sorted((slip for slip in slips if slip.refuted), key=lambda slip: SEVERITIES.index(slip.erratum.severity))


def own_failures(spec: Spec, outcomes: list[Outcome]) -> list[Outcome]:
    """Claims that fail as expected and that the spec, though it lists errata, does not lay at the paper's door."""
    blamed = {name for erratum in spec.errata for name in erratum.claims}
    return [o for o in outcomes if spec.errata and o.fails_as_expected and o.claim.id not in blamed]


def is_repaired(outcome: Outcome, outcomes: list[Outcome]) -> bool:
    return any(other.claim.id == outcome.claim.repair and other.is_proved for other in outcomes)


def by_severity(slips: list[Slip]) -> str:
    """Such as "1 false statement and 2 misprints"."""
    counts = Counter(slip.erratum.severity for slip in slips)
    return listed([counted(count, severity, _PLURALS.get(severity, "")) for severity, count in counts.items()])
