"""The expression language: precedence, pasted notation, and printing."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from spec_samples import changed, refusal, step

from smtcheck.codes.evaluate import base_scope, evaluate
from smtcheck.errors import InputError
from smtcheck.spec.model import Code
from smtcheck.spec.parser import parse_expression, parse_range
from smtcheck.spec.printing import expression_text
from smtcheck.spec.syntax import COMPARISONS, Fold, Name, Num, Op, Read, op


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2*n^2", 50),
        ("2*n**2 + 1", 51),
        ("-n^2", -25),
        ("2^3^2", 512),
        ("10 - 3 - 2", 5),
        ("-7 // 2", -4),
        ("-7 % 3", 2),
        ("12 / 2 * 3", 18),
        ("3 > 2 > 1", 1),
        ("1 < 3 < 2", 0),
        ("2 and 3", 1),
        ("1 or 0 and 0", 1),
        ("not 1 == 2", 1),
        ("0 implies 0 implies 0", 1),
        ("7 if 0 else 8 if 1 else 9", 8),
        ("0 and 1/0", 0),
        ("binom(n, 2) + binom(2, n) + min(3, 1, 2) + abs(-2)", 13),
        ("sum(j*k for j in 1..2 for k in j..2)", 7),
        ("all(0 for j in 1..0) + any(1 for j in 1..0)", 1),
    ],
)
def test_value(text, value):
    assert evaluate(parse_expression(text), base_scope(Code(), 5)) == value


@pytest.mark.parametrize(
    ("pasted", "clean"),
    [
        ("2n", "2*n"),
        ("2 n", "2*n"),
        ("2n²", "2*n^2"),
        ("16n^2+1", "16*n^2 + 1"),
        ("3n³ + 1", "3*n^3 + 1"),
        ("n¹⁰", "n^10"),
        ("2ⁿ⁻¹", "2^(n-1)"),
        ("2^{n-1}", "2^(n-1)"),
        ("i(i+1)/2", "i*(i+1)/2"),
        ("i(i+1)(2i+1)/6 x_i", "i*(i+1)*(2*i+1)/6 * x[i]"),
        ("(i(i+1)/2)x[i]", "i*(i+1)/2 * x[i]"),
        ("i²xᵢ", "i^2 * x[i]"),
        ("i^2 x[i]", "i^2 * x[i]"),
        ("x[i](x[i] − 1)", "x[i] * (x[i] - 1)"),
        ("n – 1", "n - 1"),
        ("i·x[i] × 2 ⋅ q", "i * x[i] * 2 * q"),
        ("1 ≤ i ≠ n ≥ 2", "1 <= i != n >= 2"),
        ("x[i] = 1", "x[i] == 1"),
        ("x_i + 1", "x[i] + 1"),
        ("x_{i+1} - x_(i-1) + x_1 + x_{n}", "x[i+1] - x[i-1] + x[1] + x[n]"),
        ("xᵢxᵢ₊₁", "x[i] * x[i+1]"),
        ("x_{2i}", "x[2*i]"),
        ("x_i^2", "x[i]^2"),
        ("[x_i ≠ x_{i−1}]", "x[i] != x[i-1]"),
        ("|x_i - 1|", "abs(x[i] - 1)"),
        ("2\u00a0\u2009𝑛\u200b", "2*n"),
        ("２＊ｎ", "2*n"),
        (r"2\cdot n \leq i", "2*n <= i"),
        ("(x_i − x_{i+1}) mod q", "(x[i] - x[i+1]) % q"),
        ("i x_i mod 2n", "(i * x[i]) % (2*n)"),
        ("i mod 2 == n mod 2", "i % 2 == n % 2"),
        ("¬i ∧ n ∨ q ⇒ 1", "not i and n or q implies 1"),
        ("sum(j(j+1) x_j for j ∈ 1…n)", "sum(j*(j+1)*x[j] for j in 1..n)"),
    ],
)
def test_pasted_mathematics_parses_like_the_clean_form(pasted, clean):
    assert parse_expression(pasted) == parse_expression(clean)


def test_a_range_may_be_pasted_too():
    assert parse_range("1 … 2n−1") == parse_range("1..2*n-1")


def test_declared_names_decide_subscripts_and_calls():
    names = 'words = ["x", "x\'"]\npositions = ["d1", "x_p", "p"]\nlet."f(a)" = "a"\n'
    pasted = step(names + 'show = "x′_p + x_{d1}\' + d₁ + x_p + p(p+1) + f(p+1)"')
    assert pasted == step(names + "show = \"x'[p] + x'[d1] + d1 + (x_p) + p*(p+1) + f(p+1)\"")
    assert Name("x_p") in pasted.conclusion.tree.args[0].args[0].args


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1/2n", "divisor.*ambiguous"),
        ("1/2 n", "divisor.*ambiguous"),
        ("n/2(n+1)", "divisor.*ambiguous"),
        ("i % 2 x[i]", "divisor.*ambiguous"),
        ("i % 2n", "divisor.*ambiguous"),
        ("2^2n", "exponent.*ambiguous"),
        ("n^2(n+1)", "exponent.*ambiguous"),
        ("x_2n", "subscript.*ambiguous"),
        ("x_if", "subscript.*ambiguous"),
        ("n 2", "ambiguous"),
        ("1 000", "ambiguous"),
        ("(n+1)2", "ambiguous"),
        ("x[i] - x[i+1] mod q", "ambiguous"),
        ("i mod n+1", "ambiguous"),
        ("i mod 2*n", "ambiguous"),
        ("i == n mod 2", "ambiguous"),
        ("1 < i n < 5", "write `and`"),
        ("i\nn", "line break"),
        ("2.5", "whole"),
        ("2½", "½"),
        ("Σ x[i]", "summed already"),
        ("mod 2n", "key of its own"),
        ("[n]", "condition"),
        ("i && n", "write `and`"),
        ("n2", r"ambiguous: write n\^2, 2\*n"),
        ("qn", r"write q\*n"),
        ("ix_i", r"write i\*x_i"),
        ("x(i)", r"x\[...\] for an index"),
    ],
)
def test_ambiguous_notation_is_refused_with_its_cause(text, cause):
    assert re.search(cause, refusal(changed('"i * x[i]"', f"'''{text}'''")))


def _larger(trees):
    binary = st.sampled_from(["+", "-", "*", "/", "//", "%", "^", "binom", "min", "and", "or", *COMPARISONS])
    return st.one_of(
        st.builds(op, binary, trees, trees),
        st.builds(op, st.sampled_from(["neg", "not", "abs"]), trees),
        st.builds(op, st.sampled_from(["if", "and", "or", "max"]), trees, trees, trees),
        st.builds(lambda a, b, c: Op("and", (op("<", a, b), op("==", b, c))), trees, trees, trees),
        st.builds(Read, st.just(Name("x")), trees),
        st.builds(Fold, st.sampled_from(["sum", "all"]), st.just("j"), trees, trees, trees),
    )


@settings(max_examples=200)
@given(st.recursive(st.sampled_from([Num(0), Num(2), Name("n"), Name("i")]), _larger, max_leaves=10))
def test_a_printed_tree_parses_back(tree):
    assert parse_expression(expression_text(tree)) == tree


@pytest.mark.parametrize(
    "text", ["x_1 = 1 (n ≥ 6)", "i ≤ n (n ≥ 3)", "i = 1 or 2", "i ≠ 1 and 2", "¬x_1 · x_2", "¬x_1 + x_2 ≥ 9"]
)
def test_loose_logic_is_refused_rather_than_misread(text):
    with pytest.raises(InputError, match="ambiguous"):
        parse_expression(text)


def test_the_plain_forms_of_that_logic_are_read():
    assert parse_expression("¬(x_1 · x_2) ∧ ¬ i < n") == parse_expression("not x[1]*x[2] and not i < n")
    assert parse_expression("i = 1 or true") == parse_expression("(i == 1) or true")
