"""The rule of residues."""

import pytest
from finite_state import (
    ANYTHING,
    LATE,
    fails_late_and_is_not_proved,
    is_followed_exactly,
    only_the_first_holds,
    with_ones,
)
from tiers import sampled
from weighted_checks import DETECTS, agreeing_pairs_meet, claim, condition_of, is_certified, proved_from, rule

from smtcheck.errors import OutOfReachError
from smtcheck.kernel.implications.residues import implied

EAN = [("(3 if (n - i) % 2 == 1 else 1) * x[i]", "10")]
CHECKS = [
    ("i * x[i]", "4"),
    ("(n + 1 - i) * x[i]", "3"),
    ("(n + 2*i) * x[i]", "3"),
    ("i^2 * x[i] * x[i+1]", "3", "0..n+1"),
    ("binom(i - 2, 2) * x[i]", "2"),
    ("(i - 3) // 2 * x[i]", "3"),
    ("i * (i + 1) / 2 * x[i]", "2"),
    ("2^i * x[i]", "12"),
    ("(x[i] + 1)^(n - i)", "4"),
    ("(i % 6) * x[i]", "3"),
    ("x[i] * sum(1 - x[j] for j in i+1..n)", "3"),
    ("x[i] * sum(x[j] for j in 2..i-1)", "3"),
    ("x[i] - x[i-1] * x[i+1]", None, "2..n-1"),
]


@pytest.mark.parametrize("check", sampled(CHECKS), ids=str)
def test_agreement_is_followed_exactly(check):
    claimed = claim([check], ANYTHING)
    agreeing_pairs_meet(implied, claimed, (4,))
    assert is_followed_exactly(claimed, 4, implied=((0, "residues"),))


def test_at_one_length_any_small_modulus_is_a_constant():
    claimed = claim([("(n + 1 - i) * x[i]", "ceil(log2(n))")], ANYTHING)
    assert is_followed_exactly(claimed, 5, implied=((0, "residues"),), length=5)


def test_a_modulus_that_grows_is_refused():
    with pytest.raises(OutOfReachError):
        condition_of(implied, claim([("i * x[i]", "n + 1")]))


def test_ean_13_detects_a_substitution(tmp_path):
    assert is_certified(claim(EAN, says=DETECTS, alphabet=10), tmp_path)


@pytest.mark.thorough
def test_ean_13_detects_a_swap_unless_the_digits_differ_by_five(tmp_path):
    assert is_certified(claim(EAN, rule("a b -> b a", 1, "abs(a - b) != 5"), says=DETECTS, alphabet=10), tmp_path)
    assert proved_from(claim(EAN, {"transpositions": 1}, says=DETECTS, alphabet=10), tmp_path) is None


@pytest.mark.parametrize("n", LATE)
def test_a_claim_that_fails_late_is_not_proved(n, tmp_path):
    false = claim([("i * x[i]", str(n))], says=DETECTS)
    fails_late_and_is_not_proved(false, with_ones(n), with_ones(n, n), tmp_path)
    assert proved_from(false, tmp_path) is None


def test_a_located_deletion_needs_a_modulus_as_large_as_its_window(tmp_path):
    window = {"deletions": 1, "within": 3, "located": True}
    true, false = (claim([("i * x[i]", m), ("x[i]", "2")], window) for m in ("3", "2"))
    only_the_first_holds(true, false, tmp_path, "residues")


def test_powers_of_two_need_an_odd_factor_in_the_modulus(tmp_path):
    only_the_first_holds(*(claim([("2^i * x[i]", m)], says=DETECTS) for m in ("3", "32")), tmp_path, "residues")
