"""`smtcheck explain`, and the same proofs in the reports. `test_explain_truth.py` tests the mathematics."""

import json
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest
from commands import VT, contents, smtcheck, write
from markdown_it import MarkdownIt
from referee import plain_lines
from report_samples import HOSTILE
from tiers import thorough

from smtcheck import EvidenceError, InputError, check, explain, open_run, render_report
from smtcheck.report import explainer, writer
from smtcheck.report.text import plain
from smtcheck.spec.loader import spec_digest, spec_from_text

ROOT = Path(__file__).resolve().parents[2]
STORED = ROOT / "tests" / "jobs" / "stored_runs"
MIXED = (
    VT
    + """
[[claim]]
id = "size"
redundancy = "log2(n + 1)"

[[claim]]
id = "small"
redundancy = "1"

[[claim]]
id = "false"
words = ["x"]
show = "x[1] == 0"

[[claim]]
id = "hollow"
words = ["x"]
given = ["x[1] == 2"]
show = "x[2] == 0"
"""
)


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mixed")
    check(write(folder / "mixed.toml", MIXED), n="all", jobs=1, out=folder / "run")
    return folder / "run"


@pytest.fixture
def copy(mixed, tmp_path):
    return shutil.copytree(mixed, tmp_path / "run")


def said(run, claim=()):
    return "\n".join(plain_lines(explain(run, claims=claim)))


def test_the_command_writes_what_the_function_returns(mixed, tmp_path):
    before = contents(mixed)
    done = smtcheck("explain", mixed, "--claim", "single", "--claim", "size")
    assert (done.code, done.out) == (0, explain(open_run(mixed), claims=["single", "size"]))
    assert re.findall("^## (.*)", done.out, re.M) == ["The code", "single", "size"]
    assert smtcheck("explain", mixed, "--format", "tex", "-o", tmp_path / "a.tex").out == ""
    assert (tmp_path / "a.tex").read_text(encoding="ascii") == explain(mixed, format="tex")
    assert contents(mixed) == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["--format", "html"], "choose from md, tex"), (["--claim", "singel"], "singel"), (["-o", "."], "cannot write")],
)
def test_bad_input_is_named(mixed, arguments, message):
    done = smtcheck("explain", mixed, *arguments)
    assert (done.code, done.out) == (2, "")
    assert message in done.err


def test_there_must_be_a_run(mixed, tmp_path):
    assert smtcheck("explain", tmp_path).code == 2
    with pytest.raises(InputError, match="no directory"):
        explain(replace(open_run(mixed), directory=None))


@pytest.mark.parametrize(
    ("claim", "is_theorem", "words"),
    [
        ("single", True, "Here |∑u_j| ≤ n < n + 1"),
        ("size", True, "at most M = n + 1 classes"),
        ("hollow", True, "It holds only vacuously"),
        ("small", False, "It is false. At n = "),
        ("false", False, "It is false at n = 2: x = 1"),
    ],
)
def test_each_kind_of_result_is_called_what_it_is(mixed, claim, is_theorem, words):
    text = said(mixed, claim)
    assert words in text
    assert ("Theorem." in text) == ("□" in text) == is_theorem


@pytest.mark.parametrize(
    ("engine", "n", "words"),
    [
        ("invariant", "4..6", "Theorem. Take n = 4 to 6, and any one of the codes."),
        ("sat", "4", "There is no short argument"),
        ("enumerate", "4", "Not certified. A search reported no counterexample for n = 4."),
        ("sat", "all", "Undecided. It is neither proved nor refuted"),
    ],
)
def test_no_more_lengths_are_claimed_than_were_certified(engine, n, words, tmp_path):
    run = check(write(tmp_path / "vt.toml", VT), n=n, engine=engine, jobs=1, out=tmp_path / "run")
    text = said(run)
    assert words in text
    assert ("Theorem." in text) == (run.results[0].evidence == "certificate")
    assert not re.search("(Theorem|Lemma).*n ≥", text)
    assert ("Why it holds" in render_report(run)) == (engine == "invariant")


def edited(path, change):
    document = json.loads(path.read_text())
    change(document)
    path.write_text(json.dumps(document))


def invariant_of(folder):
    return folder / open_run(folder).results[0].certificate["onwards"]["file"]


def cut_a_proof(folder):
    stem = json.loads(invariant_of(folder).read_text())["proofs"]["step"]
    (folder / f"{stem}.lrat").write_bytes(b"")


def drop_the_shapes(folder):
    edited(invariant_of(folder), lambda document: document["excluded"][0].clear())


def weaken_the_code(folder):
    honest, text = open_run(folder).spec_hash, MIXED.replace('modulus = "n + 1"', 'modulus = "n"')
    (folder / "spec.toml").write_text(text)
    for file in (folder / "results.json", folder / "smtcheck-run.json"):
        file.write_text(file.read_text().replace(honest, spec_digest(spec_from_text(text))))


