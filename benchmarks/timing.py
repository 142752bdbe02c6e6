"""Time one command in a fresh process, with the peak memory of all its processes together."""

import json
import os
import platform
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any
from unittest.mock import patch

import psutil

ROOT = Path(__file__).resolve().parents[1]
BASELINES = ROOT / "benchmarks" / "baselines"
_SCRATCH = tempfile.TemporaryDirectory(prefix="smtcheck-bench-")


@dataclass(frozen=True)
class Timing:
    seconds: float
    megabytes: float
    code: int
    output: str

    @property
    def results(self) -> list[dict[str, Any]]:
        return json.loads(self.output)["results"]


def timed(*command: object, given: str = "") -> Timing:
    peak, finished = 0, threading.Event()

    def watch(process: psutil.Process) -> None:
        nonlocal peak
        while not finished.wait(0.1):
            with suppress(psutil.Error):
                peak = max(peak, sum(p.memory_info().rss for p in [process, *process.children(recursive=True)]))

    with tempfile.TemporaryDirectory(dir=_SCRATCH.name) as folder:
        started = time.perf_counter()
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        with subprocess.Popen(list(map(str, command)), cwd=folder, text=True, **pipes) as process:
            threading.Thread(target=watch, args=(psutil.Process(process.pid),), daemon=True).start()
            output, _ = process.communicate(given)
        seconds = time.perf_counter() - started
        finished.set()
    print(f"{seconds:7.1f} s  {' '.join(Path(str(word)).name[:40] for word in command)}", file=sys.stderr)
    return Timing(seconds, peak / 1e6, process.returncode, output)


def smtcheck(*arguments: object, given: str = "", must_succeed: bool = True) -> Timing:
    """Each run gets a new directory, so nothing is resumed."""
    timing = timed(sys.executable, "-m", "smtcheck", *arguments, given=given)
    if must_succeed and timing.code != 0:
        raise RuntimeError(f"smtcheck {' '.join(map(str, arguments))} exited with {timing.code}")
    return timing


def first_run(*arguments: object) -> Timing:
    """As after a plain `pip install`: Numba's cache is empty."""
    with tempfile.TemporaryDirectory(dir=_SCRATCH.name) as empty, patch.dict(os.environ, NUMBA_CACHE_DIR=empty):
        return smtcheck(*arguments)


@contextmanager
def _one_core() -> Iterator[None]:
    """Commands started meanwhile are confined to one core, where the system can do that."""
    if not hasattr(os, "sched_setaffinity"):
        yield
        return
    every = os.sched_getaffinity(0)
    os.sched_setaffinity(0, [min(every)])
    try:
        yield
    finally:
        os.sched_setaffinity(0, every)


def on_one_core(*arguments: object) -> Timing:
    with _one_core():
        return smtcheck(*arguments, "--jobs", 1, must_succeed=False)


@cache
def theorem(engine: str, n: int, timeout: int = 600) -> Timing:
    options = ("--claim", "theorem1", "--engine", engine, "-n", n, "--timeout", timeout, "--json")
    return smtcheck("check", "scn", *options, must_succeed=False)


@cache
def textbook_z3(n: int) -> Timing:
    return _answering("unsat", timed(sys.executable, BASELINES / "textbook_z3.py", n))


@cache
def exhaustive_c(n: int) -> Timing:
    program = Path(_SCRATCH.name) / "exhaustive"
    if not program.exists():
        subprocess.run(["cc", "-O3", "-march=native", BASELINES / "exhaustive.c", "-o", program], check=True)
    return _answering("2", timed(program, n))


def _answering(expected: str, timing: Timing) -> Timing:
    if timing.output.strip() != expected:
        raise RuntimeError(f"a baseline answered {timing.output!r}")
    return timing


def machine() -> str:
    processor = platform.processor() or platform.machine()
    with suppress(OSError, IndexError):
        processor = Path("/proc/cpuinfo").read_text().split("model name")[1].splitlines()[0].strip(" \t:")
    return f"{os.cpu_count()} cores ({processor}), {platform.system()}, Python {platform.python_version()}"
