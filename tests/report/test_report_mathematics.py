"""Expressions and LaTeX, set as MathML."""

from itertools import product
from xml.etree import ElementTree

import pytest

from smtcheck.report.formats.html.mathml import formula, prose
from smtcheck.report.latex import readable
from smtcheck.report.notation import Notation
from smtcheck.spec.parser import Vocabulary, parse_expression
from smtcheck.spec.syntax import Fold, Name, Num, Table, op

NAMES = Vocabulary(frozenset(["a", "b", "c", "d1", "i", "n", "drop"]), frozenset(["x", "x'", "T", "f"]))


def linear(node):
    """The symbols in order, with the layout as TeX's would be written."""
    parts = [linear(child) for child in node.children]
    match node.tag:
        case "msub" | "msup" | "msubsup" | "munderover":
            signs = {"msub": "_", "msup": "^"}.get(node.tag, "_^")
            return parts[0] + "".join(f"{sign}{{{part}}}" for sign, part in zip(signs, parts[1:], strict=True))
        case "mfrac" | "binom" | "mtr":
            return node.tag.removeprefix("m") + "".join(f"{{{part}}}" for part in parts)
        case "connective" | "mspace":
            return f" {node.text} "
    return node.text + "".join(parts)


def set_as(kind, text):
    return " ".join(linear(getattr(Notation(), kind)(parse_expression(text, NAMES))).split())


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("i*(i+1)/2 * x[i]", "frac{i(i+1)}{2}x_{i}"),
        ("a - (b - c)", "a−(b−c)"),
        ("a + -b", "a+(−b)"),
        ("(-a)^2 - -a^2", "(−a)^{2}−(−a^{2})"),
        ("(a^b)^c + a^b^c", "(a^{b})^{c}+a^{b^{c}}"),
        ("(a/b)^2", "(frac{a}{b})^{2}"),
        ("2*3 + 2*(1/2) + n*2 + 2*n", "2⋅3+2⋅frac{1}{2}+n⋅2+2n"),
        ("a*(b+c) + a*drop + drop*a", "a⋅(b+c)+a⋅drop+drop⋅a"),
        ("a // b + (a % b) * c", "⌊frac{a}{b}⌋+(amodb)c"),
        ("sum(x[i] + 1 for i in 1..n)", "∑_{i=1}^{n}(x_{i}+1)"),
        ("sum(x[i] for i in 1..n) + 1", "(∑_{i=1}^{n}x_{i})+1"),
        ("a + sum(i for i in 1..n) - sum(i for i in 1..a)", "a+∑_{i=1}^{n}i−∑_{i=1}^{a}i"),
        ("sum(i for i in 1..n) * a", "(∑_{i=1}^{n}i)a"),
        ("i * (x[i] != x'[i-1])", "i[x_{i}≠x_{i−1}^{′}]"),
        ("binom(a, 2) + abs(d1)", "(binom{a}{2})+|d_{1}|"),
        ("1 if a else 2 if b < c else 3", "{tr{1}{if a≠0}tr{2}{else if b<c}tr{3}{otherwise}"),
        ("ceil(log2(n)) + 3*log2(n + 1) + floor(a)", "⌈log_{2}n⌉+3log_{2}(n+1)+⌊a⌋"),
        ("log2(n) * a", "(log_{2}n)a"),
        ("xor(a, b) + next_prime(n) + T[a][b]", "(a⊕b)+next_prime(n)+T_{a,b}"),
        ("f(x, a)[i]", "f(x,a)_{i}"),
    ],
)
def test_numbers(text, shown):
    assert set_as("number", text) == shown


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("a < b <= c", "a<b≤c"),
        ("a != b != c", "a≠b and b≠c"),
        ("(a < b) == c", "[a<b]=c"),
        ("a < b and b < 1 or c", "a<b<1 or c≠0"),
        ("a and b or c", "(a≠0 and b≠0) or c≠0"),
        ("not (a < b and c < b)", "not (a<b and c<b)"),
        ("(a < b implies b < c) implies false", "(a<b implies b<c) implies false"),
        ("all(x[i] == 0 for i in 1..n) or a > 1", "(for all i∈[1,n] : x_{i}=0) or a>1"),
        ("(a - b) % (n + 1) == 0", "a≡b (mod n+1)"),
        ("a % 2 == 3", "(amod2)=3"),
        ("constant(x) and f(x)", "constant(x) and f(x)≠0"),
    ],
)
def test_conditions(text, shown):
    assert set_as("condition", text) == shown


