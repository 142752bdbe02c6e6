"""Summation by parts, and moduli that read the word."""

import pytest
from finite_state import (
    ANYTHING,
    FAR_SWAP,
    LATE,
    fails_late_and_is_not_proved,
    only_the_first_holds,
    pairs_of_one_code,
    pairs_with_a_run,
    with_ones,
)
from tiers import sampled
from weighted_checks import DETECTS, claim, condition_of, is_certified

from smtcheck.errors import OutOfReachError
from smtcheck.kernel.implications.by_parts import implied
from smtcheck.solvers.invariant.breaches import meets

RUNS = {"r": "r[i-1] + (x[i] != x[i-1])"}
INVERSIONS = "x[i] * sum(1 - x[j] for j in i+1..n)"
CHECKS = [
    (INVERSIONS, "n - 1"),
    ("i * x[i]", "wt(x) + n"),
    ("i * x[i]", None),
    ("i * x[i]", "3"),
    ("i * x[i]", "n + n // 2"),
    ("i * x[i]", "n - n // 3", "0..n+1"),
    ("(n - i) * x[i]", "n", "1..n-1"),
    ("i // 2 * x[i]", "2"),
    ("i * x[i] if x[i-1] else -i * x[i+1]", "n"),
    ("i * x[2*i]", "2", "1..n//2"),
    ("(n + 1 - i) * (x[i] != x[i+1])", "2*n - (n + 1) // 2"),
    ("r[i]", "n"),
    ("(r[i+1] + i) * x[i]", "4", "0..n"),
    ("x[i] * sum(x[j] for j in 2..i-2)", None),
    ("x[i] * sum(x[j] for j in i-1..n-1)", "3"),
    (INVERSIONS, "n + 1 - wt(x)"),
    ("i * x[i]", "r[n] + 2"),
]


@pytest.mark.parametrize("check", sampled(CHECKS), ids=str)
def test_words_that_agree_meet_the_condition_and_have_a_run(check):
    claimed = claim([check], ANYTHING, sequence=RUNS)
    code, (condition, names) = claimed.statement.code, condition_of(implied, claimed)
    for pair in (pair for n in (2, 3, 4) for pair in pairs_of_one_code(code, n)):
        for words in (pair, pair[::-1]):
            assert meets(condition, code, dict(zip(names, words, strict=True))), words
    found = pairs_with_a_run(claimed, 4, implied=((0, "by parts"),))
    assert found >= pairs_of_one_code(code, 4)
    assert len(found) < 16 * 15 // 2


def test_sums_that_pass_the_cap_lose_no_run():
    claimed = claim([(INVERSIONS, "n")], ANYTHING)
    found = pairs_with_a_run(claimed, 4, implied=((0, "by parts"),), cap=1)
    assert found >= pairs_of_one_code(claimed.statement.code, 4)


@pytest.mark.parametrize(
    "check",
    [
        ("i * i * x[i]", "n"),
        ("i * r[i]", "n"),
        ("n * x[i]", "3"),
        ("x[i]", "3"),
        ("i * x[i]", "n^2"),
        ("i * x[i]", "n", "1..n-4"),  # the sum of 1 over this range is not n - 4 when n is 2
    ],
    ids=str,
)
def test_what_the_identity_does_not_cover_is_refused(check):
    with pytest.raises(OutOfReachError):
        condition_of(implied, claim([check], sequence=RUNS))


@pytest.mark.thorough
def test_inversions_modulo_n_detect_a_swap_at_any_distance(tmp_path):
    true, false = (claim([(INVERSIONS, m)], FAR_SWAP, says=DETECTS) for m in ("n", "n - 1"))
    only_the_first_holds(true, false, tmp_path, "by parts")


@pytest.mark.parametrize("moduli", [("n", "n - 1"), ("n + wt(x)", "n + 1 - wt(x)")], ids=str)
def test_the_modulus_must_pass_the_distance_of_a_swap(moduli, tmp_path):
    true, false = (claim([("i * x[i]", m)], FAR_SWAP, says=DETECTS) for m in moduli)
    only_the_first_holds(true, false, tmp_path, "by parts")


def test_a_modulus_that_reads_the_word_gets_a_certificate(tmp_path):
    assert is_certified(claim([("i * x[i]", "n + wt(x)")], FAR_SWAP, says=DETECTS), tmp_path)


def test_words_with_different_moduli_may_agree():
    claimed = claim([("i * x[i]", "n + 1 + wt(x)")], ANYTHING)
    one_and_nine = (1, 0, 0, 0), (0, 1, 1, 1)  # modulo 6 and 8
    assert one_and_nine in pairs_of_one_code(claimed.statement.code, 4)
    assert one_and_nine in pairs_with_a_run(claimed, 4, implied=((0, "by parts"),))


@pytest.mark.parametrize("n", LATE)
@pytest.mark.parametrize("modulus", ["(n + {} - 1) // 2", "(n + {} - 3) // 2 + wt(x)"])
def test_a_claim_that_fails_late_is_not_proved(modulus, n, tmp_path):
    false = claim([("i * x[i]", modulus.format(n))], FAR_SWAP, says=DETECTS)
    fails_late_and_is_not_proved(false, with_ones(n, 1), with_ones(n, n), tmp_path)
