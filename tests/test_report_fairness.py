"""A report says no more than its run showed, and the terminal says it on one screen."""

import csv
import io
import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from commands import BROKEN_VT, VT, smtcheck, write
from report_samples import AUDIT, LEMMA2, audit_run, found, held, run_of, scn_run, undecided, vt_spec, with_results
from test_report import VT_FAILS, flowed, terminal

from smtcheck import api
from smtcheck.report import FORMATS, render
from smtcheck.report.assertions import explain_failure
from smtcheck.report.conclusion import conclude
from smtcheck.results import ClassSize, Result, Witness
from smtcheck.spec.loader import load_spec, spec_from_text

ERRATA = r"""
[[erratum]]
place = "Page 3"
severity = "remark"
printed = 'the sum is $< n^j$'
corrected = 'the sum is $\le n^j$'
claims = ["strict"]

[[erratum]]
place = "Lemma 2"
severity = "false statement"
printed = "$p_0 = 1$"
corrected = "$p_0 = 0$"
claims = ["sign.printed"]
consequence = "The theorem is unharmed."
"""
WARNING = "spec.toml: check 1: positions start at 1"


def with_claim(spec, name, **changes):
    return replace(spec, claims=tuple(replace(c, **changes) if c.id == name else c for c in spec.claims))


def errata_run(tables=ERRATA):
    spec = with_claim(spec_from_text(AUDIT + tables, "audit.toml"), "sign.printed", caveat="Not of $1$ code.")
    return replace(audit_run(), spec=replace(spec, not_checked=("The figures.",)))


def only(run, *claims):
    return replace(run, results=tuple(result for result in run.results if result.claim in claims))


def said(run):
    return conclude(run).sentence


def test_a_repair_that_stands_is_not_the_printed_statement():
    run = only(audit_run(), "sign.repaired")
    run = replace(run, spec=with_claim(run.spec, "sign.repaired", place="Lemma 2"))
    assert said(run).startswith("The repaired statement sign.repaired (Lemma 2) stands")


def test_a_place_stands_only_when_all_its_claims_were_proved_for_every_n():
    run = scn_run(9, "all")
    assert said(run).startswith("Theorem 1 stands: its list size and its redundancy are proved for every n ≥ 2")
    assert said(only(run, "theorem1")) == (
        "The list-size part of Theorem 1 is proved for every n ≥ 2, by certificate; "
        "the redundancy part of Theorem 1 was not checked."
    )
    assert said(only(run, "redundancy")).startswith("The redundancy part of Theorem 1 is proved")
    short = replace(run, results=tuple(r for r in run.results if (r.claim, r.n) != ("redundancy", "all")))
    for partial in (short, with_results(run, undecided("redundancy", "all"))):
        assert "stands" not in said(partial)


def test_a_place_does_not_stand_without_the_places_within_it():
    run = only(scn_run("all"), "coverage")
    assert said(run).startswith("Remark 2 stands")
    assert "stands" not in said(replace(run, spec=with_claim(run.spec, "coverage", place="Lemma 1")))


def test_a_statement_that_fails_later_is_not_passed_off_as_true():
    spec = vt_spec(claim='expect = "refuted"\nfirst_failure = 4')
    assert said(run_of(spec, [held("vt", 3)])).endswith("the spec expects it to fail from n = 4 on.")


@pytest.mark.parametrize(("status", "adverb"), [("vacuous", "vacuously"), ("trivial", "trivially")])
def test_hollow_lengths_are_in_the_conclusion(status, adverb):
    results = [held("sign.repaired", 7, status), held("sign.repaired", 8)]
    run = replace(audit_run(), results=tuple(results))
    assert f"but only {adverb} for n = 7" in said(run)
    assert f"claim sign.repaired is {status} for n = 7" in said(with_results(run, held("coverage", 7)))
    assert f"sign.repaired is {status} for n = 7" in conclude(with_results(run, held("theorem1", 9))).details


@pytest.mark.parametrize("format", [name for name in FORMATS if name != "json"])
def test_a_late_start_is_in_every_format(format):
    run = run_of(vt_spec("n + 1", claim="min_length = 5"), [held("vt", "all")])
    text = render(run, format).replace("&#8805;", "≥").replace(r"\ge", "≥")
    assert "n ≥ 5" in text
    assert "n = all" not in text
    assert "| all |" not in text


