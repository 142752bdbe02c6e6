"""The commands that only write something out: `report`, `export` and `list`."""

from pathlib import Path
from typing import Annotated

import typer

from smtcheck import api
from smtcheck.cli.output import emit, printable
from smtcheck.spec.lengths import format_lengths
from smtcheck.spec.loader import bundled_names
from smtcheck.spec.model import Claim
from smtcheck.spec.restate import restate_claim

Output = Annotated[Path | None, typer.Option("-o", "--output", metavar="FILE", help="Default: standard output.")]


def report(
    directory: Annotated[Path, typer.Argument(metavar="DIR", help="A run directory.")],
    format: Annotated[str, typer.Option("--format", metavar="NAME", help="md, html, json, csv, tex or junit.")] = "md",
    output: Output = None,
) -> None:
    """Write a run's report."""
    emit(api.render_report(directory, format=format), output)


def export(
    spec: Annotated[str, typer.Argument(metavar="SPEC", help="A path or a bundled name.")],
    n: Annotated[int, typer.Option("-n", metavar="N", help="The length.")],
    claim: Annotated[str, typer.Option(metavar="ID", help="The claim.")],
    format: Annotated[str, typer.Option("--format", metavar="NAME", help="dimacs or smt2.")] = "dimacs",
    output: Output = None,
) -> None:
    """Write the exact instance, for any solver. It is unsatisfiable if and only if the claim holds."""
    emit(api.export(spec, claim=claim, n=n, format=format), output)


def list_specs(
    spec: Annotated[str | None, typer.Argument(metavar="[SPEC]", help="A path or a bundled name.")] = None,
) -> None:
    """List the bundled specs, or one spec's claims."""
    if spec is None:
        rows = [(name, api.load_spec(name).title) for name in bundled_names()]
    else:
        rows = [(claim.id, _description(claim)) for claim in api.load_spec(spec).claims]
    width = max((len(printable(name)) for name, _ in rows), default=0)
    emit("".join(f"{printable(name):{width}}  {printable(text)}\n" for name, text in rows))


def _description(claim: Claim) -> str:
    kind = "a query" if claim.query else f"expected {claim.expect}"
    return f"{claim.title or restate_claim(claim)} ({kind}; n = {format_lengths(claim.lengths)})"
