"""Exported theorems: that they build, that their statements mean the spec, and that false ones do not build."""

import json
import subprocess
from pathlib import Path

import pytest
from commands import BROKEN_VT, VT, smtcheck, write
from coq_projects import MIXED, ROOT, as_if_proved, load, spec_text
from tiers import thorough

from smtcheck import api
from smtcheck.coq.project import library, library_for, own_files
from smtcheck.coq.statement import write_page
from smtcheck.coq.text import NotCoveredError
from smtcheck.errors import EvidenceError, OutOfReachError
from smtcheck.jobs import with_coq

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


DIGIT_SUM = '[{ term = "x[i]", modulus = "3" }]'
DOUBLED = 'errors = [{ rule = " -> a", times = "any" }]'
THREE_POWERS = '[{ term = "i * x[i]" }, { term = "i^2 * x[i]" }, { term = "i^3 * x[i]" }]'
STRIDES = spec_text(
    "[" + ", ".join(f'{{ term = "i * x[2*i - {k}]", range = "1..n/2", modulus = "n/2 + 1" }}' for k in (0, 1)) + "]",
    "[{ burst = 2 }]",
    'defined_for = "n % 2 == 0"',
)
CLOCK = spec_text(
    '[{ term = "r[i]", range = "1..n+1" }, { term = "binom(r[i], 2)", range = "1..n+1" }, { value = "r[n+1]" }]',
    "[{ substitutions = 1 }, { deletions = 1 }]",
    'sequence.r = "r[i-1] + (x[i] != x[i-1])"',
)
SWAP = "[{ transpositions = 1 }]"


def scn_with(first, second, third):
    text = (ROOT / "encodings" / "scn-tight.toml").read_text()
    return text.replace('"4"', f'"{first}"').replace('"n"', f'"{second}"').replace('"n^2"', f'"{third}"')


@pytest.fixture
def commands_share_the_library(workshop, monkeypatch):
    monkeypatch.setattr(with_coq, "Workshop", lambda _: workshop)


@pytest.mark.parametrize(
    ("source", "claim", "n"),
    [
        ("scn", "theorem1", "all"),
        *(thorough("scn", claim, "all") for claim in ("lemma1.ii", "coverage", "redundancy")),
        *(thorough(name, None, "all") for name in ("vt", "smagloy", "tenengolts", "levenshtein-burst")),
        thorough(scn_with(4, "2*n - 3", "(n^2 + n)/2"), None, "all", id="tightened"),
        thorough(TWO_DELETIONS, None, "all", id="two deletions"),
        thorough(CONDITIONAL, None, "all", id="conditional"),
        *(thorough(name, None, "all") for name in ("damerau", "luhn", "shifted-vt", "two-reads")),
        thorough("unidirectional", None, "all"),
        thorough(STRIDES, None, "all", id="strides"),
        thorough(CLOCK, None, "all", id="another clock"),
        thorough(spec_text(THREE_POWERS, "[{ transpositions = 2 }]"), None, "all", id="summing again"),
        thorough("scn", "theorem1", 1024),
        thorough("hamming", None, 7),
        thorough("berger", None, 6),
    ],
)
def test_a_true_claim_builds_with_no_assumptions(workshop, tmp_path, source, claim, n):
    files = as_if_proved(load(source, tmp_path), claim, n)
    assert len(files["Statement.v"].splitlines()) <= 60
    assert "Smtcheck" not in files["Statement.v"]
    assert (workshop.check(files, "holds", SECONDS) / "Result.vo").exists()


@pytest.mark.parametrize(
    ("name", "claim"),
    [
        *(("scn", f"lemma1.{case}") for case in ("i", "iii", "v", "vi")),
        ("scn-tight", "theorem1"),
        ("scn-tight", "redundancy"),
        ("levenshtein", "main"),
        thorough("differential-vt", "main"),
    ],
)
def test_a_proof_is_written(name, claim):
    """The benchmark builds these."""
    assert "Theorem holds : claim." in as_if_proved(api.load_spec(name), claim)["Result.v"]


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
    ("source", "n"),
    [
        pytest.param(spec_text(DIGIT_SUM, SWAP, "alphabet = 3", "detects = true"), 3, id="detects"),
        thorough(spec_text(DIGIT_SUM, "[{ deletions = 1 }]", claim="reads = 2"), 4, id="reads"),
        thorough(spec_text(DIGIT_SUM, '[{ deletions = 1, within = "3", located = true }]'), 5, id="window"),
        thorough(spec_text(DIGIT_SUM, '[{ errors = [{ rule = "1 0 -> 0 1", times = "any" }] }]'), 5, id="any"),
    ],
)
def test_a_witness_refutes_each_kind_of_claim(workshop, tmp_path, source, n):
    spec = load(source, tmp_path)
    (result,) = api.check(spec, n=n, engine="sat", jobs=1, out=tmp_path / "run").results
    assert workshop.check(own_files(write_page(spec, spec.claims[0], n), spec.claims[0], result), "fails", SECONDS)


def weakened(name, old, new):
    text = (ROOT / "encodings" / f"{name}.toml").read_text()
    assert old in text
    return pytest.param(text.replace(old, new), id=f"{name} with {new}")


