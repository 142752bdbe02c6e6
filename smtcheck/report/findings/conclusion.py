"""The sentence that sums up a run, and the few that follow it."""

from dataclasses import dataclass
from typing import Literal

from smtcheck.report.findings.errata import by_severity, confirmed_slips, is_repaired, own_failures
from smtcheck.report.findings.headlines import headline_clauses
from smtcheck.report.findings.outcomes import Outcome, is_by_coq, outcomes_of
from smtcheck.report.findings.record import skipped_text, warnings_of
from smtcheck.report.text import counted, lengths_text, listed, plain, sentence, with_condition
from smtcheck.results import Run
from smtcheck.spec import limits
from smtcheck.spec.restate import overrides_text

_MOST_HEADLINES = 3
_MOST_NAMED = 3
_Tone = Literal["good", "open", "bad"]


@dataclass(frozen=True)
class Conclusion:
    """`good` needs every result decided and as expected, no pass that is hollow throughout, and no warning."""

    tone: _Tone
    label: str  # the tone in words, for readers without colour
    sentence: str
    details: str
    warnings: tuple[str, ...] = ()


def conclude(run: Run) -> Conclusion:
    outcomes, warnings = outcomes_of(run), warnings_of(run)
    if not outcomes:
        return Conclusion("open", "No results", "Nothing was checked: this run holds no results.", "", warnings)
    headlines = outcomes if len(outcomes) == 1 else [outcome for outcome in outcomes if outcome.claim.headline]
    if len({outcome.claim.place or outcome.id for outcome in headlines}) > _MOST_HEADLINES:
        headlines = []
    others = [outcome for outcome in outcomes if not any(outcome is headline for headline in headlines)]
    clauses = headline_clauses(run.spec, headlines, outcomes) or [_tally(outcomes), *_hollow(outcomes)]
    if troubles := _troubles(others):
        clauses.append("among the other claims, " * bool(headlines) + listed(troubles))
    if run.spec.errata:
        clauses += _slips(run, outcomes)
    elif headlines:
        clauses += _expected_failures(others, outcomes)
    if warnings:
        clauses.append(f"the spec has {counted(len(warnings), 'warning')}, so it may not say what was meant")
    if run.spec.overrides:  # first, because all that follows is about another code than the spec's
        opening = clauses[0].replace("Of ", "of ", 1) if clauses[0].startswith("Of ") else clauses[0]
        clauses[0] = f"with {plain(overrides_text(run.spec))} set for this run, {opening}"
    tone, label = _tone(run, outcomes, headlines)
    return Conclusion(tone, label, sentence("; ".join(clauses)), _details(run, outcomes, headlines), warnings)


def _tone(run: Run, outcomes: list[Outcome], headlines: list[Outcome]) -> tuple[_Tone, str]:
    if run.exit_code == 4:
        return "bad", "Error"
    if run.exit_code == 1:
        return "bad", "Not as expected"
    if run.exit_code != 0:
        return "open", "Undecided"
    if any(outcome.is_vacuous for outcome in outcomes):
        return "open", "Vacuous in part"
    if any(outcome.is_trivial for outcome in headlines or outcomes):
        return "open", "Trivial at these lengths"
    if any(outcome.fails_as_expected for outcome in headlines):
        return "open", "Refuted, as expected"
    if run.spec.warnings:
        return "open", "As expected, with warnings"
    errata = confirmed_slips(run.spec, outcomes) if run.spec.errata else [o for o in outcomes if o.fails_as_expected]
    return "good", "As expected, with errata" if errata else "As expected"


def _claims(number: int, one: str, many: str) -> list[str]:
    return [f"{number} {one if number == 1 else many}"] if number else []


def _named(outcomes: list[Outcome], one: str, many: str) -> list[str]:
    names = f" ({', '.join(outcome.id for outcome in outcomes)})" * (len(outcomes) <= _MOST_NAMED)
    return [text + names for text in _claims(len(outcomes), one, many)]


def _tally(outcomes: list[Outcome]) -> str:
    queries = [o for o in outcomes if o.claim.query and all(result.decided for result in o.results)]
    held = [outcome for outcome in outcomes if outcome.is_proved and not outcome.unexpected]
    general = [outcome for outcome in held if outcome.results[-1].n == "all"]
    every = _every_n(general)
    some = "at the lengths checked" + f" ({len(general)} of them {every})" * bool(general)
    where = every if len(general) == len(held) else some
    parts = [
        *_claims(len(held), f"holds {where}", f"hold {where}"),
        *_claims(sum(o.fails_as_expected for o in outcomes), "is refuted as expected", "are refuted as expected"),
        *_claims(len(queries), "is an answered query", "are answered queries"),
    ]
    return f"Of {counted(len(outcomes), 'claim')}, {listed(parts) or 'none is established'}"


