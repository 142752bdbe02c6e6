"""The invariant engine against exhaustive search: it may give up, but must never prove what is false."""

from contextlib import suppress

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from list_claims import answer, list_claim
from oracle import holds
from tiers import thorough

from smtcheck.algebra.lengths import Lengths
from smtcheck.errors import InputError, OutOfReachError
from smtcheck.solvers.decide import decide
from smtcheck.solvers.invariant.engine import best_abstraction
from smtcheck.spec.loader import load_spec


@pytest.mark.parametrize(
    "name",
    [
        "scn",
        thorough("scn-tight"),
        "vt",
        "levenshtein",
        "smagloy",
        "tenengolts",
        "differential-vt",
        "levenshtein-burst",
    ],
)
def test_published_codes_are_certified_for_all_n(name, tmp_path):
    for claim in load_spec(name).claims:
        result = answer(claim, "all", tmp_path)
        assert (result.verdict, result.evidence) == (
            ("witnessed", "witness") if claim.query else ("proved", "certificate")
        )


@pytest.mark.thorough
def test_the_paper_at_each_length(tmp_path):
    spec = load_spec("scn")
    for claim in spec.claims:
        for n in (3, 6, 7, 8, 9, 33, 1024):
            result = answer(claim, n, tmp_path)
            assert result.verdict == ("proved" if not claim.query else "absent" if n <= 6 else "witnessed")
            assert result.evidence in ("certificate", "witness")
            if claim.id == "theorem1":
                assert result.substance.status == ("trivial" if n < 9 else "live")


@pytest.mark.parametrize("modulus", [7, 40, 150])
def test_a_claim_that_fails_late_is_refuted(modulus, tmp_path):
    claim = list_claim([("i * x[i]", modulus)])
    assert answer(claim, modulus - 1, tmp_path, "invariant").verdict == "proved"
    assert answer(claim, modulus, tmp_path, "invariant").verdict != "proved"
    result = answer(claim, "all", tmp_path)
    assert (result.verdict, result.witness.length) == ("refuted", modulus)


def test_a_failure_beyond_every_length_that_can_be_checked_is_not_proved(tmp_path):
    result = answer(list_claim([("i * x[i]", 10**9)]), "all", tmp_path)
    assert result.verdict == "unknown"
    assert "1000000000, can wrap" in result.reason
    assert "cannot rule out words like" in result.reason


def test_short_lengths_count_unless_the_claim_starts_later(tmp_path):
    checks = [("i * x[i]", "n^2 - 4*n + 5")]  # at least n + 1 from n = 4 on
    assert answer(list_claim(checks), "all", tmp_path).verdict == "refuted"
    assert answer(list_claim(checks, tail="min_length = 4"), "all", tmp_path).verdict == "proved"


def test_too_many_sign_changes_are_named(tmp_path):
    claim = list_claim([("x[i]", 5), ("i * x[i]", None), ("i^2 * x[i]", None)], "deletions = 1, substitutions = 1")
    result = answer(claim, 6, tmp_path, "invariant")
    assert result.verdict == "unknown"
    assert "too many sign changes" in result.reason


def test_an_unusable_check_is_named(tmp_path):
    result = answer(list_claim([("xor(i * x[i], 0)", "n + 1")]), "all", tmp_path)
    assert result.verdict == "unknown"
    assert "is of no help" in result.reason


@pytest.mark.parametrize("engine", ["sat", "smt", "enumerate"])
def test_exact_engines_refute_all_n_but_never_prove_it(engine, tmp_path):
    assert answer(list_claim([("i * x[i]", "n")]), "all", tmp_path, engine).verdict == "refuted"
    assert answer(list_claim([("i * x[i]", "n + 1")]), "all", tmp_path, engine).verdict == "unknown"


WEIGHTS = [
    "1",
    "2",
    "i",
    "i",
    "i",
    "(i+1)",
    "(i-2)",
    "(n+1-i)",
    "(n-i)",
    "2*i",
    "i^2",
    "i*(i+1)/2",
    "binom(i,2)",
    "(2*i-n)",
    "i*(n-i)",
]
MODULI = [None, None, "2", "3", "4", "5", "9", "n-1", "n", "n+1", "2*n-1", "2*n", "2*n+1", "3*n", "q*n", "n^2", "2*n^2"]
SIGNALS = ["x[i]", "x[i]", "x[i]", "r[i]", "y[i]", "(x[i+1] >= x[i])", "(x[i] * x[i-1])", "(x[i] - 2*x[i+1])"]
RANGES = ["1..n", "1..n", "1..n", "1..n-1", "2..n", "0..n+1", "n..n"]
CHANNELS = [
    "deletions = 1", "insertions = 1", "substitutions = 1", "asymmetric = 1", "transpositions = 1", "burst = 2",
    "deletions = 1 | insertions = 1", "deletions = 1 | burst = 2", "substitutions = 1 | transpositions = 1",
    "deletions = 1, transpositions = 1", "deletions = 1, asymmetric = 1", "deletions = 1, insertions = 1",
]  # fmt: skip


