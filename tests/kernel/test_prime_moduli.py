"""The rule of primes."""

import pytest
from tiers import thorough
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
from smtcheck.kernel.implications.prime import implied
from smtcheck.spec.loader import load_spec

P = "next_prime(n)"


def sums(weights, modulus, *channels, **more):
    return claim([(f"{weight} * x[i]", modulus) for weight in weights.split(", ")], *channels, **more)


@pytest.mark.parametrize(
    ("weights", "modulus", "alphabet", "lengths"),
    [
        ("i, i^2", P, 2, (2, 4, 6, 8)),
        ("i, i^2, i^3", P, 4, (2, 3, 4)),
        ("1, i", "next_prime(n-1)", 4, (2, 3)),
        ("1, i, binom(i,2)", "next_prime(n-1)", 3, (2, 3, 5)),
        ("3 * i, 5 * i^2", P, 2, (2, 4, 6)),
        ("i^2, i^3", P, 3, (2, 4)),
        ("(n+1-i), (n+1-i)^2", P, 3, (2, 4)),
        ("(2*i - 1), (2*i - 1)^2", "next_prime(2*n - 1)", 2, (2, 3, 7)),
        ("i, i^3", P, 3, (2, 4)),
        ("i", "next_prime(2*n)", 4, (2, 3)),
        ("i, i^3", "next_prime(2*n)", 4, (2, 3, 5)),
        ("i, i^3", "next_prime(2*n - 1)", 4, (2, 3)),
        ("i, i^3", "next_prime(2*n - 2)", 3, (3, 4, 6)),
        ("i, i^3, i^5", "next_prime(2*n)", 7, (2, 3)),
        (f"i, (i^2 % {P})", P, 2, (6,)),
    ],
)
def test_words_that_agree_meet_the_condition(weights, modulus, alphabet, lengths):
    agreeing_pairs_meet(implied, sums(weights, modulus, alphabet=alphabet), lengths)


def test_checks_with_another_modulus_range_or_signal_are_not_combined():
    for other in [("i^2 * x[i]", "next_prime(n+1)"), ("i^2 * x[i]", P, "1..n-1"), ("i^2 * x[i-1]", P)]:
        agreeing_pairs_meet(implied, claim([("i * x[i]", P), other]), (6,))


def test_at_one_length_any_prime_will_do():
    agreeing_pairs_meet(implied, sums("i, i^2", "7"), (5, 6), fixed=True)
    for modulus, n in [("7", 7), ("9", 6)]:
        with pytest.raises(OutOfReachError):
            condition_of(implied, sums("i, i^2", modulus), n)


@pytest.mark.parametrize(
    ("weights", "modulus"),
    [
        ("i, i^2", "next_prime(n-1)"),
        ("1, i", "next_prime(n-2)"),
        ("(i-1), (i-1)^2", P),
        ("(i+1), (i+1)^2", P),
        ("i, i^2", "n + 1"),
        ("i, i^2", f"{P} + 1"),
        ("i, i^2", "101"),
    ],
)
def test_positions_that_may_meet_or_vanish_are_refused(weights, modulus):
    with pytest.raises(OutOfReachError):
        condition_of(implied, sums(weights, modulus))


@pytest.mark.parametrize(
    ("weights", "modulus", "n"),
    [
        ("i, i^2", "next_prime(min(n, 16))", 17),
        ("(i+5), (i+5)^2", "37", 32),
        ("i, i^2", "next_prime(min(n, 40))", 41),
        *((f"({n}-i), ({n}-i)^2", f"next_prime(n + {n})", n) for n in (17, 32, 41)),
    ],
)
def test_a_claim_that_fails_late_is_not_proved(weights, modulus, n, tmp_path):
    false = sums(weights, modulus, {"substitutions": 2}, says=DETECTS)
    assert first_undetected(false, 2) == n
    assert proved_from(false, tmp_path) is None


def test_the_least_prime_that_is_accepted_is_enough(tmp_path):
    for least in (sums("i, i^2", P, {"asymmetric": 2}), sums("1, i", "next_prime(n-1)", {"substitutions": 1})):
        assert proved_from(least, tmp_path) is not None
        assert search_finds_nothing(least, (2, 3, 4, 5, 6, 7, 10, 11), tmp_path)


@pytest.mark.parametrize(("n", "floor"), [(17, 32), (31, 60), (41, 80)])
def test_odd_powers_need_a_prime_above_twice_the_length(n, floor, tmp_path):
    true, false = (
        sums("i, i^3", p, {"substitutions": 2}) for p in ("next_prime(2*n)", f"next_prime(min(2*n, {floor}))")
    )
    assert proved_from(true, tmp_path) is not None
    assert search_finds_nothing(true, (2, 3, 5, 6, 8, 9), tmp_path)
    assert first_undetected(false, 2) in range(n, n + 3)
    assert proved_from(false, tmp_path) is None


def test_one_more_error_is_too_many(tmp_path):
    assert proved_from(sums("i, i^2", P, {"asymmetric": 3}), tmp_path) is None
    assert proved_from(sums("1, i, i^2", P, {"substitutions": 3}), tmp_path) is None
    assert proved_from(sums("i, i^3", "next_prime(2*n)", {"substitutions": 3}), tmp_path) is None


def test_symbols_that_differ_by_the_prime_are_not_told_apart(tmp_path):
    assert proved_from(sums("1, i", P, {"substitutions": 1}, alphabet=4), tmp_path) in (3, 4, 5)


DOWN, LEE = rule("a -> b", "0..3", "b == a - 1"), rule("a -> b", "0..2", "abs(a - b) == 1")
TRUE = {
    "Varshamov": load_spec("varshamov-two").claims[0],
    "three falls": sums("i, i*(i+1)/2, i^3", "next_prime(n + 1)", DOWN, alphabet=3),
    "Reed-Solomon": sums("1, i, i^2, i^3", "next_prime(max(n, q))", {"substitutions": 2}, alphabet=4),
    "Lee distance": sums("1, i, i^2", "next_prime(n + 5)", LEE, alphabet=3),
    "odd powers": sums("i, i^3", "next_prime(2*n)", LEE, alphabet=3),
    "a multiple": claim([("i * x[i]", P), ("i^2 * x[i]", f"2 * {P}")], {"asymmetric": 2}),
    "prime lengths": sums("i, i^2", "n + 1", {"asymmetric": 2}, defined_for=f"{P} == n + 1"),
}


@pytest.mark.parametrize("name", [name if name == "Varshamov" else thorough(name) for name in TRUE])
def test_true_claims(name, tmp_path):
    assert is_certified(TRUE[name], tmp_path)


def test_a_constant_prime_at_one_length(tmp_path):
    assert is_certified(sums("i, i^2", "1009", {"asymmetric": 2}), tmp_path, 1000)
