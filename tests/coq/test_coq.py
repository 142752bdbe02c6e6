"""Exported theorems: that they build, that their statements mean the spec, and that false ones do not build."""

import fcntl
import json
import subprocess
from itertools import product
from pathlib import Path

import pytest
from commands import BROKEN_VT, VT, smtcheck, write
from tiers import thorough

from smtcheck import api
from smtcheck.codes.channel import ball
from smtcheck.codes.checksums import residues
from smtcheck.codes.membership import is_admitted
from smtcheck.coq import building
from smtcheck.coq.guides import ChannelGuide
from smtcheck.coq.project import LIBRARY, library, own_files
from smtcheck.coq.proofs import channel_data
from smtcheck.coq.refutations import ErrorPath
from smtcheck.coq.statement import write_page
from smtcheck.coq.text import NotCoveredError, listed
from smtcheck.errors import EvidenceError, OutOfReachError
from smtcheck.jobs import with_coq
from smtcheck.results import Result

ROOT = Path(__file__).parents[2]
SECONDS = 600
TWO_DELETIONS = """format = 1
sequence.d = "x[i] != x[i-1]"
channel = [{ deletions = 2 }]
check = [
  { term = "d[i]", modulus = "9", range = "1..n+1" },
  { term = "i*d[i]", modulus = "9*n", range = "1..n+1" },
  { term = "i^2*d[i]", modulus = "9*n^2", range = "1..n+1" },
]
claim = [{ id = "main", list_size = 2 }]
"""
# Conditions, a choice of rules, an erasure, a table, a recursion, a constraint and a fixed residue.
MIXED = """format = 1
alphabet = 3
exclude_constant = true
require = "x[1] != 2 or all(x[j] > 0 for j in 1..n)"
let = { T = [[0, 2, 1], [1, 0, 2], [2, 1, 0]] }
sequence = { s = "T[s[i-1]][x[i]]", g = "1 - x[i]" }
check = [
  { value = "s[n]" },
  { term = "binom(i, 2) * g[i-1] - max(x[i], 1) // 2", modulus = "2", residue = 1 },
]
claim = [{ id = "main", list_size = 1 }]
[[channel]]
errors = [{ rule = ["a b -> b a", "a -> ?"], times = "0..1" }, { rule = "a -> b b", where = "b > a", times = 1 }]
"""
# A fixed residue, lengths left out, a guarded sequence, and short lengths that the bound rule misses.
CONDITIONAL = """format = 1
defined_for = "n % 2 == 0"
sequence.d = "xor(x[i], x[i-1])"
check = [
  { term = "x[i] * i * (3 - x[i])", modulus = "4*n - 6", residue = 0 },
  { term = "d[i-1]", modulus = "2" },
]
channel = [{ errors = [{ rule = [" -> a", "1 -> 0"], times = "0..1" }] }]
claim = [{ id = "main", list_size = 2 }]
"""


def scn_with(first, second, third):
    text = (ROOT / "encodings" / "scn-tight.toml").read_text()
    return text.replace('"4"', f'"{first}"').replace('"n"', f'"{second}"').replace('"n^2"', f'"{third}"')


