"""Finding, decoding and combining spec files."""

import json
import pickle

import pytest
from spec_samples import VT, changed, meaning, refusal, step, with_step

from smtcheck.errors import InputError
from smtcheck.spec.lengths import format_lengths, parse_lengths
from smtcheck.spec.loader import load_spec, select_claims, spec_digest, spec_from_sources, spec_from_text
from smtcheck.spec.model import Channel
from smtcheck.spec.printing import expression_text
from smtcheck.spec.restate import restate, restate_claim
from smtcheck.spec.rules import SHORTHAND

ACCENTED = changed('"VT"', '"Håstad’s code"  # é')


@pytest.fixture
def load(tmp_path):
    def saved(data, name="spec.toml"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(data if isinstance(data, bytes) else data.encode())
        return load_spec(path)

    return saved


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"], ids=["lf", "crlf", "cr"])
@pytest.mark.parametrize("mark", ["", "\ufeff"], ids=["bare", "marked"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_unicode_files_read_alike(load, encoding, mark, line_end):
    spec = load((mark + ACCENTED.replace("\n", line_end)).encode(encoding))
    assert spec == spec_from_text(ACCENTED)
    assert not spec.notices


def test_a_western_code_page_is_read_and_the_guess_is_stated(load):
    spec = load(changed('"n+1"', '"2·n²"', ACCENTED).encode("cp1252"))
    assert meaning(spec) == meaning(spec_from_text(changed("n+1", "2*n^2")))
    assert spec.title == "Håstad’s code"
    assert "Windows-1252" in restate(spec, [])[0]


def test_one_stray_byte_spoils_no_other_line(load):
    spec = load(changed("n+1", "n − 1", ACCENTED).encode() + b"# \xe9\n")
    assert (spec.title, spec.code) == ("Håstad’s code", spec_from_text(changed("n+1", "n-1")).code)


@pytest.mark.parametrize(("comment", "page"), [("код", "cp1251"), ("符号", "cp932"), ("Åü", "cp437")])
def test_any_code_page_may_be_in_a_comment(load, comment, page):
    assert meaning(load(f"# {comment}\n{VT}".encode(page))) == meaning(spec_from_text(VT))


@pytest.mark.parametrize(("text", "page"), [("2n²", "cp437"), ("n≤-1", "mac_roman"), ("2×n", "gbk")])
def test_a_code_page_never_decides_an_expression(load, text, page):
    with pytest.raises(InputError, match=r"spec.toml:7 .*code page.*UTF-8"):
        load(changed("n+1", text).encode(page))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (VT.encode("utf-16")[:-1], "spec.toml:14: .*damaged"),
        (b"PK\x03\x04\x14\x00\x06", "zero byte"),
        (VT.encode() + b"#" * 1_000_000, "limit of 1000000 bytes"),
    ],
    ids=["cut short", "not text", "too large"],
)
def test_an_unreadable_file_is_refused(load, data, cause):
    with pytest.raises(InputError, match=cause):
        load(data)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('"i * x[i]"', "“i * x[i]”"),
        ('"i * x[i]"', "‘i * x[i]’  # it’s “VT”"),
        ('"i * x[i]"', '"i * x[i]”'),
        ('"i * x[i]"', "„i\u00a0*\u00a0x[i]“"),
        ("deletions = 1", "\u200bdeletions\u00a0=\u202f1"),
        ("[[channel]]", "[channel]"),
        ('"main"', '" main "'),
    ],
)
def test_a_word_processor_changes_nothing(old, new):
    assert meaning(spec_from_text(changed(old, new))) == meaning(spec_from_text(VT))


def test_curly_quotes_serve_as_quotes_and_as_primes():
    pasted = step("words = [“x”, “x’”]\nlet = { “u[i]” = “x[i] − x′[i]” }\nshow = “u₁ ≤ 1”")
    assert pasted == step('words = ["x", "x\'"]\nlet."u[i]" = "x[i] - x\'[i]"\nshow = "u[1] <= 1"')


def test_a_bare_number_is_a_modulus():
    assert spec_from_text(changed('"n+1"', "40")).code == spec_from_text(changed("n+1", "40")).code


