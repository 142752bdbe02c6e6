"""The `sat` engine, its cubes, and the kernel's check of their certificates."""

import json
import os
import signal
import subprocess
import sys
import time
from dataclasses import replace

import oracle
import psutil
import pytest

from smtcheck.encoders.cnf import exact_cnf, exact_instance
from smtcheck.encoders.cnf.cubes import outside_cubes, within_cube
from smtcheck.errors import EvidenceError, InputError, OutOfReachError
from smtcheck.kernel.exact import check_exact
from smtcheck.kernel.witness import replay
from smtcheck.solvers import cadical, cubes, sat
from smtcheck.solvers.task import Excluded, Exhausted, Found, Task, Undecided
from smtcheck.spec.loader import bundled_names, load_spec, spec_from_text
from smtcheck.spec.model import Formula, ListBound
from smtcheck.spec.parser import parse_expression

SCN = load_spec("scn")
THEOREM = SCN.claim("theorem1").statement


def keeping(statement, *checks):
    return replace(statement, code=replace(statement.code, checks=tuple(statement.code.checks[k] for k in checks)))


def changed(statement, **fields):
    formulas = {name: Formula(parse_expression(text), text, "here") for name, text in fields.items()}
    first, *others = statement.code.checks
    return replace(statement, code=replace(statement.code, checks=(replace(first, **formulas), *others)))


def holds(statement, n, folder, cores=1):
    finding = sat.solve(Task(statement, n, folder, cores=cores))
    if isinstance(finding, Found):
        replay(statement, finding.witness)
        return False
    checked = check_exact(statement, n, json.loads(json.dumps(finding.certificate)), folder)
    assert all((folder / name).is_file() for name in checked.files)
    return True


@pytest.fixture
def impatient(monkeypatch):
    """Reach the lemmas at once, and then the cubes if there are cores."""
    monkeypatch.setattr(sat, "QUICK_CONFLICTS", 1)
    monkeypatch.setattr(sat, "CONFLICTS_BEFORE_CUBES", 2)
    monkeypatch.setattr(sat, "CONFLICTS_PER_LEMMA", 0)


@pytest.mark.parametrize("name", [name for name in bundled_names() if "proof" not in name])
def test_bundled_codes_match_brute_force(name, tmp_path):
    bound = next(claim.statement for claim in load_spec(name).claims if isinstance(claim.statement, ListBound))
    for n in (2, 5) if bound.code.alphabet == 2 else (2, 4):
        for statement in (bound, keeping(bound, *range(1, len(bound.code.checks)))):
            assert holds(statement, n, tmp_path) == oracle.holds(statement, n)


@pytest.mark.parametrize(
    ("statement", "first_failure"),
    [
        (keeping(THEOREM, 1, 2), 12),
        (keeping(THEOREM, 0, 1), 6),
        (replace(THEOREM, size=1), 7),
        (keeping(SCN.claim("lemma1.ii").statement, 1, 2), 6),
        (SCN.claim("lemma1.iv").statement, 7),
    ],
)
def test_false_claims_fail_first_where_they_should(statement, first_failure, tmp_path, impatient):
    assert holds(statement, first_failure - 1, tmp_path)
    assert not holds(statement, first_failure, tmp_path)


def test_a_late_failure_is_found():
    bound = changed(load_spec("vt").claims[0].statement, modulus="40")
    replay(bound, sat.search(bound, 40, 50_000).witness)


@pytest.mark.parametrize("bound", [replace(THEOREM, size=1), keeping(THEOREM, 1, 2)])
def test_short_counterexamples_are_found_at_large_lengths(bound):
    replay(bound, sat.search(bound, 64, 100_000).witness)


def test_positions_alone_reach_large_lengths(tmp_path):
    coverage = SCN.claim("coverage").statement
    assert holds(coverage, 1024, tmp_path)
    assert not holds(replace(coverage, premises=coverage.premises[1:]), 1024, tmp_path)


