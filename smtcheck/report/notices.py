"""What a reader must see before the tables: errata, surprises, undecided results, vacuous steps and examples."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from smtcheck.report.diagram import Diagram, diagram_of
from smtcheck.report.outcomes import Outcome, grouped, probed, smallest_witness
from smtcheck.report.text import lengths_text, plain, plain_lines, sentence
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
    outcome: Outcome
    facts: tuple[Fact, ...]

    @property
    def heading(self) -> str:
        claim = self.outcome.claim
        return ": ".join(filter(None, [plain(claim.place), plain(claim.title)])) or self.outcome.id

    @property
    def upshot(self) -> str:
        return next((fact.text for fact in self.facts if fact.label == "Consequence"), "")


@dataclass(frozen=True)
class Section:
    title: str
    notices: tuple[Notice, ...]
    is_news: bool  # of something wrong or unsettled, so that a long report lists it in brief first


def sections_of(run: Run, outcomes: list[Outcome]) -> list[Section]:
    """Those that have anything in them."""
    sections = {
        "Errata": (_erratum(outcome, outcomes) for outcome in outcomes if outcome.is_erratum),
        "Unexpected results": (_surprise(outcome) for outcome in outcomes if outcome.unexpected),
        "Errors": (_reasons(run, o, o.having("error")) for o in outcomes if o.having("error")),
        "Undecided": (_reasons(run, o, o.having("unknown")) for o in outcomes if o.having("unknown")),
        "Vacuous steps": (_vacuous(outcome) for outcome in outcomes if outcome.is_vacuous),
        "Examples": (_example(outcome) for outcome in outcomes if outcome.having("witnessed")),
    }
    found = (Section(title, tuple(notices), title != "Examples") for title, notices in sections.items())
    return [section for section in found if section.notices]


def statement_of(outcome: Outcome) -> str:
    """Without what the spec expects of it, which the result beside it says better."""
    text = plain(restate_claim(replace(outcome.claim, expect="proved", first_failure=None)))
    return re.sub(r"(?<=[^.]\.) (?=[A-Z])", "\n", text)  # a line for each sentence


def reason_of(run: Run, result: Result) -> str:
    """A report travels, so the paths of the machine that made it are cut down to what a reader can use."""
    reason = result.reason or "no reason was recorded"
    folders = [(Path(run.directory).absolute(), "DIR")] if run.directory else []
    for folder, stand_in in (*folders, (Path(__file__).parents[1], "smtcheck"), (Path.cwd(), ".")):
        if folder != folder.parent:
            reason = reason.replace(f"{folder}/", f"{stand_in}/")
    return "\n".join(plain_lines(reason))


def _opening(outcome: Outcome) -> Iterator[Fact]:
    yield Fact("Result", sentence(outcome.summary()))
    if outcome.claim.note:
        yield Fact("Note", plain(outcome.claim.note))
    yield Fact("Statement", verbatim=statement_of(outcome))


def _witness(label: str, outcome: Outcome, results: Iterable[Result]) -> list[Fact]:
    witness = smallest_witness(results)
    return [] if witness is None else [Fact(label, diagram=diagram_of(outcome.claim, witness))]


def _erratum(outcome: Outcome, outcomes: list[Outcome]) -> Notice:
    facts = [*_opening(outcome), *_witness("Smallest counterexample found", outcome, outcome.having("refuted"))]
    facts.append(Fact("Repair", _repair(outcome.claim.repair, outcomes)))
    if outcome.claim.consequence:
        facts.append(Fact("Consequence", plain(outcome.claim.consequence)))
    return Notice(outcome, tuple(facts))


def _repair(repair: str, outcomes: list[Outcome]) -> str:
    if not repair:
        return "None is given."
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
        lengths = lengths_text(result.n for result in results)
        facts.append(Fact("Expected", f"To {wanted} at n = {lengths}, but it is {verdict} there."))
    if outcome.is_erratum:
        return Notice(outcome, tuple(facts))  # the rest is under Errata
    drawing = _witness("Smallest counterexample found", outcome, outcome.having("refuted"))
    return Notice(outcome, (*facts, *_opening(outcome), *drawing))


def _reasons(run: Run, outcome: Outcome, results: list[Result]) -> Notice:
    by_reason = grouped(results, lambda result: reason_of(run, result))
    facts = (Fact(f"n = {lengths_text(r.n for r in same)}", verbatim=reason) for reason, same in by_reason.items())
    return Notice(outcome, tuple(facts))


def _vacuous(outcome: Outcome) -> Notice:
    where = probed(result for result in outcome.results if result.decided)
    why = Fact("Vacuous", f"Its premises cannot hold {where}, so it says nothing there.")
    return Notice(outcome, (why, Fact("Statement", verbatim=statement_of(outcome))))


def _example(outcome: Outcome) -> Notice:
    return Notice(outcome, (*_opening(outcome), *_witness("Smallest example found", outcome, outcome.results)))
