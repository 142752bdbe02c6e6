"""The `tighten` command."""

from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING, Annotated

import typer

from smtcheck import api
from smtcheck.cli.arguments import SpecArgument, load_and_warn
from smtcheck.cli.options import SetOption
from smtcheck.cli.output import emit, printable, say
from smtcheck.jobs.plan import read_lengths
from smtcheck.spec.lengths import format_lengths
from smtcheck.spec.model import ListBound
from smtcheck.spec.restate import restate

if TYPE_CHECKING:
    from smtcheck.solvers.tightening import Saving
    from smtcheck.solvers.tightening.outcome import TightenedCheck

_EXIT_CODES = {"error": 4, "refuted": 1, "unknown": 3}
_GROUNDS = {
    "certificate": "by a proof that was checked independently of the search",
    "enumeration": "by trying every word",
    "solver": "on a solver's word",
}
_HOLLOW = {
    "vacuous": "The pass is vacuous",
    "trivial": "The pass is trivial",
    "unchecked": "The pass may be hollow",
}


def tighten(
    spec: SpecArgument,
    n: Annotated[
        str,
        typer.Option("-n", metavar="LENGTHS", help="12 or 8..12 for the best numbers there, or all for formulas in n."),
    ] = "all",
    output: Annotated[
        Path | None, typer.Option("-o", metavar="FILE", help="Write a spec with the new moduli to this file.")
    ] = None,
    seconds: Annotated[
        float, typer.Option("--seconds", metavar="SECONDS", help="How long to search at each length.")
    ] = 30,
    overrides: SetOption = None,
) -> None:
    """Look for smaller moduli, and for checks that can be dropped.

    Smaller moduli mean fewer classes, and so less redundancy. The spec's claims about the channel must go on holding,
    and they are proved again with whatever is found. The result is the best found, and need not be the least possible.

    \b
    Example: smtcheck tighten scn -o smaller.toml
    """
    loaded = load_and_warn(spec, overrides)
    if output is not None and output.exists() and Path(spec).exists() and output.samefile(spec):
        raise typer.BadParameter("it would overwrite the spec, and lose its comments and steps", param_hint="-o")
    say("\n".join(restate(loaded, [])))
    tightened = api.tighten(loaded, n=n, seconds=seconds)
    if skipped := set(read_lengths(n)) - {saving.n for saving in tightened.savings}:
        say(f"smtcheck: warning: the code is not defined for n = {format_lengths(skipped)}, so that is skipped")
    bounds = [claim.statement for claim in loaded.claims if isinstance(claim.statement, ListBound)]
    what = "claims are" if any(bound.detects or bound.reads > 1 for bound in bounds) else "list size is"
    emit("\n".join(_describe(saving, what) for saving in tightened.savings))
    if output is not None and tightened.spec_text is not None:
        emit(tightened.spec_text, output)
        say(f"The new spec is in {output}. Of the claims, it keeps only those about the channel.")
    verdicts = {saving.verdict for saving in tightened.savings}
    raise typer.Exit(next((code for verdict, code in _EXIT_CODES.items() if verdict in verdicts), 0))


def _describe(saving: "Saving", what: str) -> str:
    where = "For every n" if saving.n == "all" else f"At n = {saving.n}"
    if saving.verdict != "proved":
        return _wrapped(f"{where}, nothing was tightened ({saving.verdict}).\n{saving.note.removesuffix('.')}.")
    rows = [("check", "modulus in the spec", "smallest found")]
    for check in saving.checks:
        after = "drop the check" if check.after == "1" else check.after or "none"
        rows.append((check.name, check.before or "none", after + " (no change)" * (check.after == check.before)))
    widths = [max(len(row[k]) for row in rows) for k in range(3)]
    table = "".join(f"  {printable('  '.join(map(str.ljust, row, widths)).rstrip())}\n" for row in rows)
    proved = f"The {what} proved with the moduli found, {_GROUNDS[saving.evidence or 'solver']}."
    if saving.substance and saving.substance.status != "live":
        proved += f" {_HOLLOW[saving.substance.status]}: {saving.substance.note}."
    needs = "Can one check be dropped, if the others stay as in the spec?\n" + "".join(map(_need, saving.checks))
    return "\n".join([_wrapped(f"{where}, {_saved(saving)}."), table, _wrapped(proved), needs, _wrapped(saving.note)])


def _need(check: "TightenedCheck") -> str:
    answer = {True: "is needed", False: "can be dropped", None: "may be needed"}[check.needed]
    return _wrapped(f"{check.name} {answer}: {check.why}.", indent="  ")


def _wrapped(text: str, indent: str = "") -> str:
    lines = (
        fill(printable(line), 100, initial_indent=indent, subsequent_indent=2 * indent, break_long_words=False)
        for line in text.splitlines()
    )
    return "".join(f"{line}\n" for line in lines)


def _saved(saving: "Saving") -> str:
    if all(check.after == check.before for check in saving.checks):
        return "no smaller moduli were found"
    if saving.bits is None:
        return "smaller moduli were found"
    bits = f"{saving.bits:.2f}"
    if saving.log_n_bits:
        bits = f"{saving.log_n_bits} log2 n {'-' if saving.bits < 0 else '+'} {abs(saving.bits):.2f}"
    growing = " as n grows" * (saving.n == "all")
    return f"smaller moduli work: {bits} bits saved{growing}, in log2 of the product of the moduli"
