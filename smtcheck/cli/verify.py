"""`smtcheck verify`."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from smtcheck import api
from smtcheck.cli.output import printable, say_progress, warn
from smtcheck.errors import EvidenceError, InputError
from smtcheck.jobs.plan import DEFAULT_TIMEOUT
from smtcheck.spec.model import Length

if TYPE_CHECKING:
    from smtcheck.jobs.verification import Verification


def verify(
    directory: Annotated[Path | None, typer.Argument(metavar="[DIR]", help="A run directory.")] = None,
    claim: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Only this claim and those under it. May be repeated.")
    ] = None,
    n: Annotated[str | None, typer.Option("-n", metavar="LENGTHS", help="Only these lengths.")] = None,
    cnf: Annotated[Path | None, typer.Option(metavar="FILE", help="A formula in DIMACS.")] = None,
    proof: Annotated[Path | None, typer.Option(metavar="FILE", help="Its LRAT proof, text or binary.")] = None,
    coq: Annotated[bool, typer.Option("--coq", help="Also have Coq check each result that can be exported.")] = False,
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", help="The time that Coq has for each result.")
    ] = DEFAULT_TIMEOUT,
) -> None:
    """Recheck a run's evidence, or any LRAT proof, with no search."""
    if directory is not None and cnf is None and proof is None:
        verification = api.verify(
            directory, claims=claim or (), n=n, coq=coq, timeout=timeout, on_progress=say_progress
        )
        print("\n".join(map(printable, _account(verification))), flush=True)
        if verification.spec is not None:
            warn(verification.spec)
        raise typer.Exit(verification.exit_code)
    if directory is not None or cnf is None or proof is None or claim or coq or n is not None:
        raise InputError("verify takes either a run directory, or --cnf and --proof together")
    try:
        size = api.verify_proof(cnf, proof)
    except EvidenceError as cause:
        print(printable(f"Rejected: {cause}"))
        raise typer.Exit(1) from None
    print(f"Verified: the formula is unsatisfiable ({size.variables} variables, {size.clauses} clauses).")


def _account(verification: "Verification") -> list[str]:
    """What was checked, a line for each claim and outcome, then the conclusion."""
    from smtcheck.report.findings.outcomes import found_at, substance, why_vacuous
    from smtcheck.report.text import claim_lengths, plain

    spec = verification.spec
    if verification.problem is not None or spec is None:
        return [f"Rejected: {verification.problem}"]
    groups: dict[tuple[str, str, str], list[Length]] = {}
    for recheck in verification.rechecks:
        result = recheck.result
        found = f" at n = {found_at(result)}" if result.n == "all" and found_at(result) else ""
        outcome = f"{result.verdict}{found}, {plain(recheck.reason or f'by {result.evidence}')}"
        if (status := substance(result)) == "vacuous":
            outcome += f", but only vacuously: {why_vacuous(spec.claim(result.claim), [result])}"
        elif status == "trivial":
            outcome += ", but only trivially"
        groups.setdefault((recheck.status, result.claim, outcome), []).append(result.n)
    lines = [*verification.scope, ""]
    lines += [
        f"{status:9}  {claim} at {claim_lengths(spec.claim(claim), lengths)}: {outcome}"
        for (status, claim, outcome), lengths in groups.items()
    ]
    counts, total = Counter(recheck.status for recheck in verification.rechecks), len(verification.rechecks)
    answers: dict[tuple[str, str, str], list[Length]] = {}
    for check in verification.coq:
        answer = {"checked": "checked by Coq", "rejected": "rejected by Coq", "unchecked": "not checked by Coq"}
        answers.setdefault((answer[check.status], check.result.claim, check.reason or ""), []).append(check.result.n)
    lines += [""] * bool(answers) + [
        f"{answer:18}  {claim} at {claim_lengths(spec.claim(claim), lengths)}: {plain(reason)}"
        for (answer, claim, reason), lengths in answers.items()
    ]
    by_coq = Counter(check.status for check in verification.coq)
    lines += [f"Coq checked {by_coq['checked']} of {total} results."] * bool(answers)
    if by_coq["rejected"] and not counts["rejected"]:
        return [*lines, f"Rejected: {by_coq['rejected']} of {total} results, by Coq."]
    if counts["rejected"]:
        return [*lines, f"Rejected: {counts['rejected']} of {total} results."]
    if counts["unchecked"]:
        return [*lines, f"Incomplete: {counts['unchecked']} of {total} results could not be rechecked."]
    if verification.coq_is_incomplete:
        return [
            *lines,
            f"Incomplete: smtcheck verified all {total} results, but Coq left {by_coq['unchecked']} unchecked.",
        ]
    return [*lines, f"Verified: {total} of {total} results."]
