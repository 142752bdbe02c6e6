"""The `enumerate` engine on proof steps."""

from dataclasses import replace
from random import Random

import oracle
import pytest
from random_codes import SEQUENCES, make_spec, random_expression
from spec_samples import as_stored

from smtcheck.codes.steps import unmet_condition
from smtcheck.errors import InputError, OutOfReachError
from smtcheck.kernel.witness import replay
from smtcheck.solvers import enumeration
from smtcheck.solvers.enumeration import stages, steps
from smtcheck.solvers.task import Exhausted, Found, Task
from smtcheck.spec.loader import load_spec


def step_of(**claim):
    return make_spec([("i * x[i]", "n")], claim=claim, sequences=SEQUENCES).claims[0].statement


def holds(step, n, cores=1):
    finding = enumeration.solve(Task(step, n, None, cores=cores))
    if isinstance(finding, Found):
        replay(step, finding.witness)
    return finding == Exhausted("enumeration")


def outcome(decide):
    try:
        return decide()
    except InputError:
        return "no value"


def test_random_steps_match_brute_force():
    random, seen = Random(2), []
    for _ in range(120):
        first, second, conclusion = (random_expression(random, depth, ["p", "s"]) for depth in (1, 2, 2))
        try:
            step = step_of(words=["x", "z"], positions=["p", "s"], given=[first, second], show=conclusion)
        except InputError:
            continue
        seen.append(outcome(lambda step=step: not list(oracle.counterexamples(step, 2))))
        assert outcome(lambda step=step: holds(step, 2)) == seen[-1], (first, second, conclusion)
    assert min(seen.count(kind) for kind in (True, False, "no value")) >= 8


@pytest.mark.parametrize("cores", [1, 3])
@pytest.mark.parametrize("needle", ["000000", "101101", "111111"])
def test_a_lone_counterexample_is_found_wherever_it_falls_in_the_blocks(needle, cores, monkeypatch):
    monkeypatch.setattr(steps, "_BLOCK_ROWS", 37)
    monkeypatch.setattr(steps, "_THREADED_SECONDS", 0)
    monkeypatch.setattr(stages, "_CHOICES", 64)
    number = int(needle, 2)
    given = ["sum(2^(n-i) * x[i] for i in 1..n) + 64 * sum(2^(n-i) * z[i] for i in 1..n) + 4096 * p == TARGET"]
    for target, found in ((65 * number + 4096 * 6, True), (65 * number + 4096 * 7, False)):
        step = step_of(words=["x", "z"], positions=["p"], given=given[0].replace("TARGET", str(target)), query=True)
        assert holds(step, 6, cores) is not found


def test_a_later_premise_does_not_hide_an_earlier_one_with_no_value():
    with pytest.raises(InputError, match="division by zero"):
        holds(step_of(words=["x"], positions=["p"], given=["1 // x[p] == 1", "p > n"], impossible=True), 4)


def test_a_premise_guards_the_ones_after_it():
    assert holds(step_of(words=["x"], positions=["p"], given=["x[p] == 1"], show="1 // x[p] == 1"), 4)


def test_products_do_not_wrap():
    assert holds(step_of(positions=["p"], show="(p * 2^32) * (p * 2^32) != 0"), 5)
    assert not holds(step_of(positions=["p"], show="p * 2^61 < 2^63"), 5)


def test_two_words_and_four_positions_are_pruned_symbol_by_symbol():
    case = load_spec("scn").claim("lemma1.i").statement
    loose = [premise for premise in case.premises if "codewords" not in premise.text]
    assert not holds(replace(case, premises=tuple(loose)), 10)
    given = ["d != e", "s != t", "E(x, d, e) == E(z, s, t)"]
    weights = {"words": ["x", "z"], "positions": ["d", "e", "s", "t"], "given": given}
    assert holds(step_of(**weights, show="abs(wt(x) - wt(z)) <= 3"), 8)
    assert not holds(step_of(**weights, show="abs(wt(x) - wt(z)) <= 2"), 8)


def test_a_variable_with_no_values_leaves_no_counterexample():
    text = 'format = 1\n[[claim]]\nid = "a"\nintegers = {k = "5..n"}\nshow = "k < 5"'
    step = as_stored(text).claims[0].statement
    assert holds(step, 4)
    assert not holds(step, 5)
    assert unmet_condition(step, 5, [], {"k": 5}) is None


@pytest.mark.parametrize("n", [40, 1024])
def test_too_large_a_step_is_refused(n):
    step = load_spec("scn").claim("lemma1.i").statement
    assert enumeration.estimated_seconds(step, n, 2) == float("inf")
    with pytest.raises(OutOfReachError, match="limit"):
        holds(step, n)