@pytest.mark.parametrize(
    "source",
    [
        weakened("vt", '"n+1"', '"n"'),
        weakened("vt", '"n+1"', '"41"'),
        weakened("vt", "deletions = 1", "deletions = 2"),
        weakened("scn", "list_size = 2", "list_size = 1"),
        weakened("shifted-vt", 'modulus = "P"', 'modulus = "3"'),
        weakened("damerau", '"2*n"', '"n"'),
        weakened("luhn", "!= 9", "!= 8"),
        weakened("two-reads", "1 + P/2", "2"),
        weakened("schoeny-burst", '"R+1"', '"R"'),
    ],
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


def test_titles_and_names_stay_comments(workshop, tmp_path):
    title = json.dumps('a *) Axiom oops : False. (* " (*) \n b')
    text = VT.replace('"VT"', title).replace("[[check]]", '[sequence]\nQed = "x[i]"\n[[check]]\nname = "Admitted"')
    files = as_if_proved(load(text.replace("i * x[i]", "i * Qed[i]") + f"title = {title}\nplace = {title}\n", tmp_path))
    assert "Axiom oops" in files["Statement.v"]
    files["Result.v"] += "Fail Check oops.\n"
    assert workshop.check(files, "holds", SECONDS)


def test_the_library_assumes_nothing():
    for text in library().values():
        assert not any(word in text for word in ("Axiom", "Admitted", "admit.", "Parameter", "Unset", "bypass_check"))


def test_a_project_has_only_the_library_that_it_needs():
    project = as_if_proved(api.load_spec("scn"), "redundancy")["_CoqProject"]
    assert "Redundancy.v" in project
    assert "Channels.v" not in project


def test_the_committed_project_is_current():
    files, folder = as_if_proved(api.load_spec("scn")), ROOT / "reports" / "scn-coq"
    assert all((folder / name).read_text() == files[name] for name in ("Statement.v", "Result.v", "Audit.v"))
    assert all(name in (folder / "_CoqProject").read_text() for name in library_for(files["Result.v"]))


@pytest.mark.parametrize(
    ("source", "n", "missing"),
    [
        ("varshamov-two", "all", "next_prime"),
        pytest.param(VT.replace("deletions = 1", DOUBLED), "all", "in any number", id="doubled"),
    ],
)
def test_export_names_what_is_missing(tmp_path, source, n, missing):
    name = write(tmp_path / "code.toml", source) if "\n" in source else source
    claim = api.load_spec(name).claims[0].id
    done = smtcheck("export", name, "-n", n, "--claim", claim, "--format", "coq", "-o", tmp_path / "out")
    assert done.code == 3
    assert missing in done.err
    assert not (tmp_path / "out").exists()


def test_export_warns_of_a_theorem_that_holds_for_an_empty_reason(tmp_path):
    done = smtcheck("export", "scn", "-n", 4, "--claim", "theorem1", "--format", "coq", "-o", tmp_path / "out")
    assert done.code == 0
    assert "smtcheck: warning: the theorem is trivial" in done.err


def test_export_gives_up_when_its_time_is_over(tmp_path):
    arguments = ("export", "differential-vt", "-n", "all", "--claim", "main", "--format", "coq", "-o", tmp_path / "out")
    done = smtcheck(*arguments, "--timeout", 0.01)
    assert (done.code, smtcheck(*arguments, "--timeout", -1).code) == (3, 2)
    assert "timeout" in done.err


def test_export_leaves_other_files_alone(tmp_path):
    write(tmp_path / "Result.v", "mine")
    arguments = ("export", "vt", "-n", "all", "--claim", "main", "--format", "coq")
    assert smtcheck(*arguments, "-o", tmp_path).code == smtcheck(*arguments).code == 2
    assert (tmp_path / "Result.v").read_text() == "mine"


@pytest.mark.thorough
@pytest.mark.usefixtures("coq")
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


@pytest.mark.thorough
@pytest.mark.usefixtures("commands_share_the_library")
def test_verify_and_report_say_what_coq_checked(run):
    verified = smtcheck("verify", run, "--coq")
    assert verified.code == 0
    assert "Coq checked 2 of 2 results." in verified.out
    reported = smtcheck("report", run, "--coq")
    assert "checked by Coq" in reported.out
    assert "asking Coq about single at n = all" in reported.err
    assert "Coq" not in smtcheck("report", run).out


def test_without_coq_verify_says_how_to_install_it_and_no_run_can_claim_it(run, monkeypatch):
    monkeypatch.setattr(with_coq, "is_installed", lambda: False)
    verified = smtcheck("verify", run, "--coq")
    assert (verified.code, smtcheck("verify", run).code) == (3, 0)
    assert "apt-get install coq" in verified.out
    stored = run / "results.json"
    stored.write_text(stored.read_text().replace('"evidence": "certificate"', '"evidence": "coq"'))
    assert smtcheck("report", run).code == 2


@pytest.mark.thorough
def test_a_constraint_may_delete_a_symbol(workshop, tmp_path):
    files = as_if_proved(load('require = "wt(delete(x, 1)) > 0"\n' + VT, tmp_path))
    assert "Definition delete" in files["Statement.v"]
    assert workshop.check(files, "holds", SECONDS)
