"""Both exact engines on channels of rules, constrained codes, several reads and detection, against brute force."""

from dataclasses import replace
from itertools import combinations
from pathlib import Path
from random import Random

import oracle
import pytest
import test_cnf
import test_smt
from catalogue_facts import FACTS, weakened
from pysat.solvers import Solver
from random_rules import CHECKS, CONSTRAINTS, random_rule_channel, random_rule_spec, rule_spec
from shorthand import channel_of

from smtcheck.codes.channel import ball
from smtcheck.encoders.cnf import channels, exact_cnf, exact_instance
from smtcheck.encoders.smt import smtlib_text
from smtcheck.errors import InputError, OutOfReachError
from smtcheck.kernel.exact import check_exact
from smtcheck.kernel.witness import replay
from smtcheck.solvers import sat, smt
from smtcheck.solvers.task import Exhausted, Found, Task
from smtcheck.spec import limits
from smtcheck.spec.loader import load_spec
from smtcheck.spec.model import Code, ListBound, Sequence

DELETION = [{"deletions": 1}]
ENGINES = {
    "sat": lambda claim, n: sat.search(claim, n, None),
    "smt": lambda claim, n: smt.solve(Task(claim, n, Path())),
}


@pytest.fixture(params=ENGINES)
def holds(request):
    def decide(statement, n):
        finding = ENGINES[request.param](statement, n)
        if isinstance(finding, Found):
            replay(statement, finding.witness)
            return False
        assert finding == Exhausted("solver")
        return True

    return decide


def main(spec):
    return spec.claim("main").statement


def errors(*listed, **window):
    return {"errors": [{"rule": rule, "times": times} for rule, times in listed], **window}


def assert_exact_balls(channel, alphabet, n, monkeypatch):
    bound = replace(main(rule_spec([channel], alphabet=alphabet)), size=0)
    test_smt.assert_same_lists(bound, n)
    for states in (0, 10**9):  # a link for each error where that is possible, then one for all
        monkeypatch.setattr(channels, "_STATES_IN_ONE_LINK", states)
        test_cnf.assert_exact_list(bound, n)


@pytest.mark.parametrize(
    "channel",
    [
        errors((["a -> ", " -> 1"], "any")),
        errors(("a ... b -> b ... a", "any")),
        errors(("... a -> a ...", 1), within=2, located=True),
        errors(("a a -> a", "any"), ({"rule": "a -> ?", "where": "i == 2"}, 1)),
        errors(("a -> a a", "0..2"), ({"rule": "a -> ", "where": "i > n"}, "1..2")),
        errors(("a -> ?", 1), (["? -> 1", "a -> "], 2)),
        errors(({"rule": "n -> ", "where": "i > 1"}, "0..1"), (" -> a", "0..1"), within=2),
        errors(("0 1 -> ", 2)),
    ],
    ids=str,
)
def test_a_channel_gives_exactly_its_error_balls(channel, monkeypatch):
    assert_exact_balls(channel, 2, 3, monkeypatch)


@pytest.mark.parametrize("seed", range(10))
def test_so_does_a_random_channel(seed, monkeypatch):
    assert_exact_balls(random_rule_channel(Random(seed)), 2, 2 + seed % 2, monkeypatch)


@pytest.mark.parametrize("seed", range(20))
def test_random_claims(seed, holds):
    spec, n = random_rule_spec(Random(seed), 32)
    assert holds(main(spec), n) == oracle.holds(main(spec), n)


@pytest.mark.parametrize("seed", range(8))
def test_a_step_about_the_codewords_of_a_constrained_code(seed):
    random = Random(seed)
    claim = {"words": ["x", "z"], "given": "codewords(x, z)", "show": "x[2] == z[2]"}
    step = main(rule_spec(DELETION, random.sample(CHECKS, 1), claim, require=random.sample(CONSTRAINTS, 1)))
    test_cnf.assert_exact_step(step, 3)
    test_smt.assert_same_counterexamples(step, 3)


@pytest.mark.parametrize("rule", ["1 -> 0", "0 -> 1"])
def test_detection_is_not_symmetric(rule, holds):
    bound = main(rule_spec([errors((rule, 1), ("a -> a", 1))], claim={"detects": True}))
    assert not holds(bound, 3)
    assert {model.words for model in test_cnf.models(bound, 3)} == oracle.confusions(bound, 3)


