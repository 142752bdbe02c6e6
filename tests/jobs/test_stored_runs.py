"""Runs made by release c98b778. Its search was cut short to get lemmas and cubes at so small a length."""

import json
import shutil
from pathlib import Path

import pytest
from commands import contents, smtcheck
from tiers import thorough

from smtcheck import check, open_run, render_report, verify
from smtcheck.encoders import ENCODING
from smtcheck.spec.loader import spec_digest, spec_from_text

STORED = Path(__file__).parent / "stored_runs"
CERTIFIED = ["invariant", "lemmas", "cubes", thorough("extends")]


def copy_of(name, tmp_path):
    return shutil.copytree(STORED / name, tmp_path / name)


@pytest.mark.parametrize("name", [*CERTIFIED, "witness"])
def test_a_released_run_opens_and_verifies_unchanged(name, tmp_path):
    folder = copy_of(name, tmp_path)
    before, said = contents(folder), smtcheck("verify", folder)
    assert said.code == 0, said.out
    assert ("proved afresh" in said.out) == (name != "witness")
    assert contents(folder) == before
    assert open_run(folder).results[0].claim in render_report(folder, format="html")


@pytest.mark.parametrize("name", CERTIFIED)
@pytest.mark.parametrize("damage", ["cut proof", "easier formula", "missing file"])
def test_damage_to_a_released_run_shows(name, damage, tmp_path):
    folder = copy_of(name, tmp_path)
    proof = max(folder.glob("evidence/*.lrat"), key=lambda path: path.stat().st_size)
    if damage == "cut proof":
        proof.write_bytes(proof.read_bytes()[: proof.stat().st_size // 2])
    elif damage == "easier formula":
        proof.with_suffix(".cnf").write_text("p cnf 1 2\n1 0\n-1 0\n")
        proof.write_text("3 0 1 2 0\n")
    else:
        proof.unlink()
    assert verify(folder, n=open_run(folder).results[0].n).exit_code == 1


@pytest.mark.parametrize("name", ["invariant", "cubes"])
def test_valid_proofs_of_other_formulas_pass_no_false_claim(name, tmp_path):
    folder = copy_of(name, tmp_path)
    honest = open_run(folder).spec_hash
    text = (folder / "spec.toml").read_text().replace("2*n", "2*n - 1")
    (folder / "spec.toml").write_text(text)
    for file in (folder / "results.json", folder / "smtcheck-run.json"):
        file.write_text(file.read_text().replace(honest, spec_digest(spec_from_text(text))))
    (recheck,) = verify(folder).rechecks
    assert (recheck.status, recheck.reason) == ("rejected", "tried afresh, it is refuted")


def test_a_released_run_resumes_in_the_present_encoding(tmp_path):
    folder = copy_of("lemmas", tmp_path)
    assert check("vt", n=5, engine="sat", out=folder).exit_code == 0
    assert json.loads((folder / "smtcheck-run.json").read_text())["encoding"] > 1
    verification = verify(folder)
    assert verification
    assert not any("afresh" in line for line in verification.scope)


def test_a_proof_by_sums_of_another_encoding_is_made_afresh(tmp_path):
    spec, folder = tmp_path / "sums.toml", tmp_path / "run"
    spec.write_text('format = 1\n[[claim]]\nid = "c"\nwords = ["x"]\nshow = "sum(i * x[i] for i in 1..n) < n^2"')
    assert check(spec, n="5,all", out=folder, jobs=1).exit_code == 0
    assert not any(result.files for result in open_run(folder).results)
    for file in (folder / "results.json", folder / "smtcheck-run.json"):
        file.write_text(file.read_text().replace(f'"encoding": {ENCODING}', '"encoding": 1'))
    said = smtcheck("verify", folder)
    assert said.code == 0, said.out
    assert "proved afresh" in said.out


def test_the_present_encoding_has_not_changed():
    """If this fails, raise ENCODING. Then, in stored_runs/, make the run again and delete its report.md:

    smtcheck check present.toml --out present
    """
    assert json.loads((STORED / "present" / "smtcheck-run.json").read_text())["encoding"] == ENCODING
    verification = verify(STORED / "present")
    assert {recheck.result.certificate["kind"] for recheck in verification.rechecks} >= {"lrat", "lengths"}
    assert verification.exit_code == 0
