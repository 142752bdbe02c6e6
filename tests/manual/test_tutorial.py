"""A page's files are saved and its commands are run, in order. Each must print what the page shows."""

import re
import shlex
from pathlib import Path

import pytest
from commands import smtcheck

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(("page", "least"), [("docs/tutorial.md", 10), ("README.md", 1)])
def test_a_page_works_as_written(page, least, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    text = (ROOT / page).read_text()
    for name, content in re.findall(r"Save this as `(.+?)`.*?```toml\n(.*?)```", text, re.DOTALL):
        Path(name).write_text(content)
    transcript = "".join(re.findall(r"```console\n(.*?)```", text, re.DOTALL))
    steps = [part.splitlines() for part in re.split(r"^\$ ", transcript, flags=re.MULTILINE)[1:]]
    assert len(steps) >= least
    for (command, *shown), following in zip(steps, [*steps[1:], [""]], strict=True):
        if command != "echo $?":
            done = smtcheck(*shlex.split(command)[1:])
            assert done.code == (int(following[1]) if following[0] == "echo $?" else 0), command
            printed = done.out.splitlines()
            if shown[:1] == ["..."]:
                printed = ["...", *printed[1 - len(shown) :]]
            assert printed == shown, command
