"""Runs that are cut short, as real processes."""

import json
import resource
import signal

import pytest
from commands import HARD, contents, descendants, eventually, gone, rows, smtcheck, solvers, started, verdicts
from tiers import thorough

from smtcheck import verify


def wait_until_solving(process, out):
    """The easy length is stored, and a proof of the hard one is being written."""
    eventually(lambda: process.poll() is not None or verdicts(out).get(4) == "proved")
    assert process.poll() is None, process.communicate()
    eventually(lambda: list(out.glob("evidence/.tmp-*")))
    return descendants(process)


def assert_resumable(out):
    """The finished result is used again, and nothing half-written remains."""
    resumed = smtcheck(*HARD[:-1], 4, "--out", out)
    assert resumed.code == 0
    assert "1 of 1 results kept" in resumed.err
    assert not list(out.rglob(".tmp-*"))
    assert verify(out)


@pytest.mark.parametrize(
    ("stop", "code"), [(signal.SIGINT, 130), thorough(signal.SIGTERM, 130), thorough(signal.SIGKILL, -signal.SIGKILL)]
)
def test_a_stopped_run_keeps_its_results_and_leaves_no_solver(tmp_path, stop, code):
    with started(*HARD, "--jobs", 1, "--out", tmp_path) as process:
        family = wait_until_solving(process, tmp_path)
        process.send_signal(stop)
        out, err = process.communicate(timeout=60)
    assert (process.returncode, out) == (code, "")
    assert "Traceback" not in err
    eventually(lambda: gone(family))
    assert verdicts(tmp_path) == {4: "proved", 30: "unknown"}
    assert not (tmp_path / "report.md").exists()
    assert verify(tmp_path).exit_code == 3
    assert_resumable(tmp_path)


@pytest.mark.thorough
def test_a_second_run_is_locked_out_and_a_killed_worker_is_unknown(tmp_path):
    with started(*HARD, "--jobs", 1, "--out", tmp_path) as process:
        family = wait_until_solving(process, tmp_path)
        manifest = (tmp_path / "smtcheck-run.json").read_bytes()
        second = smtcheck("check", "vt", "-n", 4, "--out", tmp_path)
        assert second.code == 2
        assert "in use by another run" in second.err
        assert (tmp_path / "smtcheck-run.json").read_bytes() == manifest
        assert list(tmp_path.glob("evidence/.tmp-*"))
        solvers(process)[0].kill()
        assert process.wait(timeout=60) == 3
    eventually(lambda: gone(family))
    assert "the worker died" in rows(tmp_path)[1]["reason"]
    assert_resumable(tmp_path)


def test_a_timeout_stops_a_solver_that_cannot_be_interrupted(tmp_path):
    done = smtcheck(*HARD[:-1], 30, "--timeout", 1, "--out", tmp_path, "--json")
    assert done.code == 3
    assert json.loads(done.out)["results"][0]["reason"] == "timeout after 1 s"
    assert not list(tmp_path.rglob(".tmp-*"))


def test_a_memory_cap_is_unknown_and_keeps_what_is_finished(tmp_path):
    assert smtcheck(*HARD[:-1], 4, "--out", tmp_path).code == 0
    assert smtcheck(*HARD, "--memory", 10, "--out", tmp_path).code == 3
    assert verdicts(tmp_path) == {4: "proved", 30: "unknown"}
    assert rows(tmp_path)[1]["reason"] == "out of memory: over the cap of 10 MB"
    assert_resumable(tmp_path)


def with_small_files(size, *arguments):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

    with started(*arguments, preexec_fn=limit) as process:
        _, err = process.communicate(timeout=120)
    assert "Traceback" not in err
    return process.returncode, err


def test_no_room_for_a_proof_is_unknown(tmp_path):
    code, _ = with_small_files(300_000, *HARD[:-1], "4,10", "--jobs", 1, "--out", tmp_path)
    assert code == 3
    assert verdicts(tmp_path) == {4: "proved", 10: "unknown"}
    assert "no room on the disk" in rows(tmp_path)[1]["reason"]
    assert all(len(content) < 300_000 for content in contents(tmp_path).values())
    assert_resumable(tmp_path)


@pytest.mark.thorough
def test_no_room_for_the_results_is_an_error_that_loses_nothing(tmp_path):
    assert smtcheck(*HARD[:-1], 4, "--out", tmp_path).code == 0
    code, err = with_small_files(200, *HARD, "--out", tmp_path)
    assert code == 2
    assert "cannot write to" in err
    assert verify(tmp_path).exit_code == 1
    assert_resumable(tmp_path)