def test_a_late_start_has_its_own_column_and_is_named_in_the_count():
    run = only(scn_run("all"), "lemma1.i", "coverage")
    run = replace(run, spec=with_claim(run.spec, "coverage", min_length=5))
    assert "claim all n ≥ 5 lemma1.i proved . coverage . proved" in flowed(terminal(run, verbose=False))
    assert said(run) == "Of 2 claims, 2 hold for every n, but coverage only for n ≥ 5."
    assert explain_failure(run.spec, undecided("coverage", "all")).startswith("coverage at n ≥ 5 is undecided")


def test_verify_gives_a_late_start(tmp_path):
    spec = write(tmp_path / "late.toml", 'format = 1\n[[claim]]\nid = "late"\nshow = "n >= 5"\nmin_length = 5\n')
    assert smtcheck("check", spec, "-n", "all", "--out", tmp_path / "run").code == 0
    assert "late at n ≥ 5: proved" in smtcheck("verify", tmp_path / "run").out


def test_a_counterexample_is_smallest_only_if_every_shorter_length_was_cleared():
    late = run_of(vt_spec(), [found("vt", "all", VT_FAILS), held("vt", 3)])
    for unshown in (late, with_results(late, undecided("vt", 2))):
        assert "mallest" not in render(unshown, "md") + terminal(unshown)
    assert "Smallest counterexample" in render(with_results(late, held("vt", 2)), "md")


@pytest.mark.parametrize("format", ["md", "html", "junit"])
def test_a_counterexample_shows_the_sums_that_collide(format):
    text = re.sub("<[^>]*>", "", render(run_of(vt_spec(), [found("vt", 4, VT_FAILS)]), format))
    assert re.search(r"x sums to 0, x\S+ to 4; common residue 0 \(mod 4\)", text)


def test_errata_are_counted_by_severity_and_given_worst_first():
    run = errata_run()
    assert "confirms 2 slips in the paper (1 false statement and 1 remark), 1 of them with a proved repair" in said(run)
    text = render(run, "md")
    order = [
        "1. Lemma 2 (false statement)",
        "**As printed.** p\\_0 = 1",
        "**Should read.** p\\_0 = 0",
        "The theorem is unharmed.",
        "Caveat: Not of 1 code.",
        "x  = 000110",
        "This is sign.repaired",
        "2. Page 3 (remark)",
        "≤ n^j",
        "## What is not checked\n\n- The figures.",
        "## Claim by n",
    ]
    places = [text.index(phrase) for phrase in order]
    assert places == sorted(places)
    assert "false as printed" not in text
    assert "Caveat: Not of 1 code." in explain_failure(run.spec, found("sign.printed", 6, LEMMA2))


def test_an_erratum_counts_only_if_the_run_refuted_one_of_its_claims():
    run = only(errata_run(), "theorem1", "strict")
    assert "confirms 1 slip in the paper (1 remark)" in said(run)
    assert "## Unconfirmed errata" in render(run, "md")
    assert "slip" not in said(with_results(only(run, "theorem1"), undecided("strict", 3)))


def test_a_failure_in_no_erratum_is_the_specs_own():
    run = errata_run(ERRATA[: ERRATA.rindex("[[erratum]]")])
    assert "confirms 1 slip" in said(run)
    assert "the spec's own (sign.printed), not the paper's" in conclude(run).details
    alone = said(replace(run, results=(found("sign.printed", 6, LEMMA2),)))
    assert alone.startswith("Claim sign.printed (on Lemma 2) is refuted for n = 6; that statement is the spec's own")


@pytest.mark.parametrize("format", FORMATS)
def test_warnings_are_in_every_format_and_the_conclusion_is_not_green(format):
    clean = run_of(vt_spec("n + 1"), [held("vt", "all")])
    run = replace(clean, spec=replace(clean.spec, warnings=(WARNING,)))
    assert (conclude(clean).tone, conclude(run).tone) == ("good", "open")
    assert "positions start at 1" in render(run, format)


def test_warnings_leave_the_csv_columns_and_the_junit_counts_alone():
    clean = run_of(vt_spec("n + 1"), [held("vt", 4)])
    run = replace(clean, spec=replace(clean.spec, warnings=(WARNING,)))
    before, after = (list(csv.reader(io.StringIO(render(each, "csv")))) for each in (clean, run))
    assert [row[:-1] for row in after] == before
    assert ElementTree.fromstring(render(run, "junit")).attrib == ElementTree.fromstring(render(clean, "junit")).attrib


