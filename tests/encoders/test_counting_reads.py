"""The machine that counts shared received words, against the plain meaning."""

import json
from dataclasses import replace
from itertools import combinations, product
from random import Random

import pytest
from random_rules import random_rule_channel, rule_spec
from tiers import thorough
from weighted_checks import claim, is_certified, proved_from, rule, search_finds_nothing

from smtcheck.algebra.lengths import Lengths
from smtcheck.codes.channel import ball
from smtcheck.encoders.automaton.counting_reads import sharing
from smtcheck.errors import EvidenceError, OutOfReachError
from smtcheck.kernel.invariant import check_invariant
from smtcheck.solvers.invariant.engine import QUICK, prove
from smtcheck.spec.loader import load_spec
from smtcheck.transducer.table import transducer_of

VT = [("i * x[i]", "n + 1")]


def accepts(reader, words, alphabet):
    moves, states = {(source, value): target for source, value, target in reader.moves}, list(reader.starts)
    assert len(moves) == len(reader.moves)
    for column in reversed(list(zip(*words, strict=True))):
        value = int("".join(map(str, column)), alphabet)
        states = [moves[state, value] for state in states if (state, value) in moves]
    return not reader.accepting.isdisjoint(states)


def compare(channels, alphabet, reads, lengths, size=2):
    """The answers that were seen to be right. With guards, the machine may only accept more."""
    bound = rule_spec(channels, alphabet=alphabet).claims[0].statement
    tables = [transducer_of(channel, bound.code, None) for channel in bound.channels]
    is_guarded = any(edge.guards for table in tables for leaving in table.edges for edge in leaving)
    reader, seen = sharing({f"x{k}": tables for k in range(size)}, alphabet, reads), set()
    for n in lengths if reader else ():
        balls = {word: ball(word, bound.channels, bound.code) for word in product(range(alphabet), repeat=n)}
        for words in combinations(balls, size):
            expected = len(set.intersection(*map(balls.get, words))) >= reads
            assert accepts(reader, words, alphabet) == expected or (is_guarded and not expected), words
            seen.add(expected)
    return seen


@pytest.mark.parametrize(
    ("channels", "alphabet", "reads", "lengths"),
    [
        ([{"deletions": 2}], 2, 7, (2, 7)),
        ([{"deletions": 2}], 2, 4, (3, 6)),
        ([{"insertions": 2}], 2, 5, (2, 5)),
        ([{"substitutions": 2}], 3, 13, (2, 4)),
        ([{"deletions": 1}, {"insertions": 1}, {"substitutions": 1}], 2, 5, (2, 5)),
        ([rule("1 -> 0", "any")], 2, 8, (3, 6)),
        ([rule("a -> ?", "0..2")], 2, 3, (2, 4)),
    ],
    ids=str,
)
def test_the_count_is_exact(channels, alphabet, reads, lengths):
    assert compare(channels, alphabet, reads, lengths) == {False, True}


def test_three_words():
    assert compare([{"substitutions": 2}], 2, 5, (4,), size=3) == {False, True}


@pytest.mark.parametrize("seeds", [range(12), thorough(range(12, 40))], ids=str)
def test_random_channels(seeds):
    telling = 0
    for random in map(Random, seeds):
        drawn = (random_rule_channel(random) for _ in range(random.choice([1, 2])))
        channels = [channel | {"errors": channel["errors"][:1]} for channel in drawn]  # or few machines are small
        if all(channel.get("within") != "P" for channel in channels):
            try:
                telling += len(compare(channels, 2, random.randint(1, 3), (2, 3, 4))) == 2
            except OutOfReachError:
                continue
    assert telling >= len(seeds) // 4


TRUE = {
    "two insertions": (VT, {"insertions": 2}, 2, 7),
    "two substitutions": ([("i * x[i]", "2*n")], {"substitutions": 2}, 2, 7),
    "no code": ([], {"substitutions": 1}, 8, 9),
}


@pytest.mark.parametrize("name", TRUE)
@pytest.mark.thorough
def test_the_least_number_of_reads_is_enough(name, tmp_path):
    checks, channel, alphabet, reads = TRUE[name]
    enough, fewer, many = (
        claim(checks, channel, alphabet=alphabet, says={"reads": k}) for k in (reads, reads - 1, 1000)
    )
    assert is_certified(enough, tmp_path)
    assert is_certified(many, tmp_path)
    assert search_finds_nothing(enough, (2, 3) if alphabet > 2 else (4, 9), tmp_path)
    assert proved_from(fewer, tmp_path) is None


@pytest.mark.thorough
def test_seven_reads(tmp_path):
    assert is_certified(load_spec("seven-reads").claims[0], tmp_path)
    assert proved_from(claim(VT, {"deletions": 2}, says={"reads": 6}), tmp_path) is None


@pytest.mark.parametrize("n", [17, 32, 41])
def test_a_claim_that_fails_late_is_not_proved(n, tmp_path):
    false = claim([("i * x[i]", n)], {"insertions": 2}, says={"reads": 7})
    zeros, code = (0,) * (n - 1), false.statement.code
    first, second = (ball((*zeros, last), false.statement.channels, code) for last in (0, 1))
    assert len(first & second) >= 7
    assert proved_from(false, tmp_path) is None


def test_a_certificate_serves_no_fewer_reads(tmp_path):
    bound, lengths = claim([], {"deletions": 1}, says={"reads": 3}).statement, Lengths(2, onwards=True)
    name = prove(bound, lengths, tmp_path, QUICK).certificate["file"]
    check_invariant(bound, lengths, name, tmp_path)
    with pytest.raises(EvidenceError):
        check_invariant(replace(bound, reads=2), lengths, name, tmp_path)
    document = json.loads((tmp_path / name).read_text())
    for reads in (-1, 2.5, "3"):
        (tmp_path / "edited.json").write_text(json.dumps(document | {"shape": document["shape"] | {"reads": reads}}))
        with pytest.raises(EvidenceError, match="invalid shape"):
            check_invariant(bound, lengths, "edited.json", tmp_path)
