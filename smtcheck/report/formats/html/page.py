"""The HTML report: one page with no script and nothing to fetch."""

from collections.abc import Sequence
from functools import partial

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from smtcheck.report.document import Block
from smtcheck.report.figures.diagram import CAVEAT
from smtcheck.report.figures.picture import picture_of
from smtcheck.report.figures.step_errors import stated_trees
from smtcheck.report.findings import record
from smtcheck.report.findings.conclusion import conclude
from smtcheck.report.findings.glossary import glossary_of
from smtcheck.report.findings.matrix import LegendEntry, Mark, Matrix, matrix_of
from smtcheck.report.findings.notices import EXAMPLES, reason_of, sections_of
from smtcheck.report.findings.outcomes import Outcome, outcomes_of
from smtcheck.report.findings.statements import code_of, statement_of, step_notation
from smtcheck.report.formats.html.mathml import formula, inline, prose, typeset
from smtcheck.report.latex import readable
from smtcheck.report.text import LONGEST_SPELT, plain, sentence
from smtcheck.results import Result, Run
from smtcheck.spec.model import SEVERITIES, Claim, Step
from smtcheck.spec.printing import expression_text
from smtcheck.spec.syntax import walk

_MOST_FILES_NAMED = 8


def render(run: Run, proofs: Sequence[Block] = ()) -> str:
    environment = Environment(
        loader=PackageLoader("smtcheck.report.formats.html"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        prose=prose,
        typeset=typeset,
        inline=inline,
        kind=lambda block: type(block).__name__,
        quoting=_quoting,
        readable=readable,
        picture=picture_of,
        figures=lambda result, claim: record.figures([result], claim),
        command=partial(record.recheck_command, run),
        remarks=partial(_remarks, run),
        files=_files,
    )
    outcomes = outcomes_of(run)
    code, matrix, sections = code_of(run.spec), matrix_of(outcomes), sections_of(run, outcomes)
    statements = {outcome.claim.id: statement_of(outcome.claim) for outcome in outcomes}
    formulas = [line for passage in (code, *statements.values()) for _, lines in passage for line in lines]
    environment.globals.update(
        statements=statements,
        anchors={outcome.claim.id: f"claim-{number}" for number, outcome in enumerate(outcomes, 1)},
        severities=SEVERITIES,
        CAVEAT=CAVEAT,
    )
    return environment.get_template("page.html").render(
        title=record.title_of(run),
        conclusion=conclude(run),
        guesses=[plain(record.without_paths(run, notice)) for notice in run.spec.notices],
        code=code,
        proofs=proofs,
        glossary=glossary_of(run.spec, [outcome.claim for outcome in outcomes], formulas),
        findings=[section for section in sections if section.title != EXAMPLES],
        examples=[section for section in sections if section.title == EXAMPLES],
        not_checked=record.not_checked(run),
        outcomes=outcomes,
        matrix=matrix,
        legend=_legend(matrix),
        headings=record.FIGURE_HEADINGS,
        identity=record.identity(run),
        trusted=record.TRUSTED,
        untrusted=record.untrusted(run),
        command=record.recheck_command(run),
    )


def _quoting(text: str, claim: Claim) -> Markup:
    """A line under a counterexample. If it opens with a condition of the claim, that is set as in the statement."""
    if isinstance(step := claim.statement, Step):
        notation = step_notation(step)
        for part in (node for tree in stated_trees(step) for node in walk(tree) if notation.is_condition(node)):
            rest = text.removeprefix(expression_text(part))
            if rest != text and (not rest or rest.startswith((" at ", ", "))):
                return formula(notation.condition(part)) + typeset(rest)
    return typeset(text)


def _legend(matrix: Matrix) -> list[LegendEntry]:
    """A surprise changes a cell's colour, so a word has an entry for each colour that its cells have."""
    marks = {cell.mark for table in matrix.tables for row in table.rows for cell in row.cells if cell}
    coloured = {Mark(mark.word, ("!",) if "!" in mark.flags else ()) for mark in marks}
    entries = {entry.long: entry for entry in matrix.legend()}
    surprise = entries.pop("!", None)
    legend = []
    for word, entry in entries.items():
        if not entry.tone or Mark(word) in coloured:
            legend.append(entry)
        if surprise and (mark := Mark(word, ("!",))) in coloured:
            legend.append(LegendEntry(mark.text(), mark.text(False), f"{entry.meaning}: {surprise.meaning}", mark.tone))
    return legend


def _remarks(run: Run, results: tuple[Result, ...], outcome: Outcome) -> list[str]:
    """What a cell says besides its figures. Its lengths share a mark, so the first speaks for the substance."""
    first = results[0]
    remarks = list(dict.fromkeys(reason_of(run, result) for result in results if not result.decided))
    if first.substance is not None:
        remarks.append(f"Substance ({outcome.at([first])}): {plain(first.substance.note)}.")
    if (witness := first.witness) and witness.length <= LONGEST_SPELT:
        parts = [f"n = {witness.length}", *witness.codewords, *(f"{k} = {v}" for k, v in witness.values.items())]
        parts += [f"received {' '.join(witness.reads) or witness.received}"] if witness.received else []
        remarks.append(plain(f"Witness: {', '.join(parts)}"))
    if first.class_size is not None:
        remarks.append(sentence(str(first.class_size)))
    return remarks


def _files(results: tuple[Result, ...]) -> list[str]:
    names = list(dict.fromkeys(plain(name) for result in results for name in result.files))
    unnamed = len(names) - _MOST_FILES_NAMED
    return names[:_MOST_FILES_NAMED] + [f"and {unnamed:,} more, listed in results.json"] * (unnamed > 0)
