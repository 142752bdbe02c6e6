"""A run's results as tables and pages. Nothing here decides or rechecks a claim."""

import json
from collections.abc import Callable
from importlib import import_module

from smtcheck.errors import InputError
from smtcheck.report.figures.drawing import draw_witness
from smtcheck.report.formats.terminal.summary import print_code, print_summary
from smtcheck.results import Accepted, Run

__all__ = ["FORMATS", "draw_witness", "explainer", "print_code", "print_summary", "render", "writer"]

# Each format's module is imported on first use, which keeps Jinja2 out of start-up.
_MODULES = {"md": "markdown", "html": "html.page", "json": None, "csv": "as_csv", "tex": "tex", "junit": "junit"}
_WITH_PROOFS = ("md", "html")
_PAPERS = {"md": "markdown", "tex": "paper"}
FORMATS = tuple(_MODULES)


def render(run: Run, format: str) -> str:
    """With no proofs, since nothing has vouched for the certificates."""
    return _renderer(format)(run)


def writer(format: str) -> Callable[[Run, Accepted], str]:
    """What writes a report, with its proofs if the format has a place for them."""
    write = _renderer(format)
    if format not in _WITH_PROOFS:
        return lambda run, _: write(run)
    from smtcheck.report.proofs.sections import in_a_report

    return lambda run, accepted: write(run, in_a_report(run, accepted))


def _renderer(format: str) -> Callable[..., str]:
    if format not in _MODULES:
        raise InputError(f"{format!r} is not a report format: choose from {', '.join(FORMATS)}")
    if format == "json":
        return lambda run: json.dumps(run.to_json(), indent=1) + "\n"
    write: Callable[..., str] = import_module(f"{__name__}.formats.{_MODULES[format]}").render
    return write


def explainer(format: str) -> Callable[[Run, Accepted], str]:
    """What writes a run's proofs as a document of their own."""
    from smtcheck.report.proofs.sections import paper

    if format not in _PAPERS:
        raise InputError(f"{format!r} is not a format for an explanation: choose from {', '.join(_PAPERS)}")
    write: Callable[..., str] = import_module(f"{__name__}.formats.{_PAPERS[format]}").render_paper
    return lambda run, accepted: write(*paper(run, accepted))
