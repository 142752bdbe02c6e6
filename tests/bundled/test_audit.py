"""The line-by-line audit of the paper: its errata, their repairs, and that its steps say something."""

import re
from dataclasses import replace
from functools import cache
from pathlib import Path

import oracle
import pytest
from tiers import sampled, thorough_if

from smtcheck.kernel.substance import premises_of
from smtcheck.kernel.witness import replay
from smtcheck.report.latex import readable
from smtcheck.solvers import sat, smt
from smtcheck.solvers.decide import decide
from smtcheck.solvers.task import Exhausted, Found, Task
from smtcheck.spec.loader import load_spec, select_claims, spec_from_sources

AUDIT = load_spec("scn-proof")
STEPS = AUDIT.claims[len(load_spec("scn").claims) :]
REFUTED = [claim for claim in STEPS if claim.expect == "refuted"]


def each(claims):
    return pytest.mark.parametrize("claim", claims, ids=lambda claim: claim.id)


def holds(statement, n, engine="sat"):
    finding = sat.search(statement, n, 200_000) if engine == "sat" else smt.solve(Task(statement, n, Path()))
    assert isinstance(finding, Found | Exhausted)
    if isinstance(finding, Found):
        replay(statement, finding.witness)
    return isinstance(finding, Exhausted)


@cache
def counterexample(name):
    claim = AUDIT.claim(name)
    finding = sat.search(claim.statement, claim.first_failure or 7, 200_000)
    assert isinstance(finding, Found)
    replay(claim.statement, finding.witness)
    return finding.witness


def test_every_step_has_a_place_and_is_checked_at_the_short_lengths():
    for claim in STEPS:
        assert claim.title and claim.place, claim.id
        assert set(range(3, 11)) <= set(claim.lengths), claim.id


def test_every_formula_in_the_texts_can_be_set():
    texts = [text for claim in STEPS for text in (claim.title, claim.note, claim.caveat)]
    texts += [text for e in AUDIT.errata for text in (e.printed, e.corrected, e.note, e.consequence)]
    for text in (*texts, *AUDIT.not_checked):
        assert not set("$\\") & set(readable(text)), text


def test_the_errata_gather_the_refuted_steps_into_slips():
    slips = [(e.severity, *(name.removesuffix(".printed") for name in e.claims)) for e in AUDIT.errata]
    assert slips == [
        ("false statement", "lemma2", "lemma2_m2", "lemma2_m3"),
        ("false statement", "intro.vt.edit"),
        ("gap in a proof", "chain.strict_one", "chain.strict_two"),
        ("misprint", "list_decoding"),
        ("misprint", "footnote3.after"),
        ("misprint", "claim1.first_part"),
        ("misprint", "claim2.subcase2.reason"),
        ("misprint", "claim3.subcase1.table", "claim3.subcase2.table"),
        ("remark", "drop.zero"),
        ("remark", "redundancy"),
        ("remark", "example2.formula"),
    ]
    for erratum in AUDIT.errata:
        assert erratum.printed != erratum.corrected
        assert erratum.note and erratum.consequence
        assert not any(AUDIT.claim(name).note or AUDIT.claim(name).consequence for name in erratum.claims)


def test_a_formula_that_is_true_as_printed_earns_only_a_remark():
    ours = AUDIT.claim("example2.formula.printed")
    [erratum] = [e for e in AUDIT.errata if ours.id in e.claims]
    assert erratum.severity == "remark"
    assert "true as printed" in erratum.note
    assert "generalised" in ours.place
    # The same formula, on the example's own words.
    example = AUDIT.claim("example2.item1").statement
    assert holds(replace(example, conclusion=ours.statement.conclusion), 3)


def test_a_true_inequality_with_a_wrong_reason_is_only_a_misprint():
    [erratum] = [e for e in AUDIT.errata if "claim2.subcase2.reason.printed" in e.claims]
    assert erratum.severity == "misprint"
    assert "true as printed" in erratum.note
    assert holds(AUDIT.claim("claim2.subcase2.sign").statement, 6)


@each(thorough_if(lambda claim: claim.id == "lemma2_m3.printed", REFUTED))
def test_a_refuted_step_first_fails_where_it_says_and_its_repair_holds_there(claim):
    first, repair = claim.first_failure, AUDIT.claim(claim.repair)
    assert first in claim.lengths
    assert counterexample(claim.id)
    assert all(holds(claim.statement, n) for n in range(2, first))
    assert repair.expect == "proved"
    assert first in repair.lengths or "all" in repair.lengths
    assert holds(repair.statement, min(first, 11))


def test_the_place_of_a_repair_does_not_read_as_the_printed_statement():
    for claim in REFUTED:
        assert "repaired" in AUDIT.claim(claim.repair).place
    assert AUDIT.claim("lemma2.as_used").place != AUDIT.claim("lemma2.printed").place