def test_a_spent_budget_decides_nothing(tmp_path):
    assert isinstance(sat.solve(Task(THEOREM, 12, tmp_path, cores=2), 50), Undecided)
    assert isinstance(sat.search(THEOREM, 12, 50), Undecided)
    assert not list(tmp_path.glob("evidence/*"))
    assert sat.search(THEOREM, 5, 50_000) == Exhausted("solver")


def test_a_checksum_with_no_value_is_an_error(tmp_path):
    with pytest.raises(InputError, match="not a whole number"):
        holds(changed(THEOREM, term="(x[i] + x[i+1]) / 2"), 3, tmp_path)


def test_a_step_with_no_value_is_an_error_unless_guarded(tmp_path):
    def claim(given):
        text = f'format = 1\n[[claim]]\nid = "c"\nwords = ["x"]\ngiven = "{given}"\nshow = "n // wt(x) >= 1"'
        return spec_from_text(text).claims[0].statement

    assert holds(claim("wt(x) > 0"), 4, tmp_path)
    with pytest.raises(InputError, match="division by zero"):
        holds(claim("wt(x) < 3"), 4, tmp_path)


def test_a_proof_through_the_lemmas_checks(tmp_path, impatient):
    case = SCN.claim("lemma1.ii").statement
    finding = sat.solve(Task(case, 13, tmp_path), 40_000)
    assert isinstance(finding, Excluded)
    assert finding.certificate["lemmas"]
    assert check_exact(case, 13, finding.certificate, tmp_path).proof_bytes > 0


@pytest.fixture
def certificate(tmp_path):
    return sat.solve(Task(THEOREM, 6, tmp_path)).certificate


@pytest.mark.parametrize(
    ("statement", "n"), [(THEOREM, 7), (keeping(THEOREM, 0, 1), 6), (THEOREM, 4000), (THEOREM, "6")]
)
def test_a_proof_of_something_else_is_rejected(certificate, tmp_path, statement, n):
    check_exact(THEOREM, 6, certificate, tmp_path)
    with pytest.raises(EvidenceError):
        check_exact(statement, n, certificate, tmp_path)


