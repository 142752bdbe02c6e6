"""The rule of recurrences."""

from itertools import product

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

from smtcheck.algebra.moments import HERE
from smtcheck.algebra.recurrences import Recurrence, common_recurrence, is_multiple, is_never_negative
from smtcheck.codes.checksums import word_scope
from smtcheck.errors import OutOfReachError
from smtcheck.kernel.implications.recurrence import implied
from smtcheck.spec.loader import load_spec
from smtcheck.spec.syntax import Name, Num, Symbol, op

SEQUENCES = {
    "w": "1 + w[i-1] + w[i-2]",
    "f": "i if i <= 2 else f[i-1] + f[i-2]",
    "t": "1 + sum(t[j] for j in i-3..i-1)",
    "e": "3 * e[i-1] - e[i-2] + (i == 1)",
    "v": "1 + (q-1) * (v[i-1] + v[i-2] + v[i-3])",
}


def weighed(weight, modulus, *channels, **more):
    return claim([(f"{weight} * x[i]", modulus)], *channels, sequence=SEQUENCES, **more)


@pytest.mark.parametrize(
    ("check", "alphabet", "lengths"),
    [
        (("w[i] * x[i]", "w[n+1]"), 2, (2, 3, 8)),
        (("w[i] * x[i]", "w[n] + 1"), 3, (2, 4)),
        (("f[i] * x[i]", "f[n-1]"), 2, (2, 3, 6)),
        (("f[n+1-i] * x[i]", "f[n+1] - 1"), 2, (2, 7)),
        (("w[i] * x[i]", "w[n+1] + n"), 3, (2, 5)),
        (("f[n+1-i] * x[i]", "2^n"), 3, (2, 5)),
        (("f[i+1] * x[i]", "max(f[n+2], 9)"), 2, (2, 7)),
        (("e[i] * x[i]", "e[n]"), 3, (2, 4)),
        (("2^(i-1) * x[i]",), 4, (2, 3)),
        (("2^(n-i) * x[i]", "2^(n-1) + 1"), 3, (2, 4)),
        (("(2^i + i) * x[i]", "2^n"), 2, (2, 7)),
        (("(3^i - 1) / 2 * x[i+1]", "3^n", "0..n-2"), 3, (2, 4)),
        (("t[i] * (x[i] != x[i-1]) % t[n+1]", "t[n+1]", "1..n+1"), 2, (2, 7)),
    ],
    ids=str,
)
def test_words_that_agree_are_accepted(check, alphabet, lengths):
    agreeing_pairs_meet(implied, claim([check], sequence=SEQUENCES, alphabet=alphabet), lengths)


@pytest.mark.parametrize("formula", ["2 * s[i-1] + x[i]", "s[i-1] * 3 + 2 * (x[i] != x[i-1])", "q * s[i-1] + x[i+1]"])
def test_horners_scheme_is_a_weighted_sum(formula):
    agreeing_pairs_meet(implied, claim([("s[n]", "2^n * 3^n", "1..1")], sequence={"s": formula}, alphabet=3), (2, 4))


@pytest.mark.parametrize("formula", ["2 * s[i-2] + x[i]", "2 * s[i-1] + s[i-2] * x[i] + 1", "x[i] * s[i-1] + 1"])
def test_other_recursions_on_the_word_are_refused(formula):
    with pytest.raises(OutOfReachError):
        condition_of(implied, claim([("s[n]", None, "1..1")], sequence={"s": formula}))


@pytest.mark.parametrize(
    "formula",
    [
        "s[i-1] + s[i-3] + (i < 4)",
        "2 * s[i-1] + (i == 9)",
        "7 if i == 5 or i < 3 else s[i-2] + i^2",
        "w[i-6] + f[2*i] * 2^i",
        "sum(f[j] * j for j in 4..i-2)",
        "3^i // 2 + f[i]^2",
        "0^(i-1) + (-2)^(3*i)",
        "1 if i < 3 else 2^(i-3) + binom(i, 3)",
    ],
)
def test_the_recurrence_that_is_found_goes_on_holding(formula):
    code = claim([("x[i]",)], sequence=SEQUENCES | {"s": formula}).statement.code
    recurrence, (terms,) = common_recurrence(code, Symbol("x", "s", op("+", Name(HERE), Num(1))))
    assert recurrence.extended(terms, 200 - len(terms)) == list(map(word_scope(code, (0,) * 100)["s"], range(1, 201)))


@pytest.mark.parametrize(
    "formula",
    [
        "2 * s[i-1] + (i == 41)",
        "2 * s[i-1] + (i == 4100)",
        "2 * s[i-1] + (i % 400 == 0)",
        "2 * s[i-1] + (s[i-1] > 2^200) + 1",
        "2 * s[i-1] + i // 300",
        "2 * s[i-1] + 2^i // 2^300",
        "2^min(i, 300)",
        "n if i == 1 else 2 * s[i-1]",
        "x[1] if i == 1 else 2 * s[i-1]",
        "i * s[i-1] + 1",
        "s[i-1] * s[i-2] + 1",
    ],
)
def test_first_terms_alone_do_not_make_a_recurrence(formula):
    code = claim([("x[i]",)], sequence={"s": formula}).statement.code
    with pytest.raises(OutOfReachError):
        common_recurrence(code, Symbol("x", "s", op("+", Name(HERE), Num(1))))


