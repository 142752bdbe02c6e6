import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from commands import VT, smtcheck, write

from smtcheck import EvidenceError, check, open_run, render_report, verify, verify_proof
from smtcheck.report import FORMATS
from smtcheck.spec.loader import spec_digest, spec_from_text

SPEC = VT + '\n[[claim]]\nid = "false"\nwords = ["x"]\nshow = "x[1] <= x[n]"\n'
PROVED, PROVED_LONGER, REFUTED = 0, 1, 2  # rows of the run below


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("verify")
    assert check(write(folder / "vt.toml", SPEC), engine="sat", jobs=1, out=folder / "out").exit_code == 1
    return folder / "out"


@pytest.fixture
def out(original, tmp_path):
    return Path(shutil.copytree(original, tmp_path / "moved"))


def edit(path, change):
    document = json.loads(path.read_text())
    change(document)
    path.write_text(json.dumps(document))


def edit_row(out, row, **changes):
    edit(out / "results.json", lambda document: document["results"][row].update(changes))


def evidence(out, row, suffix):
    return out / next(name for name in open_run(out).results[row].files if name.endswith(suffix))


def assert_rejected(out, cause=""):
    done = smtcheck("verify", out)
    assert (done.code, done.err) == (1, "")
    assert "Rejected" in done.out
    assert cause in done.out
    assert not verify(out)


def test_an_honest_run_stands_with_its_refutations(out):
    done = smtcheck("verify", out)
    assert done.code == 0
    assert "false at n = 4..5: refuted" in done.out
    assert "Verified: 4 of 4" in done.out


def test_verify_imports_no_solver(out):
    command = [sys.executable, "-X", "importtime", "-m", "smtcheck", "verify", out]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    modules = {line.split("|")[-1].strip() for line in log.splitlines()}
    assert "smtcheck.kernel.judge" in modules
    assert not modules & {"z3", "pysat", "pysolvers", "oxidd", "cvc5", "smtcheck.solvers"}


def test_a_truncated_proof(out):
    proof = evidence(out, PROVED, ".lrat")
    os.truncate(proof, proof.stat().st_size // 2)
    assert_rejected(out, "1 of 4")
    assert smtcheck("verify", out, "--claim", "single", "-n", 5).code == 0
    assert smtcheck("verify", out, "--claim", "single", "-n", 4).code == 1


@pytest.mark.parametrize("suffix", [".lrat", ".cnf"])
def test_missing_evidence(out, suffix):
    evidence(out, PROVED, suffix).unlink()
    assert_rejected(out)


@pytest.mark.parametrize("name", ["results.json", "spec.toml"])
def test_a_missing_document(out, name):
    (out / name).unlink()
    assert_rejected(out, f"{name} is missing")


def test_a_valid_proof_of_another_formula(out):
    for suffix in (".cnf", ".lrat"):
        shutil.copy(evidence(out, PROVED, suffix), evidence(out, PROVED_LONGER, suffix))
    verify_proof(evidence(out, PROVED_LONGER, ".cnf"), evidence(out, PROVED_LONGER, ".lrat"))
    assert_rejected(out, "single at n = 5")


def test_an_edited_witness(out):
    edit(out / "results.json", lambda document: document["results"][REFUTED]["witness"].update(codewords=["0001"]))
    assert_rejected(out, "false at n = 4")


@pytest.mark.parametrize(
    ("row", "changes"),
    [
        (REFUTED, {"verdict": "proved"}),
        (REFUTED, {"verdict": "proved", "evidence": "certificate", "witness": None}),
        (REFUTED, {"verdict": "witnessed"}),
        (PROVED, {"verdict": "refuted"}),
        (PROVED, {"verdict": "absent"}),
        (PROVED, {"verdict": "true"}),
        (PROVED, {"n": 6}),
        (PROVED, {"n": "all"}),
        (PROVED, {"n": 4.0}),
        (PROVED, {"claim": "other"}),
        (PROVED, {"files": []}),
        (PROVED, {"files": "evidence"}),
        (PROVED, {"seconds": float("nan")}),
        (PROVED, {"certificate": {}}),
        (PROVED, {"certificate": {"kind": "lrat"}}),
        (PROVED, {"certificate": {"kind": ["lrat"]}}),
        (PROVED, {"substance": {"status": "live"}}),
        (REFUTED, {"witness": {"codewords": ["1000"]}}),
        (REFUTED, {"witness": "1000"}),
    ],
)
def test_an_edited_result(out, row, changes):
    edit_row(out, row, **changes)
    assert_rejected(out)


@pytest.mark.parametrize("n", [6, "all", 10**9])
@pytest.mark.parametrize(("row", "claim"), [(PROVED, "single"), (REFUTED, "false")])
def test_an_edited_length_with_the_plan_fixed_up(out, row, claim, n):
    if (row, n) == (REFUTED, "all"):
        n = 7  # a counterexample at one length does refute "all"
    edit_row(out, row, n=n)
    edit(out / "smtcheck-run.json", lambda manifest: manifest["plan"].update({claim: [n, 5]}))
    assert_rejected(out, f"n = {n}")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda document: document["results"].pop(), "lacks 1 of the planned"),
        (lambda document: document["results"].clear(), "no results"),
        (lambda document: document["results"].append(document["results"][0]), "twice"),
        (lambda document: document["results"].append(None), "cannot be None"),
        (lambda document: document["results"][0].pop("verdict"), "lacks 'verdict'"),
        (lambda document: document.pop("format"), "lacks 'format'"),
        (lambda document: document.update(format=0), "no known format"),
        (lambda document: document["spec"].update(sha256="0"), "another spec"),
    ],
)
def test_an_edited_document(out, change, cause):
    edit(out / "results.json", change)
    assert_rejected(out, cause)
    assert smtcheck("report", out).code == 2