@pytest.mark.parametrize("text", ["<script>alert(1)</script>", "a|b", "100%_x", "\\input{x}", "=1+1", "“é” # [[x]]"])
def test_ids_and_titles_stay_as_written(text):
    written = json.dumps(text, ensure_ascii=False)
    spec = spec_from_text(changed('"main"', f"{written}\ntitle = {written}"))
    assert [(claim.id, claim.title) for claim in select_claims(spec, [text])] == [(text, text)]


def test_a_formula_knows_its_place():
    assert spec_from_text(VT).code.checks[0].term.place == "spec.toml:6 (term)"


def test_a_spec_needs_no_claim():
    spec = spec_from_text(VT[: VT.index("[[claim]]")])
    assert (spec.claims, spec.channels) == ((), (Channel((SHORTHAND["deletions"](1),)),))


def test_a_directory_does_not_hide_a_bundled_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "vt").mkdir()
    assert load_spec("vt").name == "vt"


@pytest.mark.parametrize(
    ("reference", "cause"),
    [("helburg", "did you mean 'helberg'"), (".", "directory"), ("", "no such"), ("a\0b", "no such"), ("a" * 999, "a")],
    ids=["misspelt", "directory", "empty", "zero byte", "long"],
)
def test_a_missing_spec_is_named(reference, cause):
    with pytest.raises(InputError, match=cause):
        load_spec(reference)


CHILD = """\
format = 1
extends = "../base/parent.toml"
alphabet = 3
lengths = "7..8"
[[channel]]
insertions = 1
[[claim]]
id = "new"
list_size = 3
[[claim]]
id = "step"
list_size = 2
"""


def test_extends_replaces_tables_and_adds_claims(load, tmp_path):
    parent = load(with_step('show = "1"', changed('title = "VT"', 'title = "VT"\nlengths = 5')), "base/parent.toml")
    child = load(CHILD, "mine/child.toml")
    assert (child.name, child.title, child.code.alphabet) == ("child", "", 3)
    assert (child.code.checks, child.channels) == (parent.code.checks, (Channel((SHORTHAND["insertions"](1),)),))
    assert [(c.id, c.statement.size, c.lengths) for c in child.claims] == [
        ("main", 1, (5,)),
        ("step", 2, (7, 8)),
        ("new", 3, (7, 8)),
    ]
    assert {claim.statement.code for claim in child.claims} == {child.code}
    (tmp_path / "base/parent.toml").unlink()
    assert spec_from_sources(child.sources) == pickle.loads(pickle.dumps(child)) == child
    for broken in (child.sources[:1], child.sources[::-1], ()):
        with pytest.raises(InputError):
            spec_from_sources(broken)


def test_the_digest_follows_the_extended_file(load):
    digests = set()
    for modulus in ("n+1", "n"):
        load(changed("n+1", modulus), "base/parent.toml")
        digests.add(spec_digest(load(CHILD, "mine/child.toml")))
    assert len(digests) == 2


def test_extends_refuses_cycles_depth_and_missing_files(load, tmp_path):
    for k in range(12):
        (tmp_path / f"f{k}.toml").write_text(f'format = 1\nextends = "f{k + 1}.toml"')
    for name, parent, cause in [
        ("f12.toml", "f10.toml", r"f11.toml:2 \(extends\): .*cycle"),
        ("spec.toml", "f0.toml", "limit of 8"),
        ("spec.toml", "absent.toml", r"spec.toml:2 \(extends\): no such file"),
    ]:
        with pytest.raises(InputError, match=cause):
            load(f'format = 1\nextends = "{parent}"', name)


def test_a_file_may_extend_the_bundled_spec_of_its_own_name(load):
    spec = load('format = 1\nextends = "vt"', "vt.toml")
    assert meaning(spec) == meaning(load_spec("vt"))
    assert len({source.name for source in spec.sources}) == 2


@pytest.mark.parametrize(("shortest", "lengths"), [(9, (9, 10)), (12, (12,))])
def test_default_lengths_start_at_min_length(shortest, lengths):
    assert spec_from_text(f"{VT}min_length = {shortest}").claims[0].lengths == lengths


def test_lengths_are_read_and_written():
    assert parse_lengths("all, 7,64..66, 7") == (7, 64, 65, 66, "all")
    assert format_lengths(parse_lengths("66,all,7,64..65")) == "7,64..66,all"
    for text in ("1", "5..3", "", "3..", "4097", "2.5"):
        with pytest.raises(InputError):
            parse_lengths(text)