def _every_n(outcomes: list[Outcome]) -> str:
    starts = {outcome.claim.min_length for outcome in outcomes}
    late = [outcome for outcome in outcomes if outcome.claim.min_length > limits.MIN_LENGTH]
    condition = with_condition(outcomes[0].claim.statement.code) if outcomes else ""
    if not late:
        return f"for every n{condition}"
    if len(starts) == 1:
        return f"for every n ≥ {max(starts)}{condition}"
    if len(late) > _MOST_NAMED:
        return f"for every n ≥ {max(starts)}{condition}{',' * bool(condition)} or from an earlier start"
    return f"for every n{condition}, but " + listed([f"{o.id} only for n ≥ {o.claim.min_length}" for o in late])


def _hollow(outcomes: list[Outcome]) -> list[str]:
    """Clauses on the lengths at which passes say nothing. A claim that is vacuous throughout is a trouble instead."""
    clauses = []
    for status in ("vacuous", "trivial"):
        hollow = [outcome for outcome in outcomes if outcome.hollow(status) and not outcome.is_vacuous]
        if len(hollow) > _MOST_NAMED:
            lengths = lengths_text(n for outcome in hollow for n in outcome.hollow(status))
            clauses.append(f"{len(hollow)} claims are {status} at some length within n = {lengths}")
        else:
            for lengths in dict.fromkeys(lengths_text(outcome.hollow(status)) for outcome in hollow):
                names = [outcome.id for outcome in hollow if lengths_text(outcome.hollow(status)) == lengths]
                subject = f"claims {listed(names)} are" if len(names) > 1 else f"claim {names[0]} is"
                clauses.append(f"{subject} {status} for n = {lengths}")
    return clauses


def _troubles(outcomes: list[Outcome]) -> list[str]:
    failed = [o for o in outcomes if any(result.verdict == "refuted" for result in o.unexpected)]
    held = [o for o in outcomes if any(result.verdict != "refuted" for result in o.unexpected)]
    return [
        *_named([o for o in outcomes if o.having("error")], "met an error", "met errors"),
        *_named(failed, "is unexpectedly refuted", "are unexpectedly refuted"),
        *_named(held, "holds where it should fail", "hold where they should fail"),
        *_named([o for o in outcomes if o.having("unknown")], "is left undecided", "are left undecided"),
        *_named([o for o in outcomes if o.is_vacuous], "is vacuous", "are vacuous"),
    ]


def _with_repairs(repaired: int, total: int) -> str:
    if repaired == total:
        return f", {'each ' * (total > 1)}with a repair that is proved at the lengths checked"
    return f", {repaired or 'none'} of them with a proved repair" if total > 1 else ""


def _slips(run: Run, outcomes: list[Outcome]) -> list[str]:
    slips = confirmed_slips(run.spec, outcomes)
    if not slips:
        is_own = len(outcomes) == 1 and own_failures(run.spec, outcomes)
        return ["that statement is the spec's own, and its failure is no slip in the paper"] if is_own else []
    repaired = sum(all(is_repaired(outcome, outcomes) for outcome in slip.refuted) for slip in slips)
    found = f"the run confirms {counted(len(slips), 'slip')} in the paper ({by_severity(slips)})"
    return [found + _with_repairs(repaired, len(slips))]


def _expected_failures(among: list[Outcome], outcomes: list[Outcome]) -> list[str]:
    failed = [outcome for outcome in among if outcome.fails_as_expected]
    repairs = _with_repairs(sum(is_repaired(outcome, outcomes) for outcome in failed), len(failed))
    return _claims(len(failed), f"claim is refuted as expected{repairs}", f"claims are refuted as expected{repairs}")


def _details(run: Run, outcomes: list[Outcome], headlines: list[Outcome]) -> str:
    total = len(run.spec.claims)
    parts = [_tally(outcomes)] if headlines and len(outcomes) > 1 else []
    if len(outcomes) > 1 and (own := own_failures(run.spec, outcomes)):
        parts += _named(own, "refuted claim is the spec's own", "refuted claims are the spec's own")
        parts[-1] += ", not the paper's"
    if headlines:
        said = [o for o in headlines if o.hollow("vacuous") or not (o.is_proved and o.results[-1].n == "all")]
        parts += _hollow([outcome for outcome in outcomes if not any(outcome is other for other in said)])
    if len(outcomes) < total:
        parts.append(f"The run has results on {len(outcomes)} of the spec's {total} claims")
    if skipped := skipped_text(run):
        parts.append(skipped)
    if strong := sum(map(is_by_coq, run.results)):
        parts.append(f"Coq checked {counted(strong, 'result', 'results')} as this report was written")
    if weak := sum(result.evidence in ("solver", "enumeration") for result in run.results):
        parts.append(f"{counted(weak, 'result rests', 'results rest')} on a solver or a search, with no certificate")
    return " ".join(map(sentence, parts))
