"""Steps compiled to automata, against the exact SAT encoding."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from test_invariant import answer, closed_lengths

from smtcheck.solvers import sat
from smtcheck.solvers.task import Exhausted
from smtcheck.spec.loader import spec_from_text

PREAMBLE = """format = 1
extends = "scn"
[sequence]
r = "r[i-1] + (x[i] != x[i-1])"
[[claim]]
id = "mine"
words = ["x", "z"]
positions = ["d", "e"]
integers = { a = "0..1" }
[claim.let]
"u[i]" = "sum(x[l] for l in i..n) - sum(z[l] for l in i..n)"
"v[i]" = "sum(x[l] - z[l] for l in 1..i)"
"f(j, w)" = "sum(i^j * w[i] for i in 1..n)"
"""


def step(given, show):
    keys = f"given = {json.dumps(given or ['true'])}\nshow = {json.dumps(show)}\n"
    return spec_from_text(PREAMBLE.replace("[claim.let]", keys + "[claim.let]")).claim("mine")


SAME_DELETION = "delete(x, d) == delete(z, e)"


@pytest.mark.parametrize(
    ("premises", "true", "false"),
    [
        ([SAME_DELETION], "all(abs(u[i]) <= 1 for i in 1..n)", "all(u[i] >= 0 for i in 1..n)"),
        ([SAME_DELETION], "wt(x) - wt(z) == x[d] - z[e]", "wt(x) - wt(z) == x[e] - z[d]"),
        ([SAME_DELETION], "all(abs(v[i]) <= 1 for i in 1..n)", "all(v[i] == 0 for i in 1..d)"),
        ([SAME_DELETION, "agree(x, z, C1)"], "x == z", "d == e"),
        ([SAME_DELETION], "abs(r(x)[n] - r(z)[n]) <= 2", "abs(r(x)[n] - r(z)[n]) <= 1"),
        (["z == flip(x, d)"], "any(x == flip(z, p) for p in 1..n)", "any(x == flip(z, p) for p in 2..n)"),
        (["f(1, x) == f(1, z)", "all(u[i] >= 0 for i in 1..n)"], "x == z", "x[1] == 0"),
        (["wt(x) == wt(z)"], "u[1] == 0", "all(u[i] <= 9 for i in 1..n)"),
        ([], "wt(x) >= x[d]", "wt(x) <= 12"),
        ([], "min(d, e) <= n", "d + 11 > e"),
    ],
)
def test_a_true_step_is_proved_and_its_false_neighbour_is_not(premises, true, false, tmp_path):
    proved = answer(step(premises, true), "all", tmp_path)
    assert (proved.verdict, proved.evidence, proved.substance.status) == ("proved", "certificate", "live")
    assert answer(step(premises, false), "all", tmp_path).verdict != "proved"


def test_the_moment_rule_needs_enough_moments(tmp_path):
    one_change = ["all(u[i] >= 0 for i in 1..d)", "all(u[i] <= 0 for i in d+1..n)", "f(1, x) == f(1, z)"]
    assert answer(step(one_change, "x == z"), "all", tmp_path).verdict == "refuted"
    assert answer(step([*one_change, "f(2, x) == f(2, z)"], "x == z"), "all", tmp_path).verdict == "proved"


@pytest.mark.parametrize("premise", ["f(1, x) % (n - 20) == 0", "sum(i*x[i] + 0*(1/(1 - x[i])) for i in 1..n) == 0"])
def test_a_premise_with_no_value_is_no_proof(premise):
    assert closed_lengths(step([premise], "x[1] <= 1").statement, [20]) == []


def test_premises_that_cannot_hold_are_reported(tmp_path):
    assert answer(step(["d < e", "e < d"], "false"), "all", tmp_path).substance.status == "vacuous"
    late = step(["d + 4 < e"], "n >= 6")
    assert [answer(late, n, tmp_path).substance.status for n in (5, 6, 40)] == ["vacuous", "live", "live"]


@st.composite
def conditions(draw, depth=2, running=None):
    pick = lambda *options: draw(st.sampled_from(options))  # noqa: E731

    def position():
        return pick("d", "e", "n", "1", "2", "min(d, e)", "(d if a else n)", *[running] * 6 * bool(running)) + pick(
            "", "", "+1", "-1", "-2"
        )

    def quantity():
        return pick("x[{}]", "z[{}]", "u[{}]", "v[{}]", "a", "0", "1", "abs(u[{}])", "wt(x)", "(1 - x[{}])").format(
            position()
        )

    sign = pick("<", "<=", "==", "!=", ">=", ">")
    kind = pick("positions", "values", "values", *(("join", "join", "fold", "fold", "words") if depth else ()))
    if kind == "positions":
        return f"{position()} {sign} {position()}"
    if kind == "values":
        return f"{quantity()} {sign} {quantity()}"
    if kind == "words":
        return pick(
            SAME_DELETION, "x == z", "E(x, d, e) == delete(z, 1)", "insert(x, d, a) == insert(z, e, 1)", "constant(x)"
        )
    if kind == "join":
        left, right = (draw(conditions(depth - 1, running)) for _ in range(2))
        return f"({left}) {pick('and', 'or', 'implies')} ({right})"
    name = f"k{depth}"
    return f"{pick('all', 'any')}({draw(conditions(depth - 1, name))} for {name} in {position()}..{position()})"


RANDOM_STEP = (
    st.lists(conditions(), max_size=2),
    conditions(),
    st.sampled_from([[], [], ["agree(x, z)"], ["f(1, x) == f(1, z)"]]),
)


@pytest.mark.thorough
@settings(max_examples=50)
@given(*RANDOM_STEP)
def test_whatever_closes_is_true(premises, conclusion, checks):
    statement = step(premises + checks, conclusion).statement
    for n in closed_lengths(statement, (2, 3, 4)):
        assert isinstance(sat.search(statement, n, None), Exhausted), n


test_whatever_closes_is_true_in_a_sample = settings(max_examples=15)(
    given(*RANDOM_STEP)(test_whatever_closes_is_true.hypothesis.inner_test)
)
