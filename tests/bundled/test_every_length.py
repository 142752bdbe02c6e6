"""The bundled codes and some awkward specs at `all`, and their weakened variants, which must not be proved."""

from pathlib import Path

import pytest
from catalogue_facts import weakened
from list_claims import answer, list_claim
from tiers import thorough

import smtcheck
from smtcheck.spec.loader import spec_from_text

QUICK = ["shifted-vt", "schoeny-burst", "cai-planes", "damerau", "two-reads", "berger", "ganesan", "unidirectional"]
SLOWER = ["luhn", "damm", "two-substitutions", "helberg-ternary", "varshamov-two"]


def is_certified(result):
    return (result.verdict, result.evidence) == ("proved", "certificate")


# The benchmarks prove the others, which take too long here.
@pytest.mark.parametrize("name", [*QUICK, "guruswami-hastad", *map(thorough, [*SLOWER, "pi-zhang", "helberg"])])
def test_a_code_is_certified_for_every_length(name, tmp_path):
    assert is_certified(answer(smtcheck.load_spec(name).claim("main"), "all", tmp_path))


@pytest.mark.parametrize("name", [*QUICK, *map(thorough, SLOWER)])
def test_its_weakened_variant_is_refuted(name, tmp_path):
    result = answer(weakened(name).claim("main"), "all", tmp_path)
    assert (result.verdict, result.evidence) == ("refuted", "witness")


@pytest.mark.parametrize(
    ("name", "setting"),
    [thorough("two-reads", {"P": "2*ceil(log2(n))"}), thorough("schoeny-burst", {"R": "ceil(log2(n))"})],
)
def test_a_parameter_may_grow_with_the_length(name, setting, tmp_path):
    assert is_certified(answer(smtcheck.load_spec(name, set=setting).claim("main"), 1024, tmp_path))


SWAP = """[[check]]
term = "i*x[i]"
modulus = 2
[[claim]]
id = "c"
words = ["x", "x'"]
positions = ["e"]
given = ["e < n", "x' == substitute(substitute(x, e, x[e+1]), e+1, x[e])", "agree(x, x')"]
show = "x == x'"
"""
LATE = '[[claim]]\nid = "c"\npositions = ["d"]\nshow = "n >= 12"\nmin_length = 12'
AWKWARD = {
    "a range past the word": list_claim([("i * x[i]", "n + 1", "1..n+1")]),
    "a divisor that is never 0": list_claim([("i * x[i]", "n + 1"), ("5 // 2^x[i]", None)]),
    "a parity that detects a swap": spec_from_text(f"format = 1\n{SWAP}").claims[0],
    "a late start": spec_from_text(f"format = 1\n{LATE}").claims[0],
    "lists for two deletions": smtcheck.load_spec(
        Path(__file__).parents[2] / "benchmarks" / "two-deletions-list-two.toml"
    ).claims[0],
}


@pytest.mark.parametrize("claim", AWKWARD.values(), ids=AWKWARD)
def test_an_awkward_spec_is_certified_for_every_length(claim, tmp_path):
    assert is_certified(answer(claim, "all", tmp_path))
