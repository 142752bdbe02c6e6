"""The Markdown report, in CommonMark with pipe tables."""

import re
from collections.abc import Iterable, Iterator, Sequence

from smtcheck.report.document import Block, Figures, Heading, Lines, Paragraph, Shown, Table, Text
from smtcheck.report.figures.drawing import drawn, grid_blocks
from smtcheck.report.findings import record
from smtcheck.report.findings.conclusion import conclude
from smtcheck.report.findings.matrix import Matrix, matrix_of
from smtcheck.report.findings.notices import Notice, Section, sections_of
from smtcheck.report.findings.outcomes import Outcome, outcomes_of, substance
from smtcheck.report.latex import Node, readable, spelt
from smtcheck.report.text import plain, wrapped
from smtcheck.results import Run

_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})
# What could be markup in a formula. An underscore after a letter cannot open emphasis, so u_j stays as it is.
_MARKUP = re.compile(r"[\\`*$~#&]|<(?! )|(?<![^\W_])_")
_CODE_WIDTH = 100
_FEW = 3


def render(run: Run, proofs: Sequence[Block] = ()) -> str:
    outcomes, conclusion = outcomes_of(run), conclude(run)
    blocks = [f"# {_prose(record.title_of(run))}", f"**{_prose(conclusion.sentence)}**", _text(conclusion.details)]
    blocks += [f"**Warning.** {_text(warning)}" for warning in conclusion.warnings]
    for section in sections_of(run, outcomes):
        blocks += _section(section)
    if proofs:
        blocks += ["## Why it holds", *(_block(block, "###") for block in proofs)]
    if left_out := record.not_checked(run):
        blocks += ["## What is not checked", "\n".join(f"- {_item(_prose(text))}" for text in left_out)]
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


def render_paper(title: Text, blocks: Sequence[Block]) -> str:
    return "\n\n".join([f"# {_inline(title)}", *(_block(block, "##") for block in blocks)]) + "\n"


def _block(block: Block, marker: str) -> str:
    match block:
        case Heading(text):
            return f"{marker} {_inline(text)}"
        case Paragraph(text, lead):
            return f"**{_text(lead)}.** {_inline(text)}".rstrip() if lead else _item(_inline(text))
        case Lines(lines):
            return "\n".join(f"- {_item(f'{_text(label)} {_inline(text)}'.lstrip())}" for label, text in lines)
        case Table(headings, rows):
            cells = ([re.sub(r"(?<!\\)\|", r"\|", _inline(text)) for text in row] for row in rows)
            return "\n".join(f"| {' | '.join(line)} |" for line in (headings, ["---"] * len(headings), *cells))
        case Figures(drawings):
            parts = []
            for caption, grids in drawings:
                drawing = "\n\n".join("\n".join(map(str.rstrip, rows)) for grid in grids for rows in grid_blocks(grid))
                parts += [_item(_inline(caption)), _code(drawing, as_is=True)]
            return "\n\n".join(parts)


def _inline(text: Text) -> str:
    def piece(part: str | Node | Shown) -> str:
        if isinstance(part, Shown):
            return piece(part.formula) + (part.end or "")
        return (
            _text(part)
            if isinstance(part, str)
            else _MARKUP.sub(r"\\\g<0>", spelt(part).replace(" : ", ": ").replace(" , ", ", "))
        )

    # A formula's square brackets could make a link only before a round one, or at the start of a line.
    return re.sub(r"^\[|(?<=\])\(", r"\\\g<0>", "".join(map(piece, text)))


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


def _prose(text: str) -> str:
    return _text(readable(text))


def _item(text: str) -> str:
    """A list item must not open another list."""
    return re.sub(r"^(\d*)([-+.)])", r"\1\\\2", text)


def _section(section: Section) -> Iterator[str]:
    yield from (f"## {section.title}", section.lead)
    numbered = list(enumerate(section.notices, 1))
    if len(numbered) > _FEW and section.is_news and section.notices[0].severity:
        labels = ("As printed", "Should read", "Consequence")
        rows = (
            [str(k), n.severity, readable(n.heading), *(readable(n.text_of(label)) for label in labels)]
            for k, n in numbered
        )
        yield _table(["no.", "severity", "place", *map(str.lower, labels)], rows)
    elif len(numbered) > _FEW and section.is_news and any(notice.upshot for notice in section.notices):
        yield _table(
            ["no.", "statement", "consequence"],
            ([str(k), readable(n.heading), readable(n.upshot)] for k, n in numbered),
        )
    for number, notice in numbered:
        yield from _notice(notice, f"### {f'{number}. ' * (len(numbered) > 1)}")
        for part in notice.parts:
            yield from _notice(part, "#### ")


def _notice(notice: Notice, marker: str) -> Iterator[str]:
    aside = notice.severity or notice.claim_id
    yield marker + _text(readable(notice.heading) + f" ({aside})" * bool(aside))
    for fact in notice.facts:
        yield f"**{fact.label}.** {_prose(fact.text)}".rstrip()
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
    rows = ([o.id, readable(plain(o.claim.place)), readable(plain(o.claim.title)), o.account()] for o in outcomes)
    return _table(["claim", "place", "title", "result"], rows)


def _results(outcomes: list[Outcome]) -> Iterator[str]:
    yield "## Every result"
    yield "Results may share evidence files, so proof sizes do not add up."
    rows = ([o.id, *record.figures([r], o.claim), substance(r) or ""] for o in outcomes for r in o.results)
    yield "<details><summary>Verdict, evidence, engine, sizes and times for each claim and n</summary>"
    yield _table(["claim", *record.FIGURE_HEADINGS, "substance"], rows, numeric=range(5, 11))
    yield "</details>"
