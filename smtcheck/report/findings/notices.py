"""What a reader must see before the tables: errata, surprises, undecided results, vacuous claims and examples."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from smtcheck.report.figures.diagram import CAVEAT, Diagram, diagram_of
from smtcheck.report.findings.errata import Slip, confirmed_slips, own_failures
from smtcheck.report.findings.outcomes import Outcome, found_at, grouped, probed
from smtcheck.report.findings.record import without_paths
from smtcheck.report.text import plain, plain_lines, sentence
from smtcheck.results import Result, Run
from smtcheck.spec.restate import restate_claim


@dataclass(frozen=True)
class Fact:
    """`text` is prose on one line; `verbatim` keeps its lines and is shown as code."""

    label: str
    text: str = ""
    verbatim: str = ""
    diagram: Diagram | None = None


@dataclass(frozen=True)
class Notice:
    """About one claim, or else about one slip in the paper, whose refuted claims are then its `parts`."""

    heading: str
    facts: tuple[Fact, ...]
    outcome: Outcome | None = None
    severity: str = ""
    parts: tuple["Notice", ...] = ()

    @property
    def claim_id(self) -> str:
        """To show beside the heading, unless the heading is the id."""
        return self.outcome.id if self.outcome and self.outcome.id != self.heading else ""

    @property
    def upshot(self) -> str:
        return self.text_of("Consequence")

    def text_of(self, label: str) -> str:
        return next((fact.text for fact in self.facts if fact.label == label), "")


@dataclass(frozen=True)
class Section:
    title: str
    notices: tuple[Notice, ...]
    is_news: bool  # of something wrong or unsettled, so that a long report lists it in brief first
    lead: str = ""


ERRATA, UNEXPECTED, ERRORS, UNDECIDED = "Errata", "Unexpected results", "Errors", "Undecided"
OWN, UNCONFIRMED, EXAMPLES = "The spec's own statements", "Unconfirmed errata", "Examples"
NO_REPAIR = "None is given."
_LEADS = {
    OWN: "These fail as the spec expects. They are not what the paper prints, so they are no slips in it.",
    UNCONFIRMED: "The spec lists these too, but this run refuted no claim of theirs, so they are not counted.",
}


def sections_of(run: Run, outcomes: list[Outcome]) -> list[Section]:
    """Those that have anything in them. In a spec that lists no errata, each expected failure counts as one."""
    slips = confirmed_slips(run.spec, outcomes)
    confirmed = [slip.erratum for slip in slips]
    loose = [] if run.spec.errata else [outcome for outcome in outcomes if outcome.fails_as_expected]
    sections = {
        ERRATA: [*(_slip(slip, outcomes) for slip in slips), *(_failure(outcome, outcomes) for outcome in loose)],
        UNEXPECTED: [_surprise(outcome) for outcome in outcomes if outcome.unexpected],
        ERRORS: [_reasons(run, o, o.having("error")) for o in outcomes if o.having("error")],
        UNDECIDED: [_reasons(run, o, o.having("unknown")) for o in outcomes if o.having("unknown")],
        "Vacuous steps": [_vacuous(outcome) for outcome in outcomes if outcome.is_vacuous and outcome.is_step],
        "Vacuous claims": [_vacuous(outcome) for outcome in outcomes if outcome.is_vacuous and not outcome.is_step],
        OWN: [_failure(outcome, outcomes) for outcome in own_failures(run.spec, outcomes)],
        UNCONFIRMED: [_slip(Slip(erratum, ()), outcomes) for erratum in run.spec.errata if erratum not in confirmed],
        EXAMPLES: [_example(outcome) for outcome in outcomes if outcome.having("witnessed")],
    }
    return [
        Section(title, tuple(notices), title not in (OWN, UNCONFIRMED, EXAMPLES), _LEADS.get(title, ""))
        for title, notices in sections.items()
        if notices
    ]


def statement_of(outcome: Outcome) -> str:
    """Without what the spec expects of it, which the result beside it says better."""
    text = plain(restate_claim(replace(outcome.claim, expect="proved", first_failure=None)))
    return re.sub(r"(?<=[^.]\.) (?=[A-Z])", "\n", text)  # a line for each sentence


def reason_of(run: Run, result: Result) -> str:
    return "\n".join(plain_lines(without_paths(run, result.reason or "no reason was recorded")))


def _about(outcome: Outcome, facts: Iterable[Fact]) -> Notice:
    heading = ": ".join(filter(None, [plain(outcome.claim.place), plain(outcome.claim.title)]))
    return Notice(heading or outcome.id, tuple(facts), outcome)


def _opening(outcome: Outcome) -> Iterator[Fact]:
    yield Fact("Result", sentence(outcome.summary()))
    if outcome.claim.note:
        yield Fact("Note", plain(outcome.claim.note))
    yield Fact("Statement", verbatim=statement_of(outcome))


def _witness(noun: str, outcome: Outcome) -> list[Fact]:
    """The shortest of the run's witnesses, called the smallest only if every shorter length was cleared."""
    found = {length: result for result in reversed(outcome.results) if (length := found_at(result)) is not None}
    if not found:
        return []
    result, claim = found[min(found)], outcome.claim
    if result.witness is None:
        caveat = [Fact(CAVEAT, plain(claim.caveat))] * bool(claim.caveat)
        return [Fact("Count", sentence(str(result.class_size))), *caveat]
    label = f"Smallest {noun}" if outcome.is_first_at(min(found)) else noun.capitalize()
    return [Fact(label, diagram=diagram_of(claim, result.witness))]


