"""The `enumerate` engine on list bounds."""

import math
import subprocess
import sys
from dataclasses import replace
from random import Random

import numpy as np
import oracle
import pytest
from random_codes import PLAIN_TERMS, make_spec, random_channel, random_spec
from tiers import sampled

from smtcheck.errors import InputError, OutOfReachError
from smtcheck.kernel.witness import replay
from smtcheck.solvers import enumeration
from smtcheck.solvers.enumeration import balls, classes, keys, strategy
from smtcheck.solvers.enumeration.lists import find_list
from smtcheck.solvers.enumeration.sieve import Sieve
from smtcheck.solvers.task import Exhausted, Found, Task
from smtcheck.spec.loader import load_spec
from smtcheck.transducer.machine import received_lengths
from smtcheck.transducer.preimages import preimages

METHODS = ["balls", "compiled", "sieve"]
ONE_OF_EACH = {"deletions": 1, "substitutions": 1}


@pytest.fixture(autouse=True)
def fresh_strategies():
    """Some tests change the limits that a strategy is made under."""
    strategy.choose.cache_clear()


def bound_of(name):
    return load_spec(name).claims[0].statement


def assert_largest_list(bound, n, largest, methods=METHODS, cores=1):
    """The bound holds at `largest`, and fails just below it with a witness that replays."""
    for method in methods:
        assert find_list(replace(bound, size=max(largest, 1)), n, cores, method) is None, method
        if largest > 1:
            false_claim = replace(bound, size=largest - 1)
            witness = find_list(false_claim, n, cores, method)
            assert witness is not None, method
            replay(false_claim, witness)


@pytest.mark.parametrize("seed", sampled(range(60)))
def test_every_method_finds_the_largest_list_of_a_random_spec(seed):
    spec, n = random_spec(Random(seed), words=64)
    bound = spec.claims[0].statement
    if (largest := oracle.largest_list(bound, n)) <= 64:
        assert_largest_list(bound, n, largest, cores=1 + seed % 2)


@pytest.mark.parametrize("seed", sampled(range(40)))
def test_the_sieves_miss_no_word_of_a_long_list(seed):
    """Longer words, where the test of closeness rules most pairs out."""
    random = Random(seed)
    q = random.choice([2, 2, 3, 4, 5])
    n = {2: 9, 3: 5, 4: 4, 5: 4}[q]
    checks = [(term, random.choice(["n + 1", "2*n"])) for term in random.sample(PLAIN_TERMS[:6], 2)]
    channels = [ONE_OF_EACH] if seed % 4 == 0 else [random_channel(random, random.randint(1, 2)) for _ in range(2)]
    spec = make_spec(checks, channels, {"list_size": 1 + seed % 3}, {"w": "1 + w[i-1] + w[i-2]"}, alphabet=q)
    bound, bits = spec.claims[0].statement, keys.symbol_bits(q)
    (entries,) = classes.sorted_passes(bound.code, n, 1, q**n)
    words = keys.numbers(keys.symbols_of(entries, n, bits), q)
    rows = balls.distinct(balls.Balls(bound.channels, bound.code, n).rows(words, 10, 1024), 2**24)
    labels = np.unique(entries >> n * bits, return_inverse=True)[1]
    _, lists, sizes = np.unique(rows >> 10 << 10 | labels[rows & 1023], return_inverse=True, return_counts=True)
    crowded = set(entries[rows[sizes[lists] > bound.size] & 1023].tolist())
    for compiled in (False, True):
        assert crowded <= set(Sieve(bound, n).kept(entries, 1024, compiled).tolist())