def test_sorting_the_reads_keeps_each_set_of_them_once():
    bound = main(rule_spec([errors((["a -> ", "0 -> ?"], "0..1"))], claim={"reads": 2}))
    expected = [
        (words, tuple(sorted(reads)))
        for words in oracle.confusions(bound, 3)
        for reads in combinations(set.intersection(*(ball(x, bound.channels, bound.code) for x in words)), 2)
    ]
    found = [(tuple(sorted(model.words)), tuple(sorted(model.received))) for model in test_cnf.models(bound, 3)]
    assert sorted(found) == sorted(expected) != []


def test_reads_that_differ_only_in_length_are_different(holds):
    channel = errors(("a -> 0", "any"), ("0 0 -> 0", "1..2"), ("1 -> ", "any"))
    bound = main(rule_spec([channel], claim={"reads": 2}, require=["wt(x) <= 1"]))
    assert not holds(bound, 3)
    assert holds(replace(bound, reads=5), 3)


@pytest.mark.parametrize("name", FACTS)
def test_a_weakened_code_of_the_catalogue_fails_where_the_code_holds(name, holds):
    n = len(FACTS[name].words.split()[0])
    assert holds(main(load_spec(name)), n)
    assert not holds(main(weakened(name)), n)


@pytest.mark.parametrize(
    ("checks", "require", "channel"),
    [
        ([], ["n // wt(x) > 9"], DELETION[0]),
        ([{"term": "T[x[i] + x[i+1]][0]"}], [], DELETION[0]),
        ([{"value": "xor(wt(x) - 1, 1)", "residue": 7}], [], DELETION[0]),
        ([{"term": "x[i]", "modulus": "wt(x)"}], [], DELETION[0]),
        ([], [], errors(({"rule": "a -> ", "where": "1 // a > 9"}, 1))),
        ([], [], errors(({"rule": "a -> ", "where": "1 // (n - i) > 9"}, "any"))),
    ],
)
def test_an_operation_with_no_value_is_an_error_in_the_plain_words(checks, require, channel, holds):
    bound = main(rule_spec([channel], checks, {"list_size": 9}, require=require))
    with pytest.raises(InputError) as plain:
        oracle.holds(bound, 3)
    with pytest.raises(InputError) as found:
        holds(bound, 3)
    assert str(found.value).split(", at n")[0] == str(plain.value).split(", at n")[0]


def test_a_constraint_guards_what_comes_after_it(holds):
    checks = [{"term": "i * x[i]", "modulus": "n + 1"}, {"value": "n // wt(x)"}]
    bound = main(rule_spec(DELETION, checks, require=["wt(x) > 0", "n // wt(x) >= 1"]))
    assert holds(bound, 4)
    assert not holds(replace(bound, code=replace(bound.code, checks=bound.code.checks[1:])), 4)


def test_a_proof_through_the_lemmas_of_a_table_checks(tmp_path, monkeypatch):
    monkeypatch.setattr(sat, "QUICK_CONFLICTS", 1)
    damm = main(load_spec("damm"))
    certificate = sat.solve(Task(damm, 3, tmp_path)).certificate
    assert certificate["lemmas"]
    assert check_exact(damm, 3, certificate, tmp_path).proof_bytes > 0


def test_a_false_lemma_hides_no_counterexample(monkeypatch):
    monkeypatch.setattr(sat, "QUICK_CONFLICTS", 1)
    highest = Sequence("h", test_cnf.formula("max(h[i-1], x[i])"))
    bound = ListBound(Code(3, False, (test_cnf.check("h[n]"),), (highest,)), (channel_of(substitutions=1),), 1)
    cnf, lemmas = exact_instance(bound, 3).with_lemmas
    with Solver("minisat22", cnf.clauses) as solver:
        assert any(solver.solve([-lemma]) for lemma in lemmas)
    assert test_cnf.assert_exact_list(bound, 3, lemmas=True) > 0
    replay(bound, sat.search(bound, 3, None).witness)


def test_many_errors_over_a_large_alphabet_are_in_reach():
    channel = channel_of(transpositions=8, asymmetric=8, substitutions=8, burst=8, deletions=8, insertions=8)
    bound = ListBound(Code(16), (channel,), 1)
    assert exact_cnf(bound, 17).clauses
    assert "(check-sat)" in smtlib_text(bound, 17)


def test_the_limit_on_arcs(monkeypatch):
    monkeypatch.setattr(limits, "CNF_ARCS", 100)
    with pytest.raises(OutOfReachError, match="100 arcs"):
        exact_cnf(main(rule_spec([errors((" -> a", "any"))])), 20)