@pytest.fixture(scope="session")
def workshop(tmp_path_factory, worker_id):
    if not building.is_installed():
        pytest.skip("needs Coq: apt-get install coq")
    base = tmp_path_factory.getbasetemp()
    folder = (base if worker_id == "master" else base.parent) / "coq"
    folder.mkdir(exist_ok=True)
    shared = building.Workshop(folder)
    with (folder / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        shared.compile_library(SECONDS)
    return shared


@pytest.fixture
def commands_share_the_library(workshop, monkeypatch):
    monkeypatch.setattr(with_coq, "Workshop", lambda _: workshop)


def load(source, folder):
    return api.load_spec(write(folder / "code.toml", source) if "\n" in source else source)


def as_if_proved(spec, claim_id=None, n="all"):
    claim = spec.claim(claim_id) if claim_id else spec.claims[0]
    return own_files(write_page(spec, claim, n), claim, Result(claim.id, n, "proved", "none"))


@pytest.mark.parametrize(
    ("source", "claim", "n"),
    [
        ("scn", "theorem1", "all"),
        thorough("scn", "lemma1.ii", "all"),
        thorough("scn", "redundancy", "all"),
        thorough("levenshtein-burst", None, "all"),
        thorough(scn_with(4, "2*n - 3", "(n^2 + n)/2"), None, "all", id="tightened"),
        *(thorough(name, None, "all") for name in ("vt", "levenshtein", "smagloy", "scn-tight", "two-substitutions")),
        *(thorough(name, None, "all") for name in ("tenengolts", "differential-vt")),
        *(thorough("scn", f"lemma1.{case}", "all") for case in ("i", "iii", "v", "vi")),
        thorough("scn", "coverage", "all"),
        thorough("scn", "theorem1", 1024),
        thorough("scn", "redundancy", 12),
        thorough("scn-tight", "redundancy", "all"),
        thorough("hamming", None, 7),
        thorough(CONDITIONAL, None, "all", id="conditional"),
        thorough(TWO_DELETIONS, None, "all", id="two deletions"),
    ],
)
def test_a_true_claim_builds_with_no_assumptions(workshop, tmp_path, source, claim, n):
    files = as_if_proved(load(source, tmp_path), claim, n)
    assert len(files["Statement.v"].splitlines()) <= 60
    assert "Smtcheck" not in files["Statement.v"]
    assert (workshop.check(files, "holds", SECONDS) / "Result.vo").exists()


@pytest.mark.parametrize(
    ("source", "claim_id"),
    [
        pytest.param(MIXED, "main", id="mixed"),
        thorough("scn", "lemma1.iv"),
        thorough(scn_with(2, 3, 1), "theorem1", id="three words"),
        thorough(
            VT + '[[claim]]\nid = "step"\nwords = ["x"]\npositions = ["d"]\nshow = "x[d] == 0 and d < n"\n', "step"
        ),
    ],
)
def test_a_witness_refutes_the_statement(workshop, tmp_path, source, claim_id):
    spec = load(source, tmp_path)
    (result,) = api.check(spec, claims=claim_id, n=9 if source != MIXED else 4, out=tmp_path / "run").results
    claim = spec.claim(claim_id)
    assert result.witness
    assert workshop.check(own_files(write_page(spec, claim, "all"), claim, result), "fails", SECONDS)


@pytest.mark.parametrize(
    "source", [BROKEN_VT, VT.replace("deletions = 1", "deletions = 2"), scn_with(4, "n", "n"), scn_with(4, 30, 900)]
)
def test_no_proof_is_found_for_a_false_claim(tmp_path, source):
    with pytest.raises(NotCoveredError):
        as_if_proved(load(source, tmp_path))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("mod (2 * n ^ 2)", "mod 2"),
        thorough("size xs <= 2", "size xs <= 1"),
        thorough("between 1 1 error2", "between 1 2 error2"),
        thorough("y = u ++ v", "y = v ++ u"),
        thorough("2 <= n -> holds_at n", "2 <= n -> True"),
    ],
)
def test_a_true_proof_fails_under_another_statement(workshop, old, new):
    files = as_if_proved(api.load_spec("scn"))
    assert old in files["Statement.v"]
    with pytest.raises(EvidenceError, match=r"rejects Result\.v"):
        workshop.check(files | {"Statement.v": files["Statement.v"].replace(old, new)}, "holds", SECONDS)


@pytest.mark.parametrize(
    ("proof", "complaint"),
    [
        ("Theorem holds : claim. Admitted.", "assumptions"),
        thorough("Definition claim := True. Definition holds := I.", "Audit"),
    ],
)
def test_a_proof_of_nothing_is_rejected(workshop, proof, complaint):
    files = as_if_proved(api.load_spec("vt")) | {"Result.v": f"From Smtcheck Require Import Statement. {proof}"}
    with pytest.raises(EvidenceError, match=complaint):
        workshop.check(files, "holds", SECONDS)


def test_running_out_of_time_is_no_verdict(workshop):
    with pytest.raises(OutOfReachError, match="out of time"):
        workshop.check(as_if_proved(api.load_spec("vt")), "holds", 0.001)


