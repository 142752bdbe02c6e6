"""The figures of reports/benchmarks.md for this tree and for another revision, measured in turn."""

import compileall
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from unittest.mock import patch

from benchmarks import targets
from benchmarks.timing import ROOT, Timing, first_run, machine, on_one_core, smtcheck, timed

LATEST_RELEASE = "c98b778"
_WORST_RATIO = 1.2
_ROUNDS, _REPEATING_SECONDS = 3, 20
_PROOF = "the large proof"
# These make any revision compile and store its inner loops.
_WARMING = ("check helberg -n 20", f"{targets.THEOREM} enumerate -n 22", f"{targets.THEOREM} sat -n 17")


def commit_of(revision: str) -> str | None:
    command = ["git", "rev-parse", "--short", "--verify", "--quiet", "--end-of-options", f"{revision}^{{commit}}"]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout.strip() or None


def figure_names() -> list[str]:
    return [*_commands(), _PROOF]


def report(commit: str, wanted: str = "") -> str:
    """Only the figures with `wanted` in their name are measured."""
    with tempfile.TemporaryDirectory(prefix="smtcheck-revision-") as folder:
        trees = (_unpacked(commit, Path(folder).resolve()), ROOT)
        for tree in trees:
            _prepare(tree)
        rows = [row for name, run in _commands().items() if wanted in name for row in _command_rows(name, run, trees)]
        rows += _proof_rows(trees) if wanted in _PROOF else []
    return "\n".join(
        [
            f"# Beside revision {commit}",
            "",
            f"The figures of [benchmarks.md](benchmarks.md), measured for both in one run on {machine()}.",
            f"The target is a ratio of at most {_WORST_RATIO}. [The method](../docs/performance.md).",
            "",
            f"| Figure | {commit} | Now | Ratio | Target |",
            "|---|--:|--:|--:|---|",
            *rows,
            "",
        ]
    )


def _commands() -> dict[str, Callable[[], Timing]]:
    commands: dict[str, Callable[[], Timing]] = {}
    for name, command, *_ in targets.CONTESTS:
        commands[name] = partial(smtcheck, *command.split(), must_succeed=False)
        commands[f"{name}, on one core"] = partial(on_one_core, *command.split())
    for command in targets.FIRST_RUNS:
        commands[f"{command}, first run"] = partial(first_run, *command.split())
        commands[command] = partial(smtcheck, *command.split(), must_succeed=False)
    return commands | {name: run for name, run, _ in targets.ALONE}


def _unpacked(commit: str, folder: Path) -> Path:
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    return folder


@contextmanager
def _using(tree: Path) -> Iterator[None]:
    """Commands started meanwhile import smtcheck from this tree, and its dependencies from this environment."""
    with patch.dict(os.environ, PYTHONPATH=str(tree)):
        yield


def _prepare(tree: Path) -> None:
    compileall.compile_dir(tree / "smtcheck", quiet=1)
    with _using(tree):
        found = timed(sys.executable, "-c", "import smtcheck; print(smtcheck.__file__)").output.strip()
        if Path(found).resolve().parents[1:2] != (tree,):
            raise RuntimeError(f"smtcheck should be imported from {tree}, and it came from {found or 'nowhere'}")
        for command in _WARMING:
            smtcheck(*command.split())


def _command_rows(name: str, run: Callable[[], Timing], trees: tuple[Path, Path]) -> list[str]:
    """The trees take turns, so that a busy spell slows both. Noise adds time, and sampling misses memory."""
    before: list[Timing] = []
    now: list[Timing] = []
    while len(now) < _ROUNDS and sum(timing.seconds for timing in before + now) < _REPEATING_SECONDS:
        for tree, timings in zip(trees, (before, now), strict=True):
            with _using(tree):
                timings.append(run())
    if any(timing.code for timing in now):
        return [f"| {name} | | fails | | missed |"]
    if any(timing.code for timing in before):
        return [f"| {name} | cannot run it | {min(timing.seconds for timing in now):.2f} s | | |"]
    return [
        row(f"{name}: time", *(min(timing.seconds for timing in side) for side in (before, now)), "{:.2f} s"),
        row(f"{name}: memory", *(max(timing.megabytes for timing in side) for side in (before, now)), "{:.0f} MB"),
    ]


def _proof_rows(trees: tuple[Path, Path]) -> list[str]:
    """Each tree finds and checks its own proof, so checking is compared byte for byte."""
    proofs = []
    for tree in trees:
        with _using(tree):
            command = [sys.executable, "-m", "benchmarks.proof_check"]
            proofs.append(json.loads(subprocess.run(command, cwd=tree, check=True, stdout=subprocess.PIPE).stdout))
    before, now = proofs
    solving = f"| {_PROOF}: solving | n = {before['n']} | n = {now['n']} | | not comparable |"
    if before["n"] == now["n"]:
        solving = row(f"{_PROOF}: solving", before["solve_seconds"], now["solve_seconds"], "{:.1f} s")
    return [
        solving,
        row(f"{_PROOF}: checking 100 MB", *(1e8 * p["check_seconds"] / p["proof_bytes"] for p in proofs), "{:.1f} s"),
        row(f"{_PROOF}: checking over solving", before["ratio"], now["ratio"], "{:.2f}"),
        row(f"{_PROOF}: the checker's memory", *(p["peak_memory_bytes"] / 1e6 for p in proofs), "{:.0f} MB"),
    ]


def row(name: str, before: float, now: float, form: str) -> str:
    if before == 0:  # it ended before its memory was first sampled
        return f"| {name} | | {form.format(now)} | | not comparable |"
    outcome = "met" if now <= _WORST_RATIO * before else "missed"
    return f"| {name} | {form.format(before)} | {form.format(now)} | {now / before:.2f} | {outcome} |"
