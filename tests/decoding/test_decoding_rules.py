"""Decoding with any rules, erasures, windows, constraints and several reads."""

import json
from random import Random

import oracle
import pytest
from commands import smtcheck, write
from random_codes import LOCAL_TERMS, PLAIN_TERMS, random_spec
from random_rules import CHECKS, random_rule_spec, rule_spec
from test_decoding import assert_decodes_as_brute_force
from tiers import sampled

import smtcheck as library
from smtcheck.codes.channel import ball
from smtcheck.codes.checksums import residues
from smtcheck.decoding import candidates, paths
from smtcheck.decoding.decoder import decode
from smtcheck.errors import InputError
from smtcheck.spec.model import ERASED, MARK, ListBound

SHAPES = ["a -> ", " -> a", "a -> b", "c -> a", "1 -> 0", "0 -> 1", "a b -> ", "a b -> b a", "a a -> ", "a b c -> "]
VT = {"term": "i * x[i]", "modulus": "n + 1"}
DNA = """format = 1
symbols = "ACGT"
defined_for = "n % 2 == 0"
require = "longest_run(x) <= 2"
check = [{ name = "S", term = "x[i]", modulus = 4, residue = 1 }, { name = "F", value = "x[1]" }]
channel = [{ errors = [{ rule = "a -> ?", times = "0..2" }] }, { deletions = 1, within = 2, located = true }]
"""


@pytest.mark.parametrize("seed", sampled(range(40)))
def test_random_rules_and_constraints_decode_as_brute_force_does(seed, monkeypatch):
    random = Random(seed)
    spec, n = random_rule_spec(random, words=32)
    monkeypatch.setattr(paths, "_LISTED_SUMS", random.choice([0, 50, 10_000]))
    monkeypatch.setattr(candidates, "is_tangled", lambda *_: seed % 3 == 0)
    members = oracle.classes(spec.code, n)
    for key in random.sample(sorted(members), min(len(members), 3)):
        balls = {word: ball(word, spec.channels, spec.code) for word in members[key]}
        if any(channel.located for channel in spec.channels):  # a word with no mark stands for every start
            balls = {x: ys | {tuple(s for s in y if s != MARK) for y in ys} for x, ys in balls.items()}
        own = sorted(random.choice(list(balls.values())))
        for count in range(1, min(len(own), 3) + 1):
            reads = random.sample(own, count)
            assert decode(spec.code, spec.channels, reads, n, key) == [x for x in balls if balls[x] >= set(reads)]


@pytest.mark.parametrize("seed", sampled(range(30)))
def test_the_shapes_that_are_spliced_may_come_in_any_order_and_number(seed):
    random = Random(seed)
    errors = [
        {"rule": random.sample(SHAPES, random.choice([1, 1, 2])), "times": random.choice([1, "0..1", "0..1", "1..2"])}
        for _ in range(random.choice([1, 2, 2]))
    ]
    q, n = random.choice([(2, 2), (2, 5), (2, 5), (3, 3)])
    spec = rule_spec([{"errors": errors}], random.sample(CHECKS[:6], random.choice([0, 1])), alphabet=q)
    assert_decodes_as_brute_force(spec, n, random, 10)


@pytest.mark.parametrize("seed", range(20))
def test_the_general_method_takes_terms_with_neighbours_and_odd_ranges(seed, monkeypatch):
    monkeypatch.setattr(candidates, "splice_series", lambda *_: None)
    monkeypatch.setattr(paths, "_LISTED_SUMS", 10_000 * (seed % 2))
    random = Random(seed)
    assert_decodes_as_brute_force(*random_spec(random, PLAIN_TERMS + LOCAL_TERMS, words=32), random, 4)


def test_a_long_word_with_a_deletion_and_an_erasure_decodes():
    channel = {"errors": [{"rule": "a ... b -> ... ?", "times": 1}]}
    spec, n = rule_spec([channel], [VT, {"term": "x[i]", "modulus": 3}]), 6_000
    word = tuple(Random(1).choices([0, 1], k=n))
    received = (*word[:100], *word[101:5000], ERASED, *word[5001:])
    assert decode(spec.code, spec.channels, [received], n, residues(spec.code, word)) == [word]