@pytest.mark.parametrize(
    "source", [pytest.param(MIXED, id="mixed"), *map(thorough, ["scn", "vt", "tenengolts", "levenshtein-burst"])]
)
def test_the_statement_agrees_with_the_plain_meaning(workshop, tmp_path, source):
    """Coq works out the residues, and proves that the statement receives what the plain channel does, and no more."""

    spec, n = load(source, tmp_path), 3
    code, page = spec.code, write_page(spec, spec.claims[0], "all")
    words = list(product(range(code.alphabet), repeat=n))
    lines = ["From Smtcheck Require Import Library.Links Statement.", *channel_data(page.says.channel, code.alphabet)]
    expected = listed(listed(residues(code, word)) for word in words)
    lines.append(f"Goal map (residues {n}) {listed(map(listed, words))} = {expected}. reflexivity. Qed.")
    for word in words[:: len(words) // 5]:
        if is_admitted(code, word):
            lines.append(f"Goal codeword {n} {listed(word)}. evidently. Qed.")
        elif len(set(word)) > 1:
            lines.append(f"Goal meets {n} {listed(word)} = false. reflexivity. Qed.")
        plain = sorted(ball(word, spec.channels, code))
        lines.append(
            f"Goal forall y, received {listed(word)} y -> In y {listed(map(listed, plain))}. "
            "intros y (p & P & B%ball_complete)%(through_any_passes errors channels). "
            "pose proof (proj2 (in_flat_map _ _ y) "
            "(ex_intro (fun p => In p _ /\\ In y (ball errors p _)) p (conj P B))) as H. "
            "vm_compute in H. repeat (destruct H as [<-|H]; [cbn; auto 99 |]). destruct H. Qed."
        )
        for y in plain:
            script = " ".join(ErrorPath(page.says.channel, code.alphabet, y).from_word(word))
            lines.append(f"Goal received {listed(word)} {listed(y)}. {script} Qed.")
    statement = page.text.replace("2 <= n -> holds_at n", "2 <= n -> True")
    proof = "\n".join([*lines, "Theorem holds : claim. now intro. Qed."])
    assert workshop.check({"Statement.v": statement, "Result.v": proof}, "holds", SECONDS)
    guide = ChannelGuide(page.says.channel, code.alphabet)
    for word in words:
        assert {y for stages in guide.pipelines for y in guide.ball(stages, word)} == ball(word, spec.channels, code)


def test_titles_and_names_stay_comments(workshop, tmp_path):
    title = json.dumps('a *) Axiom oops : False. (* " (*) \n b')
    text = VT.replace('"VT"', title).replace("[[check]]", '[sequence]\nQed = "x[i]"\n[[check]]\nname = "Admitted"')
    files = as_if_proved(load(text.replace("i * x[i]", "i * Qed[i]") + f"title = {title}\nplace = {title}\n", tmp_path))
    assert "Axiom oops" in files["Statement.v"]
    files["Result.v"] += "Fail Check oops.\n"
    assert workshop.check(files, "holds", SECONDS)


def test_the_library_assumes_nothing_and_is_all_listed():
    assert {f"Library/{path.name}" for path in (ROOT / "smtcheck/coq/Library").glob("*.v")} == set(LIBRARY)
    for text in library().values():
        assert not any(word in text for word in ("Axiom", "Admitted", "admit.", "Parameter", "Unset", "bypass_check"))


def test_the_committed_project_is_current():
    files, folder = as_if_proved(api.load_spec("scn")), ROOT / "reports" / "scn-coq"
    assert all((folder / name).read_text() == files[name] for name in ("Statement.v", "Result.v", "Audit.v"))
    assert all(name in (folder / "_CoqProject").read_text() for name in LIBRARY)


@pytest.mark.parametrize(
    ("name", "missing"),
    [
        ("seven-reads", "reads"),
        ("luhn", "detects"),
        ("shifted-vt", "within"),
        ("unidirectional", "any"),
        ("ganesan", "gap"),
    ],
)
def test_export_names_what_is_missing(tmp_path, name, missing):
    done = smtcheck("export", name, "-n", "all", "--claim", "main", "--format", "coq", "-o", tmp_path / "out")
    assert done.code == 3
    assert missing in done.err
    assert not (tmp_path / "out").exists()


def test_export_leaves_other_files_alone(tmp_path):
    write(tmp_path / "Result.v", "mine")
    arguments = ("export", "vt", "-n", "all", "--claim", "main", "--format", "coq")
    assert smtcheck(*arguments, "-o", tmp_path).code == smtcheck(*arguments).code == 2
    assert (tmp_path / "Result.v").read_text() == "mine"


@pytest.mark.thorough
@pytest.mark.usefixtures("workshop")
def test_an_export_builds_with_make(tmp_path):
    spec, folder = write(tmp_path / "broken.toml", BROKEN_VT), tmp_path / "out"
    assert smtcheck("export", spec, "-n", "all", "--claim", "single", "--format", "coq", "-o", folder).code == 0
    command = "coq_makefile -f _CoqProject -o Makefile && make"
    built = subprocess.run(command, shell=True, cwd=folder, capture_output=True, text=True, check=True)
    assert "Theorem fails" in (folder / "Result.v").read_text()
    assert "Closed under the global context" in built.stdout


@pytest.fixture
def run(tmp_path):
    return Path(api.check(load(VT, tmp_path), n="5,all", engine="auto", out=tmp_path / "run").directory)


@pytest.mark.usefixtures("commands_share_the_library")
def test_verify_and_report_say_what_coq_checked(run):
    verified = smtcheck("verify", run, "--coq")
    assert verified.code == 0
    assert "Coq checked 2 of 2 results." in verified.out
    assert "checked by Coq" in smtcheck("report", run, "--coq").out
    assert "Coq" not in smtcheck("report", run).out


def test_without_coq_verify_says_how_to_install_it_and_no_run_can_claim_it(run, monkeypatch):
    monkeypatch.setattr(with_coq, "is_installed", lambda: False)
    verified = smtcheck("verify", run, "--coq")
    assert (verified.code, smtcheck("verify", run).code) == (3, 0)
    assert "apt-get install coq" in verified.out
    stored = run / "results.json"
    stored.write_text(stored.read_text().replace('"evidence": "certificate"', '"evidence": "coq"'))
    assert smtcheck("report", run).code == 2


def test_a_constraint_may_delete_a_symbol(workshop, tmp_path):
    files = as_if_proved(load('require = "wt(delete(x, 1)) > 0"\n' + VT, tmp_path))
    assert "Definition delete" in files["Statement.v"]
    assert workshop.check(files, "holds", SECONDS)
