"""The table of commands."""

from typing import Annotated

import typer

from smtcheck.cli.check import check
from smtcheck.cli.decode import decode
from smtcheck.cli.documents import export, list_specs, report
from smtcheck.cli.size import size
from smtcheck.cli.tighten import tighten
from smtcheck.cli.verify import verify

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        from smtcheck.jobs.versions import versions

        print(f"smtcheck {versions()['smtcheck']}")
        raise typer.Exit


@app.callback(no_args_is_help=True)
def smtcheck(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version and exit.")
    ] = False,
) -> None:
    """Check claims about error-correcting codes, with a counterexample or a proof that anyone can recheck.

    Exit codes: 0 as the spec expects; 1 otherwise, or evidence rejected; 2 bad usage or input; 3 undecided;
    4 internal error; 130 interrupted.
    """


app.command()(check)
app.command()(verify)
app.command()(report)
app.command()(export)
app.command("list")(list_specs)
app.command()(tighten)
app.command()(size)
app.command()(decode)
