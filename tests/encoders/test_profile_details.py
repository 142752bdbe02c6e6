"""What the automaton records of u, and what it takes the checks to say of u, against the words themselves."""

from itertools import accumulate, pairwise, product
from random import Random

import pytest
from tiers import thorough
from weighted_checks import DETECTS, claim, is_certified, proved_from, rule

from smtcheck.algebra.clocks import as_clocked_sum
from smtcheck.algebra.facts import Profile, profile_of
from smtcheck.codes.checksums import checksums
from smtcheck.encoders.automaton.profiles import DETAILS, LARGEST_MASS, MIRROR, drift_after, sign_shown
from smtcheck.encoders.automaton.system import Shape
from smtcheck.encoders.automaton.tracks import ORIGIN
from smtcheck.errors import OutOfReachError
from smtcheck.kernel.automaton import system_of
from smtcheck.kernel.witness import replay
from smtcheck.results import Witness
from smtcheck.solvers.invariant.details import u_of
from smtcheck.solvers.invariant.reachability import Reachable
from smtcheck.spec.syntax import Fold, Name, Num, Symbol, op

MARGIN = 5
ANYTHING = rule("a -> b", "any")
SEQUENCES = {"w": "w[i-1] + x[i]", "r": "r[i-1] + (x[i] != x[i-1])", "d": "d[i-1] + 2*x[i+1] + (i > n)"}
UPPER_BOUNDS = ("changes", "peak", "turns", "mass")


def system_for(checks, details=(), cap=7):
    claimed = claim(checks, ANYTHING, sequence=SEQUENCES, says=DETECTS)
    names = tuple(f"{detail} of check{k + 1}" for detail in details for k in range(len(checks)))
    return claimed.statement.code, system_of(claimed.statement, Shape(cap, words=2, details=names))


def final_states(system, reachable, words):
    tracks, circuit = system.tracks, system.machine.circuit
    n, states = len(words[0]), reachable.rings[0]
    for i in range(n + MARGIN, -MARGIN, -1):
        read = [tracks.up_to("n", 0) ^ (i > n), tracks.up_to(ORIGIN, 0) ^ (i > 0)]
        if 1 <= i <= n:
            read += [circuit.spells(tracks.words[x], w[i - 1]) for x, w in zip(system.words, words, strict=True)]
        states = reachable.successors(states & reachable.function(read))
    return states & reachable.function(system.machine.final)


def is_true_of(u, field, value):
    tightest = getattr(profile_of(u), field)
    return tightest <= value if field in UPPER_BOUNDS else tightest == value


def pairs_of_words(count):
    """Short ones at random, and some whose u passes each limit and comes back."""
    random = Random(0)
    for n in (2, 3, 4, 4, 5, 5, 6, 8) * count:
        word = [random.randrange(2) for _ in range(n)]
        flipped = random.sample(range(n), random.randint(1, min(n, 4)))
        yield tuple(word), tuple(bit ^ (k in flipped) for k, bit in enumerate(word))
    for signs in ("++++----", "--++++--", "+000000--000+", "-0000++000000-", "+00000+", "0-0000+0", "+--++--+"):
        yield tuple(tuple(int(sign == own) for sign in signs) for own in "+-")