def test_expressions_that_look_alike_are_equal():
    operations = {
        "+": lambda a, b: a + b,
        "-": lambda a, b: a - b,
        "*": lambda a, b: a * b,
        "%": lambda a, b: a % b if b else 0,
        "<": lambda a, b: int(a < b),
        "and": lambda a, b: int(bool(a and b)),
        "or": lambda a, b: int(bool(a or b)),
    }

    def grown(left, right):
        for (one, a), (two, b), (sign, apply) in product(left, right, operations.items()):
            yield op(sign, one, two), apply(a, b)

    def wrapped(trees):
        for tree, value in trees:
            yield from [(tree, value), (op("neg", tree), -value), (op("not", tree), int(not value))]
            yield Fold("sum", "k", Num(1), Num(3), tree), 3 * value

    leaves = list(wrapped([(Num(2), 2), (Name("n"), 7)]))
    pairs = list(wrapped(grown(leaves[::2], leaves[1::2])))
    seen = {}
    for tree, value in (*pairs, *grown(pairs, leaves[4:5]), *grown(leaves[4:5], pairs)):
        assert seen.setdefault(linear(Notation().number(tree)), value) == value, tree


def test_a_numbered_name_is_not_mistaken_for_a_symbol_of_a_word():
    notation = Notation(subscripted=frozenset("x"))
    assert [linear(notation.name(name)) for name in ("x1", "x_i", "d1", "y_d2")] == ["x1", "x_i", "d_{1}", "y_{d_{2}}"]


def test_a_table_is_a_matrix_if_it_has_two_indices_and_otherwise_a_list():
    rows = Table((0, 1)), Table((-2, 3))
    assert linear(Notation().number(Table(rows))) == "(tr{0}{1}tr{−2}{3})"
    assert linear(Notation().number(rows[1])) == "(−2,3)"
    assert linear(Notation().number(Table((Table(rows),) * 2))).count("tr{0}{1}") == 2
    assert formula(Notation().number(Table(rows))).count("<mtd>") == 4


@pytest.mark.parametrize(
    ("latex", "text"),
    [
        (r"x'_{i-1} \le \sum_{j=1}^n j^2", "x'_(i-1) ≤ ∑_(j=1)^n j^2"),
        (r"3\log_2 n + 4", "3 log_2 n + 4"),
        (r"y \in \{0,1\}^{n-t}", "y ∈ {0, 1}^(n-t)"),
        (r"i x_i \equiv -1 \pmod{2n}", "i x_i ≡ -1 (mod 2n)"),
        (r"\frac{1}{2}n \not= \frac{a+b}{2c}", "(1/2)n ≠ (a + b)/(2c)"),
        (r"\mathrm{wt}(x_{d_1}) < \binom{n}{2}", "wt(x_(d_1)) < (n choose 2)"),
        (r"\mathbb{Z}_n \text{ if <b>}", "ℤ_n if <b>"),
    ],
)
def test_latex_is_set_and_spelt(latex, text):
    assert readable(f"So ${latex}$.") == f"So {text}."
    tags = {
        element.tag for element in ElementTree.fromstring(f"<p>{prose(f'${latex}$')}</p>".replace("<wbr>", "")).iter()
    }
    assert "math" in tags
    assert all(tag.startswith("m") for tag in tags - {"p", "span"})


@pytest.mark.parametrize(
    "text",
    [
        "$",
        "$5 or $6",
        "$$x$$",
        r"\$x$",
        "$x^$",
        "${x$",
        r"$\frac a$",
        r"$\nosuch$",
        "$a % b$",
        r"$\href{u}{x}$",
        "${}$",
    ],
)
def test_what_is_not_simple_latex_stays_as_typed(text):
    assert readable(text) == prose(text) == text