def test_a_sequence_that_is_called_never_negative_is_so():
    found = 0
    for coefficients, terms in product(product(range(-2, 5), repeat=3), [(1, 2, 3), (900, 700, 600), (1, 40, 90)]):
        if (recurrence := Recurrence(coefficients)).never_negative(terms):
            found += min(coefficients) < 0
            assert min(recurrence.extended(terms, 150)) >= 0
    assert found > 100
    assert not Recurrence((2, -1)).never_negative((1000, 999))


def test_the_position_is_not_taken_for_the_length():
    code, n = claim([("x[i]",)]).statement.code, Name("n")
    for other, holds in ((n, True), (Name(HERE), False)):
        assert is_never_negative(code, op("-", n, other), "n", 2) == holds
        assert is_multiple(code, op("+", n, other), 2, "n", 2) == holds


@pytest.mark.parametrize(("weight", "modulus"), [("i", "n + 1"), ("i^2", None), ("2^i", "n^3"), ("3^i", "2^n")])
def test_slow_weights_and_small_moduli_are_refused(weight, modulus):
    with pytest.raises(OutOfReachError):
        condition_of(implied, weighed(weight, modulus))


LATE = [("2^(i-1)", "2^(n-1) + {n} - n", 1), ("(2^i + 2^{n} - 6)", None, 3), ("2^(n-i)", "2^(n-1) + (n - {n})^2", 1)]
LATE += [("2^(i-1)", "2^(n-1) * max({n} + 1 - n, 1)", 1)]


@pytest.mark.parametrize("n", [17, thorough(32), thorough(41)])
@pytest.mark.parametrize(("weight", "modulus", "flips"), LATE)
def test_a_claim_that_fails_late_is_not_proved(weight, modulus, flips, n, tmp_path):
    false = weighed(weight.format(n=n), modulus and modulus.format(n=n), {"substitutions": flips}, says=DETECTS)
    assert first_undetected(false, flips) == n
    assert proved_from(false, tmp_path) is None


def test_the_least_modulus_that_is_accepted_is_enough(tmp_path):
    least, smaller = (weighed("w[i]", f"w[n+1] - {less}", {"deletions": 2}) for less in (0, 1))
    assert proved_from(least, tmp_path) == 2
    assert search_finds_nothing(least, (3, 4, 7, 12), tmp_path)
    assert proved_from(smaller, tmp_path) is None


@pytest.mark.parametrize("name", ["unidirectional", "helberg", thorough("helberg-ternary")])
def test_bundled_codes(name, tmp_path):
    assert is_certified(load_spec(name).claims[0], tmp_path)


RISES, FALLS = (rule("a -> b", "any", f"b == a {sign} 1") for sign in "+-")
TRUE = {
    "high digit first": weighed("2^(n-i)", "2^(n+1) - 1", RISES, FALLS, alphabet=3),
    "a modulus above a power": weighed("2^i", "2^(n+1) + 1", {"substitutions": 2}, says=DETECTS),
    "two insertions": weighed("w[n+1-i]", "w[n+1]", {"insertions": 2}),
    "a larger modulus": weighed("w[i]", "w[n+1] + n", {"deletions": 2}),
    "a power as the modulus": weighed("w[i]", "2^n", {"deletions": 2}),
    "a remainder": claim(
        [("sum(w[j] * x[j] for j in 1..n) % w[n+1]", None, "1..1")], {"deletions": 2}, sequence=SEQUENCES
    ),
    "steps back": claim(
        [("s[i] * x[i]", "s[n+1]")], {"insertions": 2}, sequence={"s": "1 + sum(s[i-j] for j in 1..2)"}
    ),
    "Horner": claim([("s[n]", None, "1..1")], RISES, FALLS, sequence={"s": "2 * s[i-1] + x[i]"}, alphabet=3),
    "three deletions": weighed("t[i]", "t[n+1]", {"deletions": 3}),
    "three ternary deletions": weighed("v[i]", "v[n+1]", {"deletions": 3}, alphabet=3),
    "a negative coefficient": weighed("e[i]", "e[n+1]", {"deletions": 1}, alphabet=3),
    "a quotient": weighed("(3^i - 1) / 2", "(3^(n+1) - 1) / 2", {"deletions": 1}, alphabet=4),
}


@pytest.mark.parametrize("name", [thorough(name) if "three" in name else name for name in TRUE])
def test_true_claims(name, tmp_path):
    assert is_certified(TRUE[name], tmp_path)
