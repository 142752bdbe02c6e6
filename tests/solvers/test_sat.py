"""The `sat` engine, and the kernel's check of its certificates."""

import json
from dataclasses import replace
from functools import partial

import oracle
import pytest
from tiers import sampled

from smtcheck.codes.membership import is_defined_for
from smtcheck.errors import EvidenceError, InputError
from smtcheck.kernel.exact import check_exact
from smtcheck.kernel.witness import replay
from smtcheck.solvers import sat
from smtcheck.solvers.task import Excluded, Exhausted, Found, Task, Undecided
from smtcheck.spec.loader import bundled_names, load_spec, spec_from_text
from smtcheck.spec.model import Formula, ListBound
from smtcheck.spec.parser import parse_expression

SCN = load_spec("scn")
THEOREM = SCN.claim("theorem1").statement


def keeping(statement, *checks):
    return replace(statement, code=replace(statement.code, checks=tuple(statement.code.checks[k] for k in checks)))


def changed(statement, **fields):
    formulas = {name: Formula(parse_expression(text), text, "here") for name, text in fields.items()}
    first, *others = statement.code.checks
    return replace(statement, code=replace(statement.code, checks=(replace(first, **formulas), *others)))


def holds(statement, n, folder, cores=1):
    finding = sat.solve(Task(statement, n, folder, cores=cores))
    if isinstance(finding, Found):
        replay(statement, finding.witness)
        return False
    checked = check_exact(statement, n, json.loads(json.dumps(finding.certificate)), folder)
    assert all((folder / name).is_file() for name in checked.files)
    return True


@pytest.fixture
def impatient(monkeypatch):
    """Reach the lemmas at once."""
    monkeypatch.setattr(sat, "QUICK_CONFLICTS", 1)
    monkeypatch.setattr(sat, "CONFLICTS_PER_LEMMA", 0)


@pytest.mark.parametrize("name", sampled(name for name in bundled_names() if "proof" not in name))
def test_bundled_codes_match_brute_force(name, tmp_path):
    bound = next(claim.statement for claim in load_spec(name).claims if isinstance(claim.statement, ListBound))
    for n in filter(
        partial(is_defined_for, bound.code), {2: (2, 6), 3: (2, 4), 4: (2, 4)}.get(bound.code.alphabet, (2,))
    ):
        for statement in (bound, keeping(bound, *range(1, len(bound.code.checks)))):
            assert holds(statement, n, tmp_path) == oracle.holds(statement, n)


@pytest.mark.parametrize(
    ("statement", "first_failure"),
    [
        (keeping(THEOREM, 1, 2), 12),
        (keeping(THEOREM, 0, 1), 6),
        (replace(THEOREM, size=1), 7),
        (keeping(SCN.claim("lemma1.ii").statement, 1, 2), 6),
        (SCN.claim("lemma1.iv").statement, 7),
    ],
)
def test_false_claims_fail_first_where_they_should(statement, first_failure, tmp_path, impatient):
    assert holds(statement, first_failure - 1, tmp_path)
    assert not holds(statement, first_failure, tmp_path)


def test_a_late_failure_is_found():
    bound = changed(load_spec("vt").claims[0].statement, modulus="40")
    replay(bound, sat.search(bound, 40, 50_000).witness)


@pytest.mark.parametrize("bound", [replace(THEOREM, size=1), keeping(THEOREM, 1, 2)])
def test_short_counterexamples_are_found_at_large_lengths(bound):
    replay(bound, sat.search(bound, 64, 100_000).witness)


def test_positions_alone_reach_large_lengths(tmp_path):
    coverage = SCN.claim("coverage").statement
    assert holds(coverage, 1024, tmp_path)
    assert not holds(replace(coverage, premises=coverage.premises[1:]), 1024, tmp_path)


def test_a_spent_budget_decides_nothing(tmp_path):
    assert isinstance(sat.solve(Task(THEOREM, 12, tmp_path, cores=2), 50), Undecided)
    assert isinstance(sat.search(THEOREM, 12, 50), Undecided)
    assert not list(tmp_path.glob("evidence/*"))
    assert sat.search(THEOREM, 5, 50_000) == Exhausted("solver")


def test_a_checksum_with_no_value_is_an_error(tmp_path):
    with pytest.raises(InputError, match="not a whole number"):
        holds(changed(THEOREM, term="(x[i] + x[i+1]) / 2"), 3, tmp_path)


def test_a_step_with_no_value_is_an_error_unless_guarded(tmp_path):
    def claim(given):
        text = f'format = 1\n[[claim]]\nid = "c"\nwords = ["x"]\ngiven = "{given}"\nshow = "n // wt(x) >= 1"'
        return spec_from_text(text).claims[0].statement

    assert holds(claim("wt(x) > 0"), 4, tmp_path)
    with pytest.raises(InputError, match="division by zero"):
        holds(claim("wt(x) < 3"), 4, tmp_path)


def test_a_proof_through_the_lemmas_checks(tmp_path, impatient):
    case = SCN.claim("lemma1.ii").statement
    finding = sat.solve(Task(case, 13, tmp_path), 40_000)
    assert isinstance(finding, Excluded)
    assert finding.certificate["lemmas"]
    assert check_exact(case, 13, finding.certificate, tmp_path).proof_bytes > 0


@pytest.fixture
def certificate(tmp_path):
    return sat.solve(Task(THEOREM, 6, tmp_path)).certificate


@pytest.mark.parametrize(
    ("statement", "n"), [(THEOREM, 7), (keeping(THEOREM, 0, 1), 6), (THEOREM, 4000), (THEOREM, "6")]
)
def test_a_proof_of_something_else_is_rejected(certificate, tmp_path, statement, n):
    check_exact(THEOREM, 6, certificate, tmp_path)
    with pytest.raises(EvidenceError):
        check_exact(statement, n, certificate, tmp_path)


def test_a_truncated_proof_is_rejected(certificate, tmp_path):
    proof = tmp_path / f"{certificate['stem']}.lrat"
    proof.write_bytes(proof.read_bytes()[: proof.stat().st_size // 2])
    with pytest.raises(EvidenceError):
        check_exact(THEOREM, 6, certificate, tmp_path)


def test_a_malformed_certificate_is_rejected(certificate, tmp_path):
    edits = [{key: value} for key in certificate for value in (None, 0, [], "cubes", "../x", True)]
    for broken in [None, [], "lrat", {}, *(certificate | edit for edit in edits)]:
        with pytest.raises(EvidenceError):
            check_exact(THEOREM, 6, broken, tmp_path)
