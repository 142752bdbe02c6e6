"""What may be said of a place in a paper, given the claims at that place that a run decided.

A place, such as "Theorem 1", may have several claims. It stands only if all of them were proved for every n.
"""

import re

from smtcheck.report.findings.outcomes import Outcome, substance
from smtcheck.report.text import lengths_text, listed, plain
from smtcheck.spec.model import Claim, Spec, Step
from smtcheck.spec.restate import topic

_MOST_PARTS_NAMED = 3


def headline_clauses(spec: Spec, headlines: list[Outcome], outcomes: list[Outcome]) -> list[str]:
    """Clauses for one sentence. The claims of a place share a clause when they were all proved."""
    by_id = {outcome.claim.id: outcome for outcome in outcomes}
    clauses, unchecked = [], []
    for outcome in headlines:
        claims = _claims_at(spec, outcome.claim)
        parts = [by_id[claim.id] for claim in claims if claim.id in by_id]
        if len(parts) == len(claims) > 1 and (whole := _whole(spec, outcome.claim, parts)):
            clauses.append(whole)
            continue
        clauses.append(_alone(spec, outcome, is_whole=len(claims) == 1))
        unchecked += [_name(spec, c) for c in claims if c.headline and c.id not in by_id and outcome.claim.headline]
    clauses += [f"{name} was not checked" for name in unchecked]
    return list(dict.fromkeys(clauses))


def _claims_at(spec: Spec, claim: Claim) -> list[Claim]:
    """Those at its place or within it, as "Lemma 1, case (i)" lies within "Lemma 1". A repair is by itself."""
    if not claim.place or _is_repair(spec, claim):
        return [claim]
    return [other for other in spec.claims if f"{plain(other.place)},".startswith(f"{plain(claim.place)},")]


def _is_repair(spec: Spec, claim: Claim) -> bool:
    """A headline that also mends a step printed elsewhere is still the paper's own statement."""
    mended = [other for other in spec.claims if other.repair == claim.id and other is not claim]
    return any(other.place == claim.place or not claim.headline for other in mended)


def _name(spec: Spec, claim: Claim) -> str:
    """The place alone names a claim only when the claim is all that the spec states there, and is what is printed."""
    place, name, title = plain(claim.place), plain(claim.id), plain(claim.title)
    if _is_repair(spec, claim):
        return f"the repaired statement {name}" + f" ({place or title})" * bool(place or title)
    if not place:
        return f"claim {name}" + f" ({title})" * bool(title)
    if claim.query:
        return f"the case {name} ({place})"
    if claim.caveat or (spec.errata and claim.expect == "refuted"):
        return f"claim {name} (on {place})"
    claims = [other for other in _claims_at(spec, claim) if not _is_repair(spec, other)]
    place = _as_subject(place)
    if len(claims) == 1:
        return place
    if _has_own_topic(claim, claims):
        return f"the {topic(claim).replace(' ', '-')} part of {place}"
    return f"the part {name} of {place}"


def _as_subject(place: str) -> str:
    """A place such as "Theorem 1, with smaller moduli" needs its closing comma before a verb."""
    return plain(place) + "," * bool(re.search(r", (with|without|for|at|in|as) ", place))


def _has_own_topic(claim: Claim, claims: list[Claim]) -> bool:
    return not isinstance(claim.statement, Step) and [topic(other) for other in claims].count(topic(claim)) == 1


def _holds_for_every_n(outcome: Outcome) -> bool:
    return outcome.is_proved and not outcome.unexpected and outcome.results[-1].n == "all"


def _whole(spec: Spec, claim: Claim, parts: list[Outcome]) -> str:
    """One clause for all the claims at a place, or nothing if they need a clause each."""
    claims = [part.claim for part in parts]
    if not all(part.is_proved and not part.unexpected and not part.claim.caveat for part in parts):
        return ""
    if any(_is_repair(spec, other) for other in claims):
        return ""
    names: dict[str, list[str]] = {}
    for part in parts:
        name = f"its {topic(part.claim)}" if _has_own_topic(part.claim, claims) else f"its part {part.id}"
        names.setdefault(_verdict(part), []).append(name)
    if not all(map(_holds_for_every_n, parts)):
        return f"{_as_subject(claim.place)} is {next(iter(names))}" if len(names) == 1 else ""
    said = [
        f"{listed(group) if len(group) <= _MOST_PARTS_NAMED else f'{len(group)} of its parts'} "
        f"{'is' if len(group) == 1 else 'are'} {verdict}"
        for verdict, group in names.items()
    ]
    return f"{_as_subject(claim.place)} stands: {', and '.join(said)}"


def _alone(spec: Spec, outcome: Outcome, is_whole: bool) -> str:
    name = _name(spec, outcome.claim)
    if outcome.claim.expect == "refuted" and outcome.unexpected:
        lengths = outcome.at(outcome.unexpected)
        return f"{name} is {_verdict(outcome)}; the spec expects otherwise at {lengths}"
    if outcome.claim.expect == "refuted" and outcome.is_proved:
        return f"{name} is {_verdict(outcome)}; the spec expects it to fail from n = {outcome.claim.first_failure} on"
    if is_whole and _holds_for_every_n(outcome):
        return f"{name} stands: it is {_verdict(outcome)}"
    return f"{name} is {_verdict(outcome)}"


def _verdict(outcome: Outcome) -> str:
    """The summary, with the lengths at which the pass is hollow."""
    text = outcome.summary()
    if outcome.is_vacuous:
        joint = ", but" if all(result.decided for result in outcome.results) else "; where it holds, it does so"
        return f"{text}{joint} only vacuously: {outcome.why_vacuous}{' there' * outcome.is_step}"
    if outcome.is_trivial:
        return f"{text}, but only trivially: no code there has enough words to break it"
    if vacuous := outcome.hollow("vacuous"):
        return f"{text}, but only vacuously for n = {lengths_text(vacuous)}, where {outcome.why_vacuous}"
    # Short codes are always small, which takes nothing from a proof for every n. The details say it there.
    if (trivial := outcome.hollow("trivial")) and not _holds_for_every_n(outcome):
        return f"{text}, but only trivially for n = {lengths_text(trivial)}"
    if all(substance(result) == "unchecked" for result in outcome.results):
        return f"{text}, though perhaps only vacuously or trivially"
    return text
