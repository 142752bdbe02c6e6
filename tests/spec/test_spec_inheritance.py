"""What an extending spec may say of the paper, and whether a stored run holds the files that it extends."""

import hashlib
import json
from contextlib import nullcontext
from dataclasses import replace

import pytest
from spec_samples import VT, changed, refusal

import smtcheck
from smtcheck.algebra.definedness import doubt_about_values
from smtcheck.algebra.lengths import Lengths
from smtcheck.codes.checksums import checksums
from smtcheck.errors import InputError
from smtcheck.spec.loader import bundled_text, load_spec, spec_from_text

PAPER = """\
format = 1
title = "The paper"
provenance = "Read there"
not_checked = ["The figures"]
sequence.a = "x[i]"
check = [{ name = "C", term = "i*(i+1)/2 * a[i]", modulus = "2*n" }, { term = "x[i]" }]
channel = [{ deletions = 1 }, { insertions = 1 }]
setting.s = { positions = "d", given = "d < n" }
claim = [
  { id = "main", list_size = 1, title = "T", place = "Theorem 1", headline = true, note = "N" },
  { id = "bits", redundancy = "2*log2(n) + 2" },
  { id = "one", setting = "s", show = "d > 1", expect = "refuted", place = "L", caveat = "C", consequence = "None" },
  { id = "two", show = "n > 2", expect = "refuted", place = "L", repair = "main" },
]
erratum = [
  { place = "P", severity = "remark", printed = "d > 1", corrected = "d > 0", claims = "one" },
  { place = "Q", severity = "false statement", printed = "a", corrected = "b", claims = ["one", "two"] },
]
"""


@pytest.fixture
def extended(tmp_path):
    def load(text):
        (tmp_path / "paper.toml").write_text(PAPER)
        (tmp_path / "mine.toml").write_text(f'format = 1\nextends = "paper.toml"\n{text}')
        return load_spec(tmp_path / "mine.toml")

    return load


def said(spec):
    claims = [replace(claim, statement=None) for claim in spec.claims]
    return spec.title, spec.provenance, spec.not_checked, spec.errata, claims


def test_errata_are_read_worst_first():
    spec = spec_from_text(PAPER)
    assert [(erratum.place, erratum.claims) for erratum in spec.errata] == [("Q", ("one", "two")), ("P", ("one",))]
    assert (spec.not_checked, spec.claim("one").caveat) == (("The figures",), "C")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('claims = "one"', 'claims = "onee"', "did you mean 'one'"),
        ('claims = "one"', 'claims = "main"', 'expect = "refuted"'),
        ('"remark"', '"grave"', '"misprint"'),
        (' corrected = "d > 0",', "", "needs `corrected`"),
    ],
)
def test_a_malformed_erratum_is_refused(old, new, cause):
    assert cause in refusal(changed(old, new, PAPER))


@pytest.mark.parametrize(
    "change",
    ["alphabet = 3", "exclude_constant = true", 'check.term = "x[i]"', 'sequence.a = "1 - x[i]"', "channel.burst = 2"],
)
def test_another_code_or_channel_says_nothing_of_the_paper(extended, change):
    spec = extended(f'{change}\n[[claim]]\nid = "own"\nlist_size = 2\nplace = "Mine"')
    assert said(spec)[:4] == ("", "", (), ())
    *inherited, own = spec.claims
    assert own.place == "Mine"
    assert not any(
        c.title or c.place or c.note or c.headline or c.caveat or c.consequence or c.repair for c in inherited
    )
    assert spec.claim("one").expect == "refuted"
    assert ("bits" in [claim.id for claim in inherited]) == change.startswith("channel")


@pytest.mark.parametrize(
    "same",
    [
        "alphabet = 2",
        "channel = [{ insertions = 1 }, { deletions = 1 }]",
        'sequence.b = "x_i"\ncheck = [{ term = "x_i" }, { name = "D", term = "b[i] * (i^2 + i)/2", modulus = "n*q" }]',
        'setting.other = { words = "x" }',
    ],
)
def test_restating_them_changes_nothing(extended, same):
    assert said(extended(same)) == said(spec_from_text(PAPER))


def test_a_claim_whose_setting_is_replaced_is_no_longer_the_papers(extended):
    spec = extended('setting.s = { positions = "d" }')
    assert [claim.place for claim in spec.claims] == ["Theorem 1", "", "", "L"]
    assert [erratum.claims for erratum in spec.errata] == [("two",)]


