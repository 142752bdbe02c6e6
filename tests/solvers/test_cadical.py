"""From a formula through CaDiCaL to stored evidence, and back through the kernel."""

import errno
import os
import random
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lrat_samples import models, pigeonhole

from smtcheck.encoders.dimacs import Cnf
from smtcheck.errors import EvidenceError
from smtcheck.kernel import refutation
from smtcheck.kernel.refutation import Checked, check_refutation
from smtcheck.solvers.cadical import Cadical, Refuted, Satisfied, solve

untidy_clauses = st.lists(st.lists(st.sampled_from([1, -1, 2, -2, 3, -3]), max_size=4), max_size=12)


def stored(folder):
    return sorted(path.name for path in folder.glob("evidence/*"))


def test_dimacs_text():
    assert Cnf(0, []).dimacs() == b"p cnf 0 0\n"
    cnf = Cnf(2, [[1, 2, 1], [2, -2], [-1]], {2: "y %d", 1: "x\n1 0\u2028\x1b"})
    assert cnf.dimacs() == b"c 1 x\\n1 0\\u2028\\x1b\nc 2 y %d\np cnf 3 3\n1 2 0\n-1 -3 0\n3 0\n"


@pytest.mark.parametrize("clause", [[3], [1, -3], [1, 0, 2]])
def test_stray_literals_are_refused(clause):
    with pytest.raises(ValueError, match="outside the variables"):
        Cnf(2, [clause]).dimacs()


@given(untidy_clauses)
def test_the_normal_form_keeps_the_models(clauses):
    normal = Cnf(3, clauses).normal_form()
    kept = [{literal for literal in true if abs(literal) <= 3} for true in models(normal.variables, normal.clauses)]
    assert kept == models(3, clauses)


@settings(max_examples=150)
@given(untidy_clauses)
def test_every_answer_stands(tmp_path_factory, clauses):
    cnf, folder = Cnf(3, clauses), tmp_path_factory.mktemp("run")
    answer = solve(cnf, folder)
    if isinstance(answer, Satisfied):
        assert answer.true in [{literal for literal in true if literal > 0} for true in models(3, clauses)]
        assert stored(folder) == []
    else:
        assert not models(3, clauses)
        assert [f"evidence/{name}" for name in stored(folder)] == list(check_refutation(cnf, folder, answer.stem).files)


def test_a_spent_budget_leaves_nothing(tmp_path):
    assert solve(pigeonhole(9), tmp_path, conflicts=20) is None
    assert stored(tmp_path) == []


def test_no_folder_means_no_proof(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert solve(pigeonhole(3), None, conflicts=10**30) == Refuted("")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("assumable", [None, range(1, 15)])
def test_probes_share_one_valid_proof(tmp_path, assumable):
    """Unless the probed variables are frozen, this proof cites clauses that it has deleted."""
    cnf, chance = pigeonhole(7), random.Random(1)
    with Cadical(cnf, tmp_path, {"elimint": 20}, assumable) as solver:
        assert solver.solve(conflicts=500) is None
        assert [solver.probe([chance.randint(1, 7), chance.randint(8, 14)]) for _ in range(5)] == [False] * 5
        assert stored(tmp_path)[0].startswith(".tmp-")
        answer = solver.solve()
        assert solver.solve() == answer
    assert check_refutation(cnf, tmp_path, answer.stem).clauses == len(cnf.clauses)


def test_probes_find_models_and_refuse_misuse():
    with Cadical(Cnf(2, [[1, 2]]), None, assumable=[1]) as solver:
        assert solver.probe([-1])
        assert solver.model() == Satisfied(frozenset({2}))
        with pytest.raises(ValueError, match="not assumable"):
            solver.probe([2])
    with pytest.raises(ValueError, match="closed"):
        solver.solve()


def test_no_descriptor_leaks(tmp_path):
    before = len(list(Path("/dev/fd").iterdir()))
    for cnf in (pigeonhole(2), Cnf(1, [[1]])) * 20:
        solve(cnf, tmp_path)
    assert len(list(Path("/dev/fd").iterdir())) <= before


def start(script, folder):
    preamble = f"""
import resource, signal
from pathlib import Path
from lrat_samples import pigeonhole
from smtcheck.solvers.cadical import *
folder = Path({str(folder)!r})
"""
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    return subprocess.Popen([sys.executable, "-c", preamble + script], env=environment, stdout=subprocess.PIPE)


@pytest.mark.parametrize(("holes", "room"), [(7, 10_000), (2, 0), (1, 25)], ids=["midway", "at once", "formula"])
def test_a_failed_write_raises_and_leaves_nothing(tmp_path, holes, room):
    script = f"""
resource.setrlimit(resource.RLIMIT_FSIZE, ({room}, {room}))
try:
    solve(pigeonhole({holes}), folder)
except OSError as error:
    print(error.errno)
"""
    assert int(start(script, tmp_path).communicate(timeout=60)[0]) in (errno.EFBIG, errno.ENOSPC)
    assert stored(tmp_path) == []


def test_ctrl_c_stops_the_search_and_leaves_nothing(tmp_path):
    script = """
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    solve(pigeonhole(14), folder)
except KeyboardInterrupt:
    print("interrupted")
"""
    with start(script, tmp_path) as child:
        try:
            while child.poll() is None and not any(path.stat().st_size for path in tmp_path.glob("evidence/*")):
                time.sleep(0.02)
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=60)[0] == b"interrupted\n"
        finally:
            child.kill()
    assert stored(tmp_path) == []


