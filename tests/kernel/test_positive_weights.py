"""The rule of positive weights."""

import pytest
from weighted_checks import (
    DETECTS,
    agreeing_pairs_meet,
    claim,
    condition_of,
    first_undetected,
    is_certified,
    proved_from,
    rule,
    search_finds_nothing,
)

from smtcheck.errors import OutOfReachError
from smtcheck.kernel.implications.positive import implied

SEQUENCES = {"f": "f[i-1] + f[i-2] + (i == 1)", "g": "i * g[i-1] + 1", "r": "r[i-1] + (x[i] != x[i-1])"}
FALLS, DELETION = rule("1 -> 0", "any"), {"deletions": 1}


@pytest.mark.parametrize(
    "check",
    [
        ("f[i] * x[i]",),
        ("f[i+1] * x[i] + i",),
        ("x[i] * f[n+2-i]",),
        ("-(2^i - 1) * x[i]",),
        ("next_prime(i) * (x[i] != x[i-1])",),
        ("f[i+2] * x[i+1]", None, "0..n-2"),
        ("g[i] if x[i] > 0 else 0",),
        ("i * x[i] + x[i] * 2^i",),
    ],
    ids=str,
)
def test_words_that_agree_meet_the_condition(check):
    agreeing_pairs_meet(implied, claim([check], sequence=SEQUENCES, alphabet=3), (2, 4))


@pytest.mark.parametrize(
    "check",
    [
        ("2^i * x[i]", "2^n"),
        ("(2^i - 2) * x[i]",),
        ("(2^i - 3) * x[i]",),
        ("(-2)^i * x[i]",),
        ("f[i-1] * x[i]",),
        ("(n - i) * next_prime(i) * x[i]",),
        ("(100 * 2^i - 3^i) * x[i]",),
    ],
    ids=str,
)
def test_other_weights_are_refused(check):
    with pytest.raises(OutOfReachError):
        condition_of(implied, claim([check], sequence=SEQUENCES))


@pytest.mark.parametrize("n", [17, 32, 41])
@pytest.mark.parametrize(
    ("weight", "flips"), [("(2^{n} - 2^i)", 1), ("(3^i * ({n} - i)^2)", 1), ("2^min(i, {n} - 1)", 2)]
)
def test_a_claim_that_fails_late_is_not_proved(weight, flips, n, tmp_path):
    channel = FALLS if flips == 1 else rule("a b -> b a", 1)
    false = claim([(weight.format(n=n) + " * x[i]",)], channel, says=DETECTS)
    assert first_undetected(false, flips) == n
    assert proved_from(false, tmp_path) is None


@pytest.mark.parametrize("n", [17, 32, 41])
def test_halves_in_a_weight_are_not_rounded(n, tmp_path):
    """Each half is -1, or -1/2 at the last position of a long word. There the weight is 0."""
    half = f"(-1 - (i < n or i < {n})) * (x[i] + x[i]) / 2"
    false = claim([(f"next_prime(i) * ({half} + (x[i] + x[i]) + {half})",)], FALLS, says=DETECTS)
    assert first_undetected(false, 1) == n
    assert proved_from(false, tmp_path) is None


def test_weights_that_only_just_increase_are_enough(tmp_path):
    rising, level = (claim([(f"f[i+{k}] * x[i]",)], DELETION, sequence=SEQUENCES) for k in (1, 0))
    assert is_certified(rising, tmp_path)
    assert search_finds_nothing(rising, (2, 3, 9), tmp_path)
    assert proved_from(level, tmp_path) is None


@pytest.mark.parametrize("weight", ["2^i", "(3^i + i)", "next_prime(i)", "g[i]", "i^i", "2^(n-i)"])
def test_positive_weights_detect_errors_in_one_direction(weight, tmp_path):
    assert is_certified(claim([(f"{weight} * x[i]",)], FALLS, sequence=SEQUENCES, says=DETECTS), tmp_path)


@pytest.mark.parametrize("weight", ["(3^i + 2^i)", "i * 2^i", "(n + 1 - i) * 2^(n-i)"])
def test_monotone_weights_correct_a_deletion(weight, tmp_path):
    assert is_certified(claim([(f"{weight} * x[i]",)], DELETION), tmp_path)