@st.composite
def random_list_claims(draw):
    pick = lambda options: draw(st.sampled_from(options))  # noqa: E731
    signal, span = pick(SIGNALS), pick(RANGES)
    checks = [(f"{pick(WEIGHTS)} * {signal}", pick(MODULI), span) for _ in range(draw(st.integers(1, 3)))]
    checks += [("x[i]", pick(MODULI))] * draw(st.booleans())
    head = f"alphabet = {pick([2, 2, 2, 3])}\nexclude_constant = {pick(['true', 'false'])}"
    return list_claim(checks, pick(CHANNELS), head=head)


def closed_lengths(statement, lengths, seconds=0.5):
    """Where the abstraction alone says that the statement holds."""
    try:
        return [n for n in lengths if best_abstraction(statement, Lengths(n, False), seconds).closes(Lengths(n, False))]
    except OutOfReachError:
        return []


@pytest.mark.thorough
@settings(max_examples=100)
@given(random_list_claims())
@example(list_claim([("i * x[i]", "n")]))
@example(list_claim([("i * x[i]", "2*n-1")], "substitutions = 1"))
@example(list_claim([("r[i]", "2*n-2")], "deletions = 1 | burst = 2"))
def test_whatever_closes_is_true(claim):
    statement = claim.statement
    for n in closed_lengths(statement, range(2, 8 if statement.code.alphabet == 2 else 6)):
        assert holds(statement, n), n


test_whatever_closes_is_true_in_a_sample = settings(max_examples=25)(
    given(random_list_claims())(test_whatever_closes_is_true.hypothesis.inner_test)
)


@settings(max_examples=12)
@given(
    st.sampled_from(["i", "(i+1)", "(n+1-i)", "2*i"]),
    st.integers(0, 2),
    st.integers(2, 8),
    st.sampled_from(CHANNELS[:4]),
)
def test_random_traps_for_all_n(tmp_path_factory, weight, slope, constant, channel):
    claim = list_claim([(f"{weight} * x[i]", f"{slope}*n + {constant}")], channel)
    result = answer(claim, "all", tmp_path_factory.mktemp("run"))
    assert (result.verdict == "proved") <= all(holds(claim.statement, n) for n in range(2, 10))
    assert result.verdict == "refuted" or slope > 0


@pytest.mark.parametrize(
    ("spare", "n"),
    [
        (("x[i]", "n/2"), "all"),
        (("x[i]", "20 - n"), "all"),
        (("x[i]", "20 - n"), 20),
        (("x[i]", "max(20 - n, 0)"), "all"),
        (("6 / (3 - x[i] - x[i+1] - x[i+2])", 2), 12),
        (("x[i] // (i - 30)", 2), "all"),
        (("x[i] * 2^(30 - i)", 2), "all"),
        (("r[i] * (r[i] + 2) / 2", 2), 12),
    ],
)
def test_a_check_with_no_value_is_no_proof_even_if_unused(spare, n, tmp_path):
    claim = list_claim([("i * x[i]", "n + 1"), spare])
    with suppress(InputError):
        assert decide(claim, n, "invariant", tmp_path, 5, 1).verdict == "unknown"


def test_an_unused_check_that_has_a_value_does_no_harm(tmp_path):
    claim = list_claim([("i * x[i]", "n + 1"), ("r[i] * (r[i] - 1) / 2 + 2^i % (n + 1)", 7)])
    assert answer(claim, "all", tmp_path).verdict == "proved"


def test_an_automaton_that_would_be_huge_is_given_up():
    claim = list_claim([("i * x[i]", "n + 1")], "insertions = 4", head="alphabet = 8")
    with pytest.raises(OutOfReachError, match="the time ran out"):
        best_abstraction(claim.statement, Lengths(3, False), 0.2)