@pytest.fixture
def evidence(tmp_path):
    """A refutation that the kernel has already accepted once, and so remembers."""
    cnf, folder = pigeonhole(4), tmp_path / "run"
    stem = solve(cnf, folder).stem
    assert check_refutation(cnf, folder, stem).proof_bytes == (folder / f"{stem}.lrat").stat().st_size
    return cnf, folder, stem


def test_an_accepted_proof_is_not_replayed_again(evidence, monkeypatch):
    monkeypatch.setattr(refutation, "check_streams", None)
    assert check_refutation(*evidence).variables == 20


@pytest.mark.parametrize(
    ("suffix", "edit", "reason"),
    [
        (".lrat", None, "is missing"),
        (".cnf", None, "is missing"),
        (".lrat", lambda data: data[:-1], "cut short"),
        (".lrat", lambda data: b"", "without deriving"),
        (".lrat", lambda data: data[:-2] + b"\0\0", "byte"),
        (".cnf", lambda data: data + b"0\n", "not the formula"),
        (".cnf", lambda data: data.replace(b"-1 ", b"-2 "), "not the formula"),
    ],
)
def test_changed_evidence_is_noticed(evidence, suffix, edit, reason):
    _, folder, stem = evidence
    path = folder / (stem + suffix)
    if edit:
        times = path.stat().st_atime_ns, path.stat().st_mtime_ns
        path.write_bytes(edit(path.read_bytes()))
        os.utime(path, ns=times)
    else:
        path.unlink()
    with pytest.raises(EvidenceError, match=reason):
        check_refutation(*evidence)


def test_a_valid_proof_of_another_formula_is_rejected(evidence):
    cnf, folder, stem = evidence
    satisfiable = Cnf(cnf.variables, [[1, -2], *cnf.clauses[1:]])
    with pytest.raises(EvidenceError, match="not the formula"):
        check_refutation(satisfiable, folder, stem)
    (folder / f"{stem}.cnf").write_bytes(satisfiable.dimacs())
    with pytest.raises(EvidenceError, match=r"clause \d+"):
        check_refutation(satisfiable, folder, stem)


def test_evidence_must_lie_inside_the_folder(evidence, tmp_path):
    cnf, folder, stem = evidence
    other = tmp_path / "other"
    other.mkdir()
    (other / "evidence").symlink_to(folder / "evidence")
    for escape in (f"../run/{stem}", str(folder / stem), stem):
        with pytest.raises(EvidenceError, match="outside the run directory"):
            check_refutation(cnf, other, escape)


@pytest.mark.parametrize("stem", [None, 7, "", "a\0b", "a\ud800", "x" * 5000], ids=lambda stem: ascii(stem)[:10])
def test_nonsense_names_are_rejected(tmp_path, stem):
    with pytest.raises(EvidenceError):
        check_refutation(pigeonhole(2), tmp_path, stem)


def test_checked_adds_up():
    total = Checked() + Checked(("a", "b"), 1, 2, 3) + Checked(("b", "c"), 10, 20, 30)
    assert total == Checked(("a", "b", "c"), 11, 22, 33)
