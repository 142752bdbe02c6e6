"""The plain meaning of rules, windows, constraints and residues, on examples that were worked out by reading."""

from itertools import combinations, product

import pytest
from random_rules import rule_spec

from smtcheck.codes.channel import ball
from smtcheck.codes.checksums import residues
from smtcheck.codes.membership import admitted_words
from smtcheck.codes.words import parse_word, word_text
from smtcheck.errors import InputError
from smtcheck.transducer.walks import align


def error(rule, times=1, **more):
    return {"rule": rule, "times": times, **more}


def rules(*errors, **window):
    return {"errors": list(errors), **window}


def received(channel, sent, **top):
    spec = rule_spec([channel], **top)
    return {word_text(word, spec.code) for word in ball(parse_word(sent, spec.code), spec.channels, spec.code)}


@pytest.mark.parametrize(
    ("channel", "sent", "words"),
    [
        ({"deletions": 1}, "010", "00 01 10"),
        ({"insertions": 1}, "010", "0010 0100 0101 0110 1010"),
        ({"asymmetric": 2}, "010", "000 010"),
        ({"transpositions": 1}, "010", "001 010 100"),
        ({"burst": 2}, "010", "0"),
        ({"deletions": 4}, "010", ""),
        (rules(error("a b -> b a")), "001", "001 010"),
        (rules(error("a a -> a")), "0011", "011 001"),
        (rules(error("a a -> a")), "010", ""),
        (rules(error("a -> a a", 2)), "01", "0001 0011 0111"),
        (rules(error("a -> b b")), "01", "001 111 000 011"),
        (rules(error("a b -> b a", "1..2", where="a > b")), "100", "010 001"),
        (rules(error("a b -> b a", "any")), "100", "100 010"),
        (rules(error("a b -> b a", "any")), "0101", "0101 1001 0011 0110 1010"),
        (rules(error("1 -> 0", "any")), "101", "101 100 001 000"),
        (rules(error(" -> 1", "any")), "0", "0 10 01 101"),
        (rules(error("a -> ?", 2)), "010", "??0 ?1? 0??"),
        (rules(error("a -> ?"), error("a -> ")), "01", "?"),
        (rules(error("a -> ?"), error("? -> 1")), "00", "10 01"),
        (rules(error("a -> ", where="i == 1"), error("a -> ?", where="i == 1")), "010", "?0"),
        (rules(error("a -> ", 2, where="i == n")), "010", ""),
        (rules(error(["a -> ", "a -> ?"])), "01", "0 1 ?1 0?"),
        (rules(error("1 ... 0 -> 0 ... 1")), "0100", "0010 0001"),
        (rules(error("a -> ?", 2), within=2), "010", "??0 0??"),
        (rules(error("a -> "), within=2, located=True), "010", "|10 |00 0|0 0|1"),
        (rules(error("a -> "), within=9, located=True), "01", "|0 |1"),
        (rules(error("a -> ?", where="i == 3"), within=1, located=True), "0000", "00|?0"),
        ({"substitutions": 2, "within": 2}, "000", "000 100 010 001 110 011"),
    ],
)
def test_what_may_be_received(channel, sent, words):
    assert received(channel, sent) == set(words.split())


def test_larger_alphabets_and_named_symbols():
    assert received({"substitutions": 1}, "010", alphabet=3) == {"000", "010", "011", "012", "020", "110", "210"}
    assert received(rules(error("a -> b", "any", where="b == a + 1")), "02", alphabet=3) == {"02", "12"}
    assert received(rules(error("C a -> T a", where="a == G")), "CGCA", symbols="ACGT") == {"TGCA"}


@pytest.mark.parametrize("name", ["1dc.64", "1dc.128", "1tc.8", "1tc.16", "1tc.32", "1tc.64", "1et.64"])
def test_rules_give_the_published_confusability_graphs(shared, name):
    kind, vertices = name.split(".")
    lines = [line.split() for line in (shared / "graphs" / f"{name}.txt").read_text().splitlines()]
    published = {tuple(sorted(map(int, line[1:]))) for line in lines if line[:1] == ["e"]}
    written = {"1dc": ["a -> "], "1tc": ["a b -> b a"], "1et": ["a b -> b a", "a b c d e f -> f b c d e a"]}[kind]
    spec = rule_spec([rules(error(written, 1 if kind == "1dc" else "0..1"))])
    balls = [ball(word, spec.channels, spec.code) for word in product((0, 1), repeat=int(vertices).bit_length() - 1)]
    assert {(a + 1, b + 1) for a, b in combinations(range(len(balls)), 2) if balls[a] & balls[b]} == published


def test_an_alignment_uses_the_fewest_errors():
    spec = rule_spec([{"substitutions": 1, "deletions": 1}])
    assert len(align((0, 1, 1, 0), (1, 1, 0), spec.channels, spec.code)) == 1


def code(*checks, **top):
    return rule_spec([{"deletions": 1}], checks, **top).code


@pytest.mark.parametrize(
    ("made", "words"),
    [
        (code(require="longest_run(x) <= 1"), "0101 1010"),
        (code(require=["x[1] == 0", "r[n] == 3"]), "0101"),
        (code(require=["wt(x) > 0", "4 // wt(x) == 1"], exclude_constant=True), "0111 1011 1101 1110"),
        (code({"term": "i * x[i]", "modulus": "n + 1", "residue": 0}), "0000 0110 1001 1111"),
        (code({"term": "i * x[i]", "modulus": 5, "residue": -4}), "0101 1000 1110"),
        (code({"value": "wt(x)", "residue": "n - 3"}, require="x[n] == 0"), "0010 0100 1000"),
        (code({"value": "h[n]", "residue": 0}), "0000 1110"),
        (code({"value": "n", "modulus": "wt(x) + 1", "residue": 1}, require="x[1] == 1"), "1001 1010 1100"),
    ],
)
def test_the_words_of_length_four(made, words):
    assert [word_text(word, made) for word in admitted_words(made, 4)] == words.split()


def test_a_constraint_with_no_value_is_an_error():
    with pytest.raises(InputError, match="division by zero"):
        list(admitted_words(code(require="4 // wt(x) == 1"), 4))


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        ("ceil(n/2) + 10 * floor(-n/2)", -27),
        ("ceil(log2(2^60 + 1)) + 100 * floor(log2(2^60 - 1))", 5961),
        ("ceil(3/2 * log2(n - 1))", 3),
        ("next_prime(n) + 10 * next_prime(-3)", 27),
        ("xor(n, 6)", 3),
        ("T[x[1]][x[2]] + 10 * longest_run(x)", 33),
    ],
)
def test_functions(value, expected):
    assert residues(code({"value": value}), (0, 1, 1, 1, 0)) == (expected,)
