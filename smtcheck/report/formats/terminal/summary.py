"""What `check` prints: the code and channel, then one screen or the whole report.

Either ends with the conclusion, so that is what stays in view.
"""

from collections.abc import Iterable, Iterator
from textwrap import wrap

from rich.console import Console
from rich.text import Text

from smtcheck.report.findings import record
from smtcheck.report.findings.conclusion import conclude
from smtcheck.report.findings.matrix import matrix_of
from smtcheck.report.findings.notices import sections_of
from smtcheck.report.findings.outcomes import Outcome, grouped, outcomes_of
from smtcheck.report.formats.terminal.lines import (
    code_lines,
    conclusion_lines,
    matrix_lines,
    prose,
    prose_width,
    section_lines,
    title_lines,
)
from smtcheck.report.formats.terminal.screen import screen_lines
from smtcheck.report.latex import readable
from smtcheck.report.text import plain
from smtcheck.results import Run
from smtcheck.spec.model import Spec
from smtcheck.spec.restate import restate_claims

_MOST_SINGLE_RESULTS = 24
_MOST_CLAIMS_WITH_FIGURES = 12
_ASCII = str.maketrans({"≥": ">=", "≤": "<=", "≠": "!=", "−": "-"})


def print_code(spec: Spec, console: Console) -> None:
    _print(code_lines(spec, prose_width(console.width)), console)


def print_summary(run: Run, console: Console, verbose: bool = False) -> None:
    _print(_whole_report(run, console.width) if verbose else screen_lines(run, console.width), console)


def _print(lines: Iterable[Text], console: Console) -> None:
    console.print(Text("\n").join(_encodable(line, console.encoding) for line in lines), soft_wrap=True)


def _encodable(line: Text, encoding: str) -> Text:
    try:
        line.plain.encode(encoding)
    except UnicodeEncodeError:
        return Text(line.plain.translate(_ASCII).encode(encoding, "backslashreplace").decode(encoding), line.style)
    return line


def _whole_report(run: Run, columns: int) -> Iterator[Text]:
    outcomes, width = outcomes_of(run), prose_width(columns)
    statements = map(plain, restate_claims([outcome.claim for outcome in outcomes]))
    for line in [*statements, *(f"{label}: {text}" for label, text in record.identity(run))]:
        yield from prose(line, width, hang=2)
    for section in sections_of(run, outcomes):
        yield from section_lines(section, width)
    if left_out := record.not_checked(run):
        yield from title_lines("What is not checked")
        yield from (line for text in left_out for line in prose(readable(text), width, hang=2))
    if outcomes:
        yield from _figures(outcomes, width)
        yield from title_lines("Claim by n")
        yield from matrix_lines(matrix_of(outcomes), columns)
    yield Text()
    yield from conclusion_lines(conclude(run), width)


def _figures(outcomes: list[Outcome], width: int) -> Iterator[Text]:
    if len(outcomes) > _MOST_CLAIMS_WITH_FIGURES:
        yield from prose("The size and time of each result are in the md, html, json and csv reports.", width)
        return
    single = sum(len(outcome.results) for outcome in outcomes) <= _MOST_SINGLE_RESULTS
    shown = [k for k, heading in enumerate(record.FIGURE_HEADINGS) if heading not in ("variables", "total")]
    rows: list[tuple[str, list[str]]] = [("", [record.FIGURE_HEADINGS[k] for k in shown])]
    for outcome in outcomes:
        groups = grouped(outcome.results, lambda r: (r.verdict, r.evidence, r.engine, (single or r.n == "all") and r.n))
        for number, results in enumerate(groups.values()):
            figures = record.figures(results, outcome.claim)
            rows.append(("" if number else outcome.id, [figures[k] or "-" for k in shown]))
    yield from title_lines("Evidence" if single else "Evidence (largest size and total time over each row's lengths)")
    widths = [max(map(len, column)) for column in zip(*(cells for _, cells in rows), strict=True)]
    widths[0] = min(widths[0], max(width - 2 - sum(widths[1:]) - len(widths), 8))
    for claim, cells in rows:
        if claim:
            yield Text(claim, "bold")
        first, *more = wrap(cells[0], widths[0], break_long_words=False)
        texts = enumerate([first, *cells[1:]])
        yield Text("  " + " ".join(t.ljust(widths[k]) if k < 4 else t.rjust(widths[k]) for k, t in texts))
        yield from (Text(f"  {line}") for line in more)
