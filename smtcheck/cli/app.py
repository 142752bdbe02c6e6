"""The table of commands."""

from collections.abc import Callable
from typing import Annotated

import typer

from smtcheck.cli.check import check
from smtcheck.cli.decode import decode
from smtcheck.cli.discover import discover
from smtcheck.cli.documents import explain, export, list_specs, report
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

    A spec is a small TOML file that gives a code, a channel and some claims about them. Several come with smtcheck.

    \b
    To start:
      smtcheck list             name the specs that come with smtcheck
      smtcheck check vt -n all  prove one of them for every length
      smtcheck check --help     explain a command

    \b
    Exit codes:
      0    every claim came out as the spec expects
      1    a claim did not, or its evidence was rejected
      2    the command or its input is wrong
      3    something is undecided
      4    an internal error
      130  interrupted
    """


_COMMANDS: dict[str, Callable[..., None]] = {
    "check": check,
    "verify": verify,
    "explain": explain,
    "report": report,
    "export": export,
    "list": list_specs,
    "tighten": tighten,
    "discover": discover,
    "size": size,
    "decode": decode,
}
for _name, _command in _COMMANDS.items():
    # A summary that is given outright wraps, where one taken from the help would be cut off.
    app.command(_name, short_help=(_command.__doc__ or "").partition("\n")[0])(_command)