def test_eight_swaps_decode():
    spec = rule_spec([{"transpositions": 8}], [VT])
    assert_decodes_as_brute_force(spec, 5, Random(0), 3)


def test_two_reads_decode_where_one_has_too_many_codewords():
    spec, n = rule_spec([{"substitutions": 2}]), 1_000
    word = tuple(Random(2).choices([0, 1], k=n))
    reads = [tuple(s ^ (i in places) for i, s in enumerate(word)) for places in ({5, 70}, {300, 900})]
    found = decode(spec.code, spec.channels, reads, n, ())
    assert (len(found), word in found) == (6, True)


@pytest.mark.parametrize(("rule", "times", "n"), [("a -> b", "any", 100), ("a -> a a", "0..1", 2_000_000)])
def test_past_a_limit_the_general_method_refuses(rule, times, n):
    spec = rule_spec([{"errors": [{"rule": rule, "times": times}]}], [{"term": "2^(i % 60) * x[i]"}])
    with pytest.raises(InputError, match="pass the limit"):
        decode(spec.code, spec.channels, [(0,) * n], n, [1])


def test_the_function_takes_the_start_of_a_window():
    spec = rule_spec([{"deletions": 1, "within": 3, "located": True}], [VT | {"modulus": 3}, CHECKS[4]])
    lists = oracle.lists(ListBound(spec.code, spec.channels, 1), 6)
    for (received, key), words in list(lists.items())[:20]:
        bare = [symbol for symbol in received if symbol != MARK]
        found = library.decode(spec, bare, 6, key[:1], start=received.index(MARK) + 1)
        assert found == ["".join(map(str, word)) for word in words]
        assert len(found) == 1


@pytest.mark.parametrize(
    ("arguments", "codewords", "warns"),
    [
        (["AC?T"], ["ACCT"], True),
        (["a, c, ?, t", "--residues", "1,0"], ["ACCT"], True),
        (["A??A"], ["AACA", "ACAA", "AGTA", "ATGA"], True),
        (["A??A", "AG?A"], ["AGTA"], True),
        (["AC|G"], ["ACGG"], False),
        (["A,C,|G"], ["ACGG"], False),
        (["ACG", "--start", 3], ["ACGG"], False),
        (["ACG"], ["ACGG", "AGCG"], True),
        (["ACG", "AGG", "--start", "3,1"], ["ACGG"], False),
        (["AAA?"], [], True),
    ],
)
def test_the_command_takes_names_erasures_starts_and_reads(arguments, codewords, warns, tmp_path):
    command = ["decode", write(tmp_path / "dna.toml", DNA), "-n", 4, "--residues", 0, *arguments]
    done, document = smtcheck(*command), json.loads(smtcheck(*command, "--json").out)
    assert (done.code, done.out.split(), "for every start" in done.err) == (0, codewords, warns)
    assert (document["codewords"], document["residues"]) == (codewords, [1, 0])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["ACXT"], "symbol 3 of the word is 'X'; the alphabet is ACGT"),
        (["ACGT", "--residues", "2,0"], "fixes the residue of S: at n = 4 it is 1, not 2"),
        (["ACGT", "--residues", ""], "only for those with no residue in the spec (F)"),
        (["ACGTA", "-n", 5], "defined only where n % 2 == 0"),
        (["A|C|G"], "one start"),
        (["A|CG", "--start", 3], "starts the window at 2"),
        (["ACG", "--start", 4], "from 1 to 3, not at 4"),
        (["ACG", "--start", 0], "cannot start at 0"),
        (["ACG", "--start", "x"], "--start: 'x'"),
        (["ACG", "AGG", "--start", 1], "one start for each"),
        (["A|CGT"], "has 4 symbols, and at n = 4 the channel gives 3"),
        (["-", "-"], "only once"),
    ],
)
def test_bad_input_is_named(arguments, message, tmp_path):
    done = smtcheck("decode", write(tmp_path / "dna.toml", DNA), "-n", 4, "--residues", 0, *arguments)
    assert (done.code, done.out) == (2, "")
    assert message in done.err


@pytest.mark.parametrize(("word", "message"), [("1?0", "no rule of the channel erases"), ("1|00", "located = true")])
def test_a_sign_that_the_channel_never_writes_is_refused(word, message):
    with pytest.raises(InputError, match=message):
        library.decode("vt", word, 4, [0])