@pytest.mark.parametrize("damage", [cut_a_proof, drop_the_shapes, weaken_the_code])
def test_what_the_kernel_rejects_is_not_explained(copy, damage, tmp_path):
    damage(copy)
    done = smtcheck("explain", copy, "-o", tmp_path / "proof.md")
    assert done.code == 1
    assert "rejected" in done.err
    assert not (tmp_path / "proof.md").exists()
    with pytest.raises(EvidenceError):
        explain(copy, claims="single")
    for format in ("md", "html"):
        page = render_report(copy, format=format)
        assert "No proof is shown: the stored evidence is rejected" in page
        assert "keeps one sign" not in page


def test_a_verdict_that_was_edited_in_is_no_theorem(copy):
    def forge(document):
        (row,) = (row for row in document["results"] if row["claim"] == "false")
        row.update(verdict="proved", evidence="enumeration", witness=None)

    edited(copy / "results.json", forge)
    text = said(copy, "false")
    assert "Not certified" in text
    assert "Theorem" not in text


def test_the_reports_have_the_same_proofs(mixed):
    page = render_report(mixed)
    assert page == (mixed / "report.md").read_text(encoding="utf-8")
    assert explain(mixed, claims="single").partition("## single")[2] in page.partition("## Why it holds")[2]
    section = re.search('<section id="proofs">.*?</section>', render_report(mixed, format="html"), re.S)[0]
    assert "keeps one sign" in section
    assert section.count("<svg") == 2


@pytest.mark.parametrize("name", ["invariant", "witness", thorough("lemmas"), thorough("extends"), "minimal"])
def test_a_run_of_an_earlier_release_is_explained(name, tmp_path):
    folder = shutil.copytree(STORED / name, tmp_path / name)
    before, text = contents(folder), said(folder)
    assert {"invariant": "Lemma.", "witness": "Counterexample.", "minimal": "Claim."}.get(name, "Theorem.") in text
    assert name != "invariant" or "proves its claims afresh" in render_report(folder)
    assert contents(folder) == before


def with_text(folder, text, write_it):
    """The text stands wherever a user's words can, in a run whose certificates are still those of its claims."""
    run = open_run(folder)
    code = replace(run.spec.code, checks=(replace(run.spec.code.checks[0], name=text[:38]),))
    claims = tuple(
        replace(claim, title=text, caveat=text, statement=replace(claim.statement, code=code))
        for claim in run.spec.claims
    )
    spec = replace(run.spec, title=text, code=code, claims=claims)
    return write_it(replace(run, spec=spec), lambda result: (result, folder))


@pytest.mark.parametrize("text", [HOSTILE, "```\n# x", "$[a]$(b) ![a](b) *c* ~~d~~ &amp; _e_ end\\", "[a]: b"])
def test_user_text_stays_text_in_markdown(mixed, text):
    parser = MarkdownIt("commonmark").enable(["table", "strikethrough"])

    def shape(text):
        tokens = parser.parse(with_text(mixed, text, explainer("md")))
        return [(token.type, {child.type for child in token.children or []}) for token in tokens]

    assert shape(text) == shape("harmless")


def test_user_text_stays_text_in_html(mixed):
    def tags(text):
        section = re.search('<section id="proofs">.*?</section>', with_text(mixed, text, writer("html")), re.S)[0]
        assert "keeps one sign" in section
        return set(re.findall(r"<(\w+)", section))

    assert tags(HOSTILE + '"><img src=x></section>') == tags("harmless $m$")


def typeset(document, folder):
    """The pages of the PDF, as text. Nothing may run off the page."""
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        pytest.skip("pdflatex and pdftotext are not on PATH")
    (folder / "proof.tex").write_text(document, encoding="ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "proof.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace", timeout=120)
    assert done.returncode == 0, done.stdout[-2000:]
    assert "Overfull" not in done.stdout
    text = subprocess.check_output(["pdftotext", "-layout", "proof.pdf", "-"], cwd=folder, encoding="utf-8")
    return [" ".join(page.split()) for page in text.split("\f")[:-1]]


def test_user_text_stays_text_in_tex(mixed, tmp_path):
    text = "".join(typeset(with_text(mixed, HOSTILE + r" }{ ^^M $\input{z}$", explainer("tex")), tmp_path))
    for piece in ("<script>", "100%", "\\input{z}", "[U+6F22]", plain("\x1b")):
        assert piece in text.replace(" ", "")


@pytest.mark.thorough
def test_the_manual_s_example_fits_two_pages(tmp_path):
    run = check("scn-tight", n="all", claims="theorem1", jobs=1, out=tmp_path / "run")
    pages = typeset(explain(run, format="tex"), tmp_path)
    assert len(pages) <= 2
    assert "The length n = 2 has been checked apart" in pages[-1]
    quoted = re.findall(
        r"^(?:> |(?=\| [A-C] \|))(.*)", (ROOT / "docs" / "explain.md").read_text(encoding="utf-8"), re.M
    )
    assert len(quoted) == 4
    assert set(quoted) <= set(explain(run).splitlines())


@pytest.mark.thorough
@pytest.mark.parametrize("name", ["guruswami-hastad", "shifted-vt", "varshamov-two"])
def test_tex_compiles(name, tmp_path):
    pages = typeset(explain(check(name, n="all", jobs=1, out=tmp_path / "run"), format="tex"), tmp_path)
    assert len(pages) <= 2
    assert "Proof" in "".join(pages)
    assert "[U+" not in "".join(pages)
