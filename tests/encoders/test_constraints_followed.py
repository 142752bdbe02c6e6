"""Constraints in the automaton: equations that serve as checks, sliding windows, and conditions on one word only."""

import pytest
from finite_state import (
    ANYTHING,
    LATE,
    fails_late_and_is_not_proved,
    is_followed_exactly,
    only_the_first_holds,
    pairs_of_one_code,
    pairs_with_a_run,
    rewriting_keeps_values,
    with_ones,
)
from tiers import sampled
from weighted_checks import DETECTS, claim, is_certified, proved_from, rule

from smtcheck.encoders.automaton.system import Shape
from smtcheck.kernel.automaton import system_of

VT, FALLS = "sum(i * x[i] for i in 1..n)", rule("1 -> 0", "any")
INVERSIONS = "sum(x[i] > x[j] for i in 1..n for j in i+1..n)"


@pytest.mark.parametrize(
    "equation",
    sampled(
        [
            "2 * wt(x) == n",
            f"{INVERSIONS} % n == 1",
            f"{INVERSIONS} == n - wt(x)",
            f"{INVERSIONS} % n == wt(x) % n",
            f"{INVERSIONS} % n == wt(x) % 3",
            "wt(x) == n // 2 and n % 2 == 0",
        ]
    ),
)
def test_codewords_have_a_run_when_an_equation_serves_as_a_check(equation):
    claimed = claim([], ANYTHING, require=equation)
    assert system_of(claimed.statement, Shape(words=2)).left_out
    found, expected = pairs_with_a_run(claimed, 4), pairs_of_one_code(claimed.statement.code, 4)
    assert expected
    assert found >= expected


@pytest.mark.parametrize("constraint", ["2 * wt(x) <= n", "2 * wt(x) != n", "2 * wt(x) == n or x[1] == 0"])
def test_only_an_equation_that_must_hold_serves_as_a_check(constraint, tmp_path):
    assert proved_from(claim([], FALLS, says=DETECTS, require=constraint), tmp_path) is None


def test_balanced_words_detect_any_number_of_falls(tmp_path):
    assert is_certified(claim([], FALLS, says=DETECTS, require="2 * wt(x) == n"), tmp_path)


def test_a_congruence_needs_the_modulus_that_a_check_needs(tmp_path):
    only_the_first_holds(*(claim([], {"deletions": 1}, require=f"{VT} % {m} == 0") for m in ("(n+1)", "n")), tmp_path)


@pytest.mark.parametrize("n", LATE)
def test_a_congruence_that_fails_late_is_not_proved(n, tmp_path):
    false = claim([], says=DETECTS, require=f"{VT} % ((n + {n + 1}) // 2) == 0")
    fails_late_and_is_not_proved(false, with_ones(n), with_ones(n, n), tmp_path)


WINDOWS = [
    "all(any(x[j] for j in i..i+4) for i in 1..n-4)",
    "any(all(x[j] == x[j+1] for j in i-1..i+3) for i in 2..n-4)",
    "all(not all(x[j] for j in i+1..i+5) for i in 0..n-3)",
    "any(not any(x[j] for j in i-4..i) for i in 5..n)",
    "all(any(x[j] for j in i..i+4) if x[i-1] else 1 for i in 1..n-2)",
    "all(sum(x[j] for j in max(1, i-2)..min(n, i+1)) < 3 for i in 1..n)",
]


@pytest.mark.parametrize("constraint", sampled(WINDOWS))
def test_a_window_keeps_its_values_when_it_is_cut_off_or_written_out(constraint):
    rewriting_keeps_values(claim([], require=constraint), range(2, 8))


@pytest.mark.parametrize("constraint", sampled(WINDOWS))
def test_a_window_is_followed_exactly(constraint):
    claimed = claim([], rule("a -> ?", 1), require=constraint)
    pairs = pairs_of_one_code(claimed.statement.code, 7)
    close = {(x, y) for x, y in pairs if sum(a != b for a, b in zip(x, y, strict=True)) == 1}
    assert close
    assert pairs_with_a_run(claimed, 7) == close


def test_a_run_that_no_codeword_has_cannot_suffer_an_error(tmp_path):
    runs = "all(any(x[j] == 0 for j in i..i+4) for i in 1..n-4)"
    errors = rule("1 1 1 1 1 -> 1 1 1 1 0", 1), rule("1 1 1 1 -> 1 1 1 0", 1)
    only_the_first_holds(*(claim([], error, says=DETECTS, require=runs) for error in errors), tmp_path)


@pytest.mark.parametrize("n", LATE)
def test_a_window_that_first_fits_late_is_not_proved_empty(n, tmp_path):
    run = f"any(all(x[j] == x[j+1] for j in i..i+{n - 2}) for i in 1..n-{n - 1})"
    fails_late_and_is_not_proved(claim([], ANYTHING, says=DETECTS, require=run), "0" * n, "1" * n, tmp_path)


def test_first_only_frees_the_second_word_and_no_more():
    claimed = claim([], ANYTHING, require="x[1] != x[n]")
    everything = pairs_of_one_code(claim([]).statement.code, 3)
    assert pairs_with_a_run(claimed, 3, first_only=True) == {(x, y) for x, y in everything if x[0] != x[-1]}
    assert is_followed_exactly(claimed, 3)
