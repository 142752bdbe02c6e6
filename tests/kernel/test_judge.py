"""Broken evidence that the kernel must reject."""

import json
from dataclasses import replace

import pytest
from list_claims import answer, list_claim

from smtcheck.errors import EvidenceError
from smtcheck.kernel.judge import recheck
from smtcheck.results import Substance, Witness
from smtcheck.solvers import decide as deciding
from smtcheck.solvers.task import Excluded, Found

VT = list_claim([("i * x[i]", "n + 1")])
LATE = list_claim([("i * x[i]", 12)])


def rejected(claim, result, folder, match=None):
    with pytest.raises(EvidenceError, match=match):
        recheck(claim, result, folder)


def test_a_certificate_holds_only_where_its_rules_do(tmp_path):
    result = answer(LATE, 11, tmp_path, "invariant")
    rejected(LATE, replace(result, n=12), tmp_path, "do not exclude")
    rejected(LATE, replace(result, n="all"), tmp_path, "every length")
    forged = {"kind": "lengths", "each": [], "onwards": result.certificate}
    rejected(LATE, replace(result, n="all", certificate=forged), tmp_path, "do not exclude")


def test_a_certificate_is_for_one_statement(tmp_path):
    result = answer(VT, "all", tmp_path)
    rejected(list_claim([("i * x[i]", "n")]), result, tmp_path, "do not exclude")
    rejected(list_claim([("i * x[i]", "n + 1")], "deletions = 2"), result, tmp_path)
    rejected(list_claim([("i * x[i]", "n + 1")], head="alphabet = 3"), result, tmp_path)


def test_short_lengths_cannot_be_skipped(tmp_path):
    checks = [("i * x[i]", "n^2 - 4*n + 5")]
    result = answer(list_claim(checks, tail="min_length = 4"), "all", tmp_path)
    rejected(list_claim(checks), result, tmp_path, "do not exclude")
    padded = result.certificate | {"each": [result.certificate["onwards"]] * 2}
    rejected(list_claim(checks), replace(result, certificate=padded), tmp_path, "do not exclude")


@pytest.mark.parametrize(
    "edit",
    [
        lambda d: d["forbidden"].pop(),
        lambda d: d["forbidden"].append([]),
        lambda d: d["forbidden"].append([10**6]),
        lambda d: d["forbidden"].append([0]),
        lambda d: d["excluded"][0].pop(),
        lambda d: d["excluded"][0].append([None, None, None]),
        lambda d: d["excluded"][0].append([0, 10**9, 0]),
        lambda d: d["excluded"].clear(),
        lambda d: d["shape"].update(words=1),
        lambda d: d["shape"].update(cap=10**9),
        lambda d: d["shape"].update(shortest=5),
        lambda d: d["shape"].update(cap="7"),
        lambda d: d["proofs"].update(step=d["proofs"]["start"]),
        lambda d: d["proofs"].update(end="../elsewhere"),
        lambda d: d.pop("proofs"),
    ],
)
def test_an_edited_invariant_is_rejected(edit, tmp_path):
    result = answer(VT, 9, tmp_path, "invariant")
    path = tmp_path / result.certificate["file"]
    document = json.loads(path.read_text())
    edit(document)
    path.write_text(json.dumps(document))
    rejected(VT, result, tmp_path)


def test_every_file_matters_even_after_it_was_accepted(tmp_path):
    result = answer(VT, "all", tmp_path)
    assert len(result.files) == 7
    for name in result.files:
        path = tmp_path / name
        whole = path.read_bytes()
        path.write_bytes(whole[: len(whole) // 2])
        rejected(VT, result, tmp_path)
        path.unlink()
        rejected(VT, result, tmp_path, "missing")
        path.write_bytes(whole)
        assert recheck(VT, result, tmp_path)


def test_verdict_and_evidence_must_agree(tmp_path):
    proved, refuted = answer(LATE, 11, tmp_path), answer(LATE, 12, tmp_path)
    for edit in (
        {"verdict": "refuted"},
        {"verdict": "absent"},
        {"evidence": "solver"},
        {"files": ()},
        {"certificate": None},
    ):
        rejected(LATE, replace(proved, **edit), tmp_path)
    for edit in ({"verdict": "proved"}, {"verdict": "proved", "evidence": "solver"}, {"n": 13}, {"witness": None}):
        rejected(LATE, replace(refuted, **edit), tmp_path)


def test_a_claim_is_live_only_with_an_example(tmp_path):
    result = answer(VT, 2, tmp_path)
    assert result.substance.status == "live"
    lone = list_claim([("i * x[i]", "n + 1")], size=2)
    hollow = answer(lone, 2, tmp_path)
    assert hollow.substance.status == "trivial"
    for substance in (None, Substance("live", ""), Substance("live", "", Witness(2, ("00", "01", "11")))):
        rejected(lone, replace(hollow, substance=substance), tmp_path)


@pytest.mark.parametrize(
    "lie", [Excluded({"kind": "lrat", "stem": "evidence/none"}), Found(Witness(3, ("000", "001"), "00"))]
)
def test_an_engine_that_lies_gives_an_error(lie, tmp_path, monkeypatch):
    monkeypatch.setattr(deciding.auto, "solve", lambda *_: ("sat", lie))
    result = deciding.decide(VT, 3, "sat", tmp_path, 10, 1)
    assert (result.verdict, result.evidence) == ("error", None)
