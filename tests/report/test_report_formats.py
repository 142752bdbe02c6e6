"""The CSV, JUnit and LaTeX reports, read back by a parser or by LaTeX itself."""

import csv
import io
import shutil
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from report_samples import HOSTILE, audit_run, found, held, hostile_run, run_of, scn_run, undecided, vt_spec

from smtcheck.report import render
from smtcheck.report.text import plain
from smtcheck.results import Witness


def rows(run):
    return list(csv.DictReader(io.StringIO(render(run, "csv"))))


def test_csv_has_a_row_of_raw_figures_for_each_result():
    table = rows(scn_run(7, 10))
    assert len(table) == 18
    theorem = {"claim": "theorem1", "n": "7", "verdict": "proved", "substance": "trivial", "proof_bytes": "28000"}
    assert theorem.items() <= table[0].items()
    assert table[8]["witness"].startswith("n 7; words 0110001 1000110; received 100001; d1 1")


@pytest.mark.parametrize("text", [HOSTILE, "+1", "-1+1", "@SUM(A1)", "\t=1", "\r\n =1", "＝1"])
def test_csv_holds_no_formula(text):
    table = rows(hostile_run(text))
    assert [row["as_expected"] for row in table] == ["yes", "no", "no", "no"]
    for row in table:
        assert row["claim"] == row["title"] == f"'{plain(text)}"
        assert not any(cell.lstrip().startswith(("=", "+", "-", "@", "＝")) for cell in row.values())


def test_junit_passes_only_what_is_decided_and_expected():
    results = [
        held("vt", 3),
        found("vt", 4, Witness(4, ("0000", "0001"), "000")),
        undecided("vt", 5),
        undecided("vt", 6, "a bug", "error"),
    ]
    suite = ElementTree.fromstring(render(run_of(vt_spec(), results), "junit")).find("testsuite")
    assert [suite.get(name) for name in ("tests", "failures", "errors", "skipped")] == ["4", "1", "2", "0"]
    cases = {case.get("name"): [part.tag for part in case][:-1] for case in suite.iter("testcase")}
    assert cases == {"vt[n=3]": [], "vt[n=4]": ["failure"], "vt[n=5]": ["error"], "vt[n=6]": ["error"]}
    assert "x' = 0001" in suite.find(".//failure").text
    assert suite.find(".//error").get("message") == "undecided: timed out after 60 s"


def test_junit_passes_errata_and_queries():
    root = ElementTree.fromstring(render(audit_run(), "junit"))
    assert (root.get("failures"), root.get("errors")) == ("0", "0")
    assert root.find(".//property").get("value").startswith("Theorem 1 stands")


def test_junit_is_well_formed_whatever_the_text():
    root = ElementTree.fromstring(render(hostile_run(HOSTILE + "]]>\ud800"), "junit"))
    assert root.find(".//testcase").get("name") == f"{plain(HOSTILE)}]]>\\ud800[n=4]"


def typeset(run, folder):
    """The text of the PDF, from a paper that loads booktabs alone. Nothing may run off the page."""
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        pytest.skip("pdflatex and pdftotext are not on PATH")
    table = render(run, "tex")
    paper = f"\\documentclass{{article}}\\usepackage{{booktabs}}\\begin{{document}}\nText.\n{table}\\end{{document}}\n"
    (folder / "paper.tex").write_text(paper, encoding="ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "paper.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace", timeout=120)
    assert done.returncode == 0, done.stdout[-2000:]
    assert "Overfull" not in done.stdout
    assert "too large" not in done.stdout
    text = subprocess.check_output(["pdftotext", "-layout", "paper.pdf", "-"], cwd=folder, encoding="utf-8")
    return " ".join(text.split())


def test_tex_compiles_to_the_table(tmp_path):
    text = typeset(scn_run(), tmp_path)
    assert "Theorem 1 stands" in text
    assert "lemma1.iv absent witnessed witnessed witnessed" in text


def test_user_text_stays_text_in_tex(tmp_path):
    text = typeset(hostile_run("[*] " + HOSTILE + " #1 ~ ^^M }{ Erdős α²"), tmp_path).replace(" ", "")
    for piece in ("=1+1", "<script>", "a|b", "100%", "\\input{z}", "$m$", "[U+6F22]", "#1", "≤", "[*]"):
        assert piece in text


def test_a_wide_and_long_run_is_split_into_tables_that_fit(tmp_path):
    spec = vt_spec("n + 1")
    claims = tuple(replace(spec.claims[0], id=f"a.rather_long.name.of.a.step.{k}") for k in range(150))
    results = [
        held(claim.id, n) if (n + k) % 3 else undecided(claim.id, n)
        for k, claim in enumerate(claims)
        for n in range(3, 43)
    ]
    text = typeset(run_of(replace(spec, claims=claims), results), tmp_path).split()
    assert text.count("P") - text.count("(proved):") == sum(result.decided for result in results)


def test_an_empty_run_compiles(tmp_path):
    assert "Nothing was checked" in typeset(run_of(vt_spec(), []), tmp_path)
