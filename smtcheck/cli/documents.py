"""The commands that only write something out: `explain`, `report`, `export` and `list`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from smtcheck import api
from smtcheck.cli.arguments import SpecArgument, load_and_warn
from smtcheck.cli.options import SetOption
from smtcheck.cli.output import emit, printable, say, say_progress, say_warning, warn
from smtcheck.errors import EvidenceError, InputError, OutOfReachError
from smtcheck.jobs.plan import DEFAULT_TIMEOUT
from smtcheck.spec.lengths import format_lengths
from smtcheck.spec.loader import bundled_names
from smtcheck.spec.model import Claim
from smtcheck.spec.restate import restate_claim

Output = Annotated[
    Path | None, typer.Option("-o", "--output", metavar="FILE", help="Write to this file instead of standard output.")
]


def explain(
    directory: Annotated[Path, typer.Argument(metavar="DIR", help="The folder in which `check` kept its results.")],
    claim: Annotated[
        list[str] | None,
        typer.Option(metavar="ID", help="Only this claim, or those that match. May be repeated."),
    ] = None,
    format: Annotated[
        str, typer.Option("--format", metavar="NAME", help="md, or tex for a complete LaTeX document.")
    ] = "md",
    output: Output = None,
) -> None:
    """Write out why each proved claim holds, as a paper would.

    The evidence is rechecked first, and nothing is written if it is rejected. A check with `-n all` gives the most to
    say.

    \b
    Example: smtcheck explain smtcheck-runs/scn-1 --claim theorem1 --format tex -o proof.tex
    """
    try:
        text = api.explain(directory, claims=claim or (), format=format)
    except EvidenceError as cause:
        say(printable(f"smtcheck: nothing is explained, since the evidence is rejected: {cause}"))
        raise typer.Exit(1) from None
    warn(api.open_run(directory).spec)
    emit(text, output)


def report(
    directory: Annotated[Path, typer.Argument(metavar="DIR", help="The folder in which `check` kept its results.")],
    format: Annotated[str, typer.Option("--format", metavar="NAME", help="md, html, json, csv, tex or junit.")] = "md",
    output: Output = None,
    coq: Annotated[bool, typer.Option("--coq", help="Run Coq now, and show which results it has checked.")] = False,
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", help="The time that Coq has for each result.")
    ] = DEFAULT_TIMEOUT,
) -> None:
    """Write a report on the results of an earlier check.

    The verdicts are taken as they are stored. To recheck them, use `smtcheck verify`.

    \b
    Example: smtcheck report smtcheck-runs/scn-1 --format html -o scn.html
    """
    run = api.open_run(directory)
    warn(run.spec)
    text = api.render_report(
        run, format=format, coq=coq, timeout=timeout, on_progress=say_progress, on_warning=say_warning
    )
    emit(text, output)


def export(
    spec: SpecArgument,
    n: Annotated[str, typer.Option("-n", metavar="N", help="The length of the codewords, or `all` for Coq.")],
    claim: Annotated[str, typer.Option(metavar="ID", help="The claim's id, as `smtcheck list SPEC` shows it.")],
    format: Annotated[
        str, typer.Option("--format", metavar="NAME", help="dimacs for a SAT solver, smt2 for an SMT solver, or coq.")
    ] = "dimacs",
    output: Output = None,
    overrides: SetOption = None,
    timeout: Annotated[
        float, typer.Option(metavar="SECONDS", help="For coq: the time to decide the claim, and again to find a proof.")
    ] = DEFAULT_TIMEOUT,
) -> None:
    """Write a claim as input for another solver, or as a Coq theorem.

    The solutions of the formula are the counterexamples to the claim. So a solver answers "unsatisfiable" if and only
    if the claim holds at that length. A Coq project proves or refutes the claim, and goes into the folder -o.

    \b
    Example: smtcheck export vt -n 8 --claim main -o vt.cnf
    """
    loaded = load_and_warn(spec, overrides)
    if format != "coq":
        emit(api.export(loaded, claim=claim, n=n, format=format), output)
        return
    try:
        theorem = api.export(
            loaded, claim=claim, n=n, format=format, out=output, timeout=timeout, on_warning=say_warning
        )
    except OutOfReachError as cause:
        print(printable(f"smtcheck: cannot export {claim} to Coq: {cause}"), file=sys.stderr)
        raise typer.Exit(3) from None
    what = "proves" if theorem == "holds" else "refutes"
    print(printable(f"Wrote {output}. Statement.v says what is claimed, and the theorem `{theorem}` {what} it."))
    print("To have Coq check it, run in that folder: coq_makefile -f _CoqProject -o Makefile && make")


def list_specs(
    spec: Annotated[str | None, typer.Argument(metavar="[SPEC]", help="A spec file, or a bundled spec's name.")] = None,
    overrides: SetOption = None,
) -> None:
    """List the specs that come with smtcheck, or one spec's claims."""
    if spec is None and overrides:
        raise InputError("--set overrides a definition of one spec, so name the spec")
    if spec is None:
        rows = [(name, api.load_spec(name).title) for name in bundled_names()]
    else:
        rows = [(claim.id, _description(claim)) for claim in load_and_warn(spec, overrides).claims]
    width = max((len(printable(name)) for name, _ in rows), default=0)
    emit("".join(f"{printable(name):{width}}  {printable(text)}\n" for name, text in rows))


def _description(claim: Claim) -> str:
    kind = "a query" if claim.query else f"expected {claim.expect}"
    return f"{claim.title or restate_claim(claim)} ({kind}; n = {format_lengths(claim.lengths)})"
