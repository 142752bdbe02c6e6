"""The three exact engines are written independently, and must give the same answers."""

from dataclasses import replace

import pytest

from smtcheck.kernel.witness import replay
from smtcheck.solvers import enumeration, sat, smt
from smtcheck.solvers.task import Found, Task, Undecided
from smtcheck.spec.loader import load_spec

SCN = load_spec("scn")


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


@pytest.mark.parametrize("n", range(3, 11))
@pytest.mark.parametrize("claim", [claim.id for claim in SCN.claims])
def test_the_papers_claims(claim, n, tmp_path):
    assert fails(SCN.claim(claim).statement, n, tmp_path) == (claim == "lemma1.iv" and n >= 7)


@pytest.mark.parametrize(
    ("check", "claim", "first_failure"),
    [
        ("C0", "theorem1", 12),
        ("C0", "lemma1.ii", 6),
        ("C2", "theorem1", 6),
        *(("C2", f"lemma1.{case}", 4) for case in ("i", "ii", "v", "vi")),
    ],
)
def test_a_weakened_code_first_fails_where_it_should(check, claim, first_failure, tmp_path):
    assert not fails(without(check, claim), first_failure - 1, tmp_path)
    assert fails(without(check, claim), first_failure, tmp_path)


@pytest.mark.parametrize("n", range(3, 11))
def test_case_iii_does_not_need_the_last_check(n, tmp_path):
    assert not fails(without("C2", "lemma1.iii"), n, tmp_path)


def test_list_size_one_first_fails_at_7(tmp_path):
    unique = replace(SCN.claim("theorem1").statement, size=1)
    assert [fails(unique, n, tmp_path) for n in (6, 7)] == [False, True]
