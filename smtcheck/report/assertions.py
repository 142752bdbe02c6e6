"""The text of a failed test, for `assert_holds` and the pytest plugin."""

from smtcheck.report.drawing import draw_witness
from smtcheck.report.text import plain
from smtcheck.results import Result, Run, as_expected
from smtcheck.spec.model import Claim

_FAILURES_SHOWN = 3


def explain_failures(run: Run) -> str:
    failures = [result for result in run.results if not as_expected(run.spec.claim(result.claim), result)]
    shown = [explain_failure(run.spec.claim(result.claim), result) for result in failures[:_FAILURES_SHOWN]]
    more = [f"... and {len(failures) - len(shown)} more"] if len(failures) > len(shown) else []
    return "\n\n".join(shown + more)


def explain_failure(claim: Claim, result: Result) -> str:
    """Why a result is not as expected, as plain text."""
    where = f"{claim.id} at n = {result.n}"
    if not result.decided:
        return plain(f"{where} is undecided ({result.verdict}): {result.reason}")
    if result.witness is None:
        return plain(f"{where} is {result.verdict}, but the spec expects it to be refuted")
    return plain(f"{where} is {result.verdict}:") + "\n\n" + draw_witness(claim, result.witness)
