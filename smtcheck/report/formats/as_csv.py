"""The CSV report: one row for each claim and n, for spreadsheets."""

import csv
import io
import unicodedata

from smtcheck.report.findings.notices import reason_of
from smtcheck.report.findings.outcomes import Outcome, outcomes_of, substance, why_vacuous
from smtcheck.report.findings.record import warnings_of
from smtcheck.report.text import is_restricted, plain
from smtcheck.results import Result, Run, Witness, as_expected
from smtcheck.spec.restate import overrides_text

_FIGURES = ("variables", "clauses", "proof_bytes", "solve_seconds", "check_seconds", "seconds")
_HEADINGS = (
    *("claim", "n", "verdict", "evidence", "engine", "as_expected", "substance"),
    *_FIGURES,
    *("title", "place", "witness", "reason", "spec_sha256"),
)


def render(run: Run) -> str:
    """Three more columns follow the usual ones, each only in a run that has something to put in it."""
    outcomes, warnings = outcomes_of(run), " | ".join(warnings_of(run))
    late = any(is_restricted(outcome.claim) and outcome.results[-1].n == "all" for outcome in outcomes)
    extras = {
        name: text for name, text in {"warnings": warnings, "overrides": overrides_text(run.spec)}.items() if text
    }
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow([*_HEADINGS, *["lengths"] * late, *extras])
    for outcome in outcomes:
        claim = outcome.claim
        for result in outcome.results:
            row = [
                *(claim.id, result.n, result.verdict, result.evidence, result.engine),
                "yes" if as_expected(claim, result) else "no",
                substance(result),
                *(getattr(result, figure) for figure in _FIGURES),
                *(claim.title, claim.place, _witness(result.witness) if result.witness else _count(result)),
                _reason(run, outcome, result),
                run.spec_hash,
                *[outcome.at([result])] * late,
                *extras.values(),
            ]
            writer.writerow(map(_cell, row))
    return out.getvalue()


def _reason(run: Run, outcome: Outcome, result: Result) -> str | None:
    if substance(result) == "vacuous":
        return why_vacuous(outcome.claim, [result])
    return None if result.decided else reason_of(run, result)


def _witness(witness: Witness) -> str:
    """Labelled, or a spreadsheet would read a word as a number and drop its leading zeros."""
    received = " ".join(witness.reads) or witness.received or ""
    parts = {"n": witness.length, "words": " ".join(witness.codewords), "received": received}
    return "; ".join(f"{name} {value}" for name, value in (*parts.items(), *witness.values.items()) if value != "")


def _count(result: Result) -> str | None:
    return str(result.class_size) if result.verdict == "refuted" and result.class_size else None


def _cell(value: object) -> object:
    if isinstance(value, float):
        return f"{value:.6f}"
    if not isinstance(value, str):
        return value
    text = plain(value)
    # A spreadsheet would run these as formulas, in their full-width forms too.
    return f"'{text}" if unicodedata.normalize("NFKC", text).startswith(("=", "+", "-", "@")) else text