@pytest.mark.parametrize("flags", [[], ["--json"], ["--verbose"]])
def test_check_warns_once(tmp_path, monkeypatch, flags):
    spec = replace(load_spec(str(write(tmp_path / "vt.toml", VT))), warnings=(WARNING,))
    monkeypatch.setattr(api, "load_spec", lambda _: spec)
    done = smtcheck("check", "vt.toml", "-n", 3, "--out", tmp_path / "run", *flags)
    assert done.code == 0
    assert done.err.splitlines()[-1] == f"smtcheck: warning: {WARNING}"
    assert (done.out + done.err).count("smtcheck: warning") == 1


def test_verify_and_a_failed_assertion_give_the_warnings(tmp_path):
    spec = write(tmp_path / "slip.toml", VT.replace('"i * x[i]"', '"(i + 1) * x[i]"\nrange = "0..n-1"'))
    assert smtcheck("check", spec, "-n", 4, "--out", tmp_path / "run").code == 1
    done = smtcheck("verify", tmp_path / "run")
    assert (done.code, done.err.count("smtcheck: warning: ")) == (0, 1)
    with pytest.raises(AssertionError, match="smtcheck: warning: "):
        api.assert_holds(spec, n=4)


def test_a_changed_code_says_nothing_of_the_paper(tmp_path):
    spec = write(tmp_path / "weak.toml", 'format = 1\nextends = "scn"\n[[check]]\nterm = "x[i]"\nmodulus = "4"\n')
    done = smtcheck("check", spec, "-n", 5, "--claim", "theorem1", "--out", tmp_path / "run")
    assert done.code == 1
    assert "Theorem 1" not in done.out + (tmp_path / "run" / "report.md").read_text()


def test_a_refuted_redundancy_gives_its_count():
    count = ClassSize(9, 3, 4)
    spec = load_spec("scn")
    run = run_of(spec, [Result("redundancy", "all", "refuted", "counting", "certificate", class_size=count)])
    assert said(run).startswith("The redundancy part of Theorem 1 is refuted for n = 9")
    texts = [terminal(run, verbose=False), explain_failure(spec, run.results[0])]
    for text in texts + [render(run, format) for format in ("md", "html", "csv", "junit")]:
        assert "the largest class has 3 words, and the bound needs 4" in flowed(text)


def test_words_are_no_witness_against_a_redundancy():
    result = Result("redundancy", 4, "refuted", "counting", "witness", witness=Witness(4, ("0001",)))
    assert "Not a valid witness" in explain_failure(load_spec("scn"), result)


@pytest.mark.parametrize("width", [80, 120])
def test_the_paper_fits_one_screen_with_room_to_spare(width):
    lines = terminal(scn_run(*range(3, 9), "all"), width, verbose=False).splitlines()
    assert len(lines) <= 36
    assert max(map(len, lines)) <= width
    text = flowed(" ".join(lines))
    for once in ("Check C2:", "Channel:", "at most 2 codewords", "3*log2(n) + 4", "lemma1.vi proved", "stands"):
        assert text.count(once) == 1


def test_an_audit_fits_one_screen_and_hides_no_trouble():
    spec = load_spec("scn-proof")
    results = [Result(c.id, 20, "refuted", "sat") if c.expect == "refuted" else held(c.id, "all") for c in spec.claims]
    run = run_of(spec, [r for r in results if not spec.claim(r.claim).query])
    text = terminal(run, verbose=False)
    assert len(text.splitlines()) <= 36
    assert "Theorem 1 stands" in text
    assert all(
        flowed(f"{erratum.severity} {erratum.place}") in flowed(text) for erratum in spec.errata if erratum.claims
    )
    troubled = flowed(terminal(with_results(run, undecided("lemma2.repaired", "all")), verbose=False))
    assert "lemma2.repaired unknown" in troubled


def test_check_draws_a_counterexample_and_keeps_the_figures_for_verbose(tmp_path):
    arguments = ["check", write(tmp_path / "broken.toml", BROKEN_VT), "-n", 4, "--out", tmp_path / "run"]
    brief, whole = smtcheck(*arguments), smtcheck(*arguments, "--verbose")
    for done in (brief, whole):
        assert "common residue" in done.out
        assert (done.out + done.err).count("Channel:") == 1
    assert brief.out.count("at most 1 codeword") == 1
    assert "SHA-256" in whole.out
    assert "SHA-256" not in brief.out
