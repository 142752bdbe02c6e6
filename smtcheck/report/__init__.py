"""A run's results as tables and pages. Nothing here decides or rechecks a claim."""

import json
from importlib import import_module

from smtcheck.errors import InputError
from smtcheck.report.figures.drawing import draw_witness
from smtcheck.report.formats.terminal.summary import print_code, print_summary
from smtcheck.results import Run

__all__ = ["FORMATS", "draw_witness", "print_code", "print_summary", "render"]

# Each format's module is imported on first use, which keeps Jinja2 out of start-up.
_MODULES = {"md": "markdown", "html": "html.page", "json": None, "csv": "as_csv", "tex": "tex", "junit": "junit"}
FORMATS = tuple(_MODULES)


def render(run: Run, format: str) -> str:
    if format not in _MODULES:
        raise InputError(f"{format!r} is not a report format: choose from {', '.join(FORMATS)}")
    if format == "json":
        return json.dumps(run.to_json(), indent=1) + "\n"
    text: str = import_module(f"{__name__}.formats.{_MODULES[format]}").render(run)
    return text
