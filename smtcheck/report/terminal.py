"""The terminal report. It ends with the table of claim by n, so that is what stays on the screen."""

from collections.abc import Iterator
from itertools import zip_longest
from textwrap import wrap

from rich.console import Console
from rich.text import Text

from smtcheck.report import record
from smtcheck.report.conclusion import conclude
from smtcheck.report.drawing import drawn
from smtcheck.report.matrix import Matrix, Table, matrix_of
from smtcheck.report.notices import Section, sections_of
from smtcheck.report.outcomes import Outcome, grouped, outcomes_of
from smtcheck.report.text import wrapped
from smtcheck.results import Run

_STYLES = {"good": "green", "open": "yellow", "bad": "red", "erratum": "magenta", "query": "cyan", "hollow": "dim"}
_WIDEST_PROSE = 100
_MOST_SINGLE_RESULTS = 24
_MOST_CLAIMS_WITH_FIGURES = 12
_SCREEN_LINES = 24
_GUTTER = 2


def print_summary(run: Run, console: Console) -> None:
    outcomes, conclusion = outcomes_of(run), conclude(run)
    width = max(min(console.width, _WIDEST_PROSE), 40)
    opening = _prose(conclusion.sentence, width, style=f"bold {_STYLES[conclusion.tone]}")
    lines = [*opening, *_prose(conclusion.details, width)]
    for section in sections_of(run, outcomes):
        lines += _section(section, width)
    lines += _what_was_checked(run, outcomes, width)
    if outcomes:
        lines += _figures(outcomes, width)
        lines += _matrix(matrix_of(outcomes), max(console.width, 40))
    if len(lines) > _SCREEN_LINES:
        lines += [Text(), *opening]
    console.print(Text("\n").join(_encodable(line, console.encoding) for line in lines), soft_wrap=True)


def _encodable(line: Text, encoding: str) -> Text:
    try:
        line.plain.encode(encoding)
    except UnicodeEncodeError:
        return Text(line.plain.replace("≥", ">=").encode(encoding, "backslashreplace").decode(encoding), line.style)
    return line


def _prose(text: str, width: int, indent: int = 0, hang: int = 0, style: str = "") -> list[Text]:
    return [Text(line, style) for line in wrapped(text, width, indent, hang)]


def _heading(title: str) -> list[Text]:
    return [Text(), Text(title, "bold"), Text("-" * len(title), "dim")]


def _section(section: Section, width: int) -> Iterator[Text]:
    yield from _heading(section.title)
    for number, notice in enumerate(section.notices):
        if number:
            yield Text()
        yield from _prose(f"{notice.severity or notice.claim_id}  {notice.heading}".strip(), width, 0, 2, "bold")
        for fact in notice.facts:
            lines = fact.verbatim.split("\n")
            beside = fact.text or (lines.pop() if len(lines) == 1 else "")
            yield from _prose(f"{fact.label}: {beside}", width, 2, 2)
            for line in lines:
                yield from _prose(line, width, 4, 2)
            if fact.diagram is not None:
                yield from (Text(f"    {line}".rstrip()) for line in drawn(fact.diagram).split("\n"))


def _what_was_checked(run: Run, outcomes: list[Outcome], width: int) -> Iterator[Text]:
    yield from _heading("What was checked")
    for line in [*record.restatement(run, outcomes), *(f"{label}: {text}" for label, text in record.identity(run))]:
        yield from _prose(line, width, hang=2)


def _figures(outcomes: list[Outcome], width: int) -> Iterator[Text]:
    if len(outcomes) > _MOST_CLAIMS_WITH_FIGURES:
        yield from _prose("The size and time of each result are in the md, html, json and csv reports.", width)
        return
    single = sum(len(outcome.results) for outcome in outcomes) <= _MOST_SINGLE_RESULTS
    shown = [k for k, heading in enumerate(record.FIGURE_HEADINGS) if heading not in ("variables", "total")]
    rows: list[tuple[str, list[str]]] = [("", [record.FIGURE_HEADINGS[k] for k in shown])]
    for outcome in outcomes:
        groups = grouped(outcome.results, lambda r: (r.verdict, r.evidence, r.engine, (single or r.n == "all") and r.n))
        for number, results in enumerate(groups.values()):
            figures = record.figures(results)
            rows.append(("" if number else outcome.id, [figures[k] or "-" for k in shown]))
    yield from _heading("Evidence" if single else "Evidence (largest size and total time over each row's lengths)")
    widths = [max(map(len, column)) for column in zip(*(cells for _, cells in rows), strict=True)]
    widths[0] = min(widths[0], max(width - 2 - sum(widths[1:]) - len(widths), 8))
    for claim, cells in rows:
        if claim:
            yield Text(claim, "bold")
        first, *more = wrap(cells[0], widths[0], break_long_words=False)
        texts = enumerate([first, *cells[1:]])
        yield Text("  " + " ".join(t.ljust(widths[k]) if k < 4 else t.rjust(widths[k]) for k, t in texts))
        yield from (Text(f"  {line}") for line in more)


def _matrix(matrix: Matrix, width: int) -> Iterator[Text]:
    yield from _heading("Claim by n")
    names = ["claim", *(row.outcome.id for table in matrix.tables for row in table.rows)]
    margin = min(max(map(len, names)), width // 2)
    spelt, tables = matrix.fitted(width - margin, _GUTTER)
    for table in tables:
        yield from _table(table, margin, spelt)
        yield Text()
    for entry in matrix.legend():
        yield from _prose(f"{entry.name(spelt)}: {entry.meaning}", width, hang=2, style="dim")
    if matrix.has_gaps:
        yield Text("a dot: not checked", "dim")


def _table(table: Table, margin: int, spelt: bool) -> Iterator[Text]:
    widths, gutter = table.widths(spelt), " " * _GUTTER
    headings = [wrap(heading, width) for heading, width in zip(table.headings, widths, strict=True)]
    for depth, texts in enumerate(zip_longest(*headings, fillvalue="")):
        columns = "".join(gutter + text.ljust(width) for text, width in zip(texts, widths, strict=True))
        yield Text((("" if depth else "claim").ljust(margin) + columns).rstrip(), "bold")
    for row in table.rows:
        line = Text(row.outcome.id)
        if line.cell_len > margin:
            yield line
            line = Text()
        line.pad_right(margin - line.cell_len)
        for cell, width in zip(row.cells, widths, strict=True):
            text, style = (cell.mark.text(spelt), _STYLES[cell.mark.tone]) if cell else (".", "dim")
            line.append(gutter + text.ljust(width), style)
        line.rstrip()
        yield line
