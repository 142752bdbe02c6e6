"""The table of claim by n for a paper. It needs booktabs and nothing else, so large runs become several tables."""

from collections.abc import Iterator
from textwrap import wrap

from smtcheck.report.findings.conclusion import conclude
from smtcheck.report.findings.matrix import Matrix, Row, Table, matrix_of
from smtcheck.report.findings.outcomes import outcomes_of
from smtcheck.report.findings.record import skipped_text, title_of, warnings_of
from smtcheck.report.formats.tex_text import tex_text
from smtcheck.report.latex import readable
from smtcheck.report.text import plain
from smtcheck.results import Run

# In characters of \footnotesize on the 345 pt line of the article class.
_LINE, _CLAIM, _GUTTER = 78, 28, 2
_LINES_A_TABLE = 40
_MOST_TITLED = 16
_LONGEST_NAME, _LONGEST_CAPTION = 120, 600
_MOST_WARNINGS, _LONGEST_WARNING = 3, 300  # the caption counts them all
_FLOATS_PENDING = 12  # LaTeX holds only so many floats at once


def render(run: Run) -> str:
    matrix = matrix_of(outcomes_of(run))
    title = _cut(readable(title_of(run)), _LONGEST_NAME).rstrip(".")
    caption = tex_text(f"{title}. {_cut(readable(conclude(run).sentence), _LONGEST_CAPTION)}")
    spelt, parts = matrix.fitted(_LINE - _CLAIM, _GUTTER)
    titled = sum(len(part.rows) for part in parts) <= _MOST_TITLED
    tables = [page for part in parts for page in _pages(part, titled)] or [Table([], ())]
    lines = [r"% Needs \usepackage{booktabs}."]
    for number, table in enumerate(tables):
        if number and number % _FLOATS_PENDING == 0:
            lines.append(r"\clearpage")
        lines += [
            r"\begin{table}[htbp]",
            r"\centering",
            rf"\caption{{{tex_text(title) + ' (continued).' if number else caption}}}",
            r"\smallskip\footnotesize\setlength{\tabcolsep}{3pt}",
            *_tabular(table, spelt, titled),
            rf"\par\smallskip\parbox{{\linewidth}}{{\scriptsize\raggedright {_notes(run, matrix, spelt)}}}",
            r"\end{table}",
        ]
    return "\n".join(lines) + "\n"


def _cut(text: str, longest: int) -> str:
    return text if len(text) <= longest else f"{text[: longest - 3]}..."


def _names(row: Row, titled: bool) -> list[str]:
    names = [row.outcome.id, readable(plain(row.outcome.claim.title)) * titled]
    return [_cut(name, _LONGEST_NAME) for name in names if name]


def _pages(table: Table, titled: bool) -> list[Table]:
    pages: list[list[Row]] = [[]]
    used = 0
    for row in table.rows:
        height = sum(len(wrap(ascii(name)[1:-1], _CLAIM)) for name in _names(row, titled))
        if pages[-1] and used + height > _LINES_A_TABLE:
            pages.append([])
            used = 0
        pages[-1].append(row)
        used += height
    return [Table(table.headings, tuple(rows)) for rows in pages]


def _tabular(table: Table, spelt: bool, titled: bool) -> Iterator[str]:
    widths = table.widths(spelt)
    yield rf"\begin{{tabular}}{{@{{}}p{{{_CLAIM / _LINE:.2f}\linewidth}}{'l' * len(widths)}@{{}}}}"
    yield r"\toprule"
    if widths:
        yield rf"& \multicolumn{{{len(widths)}}}{{c}}{{$n$}} \\"
        yield rf"\cmidrule(l){{2-{len(widths) + 1}}}"
    yield " & ".join(["Claim", *map(_heading, table.headings, widths)]) + r" \\"
    yield r"\midrule"
    for number, row in enumerate(table.rows):
        if titled and number:
            yield r"\addlinespace[2pt]"
        name, *title = map(tex_text, _names(row, titled))
        label = rf"\raggedright {name}" + "".join(rf"\newline\emph{{{text}}}" for text in title)
        marks = [cell.mark.text(spelt) if cell else "" for cell in row.cells]
        yield " & ".join([label, *map(tex_text, marks)]) + r" \\"
    yield r"\bottomrule"
    yield r"\end{tabular}"


def _heading(lengths: str, width: int) -> str:
    if "≥" in lengths:
        return "$" + lengths.replace("≥", r"\ge").replace("*", "^*") + "$"
    lines = wrap(lengths, width)
    if len(lines) > 6:
        lines = [*lines[:2], "others,", *lines[-2:]]
    text = r"\\".join(lines).replace("...", r"\dots").replace("..", "--")
    return text if len(lines) == 1 else rf"\begin{{tabular}}[b]{{@{{}}l@{{}}}}{text}\end{{tabular}}"


def _notes(run: Run, matrix: Matrix, spelt: bool) -> str:
    legend = [f"{entry.name(spelt)}: {entry.meaning}." for entry in matrix.legend()]
    legend += ["Blank: not checked."] * matrix.has_gaps
    legend += [f"{_cut(skipped_text(run), _LONGEST_WARNING)}."] * bool(skipped_text(run))
    if any(result.evidence == "certificate" for result in run.results):
        legend.append("Proofs are certified unless marked otherwise.")
    legend += [f"Warning: {_cut(text, _LONGEST_WARNING)}" for text in warnings_of(run)[:_MOST_WARNINGS]]
    versions = _cut(", ".join(f"{name} {version}" for name, version in run.versions.items()), _LONGEST_CAPTION)
    return tex_text(" ".join([*legend, f"Spec SHA-256 {run.spec_hash[:12]}; {versions}".rstrip("; ") + "."]))
