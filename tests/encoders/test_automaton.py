"""The automaton's runs, word by word, against the plain meaning: it must miss none, and should invent none."""

from itertools import combinations, permutations, product
from random import Random

import pytest
from oracle import confusions
from random_rules import PREAMBLE, random_rule_channel, rule_spec, toml

from smtcheck.codes.membership import admitted_words
from smtcheck.encoders.automaton.system import Shape
from smtcheck.encoders.automaton.tracks import ORIGIN
from smtcheck.errors import InputError, OutOfReachError
from smtcheck.kernel.automaton import system_of
from smtcheck.solvers.invariant.reachability import Reachable
from smtcheck.spec.loader import spec_from_text

MARGIN = 9


def acceptor(system):
    """Whether some run reads these words."""
    reachable, tracks = Reachable(system.machine), system.tracks
    ends = reachable.function(system.machine.final)
    circuit, inputs = system.machine.circuit, reachable.function(system.machine.inputs)

    def accepts(words):
        n, states = len(words[0]), reachable.rings[0]
        for i in range(n + MARGIN, -MARGIN, -1):
            read = [tracks.up_to("n", 0) ^ (i > n), tracks.up_to(ORIGIN, 0) ^ (i > 0)]
            if 1 <= i <= n:
                read += [circuit.spells(tracks.words[x], w[i - 1]) for x, w in zip(system.words, words, strict=True)]
            states = reachable.successors(states & reachable.function(read)).exists(inputs)
        return (states & ends).satisfiable()

    return accepts


def compare_channel(channels, claim, q, n, length):
    """True if the machine is meant to be exact here, and is."""
    bound = rule_spec(channels, [{"term": "0"}], claim, alphabet=q).claims[0].statement
    system = system_of(bound, Shape(words=2, length=length))
    accepts, words = acceptor(system), sorted(product(range(q), repeat=n), key=lambda word: word[::-1])
    kind = tuple if bound.detects else frozenset
    found = {kind(pair) for pair in (permutations if bound.detects else combinations)(words, 2) if accepts(pair)}
    expected = set(map(kind, confusions(bound, n)))
    assert found >= expected
    assert system.left_out or found == expected
    return not system.left_out


def error(rule, times=1, **more):
    return {"errors": [{"rule": rule, "times": times, **more}]}


@pytest.mark.parametrize(
    "channel",
    [
        error("a b -> b a", "0..2"),
        error("a ... b -> b ... a"),
        error("1 -> 0", "any"),
        error("a -> ?", "0..2"),
        error("a -> a a"),
        error(" -> a", where="i % 3 == 1"),
        error("a -> ", where="i == n or i <= 1"),
        error("a b -> ", where="a < b and n % 2 == 0"),
        error("a -> ") | {"within": 2, "located": True},
        error("a -> b", 2) | {"within": 5},
    ],
)
def test_a_finite_state_channel_is_followed_exactly(channel):
    assert compare_channel([channel], {"list_size": 1}, 2, 4, None)
    assert compare_channel([channel], {"detects": True}, 2, 3, None)


@pytest.mark.parametrize(
    "channels",
    [
        [error("a -> ")],
        [error("a -> "), error(" -> 1")],
        [error("a -> ?", "0..1") | {"within": 2}],
        [error("a -> ") | {"within": 2, "located": True}],
    ],
)
def test_reads_are_counted_exactly(channels):
    assert compare_channel(channels, {"reads": 2}, 2, 4, None)


def compare_random_channel(seed):
    random = Random(seed)
    channels = [random_rule_channel(random) for _ in range(random.choice([1, 1, 2]))]
    q, n = random.choice([(2, 2), (2, 3), (2, 4), (3, 2)])
    claim = random.choice([{"list_size": 1}, {"list_size": 1}, {"reads": 2}, {"detects": True}])
    try:
        return compare_channel(channels, claim, q, n, random.choice([None, n]))
    except OutOfReachError:
        return False


def test_random_channels():
    assert sum(map(compare_random_channel, range(8))) >= 3