def test_a_truncated_proof_is_rejected(certificate, tmp_path):
    proof = tmp_path / f"{certificate['stem']}.lrat"
    proof.write_bytes(proof.read_bytes()[: proof.stat().st_size // 2])
    with pytest.raises(EvidenceError):
        check_exact(THEOREM, 6, certificate, tmp_path)


def test_a_malformed_certificate_is_rejected(certificate, tmp_path):
    edits = [{key: value} for key in certificate for value in (None, 0, [], "cubes", "../x", True)]
    for broken in [None, [], "lrat", {}, *(certificate | edit for edit in edits)]:
        with pytest.raises(EvidenceError):
            check_exact(THEOREM, 6, broken, tmp_path)


@pytest.fixture
def split(tmp_path, impatient, monkeypatch):
    monkeypatch.setattr(sat, "CONFLICTS_PER_LEMMA", 10)
    return sat.solve(Task(THEOREM, 7, tmp_path, cores=2)).certificate


def test_cubes_prove_a_true_claim(split, tmp_path):
    assert split["kind"] == "cubes"
    assert len(check_exact(THEOREM, 7, split, tmp_path).files) == 2 * (len(split["cubes"]) + 1) == 18
    assert not list(tmp_path.glob("evidence/.tmp-*"))


def test_each_cube_may_derive_the_lemmas(tmp_path):
    instance = exact_instance(THEOREM, 5)
    fields = cubes.conquer(*instance.with_lemmas, instance.split_literals()[:1], tmp_path, 1)
    assert len(check_exact(THEOREM, 5, {"kind": "cubes", "lemmas": True, **fields}, tmp_path).files) == 6


def test_cubes_refute_a_false_claim_and_leave_nothing_running(tmp_path):
    bound, before = replace(THEOREM, size=1), psutil.Process().children()
    instance = exact_instance(bound, 7)
    model = cubes.conquer(instance.cnf, [], instance.split_literals(), tmp_path, 2)
    choice = instance.decode(model.true)
    assert any(set(choice.words) == set(words) for words in oracle.lists(bound, 7).values())
    assert set(psutil.Process().children()) <= set(before)
    assert not list(tmp_path.glob("evidence/.tmp-*"))


def test_broken_cubes_are_rejected(split, tmp_path):
    first, second, *others = split["cubes"]
    for entries in (
        [],
        [second, *others],
        [first | {"stem": second["stem"]}, second, *others],
        [{"literals": first["literals"]}, second, *others],
        [None, second, *others],
        *(
            [first | {"literals": literals}, second, *others]
            for literals in ([], [0], [10**9], [True], ["2"], [[2]], 2)
        ),
    ):
        with pytest.raises(EvidenceError):
            check_exact(THEOREM, 7, split | {"cubes": entries}, tmp_path)
    with pytest.raises(EvidenceError):
        check_exact(THEOREM, 7, split | {"cover": first["stem"]}, tmp_path)
    (tmp_path / f"{second['stem']}.lrat").unlink()
    with pytest.raises(EvidenceError, match="missing"):
        check_exact(THEOREM, 7, split, tmp_path)


def test_cubes_that_miss_the_counterexamples_prove_nothing(tmp_path):
    bound = replace(THEOREM, size=1)
    cnf = exact_cnf(bound, 7)
    zeros = [-symbol.thresholds[0] for symbol in exact_instance(bound, 7).words[0]]
    stem = cadical.solve(within_cube(cnf, zeros), tmp_path).stem
    whole = cadical.solve(outside_cubes(cnf.variables, [zeros, *([-literal] for literal in zeros)]), tmp_path).stem
    forged = {"kind": "cubes", "lemmas": False, "cubes": [{"literals": zeros, "stem": stem}], "cover": whole}
    with pytest.raises(EvidenceError, match="not the formula"):
        check_exact(bound, 7, forged, tmp_path)


def test_a_dead_child_decides_nothing(tmp_path, impatient, monkeypatch):
    monkeypatch.setattr(sat, "CONFLICTS_PER_LEMMA", 10)
    monkeypatch.setattr(cubes, "_solve_cube", lambda *_: os.kill(os.getpid(), signal.SIGKILL))
    with pytest.raises(OutOfReachError, match="died"):
        sat.solve(Task(THEOREM, 7, tmp_path, cores=2))


def test_a_childs_error_reaches_the_caller(tmp_path):
    (tmp_path / "evidence").write_text("not a directory")
    instance = exact_instance(THEOREM, 5)
    with pytest.raises(FileExistsError):
        cubes.conquer(instance.cnf, [], instance.split_literals(), tmp_path, 2)


HARD = """
import pathlib, sys
from pysat.examples.genhard import PHP
from smtcheck.encoders.dimacs import Cnf
from smtcheck.solvers.cubes import conquer
pigeons = PHP(14)
conquer(Cnf(pigeons.nv, pigeons.clauses), [], [1, 2, 3], pathlib.Path(sys.argv[1]), 2)
"""


def running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.mark.parametrize("cause", [signal.SIGKILL, signal.SIGINT])
def test_children_die_with_their_parent(tmp_path, cause):
    def start():
        signal.signal(signal.SIGINT, signal.default_int_handler)  # a background test run inherits it ignored

    with subprocess.Popen(
        [sys.executable, "-c", HARD, tmp_path], stderr=subprocess.DEVNULL, preexec_fn=start
    ) as parent:
        try:
            wait_for(lambda: len(list(tmp_path.glob("evidence/.tmp-*"))) == 2)
            children = psutil.Process(parent.pid).children()
            assert [os.getpgid(child.pid) for child in children] == [os.getpgid(parent.pid)] * 2
            parent.send_signal(cause)
            wait_for(lambda: not any(map(running, children)))
        finally:
            parent.kill()
