"""The CNF's models, projected on what a statement is about, are exactly the counterexamples that brute force finds."""

from dataclasses import replace
from itertools import combinations, product

import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.solvers import Solver
from shorthand import channel_of
from tiers import sampled

from smtcheck.codes.steps import unmet_condition, variable_ranges
from smtcheck.encoders.cnf import exact_cnf, exact_instance, moments, numbers, operations
from smtcheck.errors import InputError, OutOfReachError
from smtcheck.spec import limits
from smtcheck.spec.loader import bundled_names, load_spec
from smtcheck.spec.model import Check, Code, Formula, ListBound, Sequence, Step, Variable
from smtcheck.spec.parser import parse_expression


def formula(text):
    return Formula(parse_expression(text), text, "test")


def check(term, modulus=None, low="1", high="n", name="C"):
    return Check(name, formula(term), formula(low), formula(high), modulus and formula(modulus))


def step(*premises, code=None, words=(), **ranges):
    variables = tuple(Variable(name, *map(formula, text.split(".."))) for name, text in ranges.items())
    return Step(code or Code(), tuple(words), variables, (), tuple(map(formula, premises)), None)


def models(statement, n, lemmas=False):
    instance = exact_instance.__wrapped__(statement, n)
    ladders = [s for word in (*instance.words, *([*y.symbols, y.length] for y in instance.received)) for s in word]
    ladders += [instance.numbers.atoms[a] for v in instance.variables.values() for a in getattr(v, "terms", ())]
    inputs = [literal for ladder in ladders for literal in ladder.thresholds]
    found = []
    with Solver("minisat22", (instance.with_lemmas[0] if lemmas else instance.cnf).normal_form().clauses) as solver:
        for literal in inputs:
            solver.add_clause([literal, -literal])
        while solver.solve():
            true = frozenset(literal for literal in solver.get_model() if literal > 0)
            found.append(instance.decode(true))
            solver.add_clause([-literal if literal in true else literal for literal in inputs])
    return found


def assert_exact_list(bound, n, lemmas=False):
    expected = [
        (tuple(group), (received,))
        for (received, _), words in oracle.lists(bound, n).items()
        for group in combinations(sorted(words, key=lambda word: word[::-1]), bound.size + 1)
    ]
    assert sorted((model.words, model.received) for model in models(bound, n, lemmas)) == sorted(expected)
    return len(expected)


def assert_exact_step(statement, n):
    """A choice at which the plain evaluator fails must be a model too."""
    expected, ranges = [], variable_ranges(statement, n)
    for words in product(product(range(statement.code.alphabet), repeat=n), repeat=len(statement.words)):
        for values in product(*ranges.values()):
            try:
                if unmet_condition(statement, n, words, dict(zip(ranges, values, strict=True))) is None:
                    expected.append((words, values))
            except InputError:
                expected.append((words, values))
    assert sorted((model.words, tuple(model.values.values())) for model in models(statement, n)) == sorted(expected)
    return len(expected)


@pytest.fixture(params=["ordered", "binary"])
def representation(request, monkeypatch):
    """Small instances would otherwise never reach the binary circuits."""
    if request.param == "binary":
        monkeypatch.setattr(numbers, "_LADDER_GATES", 4)  # leaves only the difference of two bits
        monkeypatch.setattr(operations, "_TABLE_ROWS", 0)
        monkeypatch.setattr(moments, "_ORDERED_MAGNITUDE", 0)
        monkeypatch.setattr(operations, "_SMALL_MODULUS", 0)


KEYS = ("deletions", "insertions", "burst", "substitutions", "transpositions", "asymmetric")
CHANNELS = [
    *([channel_of(**{key: count})] for key in KEYS for count in (1, 2)),
    *([channel_of(**{a: 1, b: 2 if b == "burst" else 1})] for a, b in combinations(KEYS, 2)),
    [channel_of(deletions=3)],
    [channel_of(deletions=5), channel_of(substitutions=1)],
    [channel_of(deletions=1), channel_of(insertions=1), channel_of(asymmetric=1)],
    [channel_of(deletions=1, insertions=1), channel_of(transpositions=1), channel_of(burst=2)],
]


@pytest.mark.parametrize("channels", CHANNELS)
def test_a_list_of_one_word_is_the_error_ball(channels):
    for alphabet, n in ((2, 4), (3, 3)):
        assert assert_exact_list(ListBound(Code(alphabet), tuple(channels), 0), n) > 0


def test_a_channel_that_cannot_act_delivers_nothing():
    assert assert_exact_list(ListBound(Code(), (channel_of(deletions=2, burst=2),), 1), 3) == 0


