"""The Markdown report, in CommonMark with pipe tables."""

import re
from collections.abc import Iterable, Iterator, Sequence

from smtcheck.report import record
from smtcheck.report.conclusion import conclude
from smtcheck.report.drawing import drawn
from smtcheck.report.matrix import Matrix, matrix_of
from smtcheck.report.notices import Section, sections_of
from smtcheck.report.outcomes import Outcome, outcomes_of, substance
from smtcheck.report.text import plain, wrapped
from smtcheck.results import Run

_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})
_CODE_WIDTH = 100
_FEW = 3


def render(run: Run) -> str:
    outcomes, conclusion = outcomes_of(run), conclude(run)
    blocks = [f"# {_text(record.title_of(run))}", f"**{_text(conclusion.sentence)}**", _text(conclusion.details)]
    for section in sections_of(run, outcomes):
        blocks += _section(section)
    if outcomes:
        blocks += [*_matrix(matrix_of(outcomes)), "## Claims", _claims(outcomes)]
    blocks += [
        "## What was checked",
        _code("\n".join(record.restatement(run, outcomes))),
        "\n".join(f"- {label}: {_text(text)}" for label, text in record.identity(run)),
        "To recheck the evidence in the run directory, with no search:",
        _code(record.recheck_command(run), as_is=True),
        "## What is trusted",
        "\n".join(f"- {_text(item)}" for item in record.TRUSTED),
        _text(record.untrusted(run)),
    ]
    if outcomes:
        blocks += _results(outcomes)
    return "\n\n".join(filter(None, blocks)) + "\n"


def _text(text: str) -> str:
    return re.sub(r"[\\`*_\[\]|$~#]", r"\\\g<0>", text.translate(_ENTITIES))


def _code(text: str, as_is: bool = False) -> str:
    if not as_is:
        text = "\n".join("\n".join(wrapped(line, _CODE_WIDTH)) for line in text.split("\n"))
    fence = "`" * max([3, *(len(ticks) + 1 for ticks in re.findall("`+", text))])
    return f"{fence}text\n{text}\n{fence}"


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]], numeric: Iterable[int] = ()) -> str:
    rule = ["---:" if k in numeric else "---" for k in range(len(headings))]
    lines = [list(map(_text, headings)), rule, *(list(map(_text, row)) for row in rows)]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def _section(section: Section) -> Iterator[str]:
    yield f"## {section.title}"
    if len(section.notices) > _FEW and any(notice.upshot for notice in section.notices):
        rows = ([str(number), notice.heading, notice.upshot] for number, notice in enumerate(section.notices, 1))
        yield _table(["no.", "statement", "consequence"], rows)
    for number, notice in enumerate(section.notices, 1):
        name = notice.outcome.id
        heading = name if notice.heading == name else f"{notice.heading} ({name})"
        yield f"### {f'{number}. ' * (len(section.notices) > 1)}{_text(heading)}"
        for fact in notice.facts:
            yield f"**{fact.label}.** {_text(fact.text)}".rstrip()
            if fact.verbatim:
                yield _code(fact.verbatim)
            if fact.diagram is not None:
                yield _code(drawn(fact.diagram), as_is=True)


def _matrix(matrix: Matrix) -> Iterator[str]:
    yield "## Claim by n"
    for table in matrix.tables:
        rows = ([row.outcome.id, *(cell.mark.text() if cell else "" for cell in row.cells)] for row in table.rows)
        yield _table(["claim", *table.headings], rows)
    legend = [f"- `{entry.long}`: {entry.meaning}" for entry in matrix.legend()]
    yield "\n".join(legend + ["- an empty cell: not checked"] * matrix.has_gaps)


def _claims(outcomes: list[Outcome]) -> str:
    rows = ([o.id, plain(o.claim.place), plain(o.claim.title), o.account()] for o in outcomes)
    return _table(["claim", "place", "title", "result"], rows)


def _results(outcomes: list[Outcome]) -> Iterator[str]:
    yield "## Every result"
    yield "Results may share evidence files, so proof sizes do not add up."
    rows = ([o.id, *record.figures([result]), substance(result) or ""] for o in outcomes for result in o.results)
    yield "<details><summary>Verdict, evidence, engine, sizes and times for each claim and n</summary>"
    yield _table(["claim", *record.FIGURE_HEADINGS, "substance"], rows, numeric=range(5, 11))
    yield "</details>"