def compare_constraint(constraint, q, n, length=None):
    claim = {"id": "c", "words": ["w"], "given": ["codewords(w)"], "impossible": True}
    head = f"format = 1\nalphabet = {q}\nrequire = {toml([constraint])}\nclaim = {toml([claim])}\n"
    step = spec_from_text(head + PREAMBLE + 's = "T[s[i-1] % 2][x[i] % 2]"\n').claims[0].statement
    system = system_of(step, Shape(length=length))
    accepts = acceptor(system)
    found = {word for word in product(range(q), repeat=n) if accepts([word])}
    expected = set(admitted_words(step.code, n))
    assert found >= expected
    return found == expected and not system.left_out


@pytest.mark.parametrize(
    "constraint",
    [
        "longest_run(x) <= 2",
        "longest_run(x) == 5",
        "all(1 <= sum(x[j] for j in i..i+2) <= 2 for i in 1..n-2)",
        "all(sum(x[j] for j in max(1, i-2)..i) < 2 for i in 1..n)",
        "all(any(x[j] != x[j+2] for j in i..i+4) for i in 1..n-5)",
        "x[1] == 0 and x[n-1] != x[n]",
        "wt(x) % 3 == n % 3",
        "sum(i^2 * x[i] + i // 2 for i in 1..n) % 3 == 1",
        "all(x[i] == 0 or i % 3 != 0 for i in 1..n)",
        "all(sum(x[j] for j in 1..i) % 3 != 2 for i in 1..n)",
        "all(abs(sum(2*x[j] - 1 for j in 1..i)) <= 2 for i in 1..n)",
        "sum(2^(n-j) * x[j] for j in n-1..n) == sum(1 - x[j] for j in 1..n-2) % 4",
        "T[x[1]][x[n]] == xor(x[2], 3)",
        "s[n] == 3 and s[2] != 1",
    ],
)
def test_a_finite_state_constraint_is_followed_exactly(constraint):
    assert compare_constraint(constraint, 2, 6)


@pytest.mark.parametrize("constraint", ["longest_run(x) < P", "2 * wt(x) == n", "r[n] % (n - 2) == 1", "x[n // 2]"])
def test_at_one_length_what_depends_on_n_is_a_constant(constraint):
    assert compare_constraint(constraint, 2, 6, length=6)
    assert not compare_constraint(constraint, 2, 6)


def random_quantity(random, depth, names=()):
    def part(*more):
        return random_quantity(random, depth - 1, (*names, *more))

    def position():
        return random.choice(["1", "2", "n", *names * 4]) + random.choice(["", "", "+1", "-1"])

    if not depth:
        return random.choice(["x[{}]", "x[{}]", "x[{}]", "s[{}]", "r[{}] % 2", "({}) % 3", "1", "2", "P"]).format(
            position()
        )
    if random.random() < 0.5:
        forms = ["{} + {}", "{} - {}", "{} * {}", "({} + {}) % 3", "({} // 2) % 2", "{} <= {}", "{} == {}", "{} != {}"]
        forms += ["T[{} % 2][{} % 2]", "{} if {} else {}", "max({}, {})", "({})^2 % 4", "not {}", "xor(abs({}), 1)"]
        return "(" + random.choice(forms).format(*(f"({part()})" for _ in range(3))) + ")"
    name, low = f"k{depth}", position()
    high = random.choice([position(), "n", f"{low}+{random.choice([1, 2, 4])}", f"min(n, {low}+2)"])
    return f"{random.choice(['sum', 'all', 'any'])}({part(name)} for {name} in {low}..{high})"


def compare_random_constraint(seed):
    random = Random(seed)
    q, n = random.choice([(2, 2), (2, 4), (2, 5), (3, 3)])
    constraint = random_quantity(random, random.choice([1, 2, 2, 3])) + random.choice([" % 2 == 1", " > 0", " == 0"])
    try:
        return compare_constraint(constraint, q, n, random.choice([None, n]))
    except (InputError, OutOfReachError):  # the reader refuses a condition that is never false
        return False


def test_random_constraints():
    assert sum(map(compare_random_constraint, range(20))) >= 10