def syndromes(word):
    """Definition 1, written out afresh."""
    n, ones = len(word), [i for i, symbol in enumerate(word, 1) if symbol == "1"]
    return len(ones) % 4, sum(ones) % (2 * n), sum(i * (i + 1) // 2 for i in ones) % (2 * n * n)


def of_one_code(words):
    return len({syndromes(word) for word in words}) <= 1 and all(len(set(word)) == 2 for word in words)


# What a caveat can say of a counterexample.
CAVEATS = {
    "differ in weight": lambda found: len({word.count("1") for word in found.codewords}) == 2,
    "not of one code": lambda found: len({syndromes(word) for word in found.codewords}) == 2,
    "only (C0) is assumed": lambda found: len({syndromes(word)[0] for word in found.codewords}) == 1,
    "is all zeros": lambda found: found.codewords == ("0" * found.length,),
    "has another length": lambda found: len(found.received) != found.length - 1,
    "the value 2": lambda found: found.values["x_i"] == 2,
    "never a whole number": lambda found: not found.codewords and (2**found.length - 2) % (16 * found.length**3) != 0,
}


@each([claim for claim in STEPS if claim.caveat])
def test_a_caveat_is_true_of_the_counterexample(claim):
    said = [is_true for phrase, is_true in CAVEATS.items() if phrase in claim.caveat]
    assert said
    assert all(is_true(counterexample(claim.id)) for is_true in said)


@each([claim for claim in STEPS if (claim.expect == "refuted" or claim.query) and not claim.caveat])
def test_a_counterexample_without_a_caveat_meets_the_hypotheses_of_the_paper(claim):
    found = counterexample(claim.id)
    if claim.id == "intro.vt.edit.printed":  # the sentence is about another code
        sums = {sum(i * int(symbol) for i, symbol in enumerate(word, 1)) for word in found.codewords}
        assert len({total % (found.length + 1) for total in sums}) == 1
    else:
        assert of_one_code(found.codewords)
        assert found.codewords or found.values == {"j": 1}


def test_the_words_of_example_2_are_not_of_one_code_either():
    assert "neither are those of the paper's example" in AUDIT.claim("example2.in_general").caveat
    words = ("1001011101001110", "1101111000011010")
    assert all(word in AUDIT.sources[0].text for word in words)
    assert not of_one_code(words)
    assert of_one_code(("0110001", "1000110"))


def test_every_step_that_stops_at_fixed_lengths_is_listed_as_such():
    [listed] = [text for text in AUDIT.not_checked if "only at fixed lengths" in text]
    named = set(re.findall(r"[\w.]*\w", listed))
    for claim in STEPS:
        if claim.expect == "proved" and "all" not in claim.lengths:
            parts = claim.id.split(".")
            assert "example" in claim.id or named & {claim.id, parts[0], parts[-1]}, claim.id


def test_the_step_on_equal_syndromes_speaks_of_distinct_words():
    statement = AUDIT.claim("outline.syndromes").statement
    equal = AUDIT.claim("suffix_differences").statement.conclusion
    assert holds(statement, 6)
    assert not holds(replace(statement, conclusion=equal), 6)


def test_no_step_is_vacuous():
    for premises in {premises_of(claim.statement) for claim in STEPS}:
        assert any(not holds(premises, n) for n in (4, 7)), premises.premises


@each(sampled(dict.fromkeys([*STEPS[::16], *REFUTED[::4]])))
def test_sat_smt_and_brute_force_agree(claim):
    statement = claim.statement
    assert holds(statement, 3) == holds(statement, 3, "smt") == oracle.holds(statement, 3)
    assert holds(statement, 5) == holds(statement, 5, "smt") == (claim.expected_to_hold(5) and not claim.query)


@each(
    select_claims(
        AUDIT, ["remark1.values", "remark3", "drop.one", "lemma2.repaired", "claim3.statement", "deduction.conclusion"]
    )
)
def test_a_step_is_proved_for_every_length(claim, tmp_path):
    result = decide(claim, "all", "auto", tmp_path, 300, 1)
    assert "all" in claim.lengths
    assert (result.verdict, result.evidence, result.substance.status) == ("proved", "certificate", "live")


@each(sampled([claim for claim in STEPS if re.fullmatch(r"chain\..*(?<!printed)|case_\w+\.bound", claim.id)]))
def test_each_link_of_the_chain_is_proved_for_every_length(claim, tmp_path):
    result = decide(claim, "all", "auto", tmp_path, 300, 1)
    assert "all" in claim.lengths
    assert (result.verdict, result.evidence, result.substance.status) == ("proved", "certificate", "live")
    # The short lengths share that proof.
    assert decide(claim, 10, "auto", tmp_path, 300, 1).certificate == result.certificate["onwards"]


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
