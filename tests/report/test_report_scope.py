"""No format may say more than was shown: of skipped lengths, of overridden definitions or of an empty code."""

import html
from dataclasses import replace

import pytest
from commands import smtcheck, write
from random_rules import rule_spec
from report_samples import found, held, run_of

from smtcheck.report import render
from smtcheck.report.findings.conclusion import conclude
from smtcheck.report.findings.matrix import matrix_of
from smtcheck.report.findings.outcomes import outcomes_of
from smtcheck.report.formats.assertions import explain_failures
from smtcheck.report.text import lengths_text
from smtcheck.results import Witness
from smtcheck.solvers.substance import substance_of

FORMATS = ("md", "html", "csv", "tex", "junit")
VT = {"term": "i * x[i]", "modulus": "n + 1"}


def even_run(*lengths):
    spec = rule_spec([{"deletions": 1}], [VT], {"list_size": 1, "min_length": 4}, defined_for="n % 2 == 0")
    return replace(run_of(spec, [held("main", n) for n in lengths]), skipped={"main": [5, 7]})


@pytest.mark.parametrize(
    ("lengths", "text"),
    [
        (range(4, 17, 2), "4, 6, ..., 16"),
        ([*range(4, 17, 2), "all"], "4, 6, ..., 16, all"),
        ([4, 6, 8, 10], "4, 6, 8, 10"),
        ([4, 6, 8, 10, 14], "4, 6, 8, 10, 14"),
        ([4, 6, 8, 10, 12, 14, 15], "4, 6, ..., 12, 14..15"),
    ],
)
def test_a_series_is_shortened_only_if_it_has_no_gap(lengths, text):
    assert lengths_text(lengths) == text


def test_all_is_only_the_lengths_for_which_the_code_is_defined():
    run = even_run(4, 6, 8, "all")
    assert "proved for every n ≥ 4 with n mod 2 = 0, by certificate" in conclude(run).sentence
    assert "Nothing is claimed for n = 5, 7" in conclude(run).details
    assert matrix_of(outcomes_of(run)).tables[0].headings == ["4, 6, 8", "n ≥ 4*"]
    for format in FORMATS:
        assert "4 with n mod 2 = 0" in render(run, format)
        assert "4..8" not in render(run, format)


def test_a_tally_keeps_the_condition():
    run = even_run("all")
    other = replace(run.spec.claims[0], id="other", min_length=2)
    run = run_of(replace(run.spec, claims=(*run.spec.claims, other)), [*run.results, held("other", "all")])
    assert "2 hold for every n with n mod 2 = 0, but main only for n ≥ 4" in conclude(run).sentence


def test_a_counterexample_is_the_smallest_if_only_undefined_lengths_were_left_out():
    spec = rule_spec([{"deletions": 1}], defined_for="n % 2 == 0")
    refuted = found("main", 4, Witness(4, ("0000", "0001"), "000"))
    assert "Smallest counterexample" in render(run_of(spec, [held("main", 2), refuted]), "md")
    assert "Smallest counterexample" not in render(run_of(spec, [refuted]), "md")


def test_an_override_opens_the_conclusion_and_reaches_every_format():
    spec = replace(rule_spec([{"deletions": 1}], [VT | {"modulus": "P"}]), overrides=(("P", "3"),))
    run = run_of(spec, [found("main", 3, Witness(3, ("000", "001"), "00"))])
    assert conclude(run).sentence.startswith("With P = 3 set for this run, claim main is refuted")
    assert all("P = 3" in render(run, format) for format in FORMATS)
    assert explain_failures(run).startswith("main at n = 3 (P = 3) is refuted")


@pytest.mark.parametrize(
    ("rule", "require", "why"),
    [
        ("a -> ", "x[1] > 1", "no word meets the constraints"),
        ("? -> 1", "x[1] == 0", "nothing is received with an error"),
        ("1 1 1 -> 0", "wt(x) < 3", "rules cannot act on any codeword"),
    ],
)
@pytest.mark.parametrize("n", [4, "all"])
def test_a_hollow_pass_has_its_true_reason(rule, require, why, n):
    spec = rule_spec([{"errors": [{"rule": rule, "times": 1}]}], require=require, defined_for="n < 6")
    run = run_of(spec, [replace(held("main", n), substance=substance_of(spec.claims[0], n))])
    assert conclude(run).tone == "open"
    assert ("probed up to n = 5" in conclude(run).sentence) == (n == "all")
    for format in FORMATS:
        text = html.unescape(render(run, format))
        assert why in text
        assert "premises" not in text


def test_verify_names_the_lengths_the_override_and_the_hollow_pass(tmp_path):
    text = 'format = 1\nextends = "vt"\ndefined_for = "n % 2 == 0"\nrequire = "wt(x) > k"\n[let]\nk = 1\n'
    spec = write(tmp_path / "even.toml", text)
    checked = smtcheck("check", spec, "-n", "2..4", "--set", "k=2", "--engine", "sat", "--out", tmp_path / "run")
    assert "proved for n = 2, 4, by certificate, but only vacuously for n = 2, where no word" in " ".join(
        checked.out.split()
    )
    verified = smtcheck("verify", tmp_path / "run").out
    assert "Lengths: only those with n mod 2 = 0." in verified
    assert "in place of the spec's own: k = 2." in verified
    assert "main at n = 2: proved, by certificate, but only vacuously: no word meets the constraints" in verified