@pytest.mark.parametrize(
    ("term", "span", "mirrored", "cap"),
    [
        ("i^K * x[i]", "1..n", False, 3),
        ("(n+1-i)^K * x[i]", "1..n", True, 3),
        thorough("i^K * x[i]", "2..n-1", False, 2),
        thorough("i^K * (x[i] != x[i-1])", "1..n+1", False, 7),
        thorough("(n-i)^K * (x[i] - x[i+1])", "0..n-1", True, 2),
        thorough("w[i]^(K + 1)", "1..n", True, 7),
    ],
)
@pytest.mark.parametrize("detail", DETAILS)
def test_some_run_shows_only_what_is_true_of_u(term, span, mirrored, cap, detail):
    """Past the cap, other runs may show anything. Below it, all runs show the same."""
    _, system = system_for([(term.replace("K", power), None, span) for power in "123"], (detail,), cap)
    (monitor,), reachable, shown = system.monitors, Reachable(system.machine), set()
    assert monitor.mirrored == mirrored
    for words in pairs_of_words(2):
        u, states = u_of(monitor, dict(zip(system.words, words, strict=True))), final_states(system, reachable, words)
        truthful = states & reachable.function([monitor.nonzero ^ (not any(u))])
        for field, tests in zip(Profile._fields, monitor.tests, strict=True) if any(u) else ():
            truthful &= reachable.function(bit ^ 1 for value, bit in tests.items() if not is_true_of(u, field, value))
            if (truthful & ~reachable.function(bit ^ 1 for bit in tests.values())).satisfiable():
                shown.add(field)
        assert truthful.satisfiable(), words
        assert truthful == states or max(map(abs, u)) >= cap, words
    assert shown >= {"changes", "peak", "total", *DETAILS[detail]}


def test_a_large_mass_is_given_up_for_good():
    _, system = system_for([("i * x[i]",)], ("mass",))
    (monitor,), reachable = system.monitors, Reachable(system.machine)
    for mass in range(1, 2 * LARGEST_MASS + 6):
        states = final_states(system, reachable, [(1, *[0] * mass), (*[0] * mass, 1)])
        shown = [k for k, bit in monitor.details["mass"].items() if (states & reachable.function([bit])).satisfiable()]
        assert shown == list(range(mass, LARGEST_MASS + 1))


def test_the_drift_shows_only_the_sign_that_the_sum_has():
    reached = {((0, 0), 0)}
    for _ in range(12):
        moves = product(reached, range(-3, 4))
        reached |= {(after, area + value) for (state, area), value in moves if (after := drift_after(state, value))}
    assert all(sign_shown(state) * area > 0 for state, area in reached if sign_shown(state))
    assert {sign_shown(state) for state, area in reached if abs(area) > 30} == {1, -1}


WEIGHTS = ["1", "i", "(i-1)", "(n+1-i)", "(n-i)", "i^2", "binom(i-1, 2)", "i*(n+1-i)", "(i*(i+1)//2)"]
SIGNALS = [["x[i]", "x[i+1]", "(1 - x[i-1])", "w[i]", "w[i+1]"], ["r[i]", "r[i-1]", "(x[i] != x[i+1])"]]
SPANS = ["1..n", "1..n", "1..n+1", "0..n", "2..n", "1..n-1", "-1..n+2", "3..n-2"]


def difference(code, name, words):
    number = [check.name for check in code.checks].index(name)
    return checksums(code, words[0])[number] - checksums(code, words[1])[number]


@pytest.mark.parametrize("seed", [0, *map(thorough, range(1, 4))])
def test_each_congruence_weighs_the_signal_as_its_check_does(seed):
    random, borrowed = Random(seed), 0
    for signals in SIGNALS * 6:
        checks = [(f"{random.choice(WEIGHTS)} * {random.choice(signals)}", None, random.choice(SPANS)) for _ in "1234"]
        code, system = system_for(checks, random.choice([(), (MIRROR,)]))
        borrowed += sum(len(monitor.facts.congruences) for monitor in system.monitors) > len(checks)
        for monitor, words in product(system.monitors, list(pairs_of_words(1))[:5]):
            n, u = len(words[0]), u_of(monitor, dict(zip(system.words, words, strict=True)))
            signal = [a - b for a, b in pairwise([*u, 0])]
            assert len(u) == max(0, n + monitor.facts.extra)
            assert all(abs(step) <= monitor.facts.stride for step in signal)
            for congruence in monitor.facts.congruences:
                weighed = sum(congruence.weight.at(j, n).constant * step for j, step in enumerate(signal, 1))
                assert abs(weighed) == abs(difference(code, congruence.name, words)), (checks, words)
    assert borrowed


