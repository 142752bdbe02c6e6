"""The three exact engines are written independently, and must give the same answers."""

from dataclasses import replace

import pytest
from tiers import sampled, thorough, thorough_if

from smtcheck.kernel.witness import replay
from smtcheck.solvers import enumeration, sat, smt
from smtcheck.solvers.task import Found, Task, Undecided
from smtcheck.spec.loader import load_spec

SCN = load_spec("scn")
ABOUT_WORDS = [claim.id for claim in SCN.claims if claim.id != "redundancy"]


def without(check, claim_id):
    statement = SCN.claim(claim_id).statement
    return replace(statement, code=replace(SCN.code, checks=tuple(c for c in SCN.code.checks if c.name != check)))


def fails(statement, n, folder):
    """What all three say."""
    answers = set()
    for engine in (enumeration, sat, smt):
        finding = engine.solve(Task(statement, n, folder))
        assert not isinstance(finding, Undecided)
        if isinstance(finding, Found):
            replay(statement, finding.witness)
        answers.add(isinstance(finding, Found))
    (answer,) = answers
    return answer


@pytest.mark.parametrize("n", thorough_if(lambda n: n > 8, range(3, 11)))
@pytest.mark.parametrize("claim", ABOUT_WORDS)
def test_the_papers_claims(claim, n, tmp_path):
    assert fails(SCN.claim(claim).statement, n, tmp_path) == (claim == "lemma1.iv" and n >= 7)


FIRST_FAILURES = {
    ("C0", "theorem1"): 12,
    ("C0", "lemma1.ii"): 6,
    ("C2", "theorem1"): 6,
    ("C2", "lemma1.iii"): 11,  # or later
    **{("C2", f"lemma1.{case}"): 4 for case in ("i", "ii", "v", "vi")},
}


@pytest.mark.parametrize("claim", sampled(claim for claim in ABOUT_WORDS if claim != "coverage"))
@pytest.mark.parametrize("check", [thorough("C0"), "C2"])
def test_the_code_without_a_check(check, claim, tmp_path):
    failures = [n for n in range(3, 11) if fails(without(check, claim), n, tmp_path)]
    if (check, claim) in FIRST_FAILURES:
        assert min(failures, default=11) == min(FIRST_FAILURES[check, claim], 11)


@pytest.mark.thorough
def test_without_the_weight_check_the_theorem_holds_at_11_and_fails_at_12(tmp_path):
    assert [fails(without("C0", "theorem1"), n, tmp_path) for n in (11, 12)] == [False, True]


def test_list_size_one_first_fails_at_7(tmp_path):
    unique = replace(SCN.claim("theorem1").statement, size=1)
    assert [fails(unique, n, tmp_path) for n in (6, 7)] == [False, True]
