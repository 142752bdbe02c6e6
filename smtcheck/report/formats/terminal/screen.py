"""The answer on one screen.

Each part of the screen has a few versions, from the least that must be said to the most that is of use. All start at
the least, and then grow in order of importance while there is room.
"""

from collections.abc import Iterator

from rich.text import Text

from smtcheck.report.findings import notices
from smtcheck.report.findings.conclusion import conclude
from smtcheck.report.findings.matrix import matrix_of
from smtcheck.report.findings.notices import Notice, Section, sections_of
from smtcheck.report.findings.outcomes import Outcome, outcomes_of
from smtcheck.report.formats.terminal.lines import (
    code_lines,
    conclusion_lines,
    fact_lines,
    heading_lines,
    matrix_lines,
    prose,
    prose_width,
    section_lines,
)
from smtcheck.report.latex import readable
from smtcheck.report.text import counted, plain
from smtcheck.results import Run
from smtcheck.spec.model import Step
from smtcheck.spec.restate import STEPS_IN_FULL, restate_claims

_LINES = 36  # of 40: the rest are for the run directory and for notices of progress
_MOST_ROWS = 20
_MOST_DRAWN = 3
_MOST_LISTED = 12
_Versions = list[list[Text]]


def screen_lines(run: Run, columns: int) -> list[Text]:
    """What follows the code and channel."""
    outcomes, width = outcomes_of(run), prose_width(columns)
    sections = {section.title: section for section in sections_of(run, outcomes)}
    # In order of importance.
    parts = {"claims": _claims(outcomes, width), "table": _table(outcomes, columns)}
    titles = [notices.UNEXPECTED, notices.ERRORS, notices.UNDECIDED, notices.ERRATA]
    for title in titles + [notices.OWN, notices.EXAMPLES] * (len(outcomes) <= _MOST_DRAWN):
        if title in sections:
            parts[title] = _section(sections[title], width)
    closing = [Text(), *conclusion_lines(conclude(run), width), *_pointer(run, width)]
    warnings = sum(len(warning) // columns + 1 for warning in run.spec.warnings)
    room = _LINES - len(code_lines(run.spec, width)) - len(closing) - warnings
    chosen = {name: versions[0] for name, versions in parts.items()}
    for name, versions in parts.items():
        spare = room - sum(len(lines) for other, lines in chosen.items() if other != name)
        chosen[name] = next((lines for lines in reversed(versions) if len(lines) <= spare), versions[0])
    return [*(line for lines in chosen.values() for line in lines), *closing]


def _pointer(run: Run, width: int) -> list[Text]:
    more = "what is not checked, and the rest" if run.spec.not_checked else "every statement and its evidence"
    return prose(f"--verbose and the report give {more}.", width, style="dim")


def _claims(outcomes: list[Outcome], width: int) -> _Versions:
    """What was understood: of no claim, of those about the code as a whole, and of all."""
    claims = [outcome.claim for outcome in outcomes]
    whole = [claim for claim in claims if not isinstance(claim.statement, Step)]
    choices = [[], whole] + [claims] * (len(claims) - len(whole) <= STEPS_IN_FULL)
    return [[line for text in restate_claims(some) for line in prose(plain(text), width, hang=2)] for some in choices]


def _table(outcomes: list[Outcome], columns: int) -> _Versions:
    """A long table may shrink to the headlines and to the claims that need attention."""
    if not outcomes:
        return [[]]
    whole = [Text(), *matrix_lines(matrix_of(outcomes), columns)]
    if len(outcomes) <= _MOST_ROWS:
        return [whole]
    troubled = [o for o in outcomes if o.unexpected or o.is_vacuous or not all(r.decided for r in o.results)]
    wanted = {outcome.claim.id for outcome in troubled[:_MOST_LISTED]}
    wanted.update([outcome.claim.id for outcome in outcomes if outcome.claim.headline][:_MOST_LISTED])
    shown = [outcome for outcome in outcomes if outcome.claim.id in wanted]
    hidden = sum(outcome.claim.id not in wanted for outcome in troubled)
    state = f"{hidden} of which need attention too" if hidden else "which came out as the spec expects"
    rest = prose(f"Not shown: {counted(len(outcomes) - len(shown), 'claim')}, {state}.", prose_width(columns))
    return [[Text(), *matrix_lines(matrix_of(shown), columns), *rest], whole]


def _section(section: Section, width: int) -> _Versions:
    drawn = [_drawn(section, width, grids) for grids in (0, 1, None)]
    if section.title == notices.ERRATA and len(section.notices) > _MOST_DRAWN:
        return [_listed(section, width), list(section_lines(section, width))]
    return drawn


def _listed(section: Section, width: int) -> list[Text]:
    """A line for each erratum."""
    shown = section.notices[:_MOST_LISTED]
    labels = [notice.severity or notice.claim_id for notice in shown]
    margin = min(max(map(len, labels)) + 2, width // 2)
    lines = [Text(), Text("Errata, worst first" if shown[0].severity else section.title, "bold")]
    for label, notice in zip(labels, shown, strict=True):
        lines += prose(f"{label}  ".ljust(margin) + readable(notice.heading), width, 2, margin)
    return lines + _more(len(section.notices) - len(shown))


def _drawn(section: Section, width: int, grids: int | None) -> list[Text]:
    shown = section.notices[:_MOST_DRAWN]
    lines = [line for notice in shown for line in (Text(), *_notice(notice, section.title, width, grids))]
    return lines + _more(len(section.notices) - len(shown))


def _more(number: int) -> list[Text]:
    return [Text(f"... and {number} more, which --verbose shows.")] * (number > 0)


def _notice(notice: Notice, title: str, width: int, grids: int | None, indent: int = 0) -> Iterator[Text]:
    """The table and the conclusion give the result, and the report has the notes."""
    yield from heading_lines(notice, width, indent)
    is_drawn = any(fact.diagram for fact in notice.facts)
    for fact in notice.facts:
        if (
            fact.label not in ("Result", "Statement", "Note", *["Expected"] * is_drawn)
            and fact.text != notices.NO_REPAIR
        ):
            reason = title in (notices.ERRORS, notices.UNDECIDED)
            yield from fact_lines(fact, width, indent + 2, grids, f"{title.rstrip('s')} at " * reason)
    for part in notice.parts[:1]:
        yield from _notice(part, title, width, grids, indent + 2)
