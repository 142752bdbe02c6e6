"""Runs on a real Dask scheduler and two workers, all on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack
from dataclasses import replace
from types import SimpleNamespace

import pytest
from commands import HARD, VT, contents, eventually, gone, rows, smtcheck, solvers, started, verdicts, write

from smtcheck import check, open_run, verify
from smtcheck.jobs.admission import Admission
from smtcheck.jobs.plan import Options, plan
from smtcheck.jobs.process import Worker

distributed = pytest.importorskip("distributed")
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def cluster(tmp_path):
    with ExitStack() as stack:

        def start(name, *arguments):
            home = tmp_path / name
            home.mkdir()
            log = stack.enter_context((home / "log").open("w"))
            environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(home)}
            command = [sys.executable, "-m", "dask", *map(str, arguments), *LOOPBACK]
            process = stack.enter_context(subprocess.Popen(command, cwd=home, env=environment, stdout=log, stderr=log))
            stack.callback(process.kill)
            return process

        contact = tmp_path / "scheduler.json"
        scheduler = start("scheduler", "scheduler", "--port", 0, "--scheduler-file", contact)
        eventually(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        address = json.loads(contact.read_text())["address"]

        def add_worker(name):
            return start(name, "worker", address, "--nthreads", 1, "--no-nanny")

        yield SimpleNamespace(address=address, scheduler=scheduler, add_worker=add_worker)


def essence(run):
    return [(result.claim, result.n, result.verdict, result.evidence) for result in run.results]


@pytest.mark.thorough
def test_a_run_survives_a_killed_worker_and_equals_a_local_one(cluster, tmp_path):
    out = tmp_path / "out"
    job = [
        "check",
        "scn",
        "-n",
        "4,7",
        "--claim",
        "theorem1",
        "--claim",
        "lemma1.iv",
        "--claim",
        "coverage",
        "--engine",
        "sat",
    ]
    victim = cluster.add_worker("first")
    with started(*job, "--scheduler", cluster.address, "--out", out) as process:
        # Freezing the victim's solver makes sure that it dies with a task in hand.
        frozen = eventually(lambda: solvers(victim))
        frozen[0].suspend()
        cluster.add_worker("second")
        eventually(lambda: "proved" in (out / "results.json").read_text())
        assert process.poll() is None
        victim.kill()
        _, err = process.communicate(timeout=240)
    assert process.returncode == 0, err
    eventually(lambda: gone(frozen))
    assert smtcheck(*job, "--out", tmp_path / "local").code == 0
    assert essence(open_run(out)) == essence(open_run(tmp_path / "local"))
    assert verify(out)
    assert not list(out.rglob(".tmp-*"))
    eventually(lambda: not list((tmp_path / "second").rglob("smtcheck-*")))


@pytest.mark.thorough
def test_timeouts_cancellation_and_a_lost_scheduler(cluster, tmp_path):
    out, worker = tmp_path / "out", cluster.add_worker("only")
    job = [*HARD, "--scheduler", cluster.address, "--out", out]

    def solving():
        return [solver for solver in solvers(worker) if any(".tmp-" in file.path for file in solver.open_files())]

    with distributed.Client(cluster.address, set_as_default=False) as client:
        client.wait_for_workers(1, timeout=120)
        client.run(exec, "from smtcheck.jobs import remote; remote.CHUNK_BYTES = 1000")
    assert smtcheck(*job, "-n", 4).code == 0
    assert max(map(len, contents(out / "evidence").values())) > 1000
    assert verify(out)
    assert smtcheck(*job, "--timeout", 0.5).code == 3
    assert rows(out)[1]["reason"] == "timeout after 0.5 s"
    eventually(lambda: not solvers(worker))

    for victim, stop, code in [("run", signal.SIGINT, 130), ("run", signal.SIGKILL, -9), ("scheduler", 9, 2)]:
        with started(*job) as process:
            busy = eventually(solving)
            (process if victim == "run" else cluster.scheduler).send_signal(stop)
            _, err = process.communicate(timeout=120)
        assert process.returncode == code
        assert "Traceback" not in err, err
        eventually(lambda busy=busy: gone(busy))
        assert verdicts(out) == {4: "proved", 30: "unknown"}
    assert "lost the Dask scheduler" in err


def test_a_cluster_without_workers_leaves_results_unknown(cluster, tmp_path, monkeypatch):
    monkeypatch.setattr("smtcheck.jobs.cluster._LEAST_WAIT_FOR_WORKERS", 0)
    done = smtcheck("check", "vt", "-n", 4, "--timeout", 0.1, "--scheduler", cluster.address, "--out", tmp_path / "out")
    assert done.code == 3
    assert "Waiting for a Dask worker" in done.err
    assert rows(tmp_path / "out")[0]["reason"] == "the Dask scheduler has no workers"


@pytest.mark.thorough
def test_an_unreachable_scheduler_is_a_clear_error(tmp_path):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # reserved, and not listening
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        done = smtcheck("check", "vt", "--scheduler", address, "--out", tmp_path / "out")
    assert done.code == 2
    assert f"cannot reach a Dask scheduler at {address}" in done.err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("address", ["127.0.0.1", "tcp://127.0.0.1:port", "carrier-pigeon://127.0.0.1:0"])
def test_a_malformed_address_is_refused_before_connecting(address):
    done = smtcheck("check", "vt", "--scheduler", address)
    assert done.code == 2
    assert "tcp://HOST:PORT" in done.err


def test_without_dask_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    done = smtcheck("check", "vt", "--scheduler", "never-contacted")
    assert done.code == 2
    assert "smtcheck[dask]" in done.err


def test_only_answers_that_pass_the_kernel_here_are_stored(tmp_path):
    theirs, ours = tmp_path / "theirs", tmp_path / "ours"
    run = check(write(tmp_path / "vt.toml", VT), engine="sat", jobs=1, out=theirs)
    (question, _), (good, other) = plan(run.spec), run.results
    worker = Worker()

    def admit(result, keep=None):
        admission = Admission(ours, Options(), worker)
        return admission.admit(question, result, lambda name: iter([(theirs / name).read_bytes()[:keep]])).result

    try:
        unsafe = ["../vt.toml", "evidence/../spec.toml", "spec.toml", str(theirs / good.files[0]), "evidence/.tmp-1"]
        for name in unsafe:
            assert "outside evidence/" in admit(replace(good, files=(name,))).reason
        assert "another claim or length" in admit(other).reason
        bad = [admit(good, keep=40), admit(replace(other, n=4)), admit(replace(good, verdict="refuted"))]
        assert [result.verdict for result in bad] == ["error"] * 3
        assert not (ours / "evidence").exists()
        assert admit(good) == good
        assert contents(ours / "evidence").keys() == {name.removeprefix("evidence/") for name in good.files}
    finally:
        worker.stop()
