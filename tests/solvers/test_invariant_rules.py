"""The invariant engine on rules, constraints, reads and detection. Each true claim has a false neighbour."""

import json
from dataclasses import replace
from random import Random

import pytest
from oracle import holds
from random_rules import PREAMBLE, random_rule_spec, rule_spec, toml
from test_invariant import answer, closed_lengths

from smtcheck.algebra.lengths import Lengths
from smtcheck.errors import EvidenceError, OutOfReachError
from smtcheck.kernel.invariant import check_invariant
from smtcheck.solvers.invariant.engine import QUICK, Closed, best_abstraction, prove
from smtcheck.spec.loader import spec_from_text

VT, DELETION, NO_CHECK = {"term": "i * x[i]", "modulus": "n + 1"}, {"deletions": 1}, {"term": "0"}
DETECTS, EVERY = {"detects": True}, Lengths(9, onwards=True)


def error(rule, times=1, **more):
    return {"errors": [{"rule": rule, "times": times, **more}]}


def claim(channel, *checks, claim=None, **top):
    return rule_spec([channel], checks or [NO_CHECK], claim, **top).claims[0]


def outcome(claim, lengths, folder):
    found = prove(claim.statement, lengths, folder, QUICK)
    if isinstance(found, Closed):
        check_invariant(claim.statement, replace(lengths, least=found.start), found.certificate["file"], folder)
    return found


def shifted_vt(width, modulus, located=True):
    checks = {"term": "i * x[i]", "modulus": modulus, "residue": 0}, {"term": "x[i]", "modulus": 2}
    return claim(DELETION | {"within": width, "located": located}, *checks)


def weight(modulus, **more):
    return {"term": "x[i]", "modulus": modulus, **more}


NEIGHBOURS = {
    "erasure": (claim(error("a -> ?"), weight(2)), claim(error("a -> ?", 2), weight(2))),
    "any": (
        claim(error("1 -> 0", "any"), claim=DETECTS, require=["wt(x) == 2"]),
        claim(error("1 -> 0", "any"), claim=DETECTS, require=["wt(x) == 2 or wt(x) == 41"]),
    ),
    "exchange": (
        claim(error("a ... b -> b ... a"), {"term": "i * x[i]", "modulus": "n"}, claim=DETECTS),
        claim(error("a ... b -> b ... a"), {"term": "i * x[i]", "modulus": "n - 1"}, claim=DETECTS),
    ),
    "where": (
        claim(error("a -> b", where="i % 2 == 0"), require=["all(x[i] == x[i-1] or i % 2 == 1 for i in 1..n)"]),
        claim(
            error("a -> b", where="i % 2 == 0 or i == 17"), require=["all(x[i] == x[i-1] or i % 2 == 1 for i in 1..n)"]
        ),
    ),
    "located": (shifted_vt(2, 2), shifted_vt(2, 2, located=False)),
    "residue": (shifted_vt(3, 3), shifted_vt(3, 2)),
    "reads": (claim(DELETION, claim={"reads": 3}), claim(DELETION, claim={"reads": 2})),
    "runs": (
        claim(error("a -> b"), claim=DETECTS, require=["longest_run(x) <= 1"]),
        claim(error("a -> b"), claim=DETECTS, require=["longest_run(x) <= 1 or n > 31"]),
    ),
    "count": (
        claim(error("1 -> 0", "0..2"), claim=DETECTS, require=["wt(x) % 3 == 0"]),
        claim(error("1 -> 0", "0..3"), claim=DETECTS, require=["wt(x) % 3 == 0"]),
    ),
    "even lengths": (
        claim(DELETION, VT | {"modulus": "2 * (n/2) + 1"}, defined_for="n % 2 == 0"),
        claim(DELETION, VT | {"modulus": "n/2 + 21"}, defined_for="n % 2 == 0"),
    ),
    "lengths by parity": (
        claim(error("a -> b", where="n % 2 == 1"), defined_for="n % 2 == 0"),
        claim(error("a -> b", where="n % 2 == 1"), defined_for="n % 2 == 0 or n == 41"),
    ),
    "an unfit constraint": (
        claim(DELETION, VT, require=["3 * wt(x) <= n"]),
        claim(DELETION, VT | {"modulus": 41}, require=["3 * wt(x) <= n"]),
    ),
}


