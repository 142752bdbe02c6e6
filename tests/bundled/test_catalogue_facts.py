"""The twenty codes of catalogue_facts.py: their verdicts, their sizes, and their weakened variants."""

from functools import cache

import oracle
import pytest
from catalogue_facts import FACTS, weakened

import smtcheck
from smtcheck.codes.channel import ball
from smtcheck.codes.membership import is_defined_for
from smtcheck.codes.words import parse_word
from smtcheck.errors import EvidenceError
from smtcheck.kernel.exact import check_exact
from smtcheck.kernel.witness import replay
from smtcheck.solvers import enumeration, sat
from smtcheck.solvers.task import Found, Task, list_witness

CHECKED_IN_FULL = {"shifted-vt", "constantin-rao", "luhn", "damm"}
every_code = pytest.mark.parametrize("name", FACTS)


@cache
def bound_of(name):
    return smtcheck.load_spec(name).claim("main").statement


def lengths(name, most_words):
    return [n for n in FACTS[name].holds if bound_of(name).code.alphabet ** n <= most_words]


def holds(engine, bound, n, folder):
    finding = engine.solve(Task(bound, n, folder))
    if isinstance(finding, Found):
        replay(bound, finding.witness)
    elif engine is sat:
        check_exact(bound, n, finding.certificate, folder)
    else:
        assert finding.evidence == "enumeration"
    return not isinstance(finding, Found)


@every_code
def test_a_spec_is_one_plain_claim_with_its_provenance(name):
    spec = smtcheck.load_spec(name)
    (claim,) = spec.claims
    assert (claim.id, claim.headline, claim.expect, spec.warnings) == ("main", True, "proved", ())
    assert ("recalled" in spec.provenance) == (name not in CHECKED_IN_FULL)
    assert FACTS[name].fails_at not in claim.lengths
    assert all(is_defined_for(spec.code, n) for n in (*FACTS[name].holds, *claim.lengths) if n != "all")


@every_code
def test_a_claim_holds_by_the_plain_meaning(name):
    assert oracle.holds(bound_of(name), max(lengths(name, 32), default=FACTS[name].holds[0]))


@every_code
def test_a_claim_holds_by_enumeration(name, tmp_path):
    searched = lengths(name, 1400)
    assert searched
    assert [n for n in searched if not holds(enumeration, bound_of(name), n, tmp_path)] == []


@pytest.mark.parametrize("name", [name for name, facts in FACTS.items() if facts.fails_at])
def test_a_claim_is_refuted_just_past_its_range(name, tmp_path):
    assert not holds(sat, bound_of(name), FACTS[name].fails_at, tmp_path)


@every_code
def test_a_code_has_its_known_size(name):
    n, largest = FACTS[name].size
    assert smtcheck.size(name, n).largest == largest


@every_code
def test_the_known_words_refute_the_weakened_code_alone(name):
    bound = weakened(name).claim("main").statement
    words = [parse_word(text, bound.code) for text in FACTS[name].words.split()]
    balls = [ball(word, channels, bound.code) for word, channels in zip(words, bound.senders, strict=True)]
    witness = list_witness(bound, words, sorted(set.intersection(*balls))[: bound.reads])
    replay(bound, witness)
    with pytest.raises(EvidenceError, match=r"not in one code|does not meet"):
        replay(bound_of(name), witness)


@every_code
def test_a_weakened_code_first_fails_at_its_known_length(name, tmp_path):
    bound, first = weakened(name).claim("main").statement, len(FACTS[name].words.split()[0])
    searched = [n for n in FACTS[name].holds if n <= first]
    assert [n for n in searched if not holds(enumeration, bound, n, tmp_path)] == [first]
    assert not holds(sat, bound, first, tmp_path)


@pytest.mark.parametrize(
    ("name", "setting", "n", "expected"),
    [("hamming", {"bits": 3}, 8, False), ("varshamov-two", {"p": "n+1"}, 3, False), ("shifted-vt", {"P": 5}, 8, True)],
)
def test_a_parameter_can_be_set(name, setting, n, expected, tmp_path):
    bound = smtcheck.load_spec(name, set=setting).claim("main").statement
    assert bound != bound_of(name)
    assert holds(sat, bound, n, tmp_path) == expected
