"""Collect spec files as tests. Every pytest session loads this module, so the rest of smtcheck waits for a spec."""

import codecs
import re
from pathlib import Path
from typing import Any

import pytest

WARNING = "smtcheck_warning"  # the name of a test's property
SKIPPED = "smtcheck_skipped"
_SETTINGS = {
    "lengths": "the lengths to check, such as 3..10,all (default: each claim's own)",
    "engine": "auto, sat, smt, invariant or enumerate (default: auto)",
    "timeout": "seconds for each claim at each length (default: 600)",
}
_SNIFFED_BYTES = 1 << 20
# Matched on the text, not on parsed TOML, so that a spec with a syntax error is still seen and reported.
_SIGNS = [
    re.compile(rf"^[ \t]*{sign}", re.MULTILINE)
    for sign in (
        r"format[ \t]*=[ \t]*[0-9]+[ \t]*(#.*)?\r?$",
        r"(\[\[?[ \t]*claims?[ \t]*\]|claim[ \t]*=[ \t]*\[)",
        r".*\b(list_size|reads|detects|rule|impossible|deletions|insertions|substitutions|modulus)[ \t]*=",
    )
]
_EXTENDS = re.compile(r"^[ \t]*extends[ \t]*=", re.MULTILINE)


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("smtcheck", "checking spec files")
    for name, meaning in _SETTINGS.items():
        group.addoption(f"--smtcheck-{name}", metavar=name.upper(), help=meaning)
        parser.addini(f"smtcheck_{name}", meaning)
    meaning = "another value for a top-level definition, in the spec files that have it"
    group.addoption("--smtcheck-set", action="append", default=[], metavar="NAME=VALUE", help=meaning)
    parser.addini("smtcheck_set", f"lines `NAME = VALUE`: {meaning}", type="linelist")
    parser.addini("smtcheck_file_lengths", "lines `PATTERN = LENGTHS`, for the spec files that match", type="linelist")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "smtcheck: one claim of a spec file at one length")


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    if file_path.suffix != ".toml" or file_path.name == "pyproject.toml" or not _looks_like_spec(file_path):
        return None
    if file_path.name == "spec.toml" and (file_path.parent / "smtcheck-run.json").exists():
        return None  # a run directory's copy
    from smtcheck.pytest_items import SpecFile

    return SpecFile.from_parent(parent, path=file_path)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(session: pytest.Session) -> None:
    # In a worker of xdist this would be a crash, so there the items fail instead.
    if (
        session.config.getoption("smtcheck_set")
        and not session.testsfailed
        and not hasattr(session.config, "workerinput")
    ):
        from smtcheck.pytest_items import unused_override

        if problem := unused_override(session.config):
            raise pytest.UsageError(problem)


def pytest_terminal_summary(terminalreporter: Any) -> None:
    reports = (report for group in terminalreporter.stats.values() for report in group)
    properties = [pair for report in reports for pair in getattr(report, "user_properties", ())]
    for kind, title in ((WARNING, "warnings about specs"), (SKIPPED, "skipped lengths")):
        if lines := [text for name, text in properties if name == kind]:
            terminalreporter.section(title, yellow=True)
            for line in dict.fromkeys(lines):
                terminalreporter.write_line(line, yellow=True)


def _looks_like_spec(path: Path) -> bool:
    """It has two of: a format number, a claim table, a key that only codes have; or the first and `extends`."""
    try:
        with path.open("rb") as file:
            data = file.read(_SNIFFED_BYTES)
    except OSError:
        return False
    text = data.removeprefix(codecs.BOM_UTF8).lstrip(b"\xff\xfe\0").replace(b"\0", b"").decode("latin-1")
    has_format, has_claim, has_code = (sign.search(text) is not None for sign in _SIGNS)
    return has_format + has_claim + has_code >= 2 or (has_format and _EXTENDS.search(text) is not None)