@pytest.mark.parametrize("name", NEIGHBOURS)
def test_a_true_claim_is_proved_for_all_n_and_its_false_neighbour_is_not(name, tmp_path):
    true, false = NEIGHBOURS[name]
    assert isinstance(outcome(true, EVERY, tmp_path), Closed)
    assert not isinstance(outcome(false, EVERY, tmp_path), Closed)


def test_a_claim_with_a_last_length_is_settled_below_it(tmp_path):
    short, longer = (claim(DELETION, VT | {"modulus": 7}, defined_for=f"n <= {last}") for last in (6, 7))
    assert answer(short, "all", tmp_path).verdict == "proved"
    assert answer(longer, "all", tmp_path).verdict == "refuted"


def test_a_certificate_for_one_length_serves_no_other(tmp_path):
    prime = claim(DELETION, VT | {"modulus": "next_prime(n)"})
    name = outcome(prime, Lengths(1024, False), tmp_path).certificate["file"]
    for lengths in (Lengths(1023, False), Lengths(1024, True)):
        with pytest.raises(EvidenceError, match="only the length 1024"):
            check_invariant(prime.statement, lengths, name, tmp_path)
    document = json.loads((tmp_path / name).read_text())
    for change in ({"length": None}, {"length": "1024"}, {"length": 1}, {"omitted": [None]}, {"windows": 0}):
        (tmp_path / name).write_text(json.dumps(document | {"shape": document["shape"] | change}))
        with pytest.raises(EvidenceError):
            check_invariant(prime.statement, Lengths(1024, False), name, tmp_path)


def test_a_window_of_logarithmic_width_is_constant_at_one_length(tmp_path):
    assert isinstance(outcome(shifted_vt("P - 7", "P - 7"), Lengths(1024, False), tmp_path), Closed)
    assert not isinstance(outcome(shifted_vt("P - 7", 4), Lengths(1025, False), tmp_path), Closed)
    assert "leaves out the window" in outcome(shifted_vt("P", 6), EVERY, tmp_path).explanation


def test_a_mark_is_not_dropped_where_reads_are_counted():
    marked = claim(error("a -> ?", 1) | {"within": "P", "located": True}, claim={"reads": 2})
    assert not holds(marked.statement, 6)
    with pytest.raises(OutOfReachError, match="reads are counted"):
        best_abstraction(marked.statement, EVERY, QUICK)


def test_a_length_that_changes_without_bound_is_refused():
    with pytest.raises(OutOfReachError, match="not finite-state"):
        best_abstraction(claim(error("a -> a a", "any")).statement, EVERY, QUICK)


def step(require, given, show):
    table = {"id": "c", "words": ["w", "z"], "given": given, "show": show}
    head = f"format = 1\nrequire = {toml(require)}\ncheck = {toml([VT | {'residue': 1}])}\nclaim = {toml([table])}\n"
    return spec_from_text(head + PREAMBLE).claims[0]


def test_steps_may_speak_of_codewords(tmp_path):
    require = ["longest_run(x) <= P + 9", "3 * wt(x) <= n", "x[1] == 1"]
    here = Lengths(1024, False)
    assert isinstance(outcome(step(require, ["codewords(w)"], "w[1] == 1"), EVERY, tmp_path), Closed)
    assert isinstance(outcome(step(require, ["codewords(w)"], "longest_run(w) < 21"), here, tmp_path), Closed)
    assert not isinstance(outcome(step(require, ["codewords(w)"], "longest_run(w) < 20"), here, tmp_path), Closed)


@pytest.mark.parametrize(("given", "show"), [("w[1] == 1", "codewords(w)"), ("not codewords(w)", "w[1] == 0")])
def test_a_constraint_under_a_negation_is_not_dropped(given, show):
    statement = step(["3 * wt(x) <= n", "x[1] == 1"], [given], show).statement
    assert closed_lengths(statement, [4, 100]) == []


def test_a_table_that_may_lack_an_entry_is_no_proof(tmp_path):
    found = outcome(claim(DELETION, VT, require=["T[0][wt(x) // 20] >= 0"]), EVERY, tmp_path)
    assert "may have no value" in found.explanation


def closes_rightly(seed):
    spec, n = random_rule_spec(Random(seed))
    statement = spec.claims[0].statement
    closed = closed_lengths(statement, [n], seconds=0.15)
    assert not closed or holds(statement, n)
    return bool(closed)


def test_whatever_closes_is_true():
    assert sum(map(closes_rightly, range(8))) >= 1
