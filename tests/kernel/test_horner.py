"""Horner's rule, for weights that are powers of one number under a constant modulus."""

from itertools import product

import pytest
from weighted_checks import (
    DETECTS,
    agreeing_pairs_meet,
    claim,
    condition_of,
    first_undetected,
    is_certified,
    proved_from,
    search_finds_nothing,
)

from smtcheck.codes.checksums import residues
from smtcheck.errors import OutOfReachError
from smtcheck.kernel.implications.horner import implied
from smtcheck.solvers.invariant.breaches import meets

POWERS = [("10^(n-i)", "97"), ("3^i", "17"), ("6 * 2^i", "24"), ("(-2)^(i-1)", "19"), ("(5^(n+1-i) + 21 * i)", "21")]


def weighed(weight, modulus, *channels, **more):
    return claim([(f"{weight} * x[i]", modulus)], *channels, **more)


@pytest.mark.parametrize(("weight", "modulus"), POWERS[:4])
def test_words_are_accepted_just_when_they_agree(weight, modulus):
    claimed = weighed(weight, modulus, alphabet=3)
    agreeing_pairs_meet(implied, claimed, (2, 5))
    (reader, names), code = condition_of(implied, claimed), claimed.statement.code
    for word in product(range(3), repeat=4):
        pair = word, (1, 0, 2, 1)
        assert meets(reader, code, dict(zip(names, pair, strict=True))) == (len({residues(code, w) for w in pair}) == 1)


@pytest.mark.parametrize(
    ("weight", "modulus"), [POWERS[4], ("i", "17"), ("(2^i + 1)", "17"), ("2^i", "n + 20"), ("2^i", None), ("1", "17")]
)
def test_other_weights_and_moduli_are_refused(weight, modulus):
    with pytest.raises(OutOfReachError):
        condition_of(implied, weighed(weight, modulus))


@pytest.mark.parametrize("n", [17, 32, 41])
def test_a_claim_that_fails_late_is_not_proved(n, tmp_path):
    stalls = weighed("g[i]", "17", sequence={"g": f"1 if i == 1 else 3 * g[i-1] * (i != {n})"}, says=DETECTS)
    assert first_undetected(stalls, 1) == n
    with pytest.raises(OutOfReachError):
        condition_of(implied, stalls)
    assert proved_from(stalls, tmp_path) is None


def test_powers_that_return_late_are_not_proved(tmp_path):
    returns = weighed("2^i", "83", {"substitutions": 2}, says=DETECTS)
    assert first_undetected(returns, 2) == 42
    assert proved_from(returns, tmp_path) is None


@pytest.mark.parametrize(("weight", "modulus", "q"), [("3^i", "16", 2), ("10^(n-i)", "97", 10)])
def test_check_digits_detect_a_substitution_or_a_swap(weight, modulus, q, tmp_path):
    true = weighed(weight, modulus, {"substitutions": 1}, {"transpositions": 1}, says=DETECTS, alphabet=q)
    assert is_certified(true, tmp_path)
    assert search_finds_nothing(true, (2, 4), tmp_path)
