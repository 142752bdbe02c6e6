"""The text of a failed test, for `assert_holds` and the pytest plugin."""

from smtcheck.report.figures.drawing import refutation_text
from smtcheck.report.text import claim_lengths, plain
from smtcheck.results import Result, Run, as_expected
from smtcheck.spec.model import Spec
from smtcheck.spec.restate import overrides_text

_FAILURES_SHOWN = 3


def explain_failures(run: Run) -> str:
    failures = [result for result in run.results if not as_expected(run.spec.claim(result.claim), result)]
    shown = [_failure(run.spec, result) for result in failures[:_FAILURES_SHOWN]]
    more = [f"... and {len(failures) - len(shown)} more"] if len(failures) > len(shown) else []
    return "\n\n".join(shown + more + warning_lines(run.spec))


def explain_failure(spec: Spec, result: Result) -> str:
    """Why a result is not as expected, as plain text."""
    return "\n\n".join([_failure(spec, result), *warning_lines(spec)])


def warning_lines(spec: Spec) -> list[str]:
    return [plain(f"smtcheck: warning: {warning}") for warning in spec.warnings]


def _failure(spec: Spec, result: Result) -> str:
    claim = spec.claim(result.claim)
    where = f"{claim.id} at {claim_lengths(claim, [result.n])}" + f" ({overrides_text(spec)})" * bool(spec.overrides)
    if not result.decided:
        return plain(f"{where} is undecided ({result.verdict}): {result.reason}")
    if result.verdict != "refuted":
        return plain(f"{where} is {result.verdict}, but the spec expects it to be refuted")
    return plain(f"{where} is refuted:") + "\n\n" + refutation_text(claim, result)
