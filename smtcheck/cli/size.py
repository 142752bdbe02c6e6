"""The `size` command."""

import json
from typing import TYPE_CHECKING, Annotated

import typer

from smtcheck import api
from smtcheck.cli.arguments import SpecArgument, load_and_warn
from smtcheck.cli.options import SetOption
from smtcheck.cli.output import emit, printable
from smtcheck.spec.model import Code

if TYPE_CHECKING:
    from smtcheck.counting.sizes import BoundMet, Sizes

_RESIDUES_SHOWN = 10


def size(
    spec: SpecArgument,
    n: Annotated[int, typer.Option("-n", metavar="N", help="The length of the codewords.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON instead of text.")] = False,
    overrides: SetOption = None,
) -> None:
    """Find the size and redundancy of the largest code of length N.

    The spec's checks sort the words into classes, one for each choice of residues, and each class is a code. This
    counts every class exactly, and says whether the largest meets each claim that the spec makes on the redundancy.

    \b
    Example: smtcheck size vt -n 6
    """
    loaded = load_and_warn(spec, overrides)
    sizes, names = api.size(loaded, n), [check.name for check in loaded.code.checks]
    if as_json:
        emit(json.dumps({"checks": names, **sizes.to_json()}) + "\n")
        return
    paragraphs = [_figures(sizes, loaded.code), _best(sizes, names), [_verdict(bound, n) for bound in sizes.claims]]
    emit("\n".join("".join(f"{printable(line)}\n" for line in lines) for lines in paragraphs if lines))


def _counted(count: int, one: str, several: str) -> str:
    return f"{count} {one if count == 1 else several}"


def _figures(sizes: "Sizes", code: Code) -> list[str]:
    n, q = sizes.n, sizes.alphabet
    conditions = ["are not constant"] * code.exclude_constant + ["meet the constraints"] * bool(code.constraints)
    conditions += ["have the spec's residues"] * any(check.residue for check in code.checks)
    which = " that " * bool(conditions) + " and ".join(conditions)
    if not sizes.largest:
        return [f"The code is empty: there are no words of length {n}{which}."]
    words = f"{_counted(sizes.words, 'word', 'words')} of length {n}{which}"
    whole = n if q == 2 else f"{n} log2({q})"
    return [
        f"The checks sort the {words} into {_counted(sizes.classes, 'class', 'classes')}. Each class is a code."
        if code.checks
        else f"The spec has no checks, so there is one class: the {words}.",
        "",
        f"words in the largest class      {sizes.largest}",
        f"redundancy of that class        {sizes.redundancy:.3f} bits, which is {whole} - log2({sizes.largest})",
    ]


def _best(sizes: "Sizes", names: list[str]) -> list[str]:
    if not names or not sizes.largest:
        return []
    shown = sizes.best_residues[:_RESIDUES_SHOWN]
    lines = ["  " + ", ".join(f"{name} = {value}" for name, value in zip(names, row, strict=True)) for row in shown]
    if sizes.best_count > len(shown):
        lines.append(f"  and {sizes.best_count - len(shown)} more")
    which = (
        "The largest class is the one" if sizes.best_count == 1 else f"{sizes.best_count} classes are that large, those"
    )
    return [f"{which} where the checks have these residues:", *lines]


def _verdict(bound: "BoundMet", n: int) -> str:
    verdict = {True: "holds", False: "fails", None: "is undecided"}[bound.holds]
    needs = "" if bound.needed is None else f": it needs a class of at least {_counted(bound.needed, 'word', 'words')}"
    return f"The claim {bound.claim} (at most {bound.bound} bits) {verdict} at n = {n}{needs}."
