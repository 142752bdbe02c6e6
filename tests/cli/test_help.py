"""What a newcomer sees first."""

import shlex
from dataclasses import replace

import pytest
from commands import smtcheck

from smtcheck import api


def test_no_summary_is_cut_off():
    summaries = smtcheck("--help").out.partition("Commands:")[2]
    assert "..." not in summaries
    assert summaries.count(".\n") >= 8


@pytest.mark.parametrize("command", ["size", "decode", "export"])
def test_the_example_in_the_help_runs(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = smtcheck(command, "--help").out.partition("Example: smtcheck ")[2].splitlines()[0]
    assert smtcheck(*shlex.split(example)).code == 0


@pytest.mark.parametrize(
    "command",
    [
        "size vt -n 4",
        "decode vt 100 -n 4 --residues 0",
        "list vt",
        "export vt -n 3 --claim main",
        "tighten vt -n 4,all",
    ],
)
def test_a_command_that_loads_a_spec_prints_its_warnings(command, monkeypatch):
    spec = replace(api.load_spec("vt"), warnings=("vt.toml:3: a likely slip",))
    monkeypatch.setattr(api, "load_spec", lambda *_, **__: spec)
    assert smtcheck(*command.split()).err.count("smtcheck: warning: vt.toml:3: a likely slip\n") == 1
