"""What is said to have a value must have one, within the range that is given for it."""

from itertools import product
from random import Random

import pytest
from random_rules import PREAMBLE, rule_spec, toml

from smtcheck.algebra.definedness import doubt_about_values
from smtcheck.algebra.lengths import Lengths
from smtcheck.algebra.ranges import Ranges, checksum_of
from smtcheck.codes.checksums import checksum
from smtcheck.errors import InputError, OutOfReachError
from smtcheck.spec.loader import spec_from_text

VT, DELETION, EVERY = {"term": "i * x[i]", "modulus": "n + 1"}, {"deletions": 1}, Lengths(2, onwards=True)


def doubt(lengths=EVERY, check=None, channel=DELETION, **top):
    spec = rule_spec([channel], [VT, check or {"term": "x[i]"}], **top)
    return doubt_about_values(spec.claims[0].statement, lengths)


def where(condition):
    return {"errors": [{"rule": "a -> ", "times": 1, "where": condition}]}


@pytest.mark.parametrize(
    ("sound", "faulty"),
    [
        ({"require": ["x[1] == 1", "6 / x[1] > 0"]}, {"require": ["6 / x[1] > 0", "x[1] == 1"]}),
        ({"require": ["T[x[1]][x[2]] > 0"]}, {"require": ["T[x[1]][x[2] + x[3]] > 0"]}),
        ({"require": ["all(2^(n - i) > x[i] for i in 1..n)"]}, {"require": ["all(2^(40 - i) > x[i] for i in 1..n)"]}),
        ({"require": ["all(x[i] < 2 for i in 1..2*n)"]}, {"require": ["all(x[i] < 2 for i in 1..n^2)"]}),
        ({"channel": where("5 // (i + a) > 0")}, {"channel": where("5 // (i + a - 41) > 0")}),
        ({"channel": DELETION | {"within": "P"}}, {"channel": DELETION | {"within": "41 - n"}}),
        ({"check": {"term": "x[i]", "residue": "n // 2"}}, {"check": {"term": "x[i]", "residue": "n / 2"}}),
        ({"check": {"term": "x[i]", "modulus": "next_prime(n)"}}, {"check": {"term": "x[i]", "modulus": "7 - P"}}),
        ({"check": {"term": "x[i]", "modulus": "r[n] + 1"}}, {"check": {"term": "x[i]", "modulus": "r[n]"}}),
        ({"check": {"term": "ceil(log2(i + x[i]))"}}, {"check": {"term": "ceil(log2(i - x[i]))"}}),
        ({"check": {"term": "floor(log2(i))"}}, {"check": {"term": "log2(i)"}}),
        ({"check": {"value": "h[n]"}}, {"check": {"value": "xor(h[n], 40 - n)"}}),
        ({"check": {"term": "T[0][x[i] - 1] if x[i] > 0 else 0"}}, {"check": {"term": "T[0][x[i] - 1]"}}),
        ({"defined_for": "n % 2 == 0 and n / 2 > 1"}, {"defined_for": "n // (n - 41) != 7"}),
        (
            {"defined_for": "n % 4 == 2", "check": {"term": "x[i]", "modulus": "n / 2"}},
            {"defined_for": "n % 3 == 0", "check": {"term": "x[i]", "modulus": "n / 2"}},
        ),
        (
            {"defined_for": "n <= 40", "check": {"term": "x[i]", "modulus": "41 - n"}},
            {"defined_for": "n <= 41", "check": {"term": "x[i]", "modulus": "41 - n"}},
        ),
    ],
)
def test_a_spec_that_might_have_no_value_is_doubted(sound, faulty):
    assert doubt(**sound) is None
    assert doubt(**faulty)


def test_one_length_is_judged_alone():
    half = {"term": "x[i]", "range": "1..n/2", "modulus": "41 - n"}
    assert [doubt(Lengths(n, False), half) is None for n in (39, 40, 42)] == [False, True, False]


def random_number(random, depth, names):
    if not depth:
        return random.choice(["x[i]", "x[i+1]", "n", "1", "2", "3", "-1", "70", "r[i]", "h[i-1]", *names * 2])
    forms = ["{} + {}", "{} - {}", "{} * {}", "{} // {}", "{} % {}", "{} / 2", "{} / {}", "abs({})", "min({}, {})"]
    forms += ["max({}, {})", "{0} if {0} > {1} else {2}", "{0} != {1} and {2} // ({0} - {1})", "{0} <= 0 or 5 // {0}"]
    forms += ["{}^2", "2^min({}, 9)", "T[{} % 2][{}]", "xor({}, {})", "ceil(log2({}))", "floor({} / {} + log2({}))"]
    forms += ["next_prime({})", "not {}", "{} < {}", "{} == {}", "binom({}, 2)", "{0} / 2 if {0} % 2 == 0 else 1"]
    if random.random() < 0.15:
        name, ends = f"k{depth}", random.choice(["1..n", "i..n", "1..i-1", "0..2", "x[1]..n+1"])
        return f"sum({random_number(random, depth - 1, [*names, name])} for {name} in {ends})"
    return random.choice(forms).format(*(f"({random_number(random, random.randrange(depth), names)})" for _ in "abc"))


def compare_random_range(seed):
    """True if a range was given."""
    random = Random(seed)
    own = random_number(random, 2, ["i", "s[i-1]", "s[i-2]"])
    check = {"term": random_number(random, 3, ["i", "s[i]"]), "range": random.choice(["1..n", "n..n", "2..2"])}
    head = f"format = 1\ncheck = {toml([check])}\nchannel = {toml([DELETION])}\n"
    lengths = Lengths(random.choice([2, 3, 4]), onwards=random.random() < 0.5)
    try:
        code = spec_from_text(f'{head}claim = [{{ id = "c", list_size = 1 }}]\n{PREAMBLE}s = "{own}"\n').code
        ranges = Ranges(code, lengths)
        span = ranges.of(checksum_of(code, 0, "x"), ranges.start)
    except (InputError, OutOfReachError):
        return False
    words = list(product((0, 1), repeat=lengths.least))
    words += [tuple(random.choices((0, 1), k=n)) for n in (5, 5, 6, 7, 9) * lengths.onwards]
    assert all(checksum(code, code.checks[0], word) in span for word in words)
    return True


def test_random_ranges():
    assert sum(map(compare_random_range, range(60))) >= 15
