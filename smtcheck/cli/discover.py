"""The `discover` command."""

import json
from math import log2
from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING, Annotated

import typer

from smtcheck import api
from smtcheck.cli.arguments import SpecArgument, load_and_warn
from smtcheck.cli.options import SetOption
from smtcheck.cli.output import emit, printable, say
from smtcheck.errors import InputError
from smtcheck.jobs.plan import DISCOVERY_SECONDS
from smtcheck.spec.model import Spec
from smtcheck.spec.restate import restate

if TYPE_CHECKING:
    from smtcheck.solvers.discovery.outcome import Discovered

_ENDINGS = {"time": "The time ran out", "interrupted": "The search was interrupted", "finished": "The search is over"}


def discover(
    spec: SpecArgument,
    seconds: Annotated[
        float, typer.Option("--seconds", metavar="SECONDS", help="Stop after this long, with the best code so far.")
    ] = DISCOVERY_SECONDS,
    output: Annotated[Path | None, typer.Option("-o", metavar="FILE", help="Write the code to this new spec.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON instead of text.")] = False,
    jobs: Annotated[
        int | None, typer.Option("--jobs", metavar="N", help="How many proofs run at once.  [default: every core]")
    ] = None,
    overrides: SetOption = None,
) -> None:
    """Find checks that correct a channel's errors, with a proof for every n.

    The spec needs a channel and a claim about it. Any checks and constraints that it has are kept. The result has the
    least redundancy that the search could prove, which need not be the least possible. Ctrl-C gives the best so far.

    \b
    Example: smtcheck discover channel.toml -o code.toml
    """
    loaded = load_and_warn(spec, overrides)
    if output is not None and output.exists() and Path(spec).exists() and output.samefile(spec):
        raise typer.BadParameter("it would overwrite the spec, and lose its comments and steps", param_hint="-o")
    if output is not None and (output.is_dir() or not output.parent.is_dir()):
        raise InputError(
            f"cannot write {output}: {'it is a folder' if output.is_dir() else 'its folder does not exist'}"
        )
    say("\n".join(restate(loaded, [])))
    found = api.discover(loaded, seconds=seconds, jobs=jobs, progress=say)
    lines = _code(found, loaded) if found.spec_text else _nothing(found)
    if not (found.spec_text and str(output) == "-"):
        emit(json.dumps(found.to_json()) + "\n" if as_json else "".join(f"{printable(line)}\n" for line in lines))
    if found.spec_text is None:
        raise typer.Exit(130 if found.ended == "interrupted" else 3)
    if output is not None:
        emit(found.spec_text, output)
        say(f"The new spec is in {output}. Of the claims, it keeps only those about the channel.")


def _wrapped(text: str) -> list[str]:
    return fill(text, 100, break_long_words=False).splitlines()


def _table(rows: list[list[str]], justify: str) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  " + "  ".join(f"{cell:{justify}{w}}" for cell, w in zip(row, widths, strict=True)).rstrip() for row in rows
    ]


def _nothing(found: "Discovered") -> list[str]:
    words = ["", *(f"  {word}" for word in found.unseparated)] * bool(found.unseparated)
    return [*_wrapped(f"{_ENDINGS[found.ended]}, and no code was proved. {found.note}"), *words]


def _code(found: "Discovered", spec: Spec) -> list[str]:
    from smtcheck.solvers.discovery.outcome import redundancy_text

    rows = [
        [
            check.name,
            check.term if check.range is None else f"sum of {check.term} for i in {check.range}",
            f"mod {check.modulus}" if check.modulus else "",
            "" if check.new else "(kept)",
        ]
        for check in found.checks
    ]
    lines = ["A code is the set of words that agree on each of these:", "", *_table(rows, "<")]
    if found.sequences:
        lines += ["", "where x reads 0 outside 1..n, and", "", *(f"  {s}[i] = {value}" for s, value in found.sequences)]
    if not any(check.new for check in found.checks):
        lines = ["The claim holds as it is, and no check was added."] + ["", *lines] * bool(rows)
    beyond = " beyond that of the constraints" * spec.code.is_constrained
    redundancy = f"Redundancy: at most {redundancy_text(found)} bits{beyond}{', as n grows' * bool(found.log_n)}."
    proved = "Proved for every n, by a certificate that was checked independently of the search."
    lines += ["", *([redundancy] if found.log_n is not None else []), proved, *_wrapped(found.note)]
    if found.sizes:
        sizes = [[str(size.n), _number(size.largest), _number(size.at_least)] for size in found.sizes]
        lines += ["", *_table([["n", "largest code", "counting bound"], *sizes], ">")]
    return [*lines, "", f"{_ENDINGS[found.ended]}. Codes with less redundancy may exist."]


def _number(count: int | None) -> str:
    return "-" if count is None else str(count) if count < 10**9 else f"2^{int(10 * log2(count)) / 10}"
