"""The pieces of a report as lines for a terminal."""

from collections.abc import Iterator
from itertools import zip_longest

from rich.text import Text

from smtcheck.report.figures.drawing import drawn
from smtcheck.report.findings.conclusion import Conclusion
from smtcheck.report.findings.matrix import Matrix, Table
from smtcheck.report.findings.notices import Fact, Notice, Section
from smtcheck.report.latex import readable
from smtcheck.report.text import plain, wrapped
from smtcheck.spec.model import Spec
from smtcheck.spec.restate import restate

_STYLES = {"good": "green", "open": "yellow", "bad": "red", "erratum": "magenta", "query": "cyan", "hollow": "dim"}
_NARROWEST, _WIDEST_PROSE = 40, 100
_GUTTER = 2


def prose_width(columns: int) -> int:
    return max(min(columns, _WIDEST_PROSE), _NARROWEST)


def prose(text: str, width: int, indent: int = 0, hang: int = 0, style: str = "") -> list[Text]:
    return [Text(line, style) for line in wrapped(text, width, indent, hang)]


def title_lines(title: str) -> list[Text]:
    return [Text(), Text(title, "bold"), Text("-" * len(title), "dim")]


def code_lines(spec: Spec, width: int) -> list[Text]:
    return [line for text in restate(spec, []) for line in prose(plain(text), width, hang=2)]


def conclusion_lines(conclusion: Conclusion, width: int) -> list[Text]:
    style = f"bold {_STYLES[conclusion.tone]}"
    return [*prose(readable(conclusion.sentence), width, style=style), *prose(conclusion.details, width)]


def section_lines(section: Section, width: int) -> Iterator[Text]:
    yield from title_lines(section.title)
    yield from prose(section.lead, width)
    for number, notice in enumerate(section.notices):
        if number:
            yield Text()
        yield from _notice_lines(notice, width, 0)


def _notice_lines(notice: Notice, width: int, indent: int) -> Iterator[Text]:
    yield from heading_lines(notice, width, indent)
    for fact in notice.facts:
        yield from fact_lines(fact, width, indent + 2)
    for part in notice.parts:
        yield Text()
        yield from _notice_lines(part, width, indent + 2)


def heading_lines(notice: Notice, width: int, indent: int) -> list[Text]:
    label = f"{notice.severity.capitalize()}:" if notice.severity else f"{notice.claim_id} "
    heading = readable(notice.heading) if notice.severity or notice.claim_id else notice.heading
    return prose(f"{label} {heading}".strip(), width, indent, 2, "bold")


def fact_lines(fact: Fact, width: int, indent: int, grids: int | None = None, prefix: str = "") -> Iterator[Text]:
    lines = fact.verbatim.split("\n")
    beside = readable(fact.text) or (lines.pop() if len(lines) == 1 else "")
    yield from prose(f"{prefix}{fact.label}: {beside}", width, indent, 2)
    for line in lines:
        yield from prose(line, width, indent + 2, 2)
    if fact.diagram is not None:
        yield from (Text(f"    {line}".rstrip()) for line in drawn(fact.diagram, grids).split("\n"))


def matrix_lines(matrix: Matrix, columns: int) -> Iterator[Text]:
    width = max(columns, _NARROWEST)
    names = ["claim", *(row.outcome.id for table in matrix.tables for row in table.rows)]
    margin = min(max(map(len, names)), width // 2)
    spelt, tables = matrix.fitted(width - margin, _GUTTER)
    for number, table in enumerate(tables):
        if number:
            yield Text()
        yield from _table_lines(table, margin, width, spelt)
    legend = [f"{entry.name(spelt)}: {entry.meaning}." for entry in matrix.legend()]
    yield from prose(" ".join(legend + ["A dot: not checked."] * matrix.has_gaps), prose_width(width), style="dim")


def _table_lines(table: Table, margin: int, room: int, spelt: bool) -> Iterator[Text]:
    widths, gutter = table.widths(spelt), " " * _GUTTER
    unwrapped = [max(width, len(heading)) for width, heading in zip(widths, table.headings, strict=True)]
    if margin + sum(width + _GUTTER for width in unwrapped) <= room:
        widths = unwrapped
    headings = [wrapped(heading, width, hang=0) for heading, width in zip(table.headings, widths, strict=True)]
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
