"""The sentence that opens a report, and the few that follow it."""

from dataclasses import dataclass
from typing import Literal

from smtcheck.report.outcomes import Outcome, outcomes_of
from smtcheck.report.text import counted, lengths_text, listed, sentence
from smtcheck.results import Run
from smtcheck.spec import limits

_MOST_HEADLINES = 3


@dataclass(frozen=True)
class Conclusion:
    """`good` needs every result decided and as expected, and no pass that is hollow throughout."""

    tone: Literal["good", "open", "bad"]
    label: str  # the tone in words, for readers without colour
    sentence: str
    details: str


def conclude(run: Run) -> Conclusion:
    outcomes = outcomes_of(run)
    if not outcomes:
        return Conclusion("open", "No results", "Nothing was checked: this run holds no results.", "")
    headlines = outcomes if len(outcomes) == 1 else [outcome for outcome in outcomes if outcome.claim.headline]
    if len(headlines) > _MOST_HEADLINES:
        headlines = []
    others = [outcome for outcome in outcomes if not any(outcome is headline for headline in headlines)]
    clauses = [_headline(outcome) for outcome in headlines] or [_tally(outcomes)]
    opening = "; ".join(clauses)
    if troubles := _troubles(others):
        opening += f"; {'among the other claims, ' * bool(headlines)}{listed(troubles)}"
    if headlines and (errata := _errata(others, outcomes)):
        opening += f"; {errata}"
    return Conclusion(*_tone(run, outcomes, headlines), f"{opening}.", _details(run, outcomes, headlines))


def _tone(run: Run, outcomes: list[Outcome], headlines: list[Outcome]) -> tuple[Literal["good", "open", "bad"], str]:
    if run.exit_code == 4:
        return "bad", "Error"
    if run.exit_code == 1:
        return "bad", "Not as expected"
    if run.exit_code != 0:
        return "open", "Undecided"
    if any(outcome.is_vacuous for outcome in outcomes):
        return "open", "Vacuous in part"
    if any(outcome.is_trivial for outcome in headlines):
        return "open", "Trivial at these lengths"
    if any(outcome.is_erratum for outcome in headlines):
        return "open", "Refuted, as expected"
    return "good", "As expected, with errata" if any(outcome.is_erratum for outcome in outcomes) else "As expected"


def _headline(outcome: Outcome) -> str:
    text = f"{outcome.name} is {outcome.summary()}"
    if outcome.is_vacuous:
        return f"{text}, but only vacuously: its premises cannot hold there"
    if outcome.is_trivial:
        return f"{text}, but only trivially: no code there has enough words to break it"
    if outcome.claim.expect == "refuted" and outcome.unexpected:
        return f"{text}; the spec expects otherwise at n = {lengths_text(r.n for r in outcome.unexpected)}"
    if outcome.is_proved and any(result.n == "all" for result in outcome.results):
        return f"{outcome.name} stands: it is {outcome.summary()}"
    return text


def _claims(number: int, one: str, many: str) -> list[str]:
    return [f"{number} {one if number == 1 else many}"] if number else []


def _tally(outcomes: list[Outcome]) -> str:
    queries = [o for o in outcomes if o.claim.query and all(result.decided for result in o.results)]
    held = [outcome for outcome in outcomes if outcome.is_proved and not outcome.unexpected]
    general = [outcome for outcome in held if outcome.results[-1].n == "all"]
    every = "for every n" + " claimed" * any(outcome.claim.min_length > limits.MIN_LENGTH for outcome in general)
    some = "at the lengths checked" + f" ({len(general)} of them {every})" * bool(general)
    where = every if len(general) == len(held) else some
    parts = [
        *_claims(len(held), f"holds {where}", f"hold {where}"),
        *_claims(sum(o.is_erratum for o in outcomes), "is false as expected", "are false as expected"),
        *_claims(len(queries), "is an answered query", "are answered queries"),
    ]
    return f"Of {counted(len(outcomes), 'claim')}, {listed(parts) or 'none is established'}"


def _troubles(outcomes: list[Outcome]) -> list[str]:
    failed = sum(any(result.verdict == "refuted" for result in o.unexpected) for o in outcomes)
    held = sum(any(result.verdict != "refuted" for result in o.unexpected) for o in outcomes)
    return [
        *_claims(sum(bool(o.having("error")) for o in outcomes), "met an error", "met errors"),
        *_claims(failed, "is unexpectedly refuted", "are unexpectedly refuted"),
        *_claims(held, "holds where it should fail", "hold where they should fail"),
        *_claims(sum(bool(o.having("unknown")) for o in outcomes), "is left undecided", "are left undecided"),
        *_claims(sum(o.is_vacuous for o in outcomes), "is vacuous", "are vacuous"),
    ]


def _errata(among: list[Outcome], outcomes: list[Outcome]) -> str:
    errata = [outcome for outcome in among if outcome.is_erratum]
    if not errata:
        return ""
    proved = {outcome.claim.id for outcome in outcomes if outcome.is_proved}
    repaired = sum(erratum.claim.repair in proved for erratum in errata)
    form = "printed" if any(erratum.claim.place for erratum in errata) else "stated"
    text = f"{counted(len(errata), 'statement is', 'statements are')} false as {form}"
    if repaired == len(errata):
        return f"{text}, and {'it' if repaired == 1 else 'each'} has a repair that is proved at the lengths checked"
    return f"{text}, {repaired or 'none'} of them with a proved repair" if len(errata) > 1 else text


def _details(run: Run, outcomes: list[Outcome], headlines: list[Outcome]) -> str:
    total = len(run.spec.claims)
    covered = f", on {len(outcomes)} of the spec's {total} claims" * (len(outcomes) < total)
    parts = [sentence(_tally(outcomes))] if headlines and len(outcomes) > 1 else []
    parts.append(f"The run has {counted(len(run.results), 'result')}{covered}.")
    weak = sum(result.evidence in ("solver", "enumeration") for result in run.results)
    if weak:
        parts.append(f"{counted(weak, 'result rests', 'results rest')} on a solver or a search, with no certificate.")
    return " ".join(parts)
