from itertools import product
from random import Random

import pytest
from random_rules import random_rule_channel, rule_spec
from tiers import sampled

from smtcheck.codes.channel import ball
from smtcheck.errors import OutOfReachError
from smtcheck.spec.lowering import depends_on
from smtcheck.spec.model import ERASED, MARK
from smtcheck.transducer.machine import longest_word, received_lengths
from smtcheck.transducer.preimages import preimages
from smtcheck.transducer.table import holds, transducer_of
from smtcheck.transducer.walks import align


def outputs(table, word, code):
    seen, pending = set(), [(0, 0, ())]
    while pending:
        node = pending.pop()
        if node not in seen:
            seen.add(node)
            state, read, written = node
            for edge in table.edges[state]:
                if edge.read in (None, *word[read : read + 1]) and holds(edge.guards, read, code, len(word)):
                    more = () if edge.written is None else (edge.written,)
                    pending.append((edge.target, read + (edge.read is not None), written + more))
    return {written for state, read, written in seen if read == len(word) and state in table.finals}


def agrees_with_the_plain_meaning(spec, n, random):
    code, (channel,) = spec.code, spec.channels
    tables = [transducer_of(channel, code, n)]
    grows_freely = any(error.most is None and any(rule.growth for rule in error.rules) for error in channel.errors)
    if not depends_on(channel.within, "n", code) and not grows_freely:
        tables.append(transducer_of(channel, code, None))
    for word in random.sample(list(product(range(code.alphabet), repeat=n)), 3):
        received = ball(word, [channel], code)
        assert all(outputs(table, word, code) == received for table in tables)
        assert set(map(len, received)) <= received_lengths(channel, code, n)
        assert all(len(y) <= longest_word(channel, n) for y in received)
        for y in random.sample(sorted(received), min(len(received), 3)):
            changed = word
            for rewriting in align(word, y, [channel], code):
                start, end = rewriting.position - 1, rewriting.position - 1 + len(rewriting.old)
                assert changed[start:end] == rewriting.old
                changed = changed[:start] + rewriting.new + changed[end:]
            assert changed == tuple(symbol for symbol in y if symbol != MARK)
            for at, symbol in product(range(len(y)), (0, 1, ERASED)):
                near = (*y[:at], symbol, *y[at + 1 :])
                assert (align(word, near, [channel], code) is not None) == (near in received)


@pytest.mark.parametrize("seed", sampled(range(60)))
def test_random_rules(seed):
    random = Random(seed)
    q = random.choice([2, 2, 3])
    agrees_with_the_plain_meaning(
        rule_spec([random_rule_channel(random)], alphabet=q), random.randint(2, 6 - q), random
    )


@pytest.mark.parametrize("rule", ["a -> ", " -> a", " -> ?", "a -> b", "a -> ?", "1 -> 0", "0 -> a", "a -> 0", "1 -> "])
@pytest.mark.parametrize("times", [2, "0..3", "2..3"])
def test_rules_that_one_pass_can_repeat(rule, times):
    agrees_with_the_plain_meaning(rule_spec([{"errors": [{"rule": rule, "times": times}]}]), 3, Random(0))


def test_counts_take_one_state_each():
    spec = rule_spec([{"deletions": 3, "substitutions": 2}])
    assert len(transducer_of(spec.channels[0], spec.code, None).edges) == 4 * 3


def test_a_transducer_past_the_limit_is_refused():
    spec = rule_spec([{"errors": [{"rule": "a b c -> c b a", "times": 2}]}], alphabet=16)
    with pytest.raises(OutOfReachError, match="limit"):
        transducer_of(spec.channels[0], spec.code, 8)


@pytest.mark.parametrize("seed", range(20))
def test_preimages(seed):
    random = Random(seed)
    spec = rule_spec([random_rule_channel(random)])
    balls = {word: ball(word, spec.channels, spec.code) for word in product((0, 1), repeat=3)}
    received = sorted(set().union(*balls.values()) | {(0, 1, 1)})
    for y in random.sample(received, min(len(received), 4)):
        assert sorted(preimages(y, spec.channels, spec.code, 3)) == [word for word in balls if y in balls[word]]