def _slip(slip: Slip, outcomes: list[Outcome]) -> Notice:
    erratum = slip.erratum
    texts = {
        "As printed": erratum.printed,
        "Should read": erratum.corrected,
        "Note": erratum.note,
        "Consequence": erratum.consequence,
    }
    facts = tuple(Fact(label, plain(text)) for label, text in texts.items() if text)
    parts = tuple(_failure(outcome, outcomes) for outcome in slip.refuted)
    return Notice(plain(erratum.place), facts, severity=erratum.severity, parts=parts)


def _failure(outcome: Outcome, outcomes: list[Outcome]) -> Notice:
    facts = [*_opening(outcome), *_witness("counterexample", outcome)]
    facts.append(Fact("Repair", _repair(outcome.claim.repair, outcomes)))
    if outcome.claim.consequence:
        facts.append(Fact("Consequence", plain(outcome.claim.consequence)))
    return _about(outcome, facts)


def _repair(repair: str, outcomes: list[Outcome]) -> str:
    if not repair:
        return NO_REPAIR
    outcome = next((outcome for outcome in outcomes if outcome.claim.id == repair), None)
    if outcome is None:
        return f"{plain(repair)}, which this run did not check."
    title = plain(outcome.claim.title).rstrip(".")
    vacuous = ", but only vacuously" * outcome.is_vacuous
    return f"{title}. " * bool(title) + f"This is {outcome.id}: {outcome.summary()}{vacuous}."


def _surprise(outcome: Outcome) -> Notice:
    facts = []
    for verdict, results in grouped(outcome.unexpected, lambda result: result.verdict).items():
        wanted = "hold" if verdict == "refuted" else "fail"
        facts.append(Fact("Expected", f"To {wanted} at {outcome.at(results)}, but it is {verdict} there."))
    if outcome.fails_as_expected:
        return _about(outcome, facts)  # the rest is with the expected failures
    return _about(outcome, (*facts, *_opening(outcome), *_witness("counterexample", outcome)))


def _reasons(run: Run, outcome: Outcome, results: list[Result]) -> Notice:
    by_reason = grouped(results, lambda result: reason_of(run, result))
    return _about(outcome, (Fact(outcome.at(same), verbatim=reason) for reason, same in by_reason.items()))


def _vacuous(outcome: Outcome) -> Notice:
    where = probed(result for result in outcome.results if result.decided)
    reason = outcome.why_vacuous
    text = f"{reason} {where}, so it says nothing there" if outcome.is_step else f"it says nothing {where}: {reason}"
    why = Fact("Vacuous", sentence(text))
    return _about(outcome, (why, Fact("Statement", verbatim=statement_of(outcome))))


def _example(outcome: Outcome) -> Notice:
    return _about(outcome, (*_opening(outcome), *_witness("example", outcome)))
