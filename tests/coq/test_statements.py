"""A statement means its spec: Coq works it out on short words, with no help from the library's theorems."""

import subprocess
from itertools import pairwise, product
from random import Random

import pytest
from coq_projects import MIXED, ROOT, load, spec_text
from tiers import thorough

from smtcheck import api
from smtcheck.codes.channel import ball
from smtcheck.codes.checksums import residues
from smtcheck.codes.membership import is_admitted, is_defined_for
from smtcheck.coq.paths import ErrorPath
from smtcheck.coq.project import library
from smtcheck.coq.statement import MOST_LINES, write_page
from smtcheck.coq.text import NotCoveredError, boolean, listed

SOME_POSITION = "solve [exists 1; evidently | exists 2; evidently | exists 3; evidently]"
OPENING = "Require Import List ZArith Bool. Import ListNotations. Open Scope Z_scope."
# Takes apart every way in which a word that is written out can be received.
INVERT = r"""
Ltac written x := lazymatch x with [] => idtac | _ :: ?rest => written rest end.
Ltac invert_once :=
  match goal with
  | H : exists _, _ |- _ => destruct H
  | H : _ /\ _ |- _ => lazymatch type of H with 0 <= _ < _ => fail | _ => destruct H end
  | H : _ \/ _ |- _ => destruct H
  | H : False |- _ => destruct H
  | H : _ = _ |- _ => discriminate H
  | H : ?a = ?a |- _ => clear H
  | H : ?a = ?b |- _ => first [subst a | subst b]; cbn [app] in *
  | H : _ :: _ = _ :: _ |- _ => injection H; clear H; intros
  | H : ?x = ?u ++ _ |- _ => written x; is_var u; destruct u; cbn [app] in *
  | H : 0 <= ?a < _ |- _ =>
      is_var a; assert (a = 0 \/ a = 1 \/ a = 2 \/ a = 3) as [|[|[|]]] by lia; subst a; try lia; clear H
  | H : 0 <= _ < _ |- _ => first [lia | clear H]
  | H : _ = _ |- _ => vm_compute in H; discriminate H
  | H : _ ?x _ |- _ => written x; lazymatch type of H with
      | times _ _ _ _ => fail | apart _ _ _ _ => fail | _ = _ => fail | _ => red in H end
  | H : times ?k _ ?x _ |- _ => written x; destruct k; try lia; cbn [times] in H
  | H : apart ?k _ ?x _ |- _ => written x; destruct k; cbn [apart] in H
  end.
"""
WINDOWS = spec_text(
    '[{ value = "x[1] + 2 * x[n]" }]',
    """[
  { deletions = 1, within = "n - 2", located = true },
  { errors = [{ rule = "a -> a a", times = 1 }], within = "7" },
  { errors = [{ rule = "a b -> b a", where = "(i + n) % 2 == 1", times = "1..2" }] },
]""",
)
SCATTERED = spec_text(
    '[{ term = "2^(n-i) * x[i]" }]',
    '[{ errors = [{ rule = ["1 0 -> 0 1", "0 -> ?"], times = "any" }, { rule = "1 ->", times = "any" }] }]',
)
RUNS = spec_text(
    '[{ term = "w[i] * x[i]", modulus = "2^ceil(log2(n)) + floor(log2(n)) + ceil(n/3)" }]',
    "[{ deletions = 1 }]",
    'sequence.w = "1 + w[i-1] + 2 * w[i-3] * x[i]"\n'
    'require = "(2 < longest_run(x) and longest_run(x) != n - 1) or longest_run(word(x[2*i] for i in 1..n/2)) < 2"',
)
PASSED_ON = spec_text(
    '[{ term = "(x[i] - 3) // 2 * s[i+1] % -3", range = "-1..n+2" }, { value = "s[n] - 9", modulus = "wt(x) + 2" }]',
    "[{ deletions = 1 }]",
    'sequence.s = "i - 2 * x[i-1]"\nlet."calm(w)" = "longest_run(w) <= 2"\n'
    'require = "calm(word(sum(x[j] * i for j in 1..i) % 2 for i in 1..n))"',
)


def goals(spec, n, page):
    code, random = spec.code, Random(1)
    words = list(product(range(code.alphabet), repeat=n))
    words = random.sample(words, min(len(words), 64))
    each = listed(map(listed, words))
    yield f"map (residues {n}) {each} = {listed(listed(residues(code, word)) for word in words)}. reflexivity."
    if code.is_constrained:
        varied = [word for word in words if len(set(word)) > 1 or not code.exclude_constant]
        expected = listed(boolean(is_admitted(code, word)) for word in varied)
        yield f"map (meets {n}) {listed(map(listed, varied))} = {expected}. reflexivity."
    yield f"codeword {n} {listed(next(word for word in words if is_admitted(code, word)))}. evidently."
    if code.alphabet > 4:
        return
    path, received = (
        ErrorPath(page.says.channel, code.alphabet, n),
        "received" + f" {n}" * page.says.channel.reads_length,
    )
    for word in words[:2]:
        plain = sorted(ball(word, spec.channels, code))
        yield (
            f"forall y, {received} {listed(word)} y -> In y {listed(map(listed, plain))}. "
            "intros. repeat invert_once; repeat first [apply in_eq | apply in_cons]."
        )
        for y in plain:
            yield f"{received} {listed(word)} {listed(y)}. {' '.join(path.between(word, y))}"


