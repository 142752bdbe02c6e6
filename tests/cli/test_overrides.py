"""`--set` and `defined_for`, from the command line to a stored run."""

import hashlib
import json

import pytest
from commands import smtcheck as command
from commands import write
from test_pytest_plugin import run_pytest

import smtcheck
from smtcheck.errors import InputError
from smtcheck.jobs.plan import plan
from smtcheck.spec.loader import spec_digest, spec_from_text

SPEC = """format = 1
title = "Paper"
defined_for = "n % 2 == 0"
lengths = "3..4"
let = { P = "n + 1", T = [0, 1], "f(j)" = "j", spare = 1 }
check = { term = "f(i) * T[x[i]]", modulus = "P", range = "1..2*(n/2)" }
channel = { deletions = 1 }
claim = [{ id = "main", list_size = 1, place = "Theorem 1" }, { id = "bits", redundancy = "log2(P)" }]
"""


@pytest.fixture
def path(tmp_path):
    write(tmp_path / "spec.toml", SPEC)
    return tmp_path / "spec.toml"


def test_only_an_override_changes_the_hash(path):
    assert spec_digest(smtcheck.load_spec(path, set={})) == hashlib.sha256(SPEC.encode()).hexdigest()
    ways = [{"P": 3, "T": [1, 0]}, ["T=[1, 0]", "P = 9", "P=3"]]
    specs = [smtcheck.load_spec(path, set=way) for way in ways]
    specs.append(smtcheck.load_spec(smtcheck.load_spec(path, set=["P=9", "T=[1, 0]"]), set="P=3"))
    assert len({spec_digest(spec) for spec in specs} - {spec_digest(smtcheck.load_spec(path))}) == 1


@pytest.mark.parametrize(
    ("override", "is_same"), [("P=3", False), ("f(k)=k^2", False), ("P=1+n", True), ("spare=2", True)]
)
def test_another_code_says_nothing_of_the_paper(path, override, is_same):
    spec = smtcheck.load_spec(path, set=override)
    assert (spec.title, spec.claim("main").place) == ("Paper" * is_same, "Theorem 1" * is_same)
    assert [claim.id for claim in spec.claims] == ["main", "bits"]


@pytest.mark.parametrize(
    ("override", "cause"),
    [
        ("Q=1", "no top-level definition Q"),
        ("P", "NAME=VALUE"),
        ("P=1+", "found the end"),
        ("spare=1+", "found the end"),
        ("T=[1.5]", "whole numbers"),
        ("f=2", "has parameters"),
        ({"P": 2.5}, "whole number"),
        (5, "names with their values"),
    ],
)
def test_a_bad_override_is_refused(path, override, cause):
    with pytest.raises(InputError, match=cause):
        smtcheck.load_spec(path, set=override)


def test_a_run_stores_its_overrides_and_skipped_lengths(path, tmp_path):
    folder = tmp_path / "run"
    check = ["check", path, "--claim", "main", "--engine", "enumerate", "--jobs", 1, "--out", folder]
    done = command(*check, "--set", "P=n")
    assert done.code == 1
    assert "not defined for n = 3" in done.err
    run = smtcheck.open_run(folder)
    assert (run.spec.overrides, run.skipped) == ((("P", "n"),), {"main": [3]})
    assert [(result.n, result.verdict) for result in run.results] == [(4, "refuted")]
    assert smtcheck.verify(folder)
    assert "1 of 1 results kept" in command(*check, "--set", "P=n").err

    stored = {name: (folder / name).read_text() for name in ("results.json", "smtcheck-run.json")}
    for forged in ({"overrides": {}}, {"overrides": {"P": "n + 1"}}, {"skipped": {"main": [3, 6]}}):
        for names in (["results.json"], stored):
            for name, content in stored.items():
                (folder / name).write_text(json.dumps(json.loads(content) | (forged if name in names else {})))
            assert smtcheck.verify(folder).problem
    for name, content in stored.items():
        (folder / name).write_text(content)
    assert command(*check).code == 0


def test_nothing_to_check_is_an_input_error(path):
    assert "try -n 2" in command("export", path, "-n", 5, "--claim", "main").err
    assert command("check", path, "-n", "3,5").code == 2
    with pytest.raises(InputError, match="holds at no length"):
        plan(spec_from_text(SPEC.replace("n % 2 == 0", "n > 5000")), "main", "all")


def test_the_pytest_plugin(path):
    arguments = path.parent, "-k", "main", "--smtcheck-engine", "enumerate", "--smtcheck-set"
    done = run_pytest(*arguments, "P=n")
    assert "1 failed, 1 skipped" in done.stdout
    assert "not defined for n = 3" in done.stdout
    assert "definition Q" in run_pytest(*arguments, "Q=1").stderr