STEPS = {"w": lambda x: x[1:], "r": lambda x: [a ^ b for a, b in pairwise(x)]}


@pytest.mark.parametrize("details", [(), (MIRROR,)])
@pytest.mark.parametrize(
    ("checks", "running"),
    [
        ([("w[i]^2",)], "w"),
        ([("w[i]^2",), ("i * x[i]",), ("x[i]",)], "w"),
        ([("w[i-1]^2 + 3", None, "0..n+1"), ("w[i]",)], "w"),
        ([("binom(r[i], 2)", None, "1..n+1"), ("r[i]", None, "1..n+1")], "r"),
        ([("r[i]^3 - n * r[i]", None, "1..n"), ("r[i]", None, "1..n+1")], "r"),
    ],
)
def test_a_clock_is_a_running_sum_whose_differences_are_u(checks, running, details):
    code, system = system_for(checks, details)
    clocks = [(monitor, clock) for monitor in system.monitors for clock in monitor.facts.clocks]
    assert clocks
    for (monitor, clock), words in product(clocks, product(product(range(2), repeat=3), repeat=2)):
        u = u_of(monitor, dict(zip(system.words, words, strict=True)))
        if not (clock.needs_zero_total and u[0]):
            sums = [list(accumulate(STEPS[running]((0, *word, 0))))[: len(u)] for word in words]
            gaps, (congruence,) = [a - b for a, b in zip(*sums, strict=True) if a != b], clock.congruences
            assert [value for value in u if value] in [[s * gap for gap in gaps[::o]] for s in (1, -1) for o in (1, -1)]
            first, second = (sum(congruence.weight.at(value, 3).constant for value in own) for own in sums)
            assert abs(first - second) == abs(difference(code, congruence.name, words))


@pytest.mark.parametrize(
    ("step", "term", "span"),
    [
        ("2*x[i] - 1", "s[i]^2", "1..n"),
        ("x[i] - (i == 40)", "s[i]^2", "1..n"),
        ("i * x[i]", "s[i]^2", "1..n"),
        ("x[i]", "s[i]^2", "2..n"),
        ("x[i]", "i * s[i]^2", "1..n"),
        ("x[i]", "s[i] * s[i-1]", "1..n"),
        ("x[i]", "binom(s[i] - 1, 2)", "1..n"),
    ],
)
def test_what_is_no_clock_is_not_taken_for_one(step, term, span):
    claimed = claim([(term, None, span)], sequence={"s": f"s[i-1] + ({step})"})
    system = system_of(claimed.statement, Shape(words=2))
    assert not system.monitors and list(system.unused) == ["check1"]


def test_the_two_sums_of_a_clock_have_equally_many_empty_terms():
    def side(word, low):
        running = Fold("sum", "j", Num(1), Name("i"), Symbol(word, None, Name("j")))
        return Fold("sum", "i", Num(low), Name("n"), op("^", op("+", running, Num(1)), Num(2)))

    assert as_clocked_sum(op("-", side("x", 0), side("y", 0))).function.degree == 2
    with pytest.raises(OutOfReachError):
        as_clocked_sum(op("-", side("x", 0), side("y", 1)))


@pytest.mark.parametrize("n", [17, thorough(32), thorough(41)])
@pytest.mark.parametrize(("read", "place"), [("x[i]", -1), ("x[n+1-i]", 0)])
def test_a_sequence_need_not_be_zero_past_the_word(read, place, n, tmp_path):
    """The last symbol counts twice, so the sum up to n + 1 is not the sum on the range of the second check."""
    checks = [("i * s[i]", f"n + {n + 1}", "1..n+1"), ("i * s[i]", "1")]
    false = claim(checks, sequence={"s": f"s[i-1] if i > n else {read}"}, says=DETECTS)
    other = ["0"] * n
    other[place] = "1"
    replay(false.statement, Witness(n, ("".join(other), "0" * n), "0" * n))
    assert (proved_from(false, tmp_path) or n + 1) > n
    assert not is_certified(false, tmp_path, n)
