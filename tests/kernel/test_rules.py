"""The kernel's arithmetic rules, against every small u."""

from itertools import pairwise, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from smtcheck.algebra.facts import Congruence, Facts, Profile
from smtcheck.algebra.lengths import Lengths
from smtcheck.algebra.polynomial import LENGTH as N
from smtcheck.algebra.polynomial import POSITION as J
from smtcheck.algebra.polynomial import Polynomial, lift
from smtcheck.kernel.rules import excludes
from smtcheck.kernel.rules.bound import largest_difference

TRIANGULAR = J.summed(1, J)
WEIGHTS = [
    lift(1),
    lift(2),
    J,
    J + 1,
    J * 2,
    N - J,
    J * J,
    TRIANGULAR,
    J * (N - J),
    J * J - J * 3,
    J**3,
    (N - 3) * J,
    N - 4,
]
MODULI = [None, None, lift(2), lift(3), lift(7), N, N + 1, N * 2 - 1, N * 2, N * N - 4, N * N, N * N * 2, N - 3]
polynomials = st.lists(st.tuples(st.tuples(st.integers(0, 3), st.integers(0, 2)), st.integers(-3, 3)), max_size=4).map(
    Polynomial.of
)


def facts(*pairs, extra=0, stride=1):
    return Facts(extra, stride, tuple(Congruence("C", weight, modulus) for weight, modulus in pairs))


def signals(length, stride):
    """Each non-zero difference D, with the tightest profile of its suffix sums."""
    for signal in product(range(-stride, stride + 1), repeat=length):
        u = [sum(signal[j:]) for j in range(length)]
        if signs := [value > 0 for value in u if value]:
            yield signal, Profile(sum(a != b for a, b in pairwise(signs)), max(map(abs, u)), u[0])


@settings(max_examples=80)
@given(
    st.lists(st.tuples(st.sampled_from(WEIGHTS), st.sampled_from(MODULI)), min_size=1, max_size=4),
    st.integers(2, 5),
    st.integers(-1, 1),
    st.integers(1, 2),
)
def test_no_excluded_profile_occurs_and_no_bound_is_passed(pairs, n, extra, stride):
    n -= stride == 2 and n + extra > 4
    known = facts(*pairs, extra=extra, stride=stride)
    tables = [[int(weight.at(j, n).constant) for j in range(1, n + extra + 1)] for weight, _ in pairs]
    moduli = [None if modulus is None else int(modulus.at(n=n).constant) for _, modulus in pairs]
    largest, agreeing = {}, set()
    for signal, profile in signals(n + extra, stride):
        sums = [sum(w * d for w, d in zip(table, signal, strict=True)) for table in tables]
        largest[profile] = max(largest.get(profile, 0), abs(sums[0]))
        if not any(total % modulus if modulus else total for total, modulus in zip(sums, moduli, strict=True)):
            agreeing.add(profile)
    for lengths in (Lengths(n, False), Lengths(n, True), Lengths(2, True)):
        for profile, most in largest.items():
            for claimed in (
                profile,
                profile._replace(total=None),
                profile._replace(peak=None),
                profile._replace(peak=profile.peak + 1),
            ):
                bound = largest_difference(known, pairs[0][0], claimed, lengths)
                assert bound is None or most <= bound.at(n=n).constant
                assert not (profile in agreeing and excludes(known, claimed, lengths))


def test_the_bound_uses_both_ends():
    assert largest_difference(facts(), TRIANGULAR, Profile(0, 2, 0), Lengths(4, True)) == N * N - 4
    assert excludes(facts((TRIANGULAR, N * N - 3)), Profile(0, 2, 0), Lengths(4, True))
    assert not excludes(facts((TRIANGULAR, N * N - 4)), Profile(0, 2, 0), Lengths(4, True))


@pytest.mark.parametrize("changes", range(4))
def test_each_sign_change_needs_one_more_moment(changes):
    moments = [(J**power, None) for power in range(1, changes + 2)]
    assert excludes(facts(*moments), Profile(changes, None, None), Lengths(2, True))
    assert not excludes(facts(*moments), Profile(changes + 1, None, None), Lengths(2, True))
    assert not excludes(facts(*moments[:-1], *moments[:-1]), Profile(changes, None, None), Lengths(2, True))


def test_a_modulus_that_wraps_late_is_no_use_for_all_n():
    vt = facts((J, lift(40)))
    assert excludes(vt, Profile(0, 1, 1), Lengths(39, False))
    assert not excludes(vt, Profile(0, 1, 1), Lengths(40, False))
    assert not excludes(vt, Profile(0, 1, 1), Lengths(2, True))


@given(polynomials, st.integers(-3, 3), st.integers(-1, 5), st.integers(0, 6))
def test_closed_sums(polynomial, low, count, n):
    expected = sum(polynomial.at(i, n).constant for i in range(low, low + count + 1))
    assert polynomial.summed(low, low + count).at(n=n).constant == expected
