"""The `enumerate` engine on rewrite rules, constraints, reads and detection, against the plain meaning."""

import math
from dataclasses import replace
from itertools import product
from random import Random

import numpy as np
import oracle
import pytest
from random_rules import CHECKS, CONSTRAINTS, random_rule_channel, random_rule_spec, rule_spec
from tiers import sampled

from smtcheck.codes.channel import ball
from smtcheck.errors import InputError, OutOfReachError
from smtcheck.kernel.witness import replay
from smtcheck.solvers import enumeration
from smtcheck.solvers.enumeration import crowds
from smtcheck.solvers.enumeration.balls import Balls, distinct
from smtcheck.solvers.enumeration.keys import numbers, symbol_bits
from smtcheck.solvers.enumeration.lists import find_list
from smtcheck.solvers.enumeration.sieve import Sieve
from smtcheck.solvers.task import Found, Task
from smtcheck.spec.loader import load_spec

VT = {"term": "i * x[i]", "modulus": "n + 1"}


def channel(rule, times=1, **more):
    return {"errors": [{"rule": rule, "times": times, **more}]}


def bound_for(*arguments, **options):
    return rule_spec(*arguments, **options).claims[0].statement


def assert_plain_balls(bound, words):
    """Returns the senders of each received word."""
    balls = Balls(bound.channels, bound.code, len(words[0]))
    rows = distinct(balls.rows(numbers(list(np.array(words).T), balls.radix), 7, 20), 2**24)
    found = [(words[row & 127], balls.word(row >> 7)) for row in rows.tolist()]
    assert sorted(found) == sorted((x, y) for x in words for y in ball(x, bound.channels, bound.code))
    senders = {}
    for x, y in found:
        senders.setdefault(y, []).append(x)
    return senders


def assert_plain_answer(bound, n, methods=(None,)):
    holds = oracle.holds(bound, n)
    for method in methods:
        witness = find_list(bound, n, 1, method)
        assert (witness is None) == holds, method
        if witness:
            replay(bound, witness)
    return holds


@pytest.mark.parametrize("seed", sampled(range(60)))
def test_random_rules_have_their_plain_balls_and_the_sieve_keeps_their_lists(seed):
    random = Random(seed)
    q, n = random.choice([(2, 2), (2, 5), (2, 5), (3, 3), (5, 2)])
    channels = [random_rule_channel(random) for _ in range(1 + seed % 2)]
    bound = bound_for(channels, claim={"list_size": random.choice([1, 2])}, alphabet=q)
    senders, sieve = assert_plain_balls(bound, list(product(range(q), repeat=n))), Sieve(bound, n)
    lists = sorted(words for words in senders.values() if len(words) > bound.size and sieve.states)
    for words in random.sample(lists, min(len(lists), 20)):
        entries = np.sort(numbers(list(np.array(random.sample(words, bound.size + 1)).T), 1 << symbol_bits(q)))
        assert len(sieve.kept(entries, 8, compiled=False)) == len(sieve.kept(entries, 8, compiled=True)) == len(entries)


@pytest.mark.parametrize("seed", sampled(range(50)))
def test_random_claims_have_their_plain_answers(seed):
    spec, n = random_rule_spec(Random(seed), words=32)
    assert_plain_answer(spec.claims[0].statement, n, ["balls", "sieve", "compiled"])


def test_received_words_may_pass_64_bits():
    long = channel("a -> " + "a " * 30, "0..2")
    assert_plain_balls(bound_for([long], alphabet=3), list(product(range(3), repeat=3)))
    claims = [{"list_size": 1}, {"detects": True}, {"reads": 2}]
    answers = [
        assert_plain_answer(bound_for([long, channel("a -> b")], c, claim), 4) for c in ([], [VT]) for claim in claims
    ]
    assert set(answers) == {False, True}


@pytest.mark.parametrize("size", [1, 2, 3])
def test_the_most_reads_that_words_share_is_found(size, monkeypatch):
    monkeypatch.setattr(crowds, "_EXTENSIONS", 50)
    bound = bound_for([{"deletions": 2}], [{"term": "x[i]", "modulus": 2}], {"list_size": size})
    most = next(reads for reads in range(2, 20) if assert_plain_answer(replace(bound, reads=reads), 6))
    assert most > 3


@pytest.mark.parametrize("seed", range(12))
def test_steps_speak_of_the_codewords_of_a_constrained_code(seed):
    random = Random(seed)
    claim = {"words": ["x", "z"], "given": ["codewords(x, z)", "x != z"], "show": f"x[1] == z[1] or wt(x) > {seed % 3}"}
    step = bound_for([{"deletions": 1}], random.sample(CHECKS, 1), claim, require=random.sample(CONSTRAINTS, 1))
    finding = enumeration.solve(Task(step, 4, None))
    assert isinstance(finding, Found) != oracle.holds(step, 4)
    if isinstance(finding, Found):
        replay(step, finding.witness)


@pytest.mark.parametrize("where", ["6 // (i - 3) < 9", "6 // (a + b - 2) < 9"])
def test_a_where_with_no_value_is_an_error_even_if_no_two_words_share_a_class(where):
    bound = bound_for([channel("a -> b", where=where)], [{"term": "2^i * x[i]"}])
    assert enumeration.estimated_seconds(bound, 4, 1) == math.inf
    with pytest.raises(InputError, match="division by zero"):
        find_list(bound, 4, 1)


def test_a_where_needs_no_value_where_its_rule_does_not_fit():
    errors = [{"rule": "a -> ", "times": 1}, {"rule": "a b -> b a", "where": "6 // (n - 1 - i) > 3", "times": 1}]
    assert assert_plain_balls(bound_for([{"errors": errors}]), list(product(range(2), repeat=5)))


@pytest.mark.parametrize(
    ("rule", "claim", "n", "message"),
    [
        ("a ... b ... c ... d ... e ... f -> b ... c ... d ... e ... f ... a", {"list_size": 1}, 30, "ways to apply"),
        ("a -> b", {"detects": True}, 29, "errors are detected"),
        ("a -> b", {"reads": 2}, 28, "error balls of a class"),
    ],
)
def test_past_its_limits_it_refuses(rule, claim, n, message):
    bound = bound_for([channel(rule)], [VT], claim)
    assert enumeration.estimated_seconds(bound, n, 2) == math.inf
    with pytest.raises(OutOfReachError, match=message):
        find_list(bound, n, 2)


@pytest.mark.parametrize(("name", "n"), [("seven-reads", 12), ("segmented", 18), ("hamming", 15), ("luhn", 5)])
def test_bundled_codes_hold_at_lengths_past_the_plain_search(name, n):
    bound = load_spec(name).claim("main").statement
    assert enumeration.estimated_seconds(bound, n, 2) < 2
    assert find_list(bound, n, 2) is None
