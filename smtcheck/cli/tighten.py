"""The `tighten` command."""

from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING, Annotated

import typer

from smtcheck import api
from smtcheck.cli.output import emit, printable, say
from smtcheck.spec.restate import restate

if TYPE_CHECKING:
    from smtcheck.solvers.tightening import Saving

_EXIT_CODES = {"error": 4, "refuted": 1, "unknown": 3}


def tighten(
    spec: Annotated[str, typer.Argument(metavar="SPEC", help="A path or a bundled name.")],
    n: Annotated[str, typer.Option("-n", metavar="LENGTHS", help="12, 8..12 or all.")] = "all",
    output: Annotated[Path | None, typer.Option("-o", metavar="FILE", help="Write the new spec here.")] = None,
    seconds: Annotated[float, typer.Option("--seconds", help="How long to search at each length.")] = 30,
) -> None:
    """Find the checks that can go, and smaller moduli that keep the list size."""
    loaded = api.load_spec(spec)
    if output is not None and output.exists() and Path(spec).exists() and output.samefile(spec):
        raise typer.BadParameter("it would overwrite the spec, and lose its comments and steps", param_hint="-o")
    say("\n".join(restate(loaded, [])))
    tightened = api.tighten(loaded, n=n, seconds=seconds)
    emit("\n".join(map(_describe, tightened.savings)))
    if output is not None and tightened.spec_text is not None:
        emit(tightened.spec_text, output)
        say(f"The new spec is in {output}. It keeps the claims with a list size.")
    verdicts = {saving.verdict for saving in tightened.savings}
    raise typer.Exit(next((code for verdict, code in _EXIT_CODES.items() if verdict in verdicts), 0))


def _describe(saving: "Saving") -> str:
    where = "For all n" if saving.n == "all" else f"At n = {saving.n}"
    if saving.verdict != "proved":
        return "".join(f"{printable(line)}\n" for line in f"{where}: {saving.verdict}. {saving.note}".splitlines())
    rows = [("check", "modulus", "found", "needed?")]
    for check in saving.checks:
        needed = {True: "yes", False: "no", None: "unknown"}[check.needed]
        after = "drop it" if check.after == "1" else check.after or "none"
        rows.append((check.name, check.before or "none", after, f"{needed}: {check.why}"))
    widths = [max(len(row[k]) for row in rows) for k in range(3)]
    lines = [f"{where}: {_saved(saving)}. Proved with the moduli found; evidence: {saving.evidence}.", ""]
    lines += ["  " + printable("  ".join([*map(str.ljust, row[:3], widths), row[3]])) for row in rows]
    return "\n".join([*lines, "", fill(saving.note, 100), ""])


def _saved(saving: "Saving") -> str:
    if all(check.after == check.before for check in saving.checks):
        return "no saving found"
    if saving.bits is None:
        return "smaller moduli found"
    if saving.log_n_bits:
        return (
            f"{saving.log_n_bits} log n {'-' if saving.bits < 0 else '+'} {abs(saving.bits):.2f} bits saved as n grows"
        )
    return f"{saving.bits:.2f} bits saved" + " as n grows" * (saving.n == "all")