@pytest.fixture(scope="module")
def run_coq(coq, tmp_path_factory):
    """On a statement and goals about it. Only the tactic `evidently` comes from the library."""
    folder = tmp_path_factory.mktemp("statements")

    def run(text):
        (folder / "Goals.v").write_text(text)
        command = ["coqc", "-q", "Goals.v"]
        return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False, timeout=600)

    links = library()["Library/Links.v"]
    evidently = links[links.index("Ltac evidently :=") : links.index("Ltac evidently_not")]
    evidently = evidently.replace("apply (proj1 (variesb_spec n x)); vm_compute; reflexivity", SOME_POSITION)
    opening = "Require Import List ZArith Lia. Import ListNotations. Open Scope Z_scope.\n"
    # The tactic names these two, which not every statement defines.
    names = (
        "Fixpoint times (k : nat) (e : list Z -> list Z -> Prop) (x y : list Z) := True. Definition apart := times.\n"
    )
    return lambda statement, lines: run(
        f"{opening}{names}Module Page.\n{statement}\n{evidently}{INVERT}"
        + "".join(f"Goal {line} Qed.\n" for line in lines)
        + "End Page.\n"
    )


@pytest.mark.parametrize(
    ("source", "n"),
    [
        pytest.param(MIXED, 3, id="mixed"),
        ("scn", 4),
        pytest.param(PASSED_ON, 4, id="passed-on"),
        thorough(WINDOWS, 4, id="windows"),
        thorough(SCATTERED, 4, id="scattered"),
        thorough(RUNS, 6, id="runs"),
        *(thorough(name, 3) for name in ("vt", "tenengolts", "differential-vt", "luhn", "damm", "sticky")),
        *(thorough(name, 4) for name in ("levenshtein-burst", "damerau", "guruswami-hastad", "ganesan", "hamming")),
        *(thorough(name, 6) for name in ("schoeny-burst", "two-reads")),
        *(thorough(name, 4) for name in ("cai-balanced", "berger")),
    ],
)
def test_the_statement_agrees_with_the_plain_meaning(run_coq, tmp_path, source, n):
    spec = load(source, tmp_path)
    assert is_defined_for(spec.code, n)
    page = write_page(spec, spec.claims[0], "all")
    done = run_coq(page.text, goals(spec, n, page))
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("between 1 1 error2", "between 0 1 error2"),
        thorough("between 0 1 error1", "between 0 0 error1"),
        thorough("i * (i + 1)", "i * (i - 1)"),
    ],
)
def test_that_comparison_notices_a_changed_statement(run_coq, old, new):
    spec = api.load_spec("scn")
    page = write_page(spec, spec.claims[0], "all")
    assert old in page.text
    assert run_coq(page.text.replace(old, new), goals(spec, 3, page)).returncode


@pytest.mark.parametrize("name", sorted({path.stem for path in (ROOT / "encodings").glob("*.toml")} - {"scn-proof"}))
def test_a_statement_is_one_page_with_a_comment_on_each_definition(name):
    spec = api.load_spec(name)
    for claim in spec.claims:
        lines = write_page(spec, claim, 12 if name == "varshamov-two" else "all").text.splitlines()
        assert len(lines) <= MOST_LINES
        assert max(map(len, lines)) <= 120
        assert [line for line in lines if "Require" in line] == [OPENING]
        for before, line in pairwise(lines):
            assert before.endswith("*)") or not line.startswith(("Definition", "Fixpoint"))


def test_a_statement_that_does_not_fit_is_refused(tmp_path):
    checks = ", ".join(f'{{ term = "i^{k} * x[i]" }}' for k in range(32))
    spec = load(spec_text(f"[{checks}]", "[{ deletions = 1 }]"), tmp_path)
    with pytest.raises(NotCoveredError, match="60 lines"):
        write_page(spec, spec.claims[0], "all")


def redundancy_page(bits, n, folder):
    spec = load(spec_text('[{ term = "x[i]" }]', "[{ deletions = 1 }]", claim=f'redundancy = "{bits}"'), folder)
    return write_page(spec, spec.claims[0], n).text


@pytest.mark.parametrize(
    ("bits", "n"),
    [
        ("1 - log2(2^(1 - n))", "all"),
        ("1 - log2(n^(-1))", 6),
        ("log2((1 - q^3) / (1 - q))", "all"),
        ("log2(log2(n))", 6),
    ],
)
def test_a_redundancy_that_whole_numbers_would_misstate_is_refused(tmp_path, bits, n):
    with pytest.raises(NotCoveredError, match="logarithm"):
        redundancy_page(bits, n, tmp_path)


@pytest.mark.parametrize(
    ("bits", "n", "stated"),
    [("log2(n) * 2", 6, "2 ^ n <= (n ^ 2) * size"), ("log2(2^n / n^2)", "all", "n ^ 2 * 2 ^ n <= (2 ^ n) * size")],
)
def test_a_redundancy_is_stated_without_logarithms(tmp_path, bits, n, stated):
    assert stated in redundancy_page(bits, n, tmp_path)


def test_an_override_leaves_a_trace():
    spec = api.load_spec("shifted-vt", set={"P": 5})
    text = write_page(spec, spec.claims[0], "all").text
    assert "--set P = 5" in " ".join(text.split())
    assert "mod 5" in text
