"""E and u, and the replay of witnesses."""

from dataclasses import replace

import pytest
from spec_samples import VT, changed, step

from smtcheck.codes.channel import ball
from smtcheck.codes.checksums import checksums, residues
from smtcheck.codes.evaluate import evaluate
from smtcheck.codes.steps import step_scope
from smtcheck.codes.words import parse_word
from smtcheck.errors import EvidenceError
from smtcheck.kernel.witness import replay
from smtcheck.results import Witness
from smtcheck.spec.loader import load_spec, spec_from_text
from smtcheck.spec.parser import parse_expression

SCN = load_spec("scn")
PAIR = step('words = ["x", "z"]\nlet."u[i]" = "sum(x[l] - z[l] for l in i..n)"\nshow = "1"')


def bits(text):
    return parse_word(text, SCN.code)


def plain(expression, x, z=None):
    return evaluate(parse_expression(expression), step_scope(PAIR, len(x), [bits(x), bits(z or x)], {}))


@pytest.mark.parametrize(
    ("x", "z", "y", "errors", "u"),
    [
        (
            "1101101000101110",
            "1001111001011010",
            "110111100101110",
            (10, 6, 14, 2),
            (0, 0, -1, -1, -1, -1, 0, 0, 0, 0, 1, 0, 1, 1, 0, 0),
        ),
        (
            "1001011101001110",
            "1101111000011010",
            "110111101001110",
            (5, 2, 14, 9),
            (0, 0, 1, 1, 1, 2, 2, 2, 1, 1, 0, 0, 1, 1, 0, 0),
        ),
        (
            "1001010101001111",
            "1101101010001101",
            "100110101001101",
            (5, 15, 10, 2),
            (0, 0, 1, 1, 1, 2, 1, 2, 1, 2, 1, 1, 1, 1, 1, 0),
        ),
    ],
    ids=["example 1", "example 2", "example 3"],
)
def test_the_examples_of_the_paper(x, z, y, errors, u):
    d1, e1, d2, e2 = errors
    assert plain(f"E(x, {d1}, {e1})", x, z) == plain(f"E(z, {d2}, {e2})", x, z) == bits(y)
    assert plain("word(u[i] for i in 1..n)", x, z) == u
    assert bits(y) in ball(bits(x), SCN.channels, SCN.code) & ball(bits(z), SCN.channels, SCN.code)
    gaps = [a - b for a, b in zip(checksums(SCN.code, bits(x)), checksums(SCN.code, bits(z)), strict=True)]
    assert gaps == [u[0], sum(u), sum(i * value for i, value in enumerate(u, 1))]


def test_the_example_of_the_footnote():
    assert plain("delete(x, 5)", "0110001") == plain("E(x, 3, 4)", "0110001") == bits("011001")


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("x[0] + x[5] + x[-1]", 0),
        ("E(x, 2, 2)", bits("101")),
        ("delete(x, 0)", bits("101")),
        ("delete(x, 9)", bits("110")),
        ("flip(x, 5)", bits("1101")),
        ("substitute(x, 0, 0)", bits("1101")),
        ("insert(x, 5, 1)", bits("11011")),
        ("insert(x, 6, 1)", bits("11010")),
        ("insert(x, 0, 1)", bits("01101")),
    ],
)
def test_positions_at_and_past_the_ends(expression, value):
    assert plain(expression, "1101") == value


def test_checksums_and_residues():
    assert checksums(SCN.code, bits("0111011")) == (5, 22, 68)
    assert residues(SCN.code, bits("0111011")) == (1, 8, 68)


LIST_OF_ONE = replace(SCN.claim("theorem1").statement, size=1)
LIST = Witness(7, ("0110001", "1000110"), "100001")
CASE = SCN.claim("lemma1.iv").statement
ERRORS = {"d1": 1, "e1": 3, "d2": 7, "e2": 5}
EXAMPLE = replace(LIST, values=ERRORS, received="100001")


def test_true_witnesses_replay():
    assert replay(LIST_OF_ONE, LIST) is None
    assert replay(CASE, EXAMPLE) is None


@pytest.mark.parametrize(
    ("statement", "witness", "cause"),
    [
        (SCN.claim("theorem1").statement, LIST, "more than 2"),
        (LIST_OF_ONE, replace(LIST, codewords=("0110001", "0110001")), "distinct"),
        (LIST_OF_ONE, replace(LIST, codewords=("0110001", "1000010")), "one code"),
        (LIST_OF_ONE, replace(LIST, codewords=("0110001", "100011")), "length 7"),
        (LIST_OF_ONE, replace(LIST, codewords=("0110001", "1000112")), "alphabet"),
        (LIST_OF_ONE, replace(LIST, received="111111"), "cannot turn"),
        (LIST_OF_ONE, replace(LIST, received="0110001"), "cannot turn"),
        (LIST_OF_ONE, replace(LIST, received=None), "lacks a word"),
        (LIST_OF_ONE, replace(LIST, length=8), "length 8"),
        (LIST_OF_ONE, replace(LIST, length="7"), "valid length"),
        (
            spec_from_text(changed("n+1", "n", changed("title", "exclude_constant = true\ntitle", VT)))
            .claims[0]
            .statement,
            Witness(4, ("0000", "0001"), "000"),
            "constant",
        ),
        (SCN.claim("lemma1.i").statement, EXAMPLE, "fails the premise e1 < d1"),
        (CASE, replace(EXAMPLE, values=ERRORS | {"e1": 4}), "fails the premise"),
        (CASE, replace(EXAMPLE, values=ERRORS | {"d1": 0}), "outside its range"),
        (CASE, replace(EXAMPLE, values=ERRORS | {"d1": True}), "outside its range"),
        (CASE, replace(EXAMPLE, values=ERRORS | {"k": 1}), "exactly"),
        (CASE, replace(EXAMPLE, codewords=("0110001",)), "exactly"),
        (CASE, replace(EXAMPLE, received="100000"), "the step's y"),
        (SCN.claim("coverage").statement, Witness(7, (), None, ERRORS), "meets the conclusion"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_broken_witness_is_rejected(statement, witness, cause):
    with pytest.raises(EvidenceError, match=cause):
        replay(statement, witness)