@pytest.mark.parametrize("text", [b"", b"[]", b"\xff{", b'{"format": 1, "format": 1}', b"[" * 10_000], ids=range(5))
@pytest.mark.parametrize("name", ["results.json", "smtcheck-run.json"])
def test_a_malformed_document(out, name, text):
    (out / name).write_bytes(text)
    assert_rejected(out, name)


def test_an_edited_spec_even_with_its_hash_fixed_up(out):
    edited = SPEC.replace("n + 1", "n")
    write(out / "spec.toml", edited)
    assert_rejected(out, "hash differs")
    digest = spec_digest(spec_from_text(edited))
    edit(out / "smtcheck-run.json", lambda manifest: manifest.update(sha256=digest))
    edit(out / "results.json", lambda document: document["spec"].update(sha256=digest))
    assert_rejected(out, "single at n = 4")
    write(out / "spec.toml", "[[claim")
    assert_rejected(out, "does not load")


@pytest.mark.parametrize(
    ("changes", "saying"),
    [
        ({"evidence": "solver", "engine": "smt"}, "a solver's word"),
        ({"evidence": "enumeration", "engine": "enumerate"}, "the enumeration's word"),
        ({"evidence": None, "verdict": "unknown", "reason": "timeout", "substance": None}, "undecided: timeout"),
    ],
)
def test_what_cannot_be_rechecked_is_no_pass(out, changes, saying):
    sizes = dict.fromkeys(["variables", "clauses", "proof_bytes"])
    edit_row(out, PROVED, certificate=None, files=[], **sizes, **changes)
    done = smtcheck("verify", out)
    assert done.code == 3
    assert saying in done.out
    assert not verify(out)


def test_what_is_no_run_or_not_in_the_run_is_bad_usage(out, tmp_path):
    for arguments in ([tmp_path], [tmp_path / "absent"], [out, "-n", "4..6"], [out, "--claim", "other"], []):
        assert smtcheck("verify", *arguments).code == 2
    edit(out / "results.json", lambda document: document.update(format=2))
    done = smtcheck("verify", out)
    assert done.code == 2
    assert "format 2" in done.err


def test_outside_proofs(tmp_path):
    cnf = write(tmp_path / "f.cnf", "p cnf 1 2\n1 0\n-1 0\n")
    good, bad = write(tmp_path / "good", "3 0 1 2 0\n"), write(tmp_path / "bad", "3 0 1 0\n")
    codes = [smtcheck("verify", "--cnf", cnf, "--proof", proof).code for proof in (good, bad, tmp_path / "absent")]
    assert codes == [0, 1, 2]
    assert smtcheck("verify", "--cnf", cnf).code == 2
    with pytest.raises(EvidenceError):
        verify_proof(cnf, bad)


def test_stored_certificates_of_format_1_still_verify():
    """This fails when an encoder writes other bytes. Add a certificate kind then; do not regenerate the folder."""
    verification = verify(Path(__file__).parent / "stored_runs" / "certified")
    assert {recheck.result.certificate["kind"] for recheck in verification.rechecks} == {"lrat", "invariant", "lengths"}
    assert verification.exit_code == 0


def test_a_stored_run_of_format_1_still_opens():
    folder = Path(__file__).parent / "stored_runs" / "minimal"
    run = open_run(folder)
    assert [(result.claim, result.n, result.verdict) for result in run.results] == [
        ("single", 4, "proved"),
        ("false", 4, "refuted"),
    ]
    assert [recheck.status for recheck in verify(folder).rechecks] == ["unchecked", "verified"]
    assert all("single" in render_report(run, format=name) for name in FORMATS)
