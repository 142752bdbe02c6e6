"""Sums and quantifiers that read every second or third position, or read backwards."""

import pytest
from finite_state import (
    ANYTHING,
    LATE,
    fails_late_and_is_not_proved,
    is_followed_exactly,
    only_the_first_holds,
    rewriting_keeps_values,
    with_ones,
)
from tiers import sampled
from weighted_checks import DETECTS, claim, is_certified, rule


@pytest.mark.parametrize(
    "constraint",
    sampled(
        [
            "sum(j * x[2*j] for j in 1..n//2) == 0",
            "sum(j * x[n + 1 - 2*j] for j in n//4..n - n//2) == 0",
            "sum(j * x[2*j - 1] * x[2*j] for j in 0..(n + 1)//2) == 0",
            "sum(j^2 + x[3*j + 1] for j in -1..n//3 - 1) == 0",
            "sum(j + x[3*j - 2] for j in n//2..(n + 2)//3) == 0",
            "sum(j * x[n + 1 - j] for j in 2..n) == 0",
            "sum(j + x[2*j] for j in 1..max(n//2 - 2, 0)) == 0",
            "sum(j + x[2*j] for j in 0..max(n//2 - 1, 0)) == 0",
            "sum(x[2*j] * ((j < n//2) + 2*(j >= n - n//2) + 4*(j == 2) + 8*(3*j > n)) for j in 1..n) == 0",
            "sum(x[2*j] * sum(x[2*k] for k in 1..j-1) for j in 1..n//2) == 0",
            "all(x[2*j] != x[2*j + 2] for j in 1..n//2 - 1)",
            "any(x[n - 3*j] for j in 0..n//3)",
            "longest_run(word(x[2*j - 1] for j in 1..(n + 1)//2)) <= 2",
        ]
    ),
)
def test_the_change_of_variable_keeps_values(constraint):
    rewriting_keeps_values(claim([], require=constraint), range(2, 7))


@pytest.mark.parametrize(
    "check", [("i * x[2*i]", "3", "1..n//2"), ("i * x[n + 2 - 2*i]", "3", "1..(n+1)//2"), ("x[3*i-2]", None, "1..n//3")]
)
def test_a_check_with_a_stride_is_followed_exactly(check):
    assert is_followed_exactly(claim([check], ANYTHING), 4, implied=((0, "residues"),))


@pytest.mark.parametrize("n", LATE)
def test_a_claim_that_fails_late_is_not_proved(n, tmp_path):
    check = (f"i * x[2*i - {n % 2}]", str((n + 1) // 2), f"1..(n + {n % 2})//2")
    false = claim([check], rule("a -> b", 1, f"i % 2 == {n % 2}"), says=DETECTS)
    fails_late_and_is_not_proved(false, with_ones(n), with_ones(n, n), tmp_path)


def test_the_modulus_must_pass_the_number_of_positions_read(tmp_path):
    even = rule("a -> b", 1, "i % 2 == 0")
    checks = ([("i * x[2*i]", modulus, "1..n/2")] for modulus in ("n/2 + 1", "n/2"))
    true, false = (claim(each, even, says=DETECTS, defined_for="n % 2 == 0") for each in checks)
    only_the_first_holds(true, false, tmp_path)
    assert is_certified(true, tmp_path)
