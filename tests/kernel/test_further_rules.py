"""Summing again, another clock, the area, exact differences, the mass bound, and moments of high degree."""

from bisect import bisect_left
from functools import cache
from itertools import accumulate, combinations, product
from math import comb
from operator import mul
from random import Random

import pytest
from tiers import sampled, thorough, thorough_if
from weighted_checks import DETECTS, claim, is_certified, proved_from, rule, search_finds_nothing

from smtcheck.algebra.facts import Clock, Congruence, Facts, Profile, profile_of
from smtcheck.algebra.lengths import Lengths
from smtcheck.algebra.polynomial import LENGTH as N
from smtcheck.algebra.polynomial import POSITION as J
from smtcheck.algebra.polynomial import lift
from smtcheck.kernel.rules import RULES, bound, clock, exact, excludes
from smtcheck.kernel.witness import replay
from smtcheck.results import Witness
from smtcheck.solvers.invariant.engine import THOROUGH, best_abstraction

WEIGHTS = [lift(1), J, J, J + 3, N - J, J * J, J * J, J.summed(1, J), J * (N - J), J * J - J * 5, J**3, (N - 3) * J]
MODULI = [None] * 5 + [lift(2), lift(3), lift(7), N, N + 1, N * 2 - 1, N * N - 4, N * N, N * N + 1, N**3]
LONG = Lengths(64, True)


def congruences(*pairs):
    return tuple(Congruence("C", weight, modulus) for weight, modulus in pairs)


def tightest(signal):
    return profile_of(list(accumulate(signal[::-1]))[::-1])


@cache
def signals(length, stride):
    return [(each, tightest(each)) for each in product(range(-stride, stride + 1), repeat=length) if any(each)]


@cache
def running_sums(length, rise, mirrored):
    """The signal, its profile, and the two running sums, wherever a clock says anything."""
    found = []
    for steps in combinations(product(range(rise + 1), repeat=length), 2):
        signal = [a - b for a, b in zip(*steps, strict=True)][:: -1 if mirrored else 1]
        if mirrored or not sum(signal):
            found.append((signal, tightest(signal), *(list(accumulate(each)) for each in steps)))
    return found


def table(weight, n, first, last):
    return [int(weight.at(j, n).constant) for j in range(first, last + 1)]


def looser(profile, random):
    """Another profile of the same u."""
    kept = Profile(*(value if random.random() < 0.8 else None for value in profile))
    bounds = {name: getattr(kept, name) for name in ("changes", "peak", "turns", "mass")}
    return kept._replace(**{name: k + (random.random() < 0.1) for name, k in bounds.items() if k is not None})


def rules_that_act(seed, has_clock):
    """On random checks. None may exclude a profile of words that agree."""
    random = Random(seed)
    stride, extra, mirrored = random.choice([1, 1, 2]), random.randint(-1, 1), random.random() < 0.5
    length = random.randint(3, 6 - has_clock) if stride == 1 else 4 - has_clock
    counts = random.randint(1 - has_clock, 3 - has_clock), random.randint(1, 2) * has_clock
    plain, timed = (congruences(*((random.choice(WEIGHTS), random.choice(MODULI)) for _ in range(k))) for k in counts)
    n, facts = length - extra, Facts(extra, stride, plain, (Clock(stride, timed, not mirrored),) * has_clock)
    weights = [table(check.weight, n, 1, length) for check in plain]
    functions = [table(check.weight, n, 0, stride * length) for check in timed]
    moduli = [check.modulus and int(check.modulus.at(n=n).constant) for check in facts.checks]
    agreeing, others = {}, {}
    for signal, profile, *sums in running_sums(length, stride, mirrored) if has_clock else signals(length, stride):
        gaps = [sum(map(mul, weight, signal)) for weight in weights]
        gaps += [sum(g[a] - g[b] for a, b in zip(*sums, strict=True)) for g in functions]
        (others if any(gap % m if m else gap for gap, m in zip(gaps, moduli, strict=True)) else agreeing)[profile] = 1
    lengths = random.choice([Lengths(n, False), Lengths(n, True), Lengths(2, True)])
    for profile in random.sample(list(agreeing), min(len(agreeing), 20)):
        assert not any(excludes(facts, each, lengths) for each in (profile, looser(profile, random))), seed
    return {name for name, acts in RULES.items() if any(acts(facts, each, lengths) for each in list(others)[:8])}


