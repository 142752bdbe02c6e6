"""The rule of fast growth."""

from itertools import pairwise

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

from smtcheck.algebra.growth import least_ratio
from smtcheck.algebra.lengths import Lengths
from smtcheck.algebra.moments import HERE
from smtcheck.codes.checksums import word_scope
from smtcheck.errors import OutOfReachError
from smtcheck.kernel.implications.growth import implied
from smtcheck.spec.syntax import Name, Num, Symbol, op

FACTORIAL = {"g": "1 if i == 1 else i * g[i-1]"}
RISES, FALLS = (rule("a -> b", "any", f"b == a {sign} 1") for sign in "+-")


def weighed(weight, modulus, *channels, sequence=FACTORIAL, **more):
    return claim([(f"{weight} * x[i]", modulus)], *channels, sequence=sequence, **more)


@pytest.mark.parametrize(
    ("weight", "modulus"),
    [
        ("g[i]", None),
        ("g[i]", "g[n+1]"),
        ("g[n+1-i]", "g[n+1] + 1"),
        ("i^i", "(n+1)^(n+1)"),
        ("i * 2^i", None),
        ("2^i", "2^(n+1)"),
        ("3^(n-i)", "3^n + n"),
        ("(g[i] + 2^i)", None),
    ],
)
def test_words_that_agree_are_accepted(weight, modulus):
    agreeing_pairs_meet(implied, weighed(weight, modulus, alphabet=4), (2, 3))
    agreeing_pairs_meet(implied, weighed(weight, modulus, alphabet=3), (5,))


@pytest.mark.parametrize(
    ("formula", "shift", "ratio"),
    [
        ("max(1, s[i-1] * i)", 1, 2),
        ("i * s[i-1] + (i == 1)", 3, 4),
        ("i^2 * s[i-1] + s[i-2] + 1", 1, 4),
        ("i * s[i-1] + s[i-1] if i > 1 else 1", 1, 3),
        ("i * s[i-1] + 1 if i != 41 else s[i-1] + 1", 1, 1),
        ("i * s[i-1] + 1 if i < 41 else 7", 1, 0),
        ("i * s[i-2] + 1", 1, 0),
        ("(50 - i) * s[i-1] + 1", 1, 0),
        ("max(i * s[i-1] - 1, 1)", 1, 0),
        ("i * s[i-1] + 1", 0, 0),
    ],
)
def test_the_ratio_that_is_found_holds(formula, shift, ratio):
    code = claim([("x[i]",)], sequence={"s": formula}).statement.code
    assert least_ratio(code, Lengths(2, True), Symbol("x", "s", op("+", Name(HERE), Num(shift)))) == ratio
    terms = list(map(word_scope(code, (0,) * 60)["s"], range(shift, 60)))
    assert not ratio or all(0 < ratio * a <= b for a, b in pairwise(terms))


@pytest.mark.parametrize(
    ("weight", "modulus"),
    [("g[i]", "g[n]"), ("g[i]", "g[n+1] - 1"), ("g[i-1]", None), ("(g[i] + 5)", None), ("i^5", None), ("2^i", "2^n")],
)
def test_slow_weights_and_small_moduli_are_refused(weight, modulus):
    with pytest.raises(OutOfReachError):
        condition_of(implied, weighed(weight, modulus))


@pytest.mark.parametrize("n", [17, 32, 41])
def test_a_claim_that_fails_late_is_not_proved(n, tmp_path):
    stalls = {"g": f"1 if i == 1 else g[i-1] * (1 if i == {n} else i)"}
    for false, flips in [
        (weighed("g[i]", None, {"substitutions": 2}, sequence=stalls, says=DETECTS), 2),
        (weighed("g[i]", f"g[n] * max({n} + 1 - n, 1)", says=DETECTS), 1),
    ]:
        assert first_undetected(false, flips) == n
        assert proved_from(false, tmp_path) is None


def test_the_least_modulus_that_is_accepted_is_enough(tmp_path):
    least = weighed("g[i]", "g[n+1]", RISES, alphabet=3)
    assert is_certified(least, tmp_path)
    assert search_finds_nothing(least, (2, 3, 6), tmp_path)
    assert proved_from(weighed("g[i]", "g[n+1]", rule("a -> b", "any", "b > a"), alphabet=3), tmp_path) is None


@pytest.mark.parametrize("weight", ["g[i]", "g[n+1-i]", "i^i", "i * 2^i"])
def test_weights_that_double_correct_errors_in_one_direction(weight, tmp_path):
    assert is_certified(weighed(weight, None, RISES, FALLS, alphabet=3), tmp_path)