def test_an_erratum_loses_a_claim_that_is_replaced(extended):
    spec = extended('[[claim]]\nid = "one"\nshow = "n > 1"')
    assert [(erratum.place, erratum.claims) for erratum in spec.errata] == [("Q", ("two",))]


@pytest.mark.parametrize(("name", "claim"), [("theorem1", "list_size = 9"), ("redundancy", 'redundancy = "n"')])
def test_what_is_left_of_a_theorem_does_not_pass_for_it(name, claim):
    assert [c.place for c in load_spec("scn").claims].count("Theorem 1") == 2
    spec = spec_from_text(f'format = 1\nextends = "scn"\n[[claim]]\nid = "{name}"\n{claim}')
    assert "Theorem 1" not in [c.place for c in spec.claims]


def test_a_repair_that_is_replaced_mends_nothing(extended):
    assert extended("").claim("two").repair == "main"
    assert extended('[[claim]]\nid = "main"\nshow = "n > 0"').claim("two").repair == ""
    assert extended('[[claim]]\nid = "two"\nshow = "n > 0"').claim("main").place == ""


@pytest.mark.parametrize(
    ("term", "is_clipped"),
    [("i*(i+1)/2 * x[i]", True), ("i*x[i] + x[i]//(i-140)", False), ("x[i] * (max(i, 140)/2)", False)],
)
def test_clipping_a_range_hides_no_fault(term, is_clipped):
    code = with_check(f'term = "{term}"\nrange = "1..n^2"').code
    with nullcontext() if is_clipped else pytest.raises(InputError, match="limit"):
        assert checksums(code, (1,) * 12)[1] == 364


@pytest.fixture
def verified(tmp_path):
    """Verify a run of a file that extends `vt`, as if it had been stored with other files."""
    (tmp_path / "mine.toml").write_text('format = 1\nextends = "vt"\n')
    folder = tmp_path / "run"
    smtcheck.check(tmp_path / "mine.toml", n=3, claims="main", out=folder)

    def verify(reference, name, text):
        spec = f'format = 1\nextends = "{reference}"\n'
        (folder / "spec.toml").write_text(spec)
        manifest = json.loads((folder / "smtcheck-run.json").read_text())
        old, new = manifest["sha256"], hashlib.sha256(f"{spec}\0{text}".encode()).hexdigest()
        manifest |= {"sha256": new, "extends": [{"name": name, "text": text}]}
        (folder / "smtcheck-run.json").write_text(json.dumps(manifest))
        (folder / "results.json").write_text((folder / "results.json").read_text().replace(old, new))
        return smtcheck.verify(folder)

    return verify


def test_a_run_must_hold_what_its_spec_extends(verified):
    vt = bundled_text("vt")
    for reference, name, text, cause in [
        ("scn", "vt.toml", vt, "the file stored for it"),
        ("other.toml", "vt.toml", vt, "the file stored for it"),
        ("unheard-of", "unheard-of.toml", vt, "the file stored for it"),
        ("scn", "scn.toml", vt, "its code"),
        ("vt", "vt.toml", changed("deletions = 1", "deletions = 2", vt), "its channel"),
        ("vt", "vt.toml", changed("list_size = 1", "list_size = 2", vt), "the claim 'main'"),
    ]:
        outcome = verified(reference, name, text)
        assert outcome.exit_code == 1
        assert cause in outcome.problem
    assert verified("vt", "vt.toml", changed("title = ", "# reworded\ntitle = ", vt)).exit_code == 0
    assert verified("own/scn.toml", "scn.toml", vt).exit_code == 0


def with_check(lines):
    return spec_from_text(changed("[[channel]]", f"[[check]]\n{lines}\n[[channel]]", VT))


def test_a_range_may_run_far_past_the_word_where_its_term_is_zero(tmp_path):
    run = smtcheck.check(with_check('term = "x[i]"\nrange = "1..n^2"'), n="11,all", out=tmp_path)
    assert [result.verdict for result in run.results] == ["proved", "proved"]


@pytest.mark.parametrize(
    "lines",
    [
        'term = "1 - x[i]"\nrange = "1..n^2"',
        'term = "x[i] * sum(j for j in 1..i^2)"',
        'term = "x[i] * 2^(n^2)"',
        'term = "w[5*i] * x[i]"\n[sequence]\nw = "i"',
    ],
)
def test_all_is_not_proved_while_some_length_passes_a_limit(lines):
    statement = with_check(lines).claim("main").statement
    assert "limit" in doubt_about_values(statement, Lengths(2, onwards=True))
    assert doubt_about_values(with_check('term = "1 - x[i]"').claim("main").statement, Lengths(2, True)) is None
