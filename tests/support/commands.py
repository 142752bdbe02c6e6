"""Run smtcheck as a user does, and watch its processes."""

import json
import subprocess
import sys
import time
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from io import StringIO
from types import SimpleNamespace
from unittest.mock import patch

import psutil
import pytest

from smtcheck.cli import main

COMMAND = [sys.executable, "-m", "smtcheck"]
VT = """format = 1
title = "VT"
lengths = "4..5"

[[check]]
term = "i * x[i]"
modulus = "n + 1"

[[channel]]
deletions = 1

[[claim]]
id = "single"
list_size = 1
"""
BROKEN_VT = VT.replace("n + 1", "n")
# The first length takes a moment, and the second takes hours.
HARD = ["check", "scn", "--claim", "theorem1", "--engine", "sat", "-n", "4,30"]


def smtcheck(*arguments):
    """The command line, in this process."""
    out, err = StringIO(), StringIO()
    argv = patch.object(sys, "argv", ["smtcheck", *map(str, arguments)])
    with argv, redirect_stdout(out), redirect_stderr(err), pytest.raises(SystemExit) as stop:
        main()
    return SimpleNamespace(code=stop.value.code, out=out.getvalue(), err=err.getvalue())


@contextmanager
def started(*arguments, **options):
    """The command line in a process of its own, which does not outlive the block."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*COMMAND, *map(str, arguments)], **pipes | options) as process:
        try:
            yield process
        finally:
            process.kill()


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


def rows(folder):
    return json.loads((folder / "results.json").read_text())["results"]


def verdicts(folder):
    return {row["n"]: row["verdict"] for row in rows(folder)} if (folder / "results.json").exists() else {}


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def eventually(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return value


def descendants(process):
    return psutil.Process(process.pid).children(recursive=True)


def solvers(process):
    """The worker processes under this one, and their forks."""
    found = []
    for child in descendants(process):
        with suppress(psutil.Error):
            found += [child] * any("smtcheck.jobs.worker" in word for word in child.cmdline())
    return found


def gone(processes):
    def alive(process):
        try:
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    return not any(map(alive, processes))
