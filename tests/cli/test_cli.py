import json
import os
import pty
import subprocess
from contextlib import suppress
from importlib.metadata import version

import pytest
import z3
from commands import BROKEN_VT, COMMAND, VT, smtcheck, started, write
from pysat.formula import CNF
from pysat.solvers import Solver

from smtcheck import api, open_run


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "mine.toml", VT)
    write(tmp_path / "broken.toml", BROKEN_VT)


def test_check_restates_the_spec_and_leaves_a_run_directory(tmp_path):
    done = smtcheck("check", "mine.toml", "--json", "--timeout", "inf", "--jobs", 1)
    out = tmp_path / "smtcheck-runs" / "mine-1"
    assert done.code == 0
    assert done.out == (out / "results.json").read_text() == smtcheck("report", out, "--format", "json").out
    document = json.loads(done.out)
    assert [(row["n"], row["verdict"], row["evidence"]) for row in document["results"]] == [
        (4, "proved", "certificate"),
        (5, "proved", "certificate"),
    ]
    assert document["versions"]["python-sat"] == version("python-sat")
    assert "n + 1" in done.err
    assert "smtcheck-runs/mine-1" in done.err
    assert "single" in (out / "report.md").read_text()
    assert "smtcheck-runs/mine-2" in smtcheck("check", "mine.toml", "-n", 3).err


def test_a_refutation_exits_1_unless_it_is_expected(tmp_path):
    done = smtcheck("check", "broken.toml", "-n", 4, "--out", "out")
    assert done.code == 1
    assert "refuted" in done.out
    write(tmp_path / "broken.toml", BROKEN_VT + 'expect = "refuted"\n')
    assert smtcheck("check", "broken.toml", "-n", 4, "--out", "out").code == 0


def test_a_claim_selects_those_under_it():
    assert smtcheck("check", "scn", "--claim", "lemma1", "-n", 3, "--engine", "sat", "--out", "out").code == 0
    assert [result.claim for result in open_run("out").results] == [
        f"lemma1.{case}" for case in ("i", "ii", "iii", "iv", "v", "vi")
    ]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("check absent.toml", "absent.toml"),
        ("check mine.toml --claim other", "other"),
        ("check mine.toml -n 1", "outside the limits"),
        ("check mine.toml -n 99999999", "outside the limits"),
        ("check mine.toml -n twelve", "not a length"),
        ("check mine.toml --engine magic", "no engine"),
        ("check mine.toml --timeout 0", "timeout"),
        ("check mine.toml --timeout nan", "timeout"),
        ("check mine.toml --jobs 0", "jobs"),
        ("check mine.toml --memory -1", "memory"),
        ("check mine.toml --out mine.toml", "not a directory"),
        ("check mine.toml --out mine.toml/below", "cannot write"),
        ("check mine.toml --out=", "empty"),
        ("check mine.toml --scheduler=", "empty"),
        ("check mine.toml --unheard-of", "--unheard-of"),
        ("check no-claims.toml", "no claims"),
        ("check malformed.toml", "malformed.toml"),
        ("check undefined.toml", "undefined.toml"),
        ("check", "SPEC"),
        ("export scn -n 4 --claim lemma1", "several claims"),
        ("export scn -n 1 --claim theorem1", "outside the limits"),
        ("export scn -n 4 --claim theorem1 --format pdf", "pdf"),
        ("export scn -n 4 --claim theorem1 -o absent/file", "cannot write"),
        ("report .", "not a run directory"),
        ("list absent", "absent"),
        ("prove", "prove"),
    ],
)
def test_bad_input_is_one_message_and_exit_2(tmp_path, arguments, cause):
    write(tmp_path / "no-claims.toml", VT.split("[[claim]]")[0])
    write(tmp_path / "malformed.toml", VT + "[[claim")
    write(tmp_path / "undefined.toml", VT.replace("n + 1", "n - 5"))
    done = smtcheck(*arguments.split())
    assert (done.code, done.out) == (2, "")
    assert cause in done.err
    assert not (tmp_path / "smtcheck-runs").exists()


@pytest.mark.parametrize(("spec", "satisfiable"), [("mine.toml", False), ("broken.toml", True)])
def test_exports_are_instances_for_other_solvers(tmp_path, spec, satisfiable):
    arguments = ["export", spec, "-n", 5, "--claim", "single", "--format"]
    assert smtcheck(*arguments, "dimacs", "-o", "instance.cnf").out == ""
    with Solver(bootstrap_with=CNF(from_file=str(tmp_path / "instance.cnf"))) as solver:
        assert solver.solve() == satisfiable
    solver = z3.Solver()
    solver.from_string(smtcheck(*arguments, "smt2").out)
    assert solver.check() == (z3.sat if satisfiable else z3.unsat)


def test_list_and_version():
    assert {"scn", "vt"} <= {line.split()[0] for line in smtcheck("list").out.splitlines()}
    assert any(line.startswith("lemma1.iv") and "query" in line for line in smtcheck("list", "scn").out.splitlines())
    assert smtcheck("--version").out == f"smtcheck {version('smtcheck')}\n"


def test_a_bug_is_one_line_and_exit_4(monkeypatch):
    monkeypatch.setattr(api, "load_spec", lambda *_, **__: {}["two\nlines"])
    done = smtcheck("list", "scn")
    assert done.code == 4
    assert done.err.startswith("smtcheck: internal error: KeyError")
    assert done.err.count("\n") == 1


def test_a_closed_pipe_is_quiet_and_keeps_the_exit_code():
    reader, writer = os.pipe()
    os.close(reader)
    with started("check", "mine.toml", "-n", 4, stdout=writer) as process:
        os.close(writer)
        _, err = process.communicate(timeout=120)
    assert process.returncode == 0
    assert "pipe" not in err.lower()


def test_a_terminal_shows_progress_and_users_text_stays_text(tmp_path):
    write(tmp_path / "odd.toml", VT.replace("single", "[/bold]:smile:é") + 'title = "\\u001b]0;x"')
    assert "\\x1b]0;x" in smtcheck("list", "odd.toml").out
    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "PYTHONIOENCODING": "ascii"}
    with started("check", "odd.toml", stdout=theirs, stderr=theirs, env=environment) as process:
        os.close(theirs)
        screen = b""
        with suppress(OSError):
            while chunk := os.read(ours, 4096):
                screen += chunk
        os.close(ours)
        assert process.wait() == 0
    assert b"2/2" in screen
    assert b"[/bold]:smile:\\xe9 at n = " in screen  # either length may finish last
    assert b"\x1b]0;x" not in screen


def test_start_up_loads_nothing_heavy():
    command = [COMMAND[0], "-X", "importtime", *COMMAND[1:], "list", "scn"]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    modules = {line.split("|")[-1].strip() for line in log.splitlines()}
    assert "smtcheck.api" in modules
    assert not modules & {"numpy", "numba", "z3", "pysat", "oxidd", "distributed", "jinja2", "pytest"}
