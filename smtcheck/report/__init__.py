"""A run's results as tables and pages. Nothing here decides or rechecks a claim."""

from importlib import import_module

from smtcheck.errors import InputError
from smtcheck.report.drawing import draw_witness
from smtcheck.report.terminal import print_code, print_summary
from smtcheck.results import Run

__all__ = ["FORMATS", "draw_witness", "print_code", "print_summary", "render"]

# Each format's module is imported on first use, which keeps Jinja2 out of start-up.
_MODULES = {"md": "markdown", "html": "page", "json": "as_json", "csv": "as_csv", "tex": "tex", "junit": "junit"}
FORMATS = tuple(_MODULES)


def render(run: Run, format: str) -> str:
    if format not in _MODULES:
        raise InputError(f"{format!r} is not a report format: choose from {', '.join(FORMATS)}")
    text: str = import_module(f"{__name__}.{_MODULES[format]}").render(run)
    return text
