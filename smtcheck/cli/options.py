"""Options that several commands share."""

from typing import Annotated

import typer

SetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="NAME=VALUE", help="Give a definition of the spec's [let] another value. May be repeated."
    ),
]