@pytest.mark.parametrize("first", [0, *map(thorough, (100, 200, 300))])
def test_no_rule_excludes_a_profile_of_words_that_agree(first):
    assert set().union(*(rules_that_act(seed, seed % 2) for seed in range(first, first + 100))) == set(RULES)


@pytest.mark.parametrize("weight", sampled(dict.fromkeys(WEIGHTS)), ids=str)
def test_the_mass_bound_and_exact_differences_are_right(weight):
    for length, stride, extra in [(5, 1, 1), (4, 2, -1), (3, 1, 0)]:
        n, facts, found = length - extra, Facts(extra, stride, ()), {}
        weights, lengths = table(weight, n, 1, length), Lengths(n, True)
        for signal, p in signals(length, stride):
            ends = Profile(None, None, p.total, plateau=p.plateau, second=p.second, last=p.last)
            masses = (Profile(None, None, total, mass=p.mass) for total in (p.total, None))
            for part in (ends, Profile(None, None, p.total, p.area), *masses):
                found.setdefault(part, set()).add(sum(map(mul, weights, signal)))
        for part, gaps in found.items():
            if part.mass:
                assert max(map(abs, gaps)) <= bound.largest_difference(facts, weight, part, lengths).at(n=n).constant
            elif (known := exact.exact_difference(facts, weight, part, lengths)) is not None:
                assert gaps == {known.at(n=n).constant}


@pytest.mark.parametrize(("length", "rise"), [(5, 1), (3, 2)])
def test_the_bound_for_a_clock_is_never_passed(length, rise):
    timed = Clock(rise, (), needs_zero_total=False)
    for function in set(WEIGHTS):
        g, facts = table(function, length, 0, rise * length), Facts(0, rise, (), (timed,))
        per_level = clock.largest_difference(facts, timed, function, Profile(0, 1, None), Lengths(2, True))
        most = per_level.at(n=length).constant
        for _, profile, *sums in running_sums(length, rise, True):
            assert abs(sum(g[a] - g[b] for a, b in zip(*sums, strict=True))) <= most * profile.peak


def test_a_clock_that_needs_a_zero_total_waits_for_it():
    facts = Facts(0, 1, (), (Clock(1, congruences((J * J, None)), needs_zero_total=True),))
    assert [excludes(facts, Profile(0, 1, total), LONG) for total in (0, 1, None)] == [True, False, False]


def test_a_clock_with_one_sign_change_needs_the_sum_of_u_as_well():
    """The running sums 0, 0, 1, 2 and 1, 1, 1, 1 have the same sum of r (r + 1)."""
    facts = Facts(0, 1, (), (Clock(1, congruences((J * J + J, None)), needs_zero_total=False),))
    assert [excludes(facts, Profile(1, 1, None, area), LONG) for area in (0, 1, None)] == [True, False, False]


def test_the_exact_rule_spares_each_multiple_of_the_modulus():
    """u is 1 throughout, so the difference is the last weight."""
    profile, acted = Profile(0, 1, 1, plateau=1, second=1, last=1), 0
    for weight, modulus in product(set(WEIGHTS), [N * a + b for a in range(4) for b in (-3, 0, 1, 6)] + [N * N + 1]):
        for least in (4, 9, 40) if modulus else ():
            if exact.excludes(Facts(0, 1, congruences((weight, modulus))), profile, Lengths(least, True)):
                acted += 1
                assert all(weight.at(n, n).constant % modulus.at(n=n).constant for n in range(least, least + 12))
    assert acted > 100


@pytest.mark.parametrize("degree", range(4, 9))
def test_each_further_sign_change_needs_a_further_moment(degree):
    """The alternating binomial coefficients show that one moment fewer would not do."""
    signal = [(-1) ** k * comb(degree + 1, k) for k in range(degree + 2)]
    moments, profile = congruences(*((J**k, None) for k in range(1, degree + 2))), tightest(signal)
    assert profile.changes == degree
    assert not any(sum(map(mul, table(each.weight, 0, 1, degree + 2), signal)) for each in moments[:-1])
    assert RULES["moment"](Facts(0, max(signal), moments), profile, LONG)
    assert not excludes(Facts(0, max(signal), moments[:-1] * 2), profile, LONG)


def rewriting(old, new, times=1, where=None):
    return rule(f"{' '.join(old)} -> {' '.join(new)}", times, where)


def by_mass(modulus):
    return claim([("i^2 * x[i]", modulus)], rule("a b -> b a", 1), says=DETECTS)


