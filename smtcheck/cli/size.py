"""The `size` command."""

import json
from typing import Annotated

import typer

from smtcheck import api
from smtcheck.cli.output import emit, printable

_RESIDUES_SHOWN = 10


def size(
    spec: Annotated[str, typer.Argument(metavar="SPEC", help="A path or a bundled name.")],
    n: Annotated[int, typer.Option("-n", metavar="N", help="The length.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Count the words of each code: the largest, its residues and its redundancy."""
    loaded = api.load_spec(spec)
    sizes, names = api.size(loaded, n), [check.name for check in loaded.code.checks]
    if as_json:
        emit(json.dumps({"checks": names, **sizes.to_json()}) + "\n")
        return
    best = [",".join(map(str, residues)) for residues in sizes.best_residues[:_RESIDUES_SHOWN]]
    if sizes.best_count > len(best):
        best.append(f"and {sizes.best_count - len(best)} more")
    rows = [
        ("words", f"{sizes.words} of length {n}"),
        ("non-empty classes", str(sizes.classes)),
        ("largest class", str(sizes.largest)),
        ("redundancy", f"{sizes.redundancy:.3f} bits"),
    ]
    if names:
        rows += [("best residues", printable(",".join(names))), *(("", line) for line in best)]
    emit("".join(f"{label:19}{text}\n" for label, text in rows))
