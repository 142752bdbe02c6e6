"""The line-by-line audit of the paper: its errata, their repairs, and that its steps say something."""

from dataclasses import replace
from pathlib import Path

import oracle
import pytest

from smtcheck.kernel.substance import premises_of
from smtcheck.kernel.witness import replay
from smtcheck.results import Witness
from smtcheck.solvers import sat, smt
from smtcheck.solvers.decide import decide
from smtcheck.solvers.task import Exhausted, Found, Task
from smtcheck.spec.loader import load_spec, select_claims, spec_from_sources

AUDIT = load_spec("scn-proof")
STEPS = AUDIT.claims[len(load_spec("scn").claims) :]
ERRATA = [claim for claim in STEPS if claim.expect == "refuted"]


def each(claims):
    return pytest.mark.parametrize("claim", claims, ids=lambda claim: claim.id)


def holds(statement, n, engine="sat"):
    finding = sat.search(statement, n, 200_000) if engine == "sat" else smt.solve(Task(statement, n, Path()))
    assert isinstance(finding, Found | Exhausted)
    if isinstance(finding, Found):
        replay(statement, finding.witness)
    return isinstance(finding, Exhausted)


def test_every_step_has_a_place_and_is_checked_at_the_short_lengths():
    for claim in STEPS:
        assert claim.title and claim.place, claim.id
        assert set(range(3, 11)) <= set(claim.lengths), claim.id


@each(ERRATA)
def test_an_erratum_first_fails_where_it_says_and_its_repair_holds_there(claim):
    first, repair = claim.first_failure, AUDIT.claim(claim.repair)
    assert claim.note and claim.consequence
    assert first in claim.lengths
    assert not holds(claim.statement, first)
    assert all(holds(claim.statement, n) for n in range(2, first))
    assert repair.expect == "proved"
    assert holds(repair.statement, min(first, 11))


def test_the_counterexample_that_the_note_on_lemma_2_gives():
    printed = AUDIT.claim("lemma2.printed")
    assert "x = 000110 and x' = 110001, with p_1 = 4" in printed.note
    replay(printed.statement, Witness(6, ("000110", "110001"), None, {"p1": 4}))


def test_no_step_is_vacuous():
    for premises in {premises_of(claim.statement) for claim in STEPS}:
        assert any(not holds(premises, n) for n in (4, 7)), premises.premises


@each(dict.fromkeys([*STEPS[::16], *ERRATA[::4]]))
def test_sat_smt_and_brute_force_agree(claim):
    statement = claim.statement
    assert holds(statement, 3) == holds(statement, 3, "smt") == oracle.holds(statement, 3)
    assert holds(statement, 5) == holds(statement, 5, "smt") == (claim.expected_to_hold(5) and not claim.query)


@each(
    select_claims(AUDIT, ["remark1.values", "remark3", "lemma2.repaired", "claim3.statement", "deduction.conclusion"])
)
def test_a_step_is_proved_for_every_length(claim, tmp_path):
    result = decide(claim, "all", "auto", tmp_path, 300, 1)
    assert "all" in claim.lengths
    assert (result.verdict, result.evidence, result.substance.status) == ("proved", "certificate", "live")


def test_a_slip_in_a_step_would_be_caught():
    slips = {
        "case_ii.substituted": ("x[l2] != x'[l2-1]", "x[l2] != x'[l2]"),
        "claim4.statement": ('p1 = "l1 - 1"', 'p1 = "l1 + 1"'),
        "example1.errors": ("110111100101110", "110111100101111"),
        "example3.vector": ("u[15] == 1 and", "u[15] == 0 and"),
    }
    text = AUDIT.sources[0].text
    for right, wrong in slips.values():
        assert right in text
        text = text.replace(right, wrong)
    slipped = spec_from_sources([replace(AUDIT.sources[0], text=text), *AUDIT.sources[1:]])
    for name in slips:
        assert holds(AUDIT.claim(name).statement, 6)
        assert not holds(slipped.claim(name).statement, 6)