def by_exact(modulus):
    return claim([("2*i * x[i]", modulus)], rule("a -> b", 1, "i == n"), says=DETECTS)


def by_area(modulus, margin=0):
    return claim([("i * x[i]", modulus)], rewriting("10001", "00110", "any", f"i > {margin}"), says=DETECTS)


def by_summing_again(modulus, margin=0):
    return claim([("i^2 * x[i]", modulus)], rewriting("1001", "0110", "any", f"i > {margin}"), says=DETECTS)


def by_clock(modulus):
    return claim([("w[i]^2", modulus)], rule("1 -> 0", 1), sequence={"w": "w[i-1] + x[i]"}, says=DETECTS)


def by_degree(modulus, change="2 0 2 0 1 -> 0 2 0 2 0", alphabet=3):
    checks = [*((f"i^{k} * x[i]",) for k in range(1, 5)), ("i^5 * x[i]", modulus)]
    return claim(checks, rule(change, 1), says=DETECTS, alphabet=alphabet)


# Each claim, with a modulus that serves every long length.
TRUE = {
    "mass": (by_mass, N * 2),
    "exact": (by_exact, N + 1),
    "area": (by_area, N),
    "summing again": (by_summing_again, N * N),
    "clock": (by_clock, N * N + 1),
    "degree": (by_degree, N**5 * 2),
}


@cache
def closed(name):
    make, modulus = TRUE[name]
    return best_abstraction(make(str(modulus)).statement, LONG, THOROUGH)


@pytest.mark.parametrize("name", TRUE)
def test_a_true_claim_is_proved_by_its_rule(name, tmp_path):
    make, modulus = TRUE[name]
    (monitor,), (profiles,) = closed(name).system.monitors, closed(name).profiles
    assert closed(name).closes(LONG) and not closed(name).shape.implied
    if name == "mass":
        assert not any(excludes(monitor.facts, profile._replace(mass=None), LONG) for profile in profiles)
    elif name == "degree":
        assert any(p.changes == 4 and RULES["moment"](monitor.facts, p, LONG) for p in profiles)
    else:
        assert [name] in ([key for key, acts in RULES.items() if acts(monitor.facts, p, LONG)] for p in profiles)
    assert is_certified(make(str(modulus)), tmp_path)


@pytest.mark.parametrize("name", TRUE)
@pytest.mark.parametrize("n", [6, thorough(5), thorough(8)])
def test_search_finds_nothing_at_the_least_moduli_that_are_accepted(name, n, tmp_path):
    make, enough = TRUE[name]
    facts = closed(name).system.monitors[0].facts

    def is_accepted(modulus):
        changed = facts.with_moduli({facts.checks[-1].name: lift(modulus)})
        return closed(name).closes(Lengths(n, False), [changed])

    top = int(enough.at(n=n).constant)
    least = bisect_left(range(top), True, lo=1, key=is_accepted)
    accepted = [modulus for modulus in {*range(1, min(top, 12)), least, least + 1} if is_accepted(modulus)]
    assert accepted
    assert all(search_finds_nothing(make(str(modulus)), [n], tmp_path) for modulus in accepted)


def false_at(name, n):
    """A claim that first fails at n, and the ends of two words that show it."""
    match name:
        case "mass":
            return by_mass(f"n + {n - 1}"), "01", "10"
        case "exact":
            return by_exact(f"n + {n}"), "1", "0"
        case "area":
            return by_area(str(n // 5), n % 5), "10001" * (n // 5), "00110" * (n // 5)
        case "summing again":
            return by_summing_again(str(n // 4 * 4), n % 4), "1001" * (n // 4), "0110" * (n // 4)
        case "clock":
            return by_clock(f"n^2 - n + {n}"), "1" * n, "0" + "1" * (n - 1)
    # A fifth difference: only the last check sees it, as 120.
    return by_degree(f"n + {120 - n}", "1 0 10 0 5 0 -> 0 5 0 10 0 1", 11), "10a050", "050a01"


@pytest.mark.parametrize("name", thorough_if(lambda name: name == "clock", TRUE))
@pytest.mark.parametrize("n", [17, thorough(32), thorough(41)])
def test_a_claim_that_fails_late_is_not_proved(name, n, tmp_path):
    false, *ends = false_at(name, n)
    sent, received = (end.rjust(n, "0") for end in ends)
    replay(false.statement, Witness(n, (sent, received), received))
    assert (proved_from(false, tmp_path) or n + 1) > n
    assert not is_certified(false, tmp_path, n)
