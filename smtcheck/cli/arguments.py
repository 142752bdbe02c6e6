"""The spec that a command is given."""

from typing import Annotated

import typer

from smtcheck import api
from smtcheck.cli.output import warn
from smtcheck.spec.model import Spec

SpecArgument = Annotated[str, typer.Argument(metavar="SPEC", help="A spec file, or a name from `smtcheck list`.")]


def load_and_warn(reference: str, overrides: list[str] | None = None) -> Spec:
    spec = api.load_spec(reference, set=overrides)
    warn(spec)
    return spec
