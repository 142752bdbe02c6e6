import errno
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest
from commands import eventually, gone

from smtcheck.errors import InputError, OutOfReachError
from smtcheck.jobs.process import Worker
from smtcheck.jobs.worker import Failure


@pytest.fixture
def worker():
    worker = Worker()
    yield worker
    worker.stop()


def test_a_worker_is_kept_between_calls_and_takes_large_messages(worker):
    first = worker.call(os.getpid, seconds=60)
    assert worker.call(bytes.upper, b"a" * 3_000_000, seconds=60) == b"A" * 3_000_000
    assert worker.call(os.getenv, "OPENBLAS_NUM_THREADS", seconds=60) == "1"
    assert worker.call(eval, "print('noise' * 200_000) or 7", seconds=60) == 7
    assert worker.call(os.getpid, seconds=float("inf")) == first != os.getpid()


@pytest.mark.parametrize(
    ("error", "kind", "reason"),
    [
        (InputError("no value"), "input", "no value"),
        (OutOfReachError("too large"), "unknown", "too large"),
        (MemoryError(), "unknown", "out of memory"),
        (OSError(errno.ENOSPC, "No space left"), "unknown", "no room on the disk"),
        (KeyError("a bug"), "error", "KeyError: 'a bug'"),
    ],
)
def test_each_exception_has_its_meaning(worker, error, kind, reason):
    failure = worker.call(exec, "raise error", {"error": error}, seconds=60)
    assert failure.kind == kind
    assert reason in failure.reason


def test_a_library_that_does_not_fit_under_a_system_limit_is_unknown(worker):
    script = "import resource as r; r.setrlimit(r.RLIMIT_AS, (1 << 20, -1)); import numpy"
    failure = worker.call(exec, script, seconds=60)
    assert failure.kind == "unknown"
    assert "out of memory" in failure.reason


def test_a_deadline_kills_the_worker_and_its_children(worker, tmp_path):
    worker.call(os.getpid, seconds=60)
    child = worker.call(eval, "__import__('os').fork() or __import__('time').sleep(600)", seconds=60)
    family = [psutil.Process(child), psutil.Process(child).parent()]
    failure = worker.call(time.sleep, 600, seconds=0.2)
    assert (failure.kind, failure.reason) == ("unknown", "timeout after 0.2 s")
    eventually(lambda: gone(family))
    assert worker.call(abs, -3, seconds=60) == 3


def test_a_stopped_worker_cannot_hold_up_its_deadline(worker):
    os.kill(worker.call(os.getpid, seconds=60), signal.SIGSTOP)
    assert "timeout" in worker.call(len, bytes(5_000_000), seconds=0.2).reason


def test_a_death_is_unknown_but_a_death_while_idle_costs_nothing(worker):
    failure = worker.call(signal.raise_signal, signal.SIGKILL, seconds=60)
    assert failure.kind == "unknown"
    assert "signal 9" in failure.reason
    idle = psutil.Process(worker.call(os.getpid, seconds=60))
    idle.kill()
    eventually(lambda: gone([idle]))
    assert worker.call(abs, -3, seconds=60) == 3


def test_a_worker_does_not_go_on_without_its_guard(worker):
    script = "import os, time; os.kill(os.getpgrp(), 9); time.sleep(600)"
    assert "the worker died" in worker.call(exec, script, seconds=60).reason


@pytest.mark.thorough
def test_the_memory_cap_spares_a_call_for_what_earlier_calls_left():
    hoard = "import sys, time; sys.hoard = getattr(sys, 'hoard', []) + [b'x' * ({} << 20)]; time.sleep({})"
    worker = Worker(memory=250)

    def run(megabytes, seconds):
        return worker.call(eval, f"exec({hoard.format(megabytes, seconds)!r}) or 'done'", seconds=60)

    try:
        assert [run(130, 0.3), run(130, 1.5)] == ["done", "done"]
        failure = run(300, 600)
        assert isinstance(failure, Failure)
        assert (failure.kind, failure.reason) == ("unknown", "out of memory: over the cap of 250 MB")
    finally:
        worker.stop()


def test_children_that_hold_the_gil_go_when_the_parent_is_killed():
    script = """
from smtcheck.jobs.process import Worker
worker = Worker()
print(worker.call(eval, "__import__('os').fork() or sum(range(10**15))", seconds=60), flush=True)
worker.call(sum, range(10**15), seconds=600)
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as parent:
        try:
            fork = psutil.Process(int(parent.stdout.readline()))
            family = psutil.Process(parent.pid).children(recursive=True)
        finally:
            parent.kill()
    assert fork in family
    eventually(lambda: gone(family))