@pytest.mark.parametrize(("alphabet", "n", "size"), [(2, 4, 1), (2, 4, 2), (2, 4, 4), (3, 3, 2), (5, 2, 1), (16, 2, 1)])
def test_symmetry_breaking_keeps_each_list_once(alphabet, n, size):
    code = Code(alphabet, True, (check("x[i]", "8"),) if alphabet == 16 else ())
    assert assert_exact_list(ListBound(code, (channel_of(deletions=1, substitutions=size // 4),), size), n) > 0


def test_the_words_of_a_list_may_use_different_channels():
    union = (channel_of(asymmetric=1), channel_of(transpositions=1))
    apart = sum(assert_exact_list(ListBound(Code(), (channel,), 2), 4) for channel in union)
    assert assert_exact_list(ListBound(Code(), union, 2), 4) > apart


@pytest.mark.parametrize("name", sampled(name for name in bundled_names() if "proof" not in name))
def test_each_check_of_each_bundled_code(name, representation):
    code = load_spec(name).code
    n = {2: 5, 3: 3, 4: 3}.get(code.alphabet, 2) if code.defined_for is None else 6
    for one in code.checks:
        alone = replace(code, checks=(one,), constraints=())
        assert_exact_list(ListBound(alone, (channel_of(deletions=n),), 1), n)


@pytest.mark.parametrize("claim", sampled(load_spec("scn").claims[1:7]), ids=lambda claim: claim.id)
def test_the_cases_of_the_lemma_with_one_check(claim):
    original = claim.statement
    code = Code(2, True, original.code.checks[:1])
    weakened = Step(code, original.words, original.variables, original.definitions, original.premises, None)
    assert assert_exact_step(weakened, 3) > 0


TERMS = [
    *("x[i]", "i*x[i]", "(7-2*i)*x[i]", "i^2*x[i] + 1", "i^3*x[i]", "(i-2)*x[i]", "2^i*x[i]"),
    *("x[i]*x[i+1]", "i*(x[i] >= x[i-1])", "r[i]", "r[i]^2", "binom(r[i], 2)", "w[i]*x[i]"),
    *("i*((x[i] - x[i+1]) % q)", "x[r[i]]", "abs(x[i] - 2*x[n+1-i])", "i", "r[i]*x[i] // 2"),
]
SEQUENCES = (Sequence("r", formula("r[i-1] + (x[i] != x[i-1])")), Sequence("w", formula("1 + w[i-1] + w[i-2]")))
checks = st.builds(
    check,
    st.sampled_from(TERMS),
    st.sampled_from([None, "1", "2", "3", "n", "n+1", "2*n", "n^2"]),
    st.sampled_from(["1", "1", "0", "2", "n+2"]),
    st.sampled_from(["n", "n", "n-1", "n+1"]),
)


@settings(max_examples=80)
@given(
    st.sampled_from([(2, 2), (2, 4), (2, 5), (3, 3), (4, 2)]),
    st.booleans(),
    st.lists(checks, min_size=1, max_size=2),
    st.sampled_from(
        [channels for channels in CHANNELS if all(r.growth <= 0 for c in channels for e in c.errors for r in e.rules)]
    ),
    st.booleans(),
)
def test_random_codes(shape, exclude_constant, chosen, channels, lemmas):
    alphabet, n = shape
    code = Code(alphabet, exclude_constant, tuple(chosen), SEQUENCES)
    assert_exact_list(ListBound(code, tuple(channels), 1), n, lemmas)


@pytest.mark.parametrize(
    "expression",
    [
        *("a+b", "a*b", "a/b", "a//b", "a%b", "a^b", "binom(a, b)", "a^3", "binom(a+b, 2)", "(3*a+b)/2"),
        *("(2*a+4*b)/-2", "(5*a-b)//-3", "(5*a+b)%-3", "7%(a-b)", "abs(9*a+b)", "min(a, b, 1)"),
        *("max(7*a+b, b*b)", "2^a", "(a if b else 9*a+b)", "-a", "(not a)"),
    ],
)
def test_each_operation(expression, representation):
    premise = f"({expression}) % 3 == c and ({expression}) >= -4"
    assert 0 < assert_exact_step(step(premise, a="-4..4", b="-3..3", c="0..2"), 2) < 9 * 7 * 3


@pytest.mark.parametrize(
    "premise",
    [
        "a == 0 or 6 / a > 1",
        "a != 0 and 6 // a > 1",
        "(6 // a if a else 1) > 2",
        "(1 if a < 2 else 1 / 0) == 0",
        "any(i == 1 or 1 // (i - 2) > 5 for i in 1..a) and 0",
        "any(1 // (i - 2) < 0 for i in a..1)",
        "all(0 for i in 1..40*a)",
        "r(x)[40*a] == 1",
        "sum(x[i] for i in a..n) == 1",
        "sum(i^3*x[i] for i in a..a+1) > 7",
        "x[a + x[1]] + r(x)[a] == 2",
        "delete(x, a) == delete(flip(x, 2), 1)",
        'insert(x, a, 1) == "0110"',
    ],
)
def test_laziness_ranges_and_indices(premise, representation):
    statement = step(premise, code=Code(sequences=SEQUENCES), words=["x"], a="-1..3")
    assert 0 < assert_exact_step(statement, 3) < 8 * 5


@pytest.mark.parametrize("weight", ["1", "i", "i^2 - 3*i", "i^3", "2^i"])
def test_differences_of_weighted_sums(weight, representation):
    difference = f"sum(({weight}) * (z[i] - x[i]) for i in 1..n)"
    premise = f"abs({difference}) <= 3 + x[1] or {difference} + 2*z[2] == 7 or {difference} % 5 == 1"
    assert 0 < assert_exact_step(step(premise, words="xz"), 4) < 256


def expressions(leaves, depth):
    if depth == 0:
        return st.sampled_from(leaves)
    inner = st.one_of(st.sampled_from(leaves), expressions(leaves, depth - 1))
    body = expressions([*leaves, "k", "x[k]", "k*x[k]"], depth - 1)
    shapes = [f"({{}} {sign} {{}})" for sign in ["+", "-", "*", "/", "//", "%", "<", "<=", "==", "!=", "and", "or"]]
    shapes += ["abs({})", "min({}, {})", "max({}, {})", "({} if {} else {})", "x[{}]", "binom({}, 2)", "({})^2"]
    return st.one_of(
        st.builds(str.format, st.sampled_from(shapes), inner, inner, inner),
        st.builds("{}({} for k in {}..{})".format, st.sampled_from(["sum", "all", "any"]), body, inner, inner),
    )


@pytest.mark.parametrize("gates", [0, numbers._LADDER_GATES])
@settings(max_examples=100)
@given(expression=expressions(["a", "b", "2", "n", "x[1]", "x[b]", "(a-b)", "wt(x)"], 3))
def test_random_steps(gates, expression):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(operations, "_SMALL_MODULUS", 16 if gates else 0)
        patch.setattr(numbers, "_LADDER_GATES", gates)
        assert_exact_step(step(f"{expression} % 3 != 1", words=["x"], a="-2..2", b="1..n"), 2)


def test_wide_variables_are_binary_and_keep_their_ranges():
    assert assert_exact_step(step("a * b > 300 or a == b", a="-7..30", b="1..n"), 19) > 0


def test_an_empty_range_leaves_no_choice():
    assert models(step("1", a="1..0"), 3) == []


@pytest.mark.parametrize("alphabet", [2, 3])
@pytest.mark.parametrize("magnitude", [0, moments._ORDERED_MAGNITUDE])
def test_every_lemma_is_true_of_all_words(alphabet, magnitude, monkeypatch):
    monkeypatch.setattr(moments, "_ORDERED_MAGNITUDE", magnitude)
    code = Code(alphabet, checks=load_spec("scn").code.checks)
    instance = exact_instance.__wrapped__(step("agree(x, z) or x[1] or not x[1]", code=code, words="xz"), 5)
    cnf, lemmas = instance.with_lemmas
    assert len(lemmas) > 20
    with Solver("minisat22", cnf.clauses) as solver:
        assert all(solver.solve([lemma]) and not solver.solve([-lemma]) for lemma in lemmas)


def test_the_formula_is_deterministic_and_names_its_inputs():
    bound = load_spec("scn").claim("theorem1").statement
    first, second = (exact_instance.__wrapped__(bound, 6) for _ in range(2))
    assert first.with_lemmas[0].dimacs() != first.cnf.dimacs() == second.cnf.dimacs()
    assert first.with_lemmas[0].dimacs() == second.with_lemmas[0].dimacs()
    assert {"x1[1]", "x3[6]", "y[5]", "x2 to y: read 0, written 0, state 0"} <= set(first.cnf.names.values())


@pytest.mark.parametrize(
    ("statement", "n", "limit"),
    [
        (ListBound(Code(), (channel_of(deletions=1),), 2), 4096, "variables for words"),
        (step("sum(sum(sum(i*j*k for i in 1..n) for j in 1..n) for k in 1..n)"), 4096, "terms"),
        (step("2^a > 5", a="0..100000"), 3, "values"),
        (step("a * 2^5000 + a * a > 3", a="0..100"), 3, "bits"),
    ],
)
def test_size_limits(statement, n, limit):
    with pytest.raises(OutOfReachError, match=limit):
        exact_cnf(statement, n)


def test_the_limit_on_gates(monkeypatch):
    monkeypatch.setattr(limits, "CNF_GATES", 100)
    with pytest.raises(OutOfReachError, match="100 gates"):
        exact_instance.__wrapped__(load_spec("scn").claim("theorem1").statement, 8)