@pytest.mark.parametrize("seed", sampled(range(40)))
def test_words_that_share_a_received_word_are_always_close(seed):
    """At the longest lengths, where only the start of a word fits in a lane."""
    random = Random(seed)
    q, n = random.choice([(2, 32), (2, 24), (3, 18), (4, 16), (5, 12), (16, 8)])
    channels = [ONE_OF_EACH] if seed % 4 == 0 else [random_channel(random, random.randint(1, 2)) for _ in range(2)]
    bits = (q - 1).bit_length()
    bound = make_spec([], channels if q < 16 else [ONE_OF_EACH], alphabet=q).claims[0].statement
    length = min(received_lengths(bound.channels[0], bound.code, n))
    received = tuple(random.choices(range(q), k=length))
    behind = preimages(received, bound.channels, bound.code, n)
    behind = sorted({sum(s << bits * k for k, s in enumerate(word)) for word in behind})
    for size in range(1, min(4, len(behind))):
        sieve = Sieve(replace(bound, size=size), n)
        for attempt in range(10):
            entries = np.array(sorted(random.sample(behind, size + 1)))
            assert sieve.kept(entries, 64, compiled=attempt % 2).tolist() == entries.tolist()


@pytest.mark.parametrize(
    ("name", "largest"),
    [
        ("scn", {3: 1, 6: 1, 7: 2, 12: 2, 18: 2}),
        ("scn-tight", {6: 1, 7: 2, 17: 2}),
        ("vt", {4: 1, 16: 1}),
        ("levenshtein", {4: 1, 15: 1}),
        ("smagloy", {4: 1, 16: 1}),
        ("tenengolts", {4: 1, 7: 1}),
        ("differential-vt", {4: 1, 7: 1}),
        ("helberg", {4: 1, 16: 1}),
        ("levenshtein-burst", {4: 1, 16: 1}),
        ("gabrys-list2", {9: 1, 10: 2, 17: 2}),
        ("guruswami-hastad", {6: 1, 7: 2, 17: 2}),
        ("sima-raviv-bruck", {4: 1, 17: 1}),
        ("pi-zhang", {7: 1, 17: 1}),
    ],
)
def test_the_catalogue_has_its_known_list_sizes(name, largest):
    for n, size in largest.items():
        assert_largest_list(bound_of(name), n, size, [None] if n > 12 else METHODS[:2])


@pytest.mark.parametrize(
    ("checks", "channels"),
    [
        ([("i * x[i]", "n")], [{"deletions": 1}]),
        ([("i * x[i]", "2*n - 1")], [{"deletions": 1}, {"insertions": 1}, {"substitutions": 1}]),
        ([("w[i] * x[i]", "w[n+1] - 1")], [{"deletions": 2}]),
    ],
)
@pytest.mark.parametrize("n", [4, 15])
def test_a_modulus_one_too_small_is_refuted(checks, channels, n, tmp_path):
    bound = make_spec(checks, channels, sequences={"w": "1 + w[i-1] + w[i-2]"}).claims[0].statement
    finding = enumeration.solve(Task(bound, n, tmp_path, cores=2))
    assert isinstance(finding, Found)
    replay(bound, finding.witness)


@pytest.mark.parametrize("method", METHODS)
def test_colliding_keys_neither_hide_nor_fake_a_list(method, monkeypatch):
    monkeypatch.setattr(keys, "mixed", lambda residues, shape: np.zeros(math.prod(shape), np.uint64))
    assert_largest_list(bound_of("scn"), 7, 2, [method])
    for claim in ({"detects": True}, {"reads": 2}):
        bound = make_spec([("x[i]", "2"), ("i * x[i]", "2*n")], [{"substitutions": 1}], claim).claims[0].statement
        assert find_list(bound, 4, 1, method) is None


@pytest.mark.parametrize("method", METHODS)
def test_sums_that_agree_only_in_their_low_64_bits_are_different(method):
    for term in ("2^64 * i * x[i]", "(2^61 - 1) * 2^70 * i * x[i]"):
        assert_largest_list(make_spec([(term, None)]).claims[0].statement, 6, 1, [method])


@pytest.mark.parametrize("compiled", [False, True])
def test_the_sieve_drops_words_that_are_far_apart_unless_their_class_is_large(compiled):
    sieve, entries = Sieve(bound_of("vt"), 8), np.array([0b00000000, 0b00000001, 0b11011011])
    assert sieve.kept(entries, 3, compiled).tolist() == [0, 1]
    assert sieve.kept(entries, 2, compiled).tolist() == entries.tolist()