def test_a_prefix_selects_whole_parts_of_ids():
    scn = load_spec("scn")
    assert len(select_claims(scn, ["lemma1"])) == 6
    assert [claim.id for claim in select_claims(scn, ["lemma1.i"])] == ["lemma1.i"]
    with pytest.raises(InputError, match="did you mean 'lemma1'"):
        select_claims(scn, ["lemma"])


def test_a_shared_definition_joins_the_steps_that_declare_its_names():
    text = VT + '[let]\nfirst = "x[1]"\ntwice = "2 * first"\nm = "n"\n[setting.one]\nwords = "x"\n'
    assert [d.name for d in step('setting = "one"\nshow = "twice"', text).definitions] == ["first", "twice", "m"]
    assert [d.name for d in step('show = "m"', text).definitions] == ["m"]
    assert "twice (spec.toml:17 (twice)) needs x" in refusal(with_step('show = "twice"', text))


def test_coverage_counts_the_cases_of_settings_that_it_does_not_share():
    text = VT + (
        '[setting.p]\npositions = "p"\ncase = "p > 1"\n[setting.low]\nsetting = "p"\ncase = "p < 4"\n'
        '[[claim]]\nid = "c.1"\nsetting = "low"\ncase = ["p != 2", "p != 3"]\nimpossible = true\n'
        '[[claim]]\nid = "c.2"\nsetting = "p"\ncase = "p >= 4"\nquery = true\n'
    )
    conclusion = step('setting = "p"\ncovers = "c"', text).conclusion
    assert expression_text(conclusion.tree) == "p < 4 and p != 2 and p != 3 or p >= 4"


def test_the_restatement_comes_from_the_trees():
    spec = spec_from_text(changed("n+1", "2n² − 1", changed("deletions = 1", "deletions = 2\nsubstitutions = 1")))
    assert restate(spec, spec.claims) == [
        "Words: x[1], ..., x[n] over {0, 1} (q = 2).",
        "Check C1: the sum of i*x[i] over i = 1..n, modulo 2*n^2 - 1.",
        "Channel: at most 1 substitution, then exactly 2 deletions.",
        "main: For every choice of residues, each received word comes from at most 1 codeword.",
    ]


def test_a_step_is_restated_in_full_and_many_are_counted():
    body = 'words = "x"\npositions = "p"\nlet = { a = "x_p", unused = "1" }\ngiven = "p ≥ 2"\nshow = "a ≤ 1"'
    spec = spec_from_text(with_step(body) + "".join(f'[[claim]]\nid = "t.{k}"\nshow = "1"\n' for k in range(20)))
    full = "Take any word x of length n; p in 1..n. Let a = x[p]. Suppose p >= 2. Then a <= 1."
    assert restate_claim(spec.claim("step")) == full
    assert f"step: {full}" in restate(spec, [spec.claim("step")])
    *_, summary, meaning_outside = restate(spec, spec.claims)
    assert summary.startswith("21 steps: step, t (20).")
    assert "reads 0 outside" in meaning_outside


def test_a_restated_case_refers_to_the_premises_that_it_shares():
    claims = [("a", '["p > 1", "p < 3"]'), ("b", '["p > 1", "p < 3"]'), ("c", '["p > 1", "p > 3"]'), ("d", '"p > 3"')]
    table = '[[claim]]\nid = "{}"\npositions = "p"\ngiven = {}\nquery = true\n'
    spec = spec_from_text(VT + "".join(table.format(*claim) for claim in claims))
    assert restate(spec, spec.claims)[-5:-1] == [
        "a: Take p in 1..n. Suppose p > 1; p < 3. Can this happen?",
        "b: Start as in a. Can this happen?",
        "c: Start as in a without its last premise, and suppose p > 3. Can this happen?",
        "d: Take p in 1..n. Suppose p > 3. Can this happen?",
    ]


def test_provenance_is_inherited_only_with_the_formula():
    child = 'format = 1\nextends = "vt"\n'
    assert "Checked against" in spec_from_text(child).provenance
    assert spec_from_text(child + '[[check]]\nterm = "x[i]"').provenance == ""
