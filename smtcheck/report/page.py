"""The HTML report: one page with no script and nothing to fetch."""

from functools import partial

from jinja2 import Environment, PackageLoader, StrictUndefined

from smtcheck.report import charts, record
from smtcheck.report.conclusion import conclude
from smtcheck.report.matrix import matrix_of
from smtcheck.report.notices import reason_of, sections_of, statement_of
from smtcheck.report.outcomes import outcomes_of
from smtcheck.report.picture import picture_of
from smtcheck.report.text import LONGEST_SPELT, plain
from smtcheck.results import Result, Run

_MOST_FILES_NAMED = 8


def render(run: Run) -> str:
    environment = Environment(
        loader=PackageLoader("smtcheck.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        plain=plain,
        picture=picture_of,
        figures=lambda result: record.figures([result]),
        statement=statement_of,
        command=partial(record.recheck_command, run),
        remarks=partial(_remarks, run),
        files=_files,
    )
    outcomes = outcomes_of(run)
    return environment.get_template("page.html").render(
        title=record.title_of(run),
        conclusion=conclude(run),
        outcomes=outcomes,
        anchors={outcome.claim.id: f"claim-{number}" for number, outcome in enumerate(outcomes, 1)},
        matrix=matrix_of(outcomes),
        sections=sections_of(run, outcomes),
        charts=charts.charts_of(run.results),
        frame=charts,
        headings=record.FIGURE_HEADINGS,
        restatement=record.restatement(run, outcomes),
        identity=record.identity(run),
        trusted=record.TRUSTED,
        untrusted=record.untrusted(run),
        command=record.recheck_command(run),
    )


def _remarks(run: Run, results: tuple[Result, ...]) -> list[str]:
    """What a cell says besides its figures. Its lengths share a mark, so the first speaks for the substance."""
    first = results[0]
    remarks = list(dict.fromkeys(reason_of(run, result) for result in results if not result.decided))
    if first.substance is not None:
        remarks.append(f"Substance (n = {first.n}): {plain(first.substance.note)}.")
    if (witness := first.witness) and witness.length <= LONGEST_SPELT:
        parts = [f"n = {witness.length}", *witness.codewords, *(f"{k} = {v}" for k, v in witness.values.items())]
        parts += [f"received {witness.received}"] if witness.received else []
        remarks.append(plain(f"Witness: {', '.join(parts)}"))
    return remarks


def _files(results: tuple[Result, ...]) -> list[str]:
    names = list(dict.fromkeys(plain(name) for result in results for name in result.files))
    unnamed = len(names) - _MOST_FILES_NAMED
    return names[:_MOST_FILES_NAMED] + [f"and {unnamed:,} more, listed in results.json"] * (unnamed > 0)