@pytest.mark.thorough
def test_tight_memory_changes_nothing(monkeypatch):
    monkeypatch.setattr(classes, "PASS_WORDS", 100)
    monkeypatch.setattr(strategy, "PAIRED_CLASS", 0)
    monkeypatch.setattr(strategy, "ROWS", 200)
    monkeypatch.setattr(strategy.Strategy, "parts", lambda self, words: 1)
    monkeypatch.setattr(balls, "BALL", 20)
    monkeypatch.setattr(balls, "_SLICE", 7)
    bound = make_spec([("i * x[i]", "n + 3"), ("x[i]", "2")], [ONE_OF_EACH]).claims[0].statement
    assert_largest_list(bound, 8, oracle.largest_list(bound, 8), METHODS[:2], cores=2)
    with pytest.raises(OutOfReachError, match="a class passes"):
        find_list(make_spec().claims[0].statement, 8, 1, "balls")


@pytest.mark.parametrize("method", METHODS)
def test_a_term_with_no_value_is_an_error_unless_its_word_is_excluded(method):
    late = "1 // (sum(x[j] for j in 1..n) != n)"  # only for the last word
    checks = [("i * x[i]", "n + 1"), (late, "2")]
    with pytest.raises(InputError, match="division by zero"):
        find_list(make_spec(checks).claims[0].statement, 6, 1, method)
    assert find_list(make_spec(checks, exclude_constant=True).claims[0].statement, 6, 1, method) is None


def test_a_claim_that_is_far_from_true_is_refuted_without_listing_the_words(tmp_path):
    bound = make_spec([("i * x[i]", "2*n")], [ONE_OF_EACH]).claims[0].statement
    replay(bound, enumeration.solve(Task(bound, 30, tmp_path)).witness)


def test_a_channel_that_cannot_act_leaves_nothing_to_confuse(tmp_path):
    bound = make_spec(channels=[{"deletions": 3}]).claims[0].statement
    assert enumeration.solve(Task(bound, 2, tmp_path)) == Exhausted("enumeration")
    assert isinstance(enumeration.solve(Task(bound, 3, tmp_path)), Found)


@pytest.mark.parametrize(
    ("channel", "n", "message"), [({"deletions": 1}, 33, "limited to n = 32"), ({"substitutions": 8}, 30, "error ball")]
)
def test_past_its_limits_it_refuses(channel, n, message, tmp_path):
    bound = make_spec([("i * x[i]", "n")], [channel]).claims[0].statement
    assert enumeration.estimated_seconds(bound, n, 2) == math.inf
    with pytest.raises(OutOfReachError, match=message):
        enumeration.solve(Task(bound, n, tmp_path))


def test_small_instances_and_estimates_do_not_load_numba():
    script = (
        "import sys; from smtcheck.solvers import enumeration, task; from smtcheck.spec.loader import load_spec\n"
        "assert 'numpy' not in sys.modules\n"
        "claims = load_spec('scn').claims\n"
        "[enumeration.solve(task.Task(claim.statement, 9, None)) for claim in claims[:2]]\n"
        "enumeration.solve(task.Task(load_spec('helberg').claims[0].statement, 20, None, cores=2))\n"
        "assert 0 < enumeration.estimated_seconds(claims[0].statement, 24, 2) < 100\n"
        "assert 'numba' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_one_compilation_serves_every_spec():
    from smtcheck.solvers.enumeration import compiled

    assert_largest_list(bound_of("tenengolts"), 4, 1)
    assert_largest_list(bound_of("scn"), 7, 2)
    assert len(compiled.sieve_classes.dispatcher.signatures) == 1


def test_huge_error_balls_are_made_for_only_a_few_words_of_a_claim_that_is_far_from_true():
    bound = make_spec([("i * x[i]", "n + 1")], [{"deletions": 8}]).claims[0].statement
    replay(bound, find_list(bound, 22, 1))
    assert strategy.choose(bound, 22, 1).balls.rows_made < 10**7
