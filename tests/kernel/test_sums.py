"""Proofs by sums: true steps, false ones, broken certificates, and random steps against brute force."""

import json
import random
from copy import deepcopy
from dataclasses import replace
from itertools import product

import oracle
import pytest
from list_claims import answer
from tiers import sampled, thorough

from smtcheck.algebra.lengths import Lengths
from smtcheck.codes.evaluate import value_of
from smtcheck.codes.steps import step_scope
from smtcheck.errors import EvidenceError
from smtcheck.kernel.judge import check_certificate, recheck
from smtcheck.kernel.sums import check_sums
from smtcheck.kernel.sums.facts import Choice, facts_of
from smtcheck.kernel.sums.forms import Form
from smtcheck.solvers import sums
from smtcheck.spec.arithmetic import OPERATIONS, UndefinedError
from smtcheck.spec.loader import spec_from_text

EVERY_N = Lengths(2, True)
SPEC = """
format = 1
alphabet = {alphabet}
[[check]]
name = "VT"
term = "i * x[i]"
modulus = "{modulus}"
[[claim]]
id = "c"
words = {words}
given = {given}
show = {show}
{more}
"""
PAIR = """
let."u[i]" = "sum(x[l] - y[l] for l in i..n)"
let."moment(k)" = "sum(i^k * u[i] for i in 1..n)"
let."mass(k)" = "sum(i^k * abs(u[i]) for i in 1..n)"
let.gap = "checksum(x, VT) - checksum(y, VT)"
"""
DELETIONS = 'positions = ["d", "e"]'
WITHIN_ONE, MEETING = "all(abs(u[i]) <= 1 for i in 1..n)", "delete(x, d) == delete(y, e)"


def step(show, given=(), more="", alphabet=2, modulus="n + 1", words=("x", "y")):
    texts = {"show": json.dumps(show), "given": json.dumps(given), "words": json.dumps(words)}
    more += PAIR * ("y" in words)
    return spec_from_text(SPEC.format(**texts, more=more, alphabet=alphabet, modulus=modulus)).claims[0]


def proved_from(claim, folder):
    """The length from which a proof by sums holds, once the kernel has accepted it."""
    closed = sums.prove(claim.statement, EVERY_N, folder)
    if closed:
        check_sums(claim.statement, Lengths(closed.start, True), closed.certificate, folder)
    return closed and closed.start


TRUE = {
    "by parts": step("gap == moment(0)"),
    "by parts twice": step("moment(1) == sum(sum(u[k] for k in i..n) for i in 1..n)"),
    "binomial weights": step("sum(binom(i + 1, 2) * (x[i] - y[i]) for i in 1..n) == moment(1)"),
    "triangle": step("abs(moment(2)) <= mass(2)"),
    "first term": step("2 * mass(1) <= n^2 + n - 2", [WITHIN_ONE, "u[1] == 0"]),
    "large symbols": step("checksum(x, VT) <= n * (n + 1)", alphabet=3),
    "conditions": step("sum(i * (x[i] != x[i-1]) for i in 1..n+1) <= (n + 1) * (n + 2) / 2", alphabet=4),
    "no wrap": step("gap == 0", [WITHIN_ONE, "agree(x, y)"]),
    "a few exponents": step("sum(i^j for i in 1..n) <= n^(j + 1)", more='integers = { j = "0..3" }'),
    "a free bound": step("mass(0) <= a * n", ["all(abs(u[i]) <= a for i in 1..n)"], 'integers = { a = "0..n" }'),
    "lemma": step("abs(gap) < n + 1", [MEETING], DELETIONS),
    "ternary lemma": step("abs(gap) <= 2 * n", [MEETING], DELETIONS, alphabet=3),
}


@pytest.mark.parametrize("name", TRUE)
def test_a_true_step_is_proved_for_every_length(name, tmp_path):
    assert proved_from(TRUE[name], tmp_path) == 2
    assert oracle.holds(TRUE[name].statement, 2)


def test_the_least_modulus_that_is_accepted_is_enough(tmp_path):
    least, smaller = (step("gap == 0", [WITHIN_ONE, "agree(x, y)"], modulus=m) for m in ("n + 1", "n"))
    assert (proved_from(least, tmp_path), proved_from(smaller, tmp_path)) == (2, None)
    assert all(oracle.holds(least.statement, n) for n in (3, 4, 5))


NEARLY_TRUE = {
    "strict": step("mass(0) < n", [WITHIN_ONE]),
    "first term unknown": step("2 * mass(1) <= n^2 + n - 2", [WITHIN_ONE]),
    "wrap": step("gap == 0", [WITHIN_ONE, "agree(x, y)"], modulus="n"),
    "large symbols": step("2 * checksum(x, VT) <= n * (n + 1)", alphabet=3),
    "weight is no sum": step("wt(x) == sum(x[i] for i in 1..n)", alphabet=3),
    "known on less": step("mass(0) <= n", ["all(abs(u[i]) <= 1 for i in 2..n)"]),
    "a choice at each position": step("abs(moment(0)) == mass(0)", ["all(u[i] >= 0 or u[i] <= 0 for i in 1..n)"]),
    "one position": step("moment(0) >= 0", ["any(u[i] >= 0 for i in 1..n)"]),
    "two positions": step("gap > n^2", ["all(any(x[i] == a for i in 1..n) for a in 0..1)"]),
    "an empty range": step("gap > n^2", ["all(x[1] > 1 for i in 4..n)"]),
    "a backward range": step("sum(i for i in 5..n) == n * (n + 1) / 2 - 10 or n == 2"),
    "a backward inner range": step("sum(sum(1 for k in 3..i) for i in 1..n) == n * (n + 1) / 2 - 2 * n"),
    "the outer position": step("sum(sum(i for k in 1..i) for i in 1..n) == sum(sum(k for k in 1..i) for i in 1..n)"),
    "a negative binomial": step("sum(binom(i - 3, 2) for i in 1..n) == sum((i - 3) * (i - 4) / 2 for i in 1..n)"),
    "a half that is not taken": step("gap > n^2 or not (x[1] == 1 or (x[1] / 2) % 1 == 0)"),
    "a negative divisor": step("gap > n^2 or gap // (0 - n) > n^2"),
    "lemma": step("abs(gap) < n", [MEETING], DELETIONS),
}


@pytest.mark.parametrize("name", NEARLY_TRUE)
def test_a_false_step_is_not_proved_where_it_fails(name, tmp_path):
    claim = NEARLY_TRUE[name]
    fails = next(n for n in (3, 2) if not oracle.holds(claim.statement, n))
    assert (proved_from(claim, tmp_path) or fails + 1) > fails


def late_steps(first):
    """Each holds below that length. All ones and a lone final one break it there, or all ones and all zeros."""
    ones, zeros, last = (1,) * first, (0,) * first, (0,) * (first - 1) + (1,)
    return [
        (step(f"2 * mass(1) < {first + 1} * n", [WITHIN_ONE]), (last, zeros)),
        (step(f"2 * checksum(x, VT) < {first + 1} * n"), (ones, zeros)),
        (step("gap == 0", [WITHIN_ONE, "agree(x, y)"], modulus=first), (last, zeros)),
        (step(f"abs(gap) < {first}", ["delete(x, n) == delete(y, n)"]), (last, zeros)),
        (step(f"mass(0) < n + (n - {first})^2", [WITHIN_ONE]), (last, zeros)),
    ]


@pytest.mark.parametrize("first", [17, thorough(32), thorough(41)])
@pytest.mark.parametrize("kind", range(5))
def test_a_step_that_first_fails_late_is_not_proved(first, kind, tmp_path):
    claim, words = late_steps(first)[kind]
    scope = step_scope(claim.statement, first, words, {})
    assert all(value_of(premise, scope) for premise in claim.statement.premises)
    assert not value_of(claim.statement.conclusion, scope)
    assert oracle.holds(claim.statement, 3)
    assert (proved_from(claim, tmp_path) or first + 1) > first
    assert sums.prove(claim.statement, Lengths(first, False), tmp_path) is None


def test_a_late_failure_below_the_start_of_the_proof_is_found(tmp_path):
    claim = step("2 * checksum(x, VT) < n * (n + 1) + (n - 17)^2", words=["x"])
    assert proved_from(claim, tmp_path) == 18
    result = answer(claim, "all", tmp_path)
    assert (result.verdict, result.witness.length) == ("refuted", 17)


@pytest.mark.parametrize("first", [17, thorough(32), thorough(41)])
def test_a_late_failure_is_found_or_else_left_open(first, tmp_path):
    result = answer(late_steps(first)[1][0], "all", tmp_path)
    assert result.verdict == ("refuted" if first <= 32 else "unknown")
    assert result.witness.length >= first if result.witness else "No proof by sums" in result.reason


def test_the_lengths_below_the_start_are_proved_apart(tmp_path):
    claim = step("2 * checksum(x, VT) <= n * (n + 1) + (n - 4)^2", words=["x"])
    result = answer(claim, "all", tmp_path)
    assert (result.verdict, result.certificate["onwards"]["from"], len(result.certificate["each"])) == ("proved", 4, 2)
    with pytest.raises(EvidenceError, match="does not cover n = 2"):
        check_certificate(claim, "all", result.certificate | {"each": []}, tmp_path)


@pytest.mark.parametrize("engine", ["auto", "invariant"])
def test_one_long_length_is_proved_by_sums(engine, tmp_path):
    result = answer(TRUE["triangle"], 100, tmp_path, engine)
    assert (result.verdict, result.certificate["kind"]) == ("proved", "sums")


def test_a_step_that_may_have_no_value_is_not_proved(tmp_path):
    certificate = sums.prove(step("gap == moment(0) + 0 * (1 // (n + 40))").statement, EVERY_N, tmp_path).certificate
    claim = step("gap == moment(0) + 0 * (1 // (n - 40))")
    assert proved_from(claim, tmp_path) is None
    with pytest.raises(EvidenceError, match="no value"):
        check_sums(claim.statement, EVERY_N, certificate, tmp_path)


# ---- Broken certificates ----


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sums")
    return answer(TRUE["lemma"], "all", folder), folder


def first_lines(certificate):
    proof = certificate["proof"]
    while "cases" in proof:
        proof = proof["cases"][0]
    return proof["add"]


def each_line(**changes):
    return lambda certificate: [line.update(changes) for line in first_lines(certificate)]


def with_first_line(change):
    return lambda certificate: first_lines(certificate).append(change(first_lines(certificate)[0]))


BREAKS = {
    "a line dropped": (lambda c: first_lines(c).pop(), "do not add up"),
    "no lines": (lambda c: first_lines(c).clear(), "do not add up"),
    "a line doubled": (with_first_line(dict), "do not add up"),
    "a negative multiple": (each_line(times=-1), "not allowed"),
    "a fraction": (each_line(times=0.5), "not whole"),
    "a negative power": (each_line(powers=[0, -1, 0]), "not allowed"),
    "a huge power": (each_line(powers=[10**9, 0, 0]), "not allowed"),
    "a backward range": (each_line(low=[0, 1], high=[1, 0], fact=-1, powers=[0, 0, 0]), "not known"),
    "a range too wide": (each_line(low=[0, 0], high=[0, 1]), "not known"),
    "no such fact": (each_line(fact=10**6), "malformed"),
    "a choice that is summed": (lambda c: each_line(fact=c["proof"]["choice"])(c), "not known"),
    "a case dropped": (lambda c: c["proof"]["cases"].pop(), "each case"),
    "cases of an inequality": (lambda c: c["proof"].update(choice=first_lines(c)[0]["fact"]), "each case|malformed"),
    "a later start": (lambda c: c.update({"from": 3}), "does not cover"),
    "an earlier start": (lambda c: c.update({"from": 0}), "does not cover"),
    "no lemma": (lambda c: c.update(lemma=None), None),
    "a false lemma": (lambda c: c["lemma"].update(show=c["lemma"]["show"].replace("<= 1", "<= 0")), None),
    "an unreadable lemma": (lambda c: c["lemma"].update(show="abs("), "cannot be read"),
    "a lemma about nothing": (lambda c: c["lemma"].update(show="z[1] == 0"), "cannot be read"),
    "a lemma with no file": (lambda c: c["lemma"].update(file="absent.json"), "is missing"),
}


@pytest.mark.parametrize("name", BREAKS)
def test_a_broken_certificate_is_rejected(name, stored):
    (result, folder), (damage, message) = stored, BREAKS[name]
    certificate = deepcopy(result.certificate)
    damage(certificate["onwards"])
    with pytest.raises(EvidenceError, match=message):
        recheck(TRUE["lemma"], replace(result, certificate=certificate), folder)


def places(value):
    keys = value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    for key in keys:
        yield value, key
        yield from places(value[key])


def test_no_value_of_a_wrong_type_is_taken_or_gives_a_traceback(stored):
    result, folder = stored
    certificate, rng = deepcopy(result.certificate), random.Random(0)
    for holder, key in places(certificate["onwards"]):
        right = holder[key]
        for holder[key] in rng.sample([None, "add", 1.5, [[]], {"add": 1}, ["add"]], 2):
            with pytest.raises(EvidenceError):
                check_certificate(TRUE["lemma"], "all", certificate, folder)
        holder[key] = right


def test_a_certificate_is_for_one_step(stored, tmp_path):
    result, folder = stored
    with pytest.raises(EvidenceError):
        recheck(NEARLY_TRUE["lemma"], result, folder)
    with pytest.raises(EvidenceError):
        recheck(step("abs(gap) < n + 1", [], DELETIONS), result, folder)
    with pytest.raises(EvidenceError, match="do not add up"):
        recheck(NEARLY_TRUE["wrap"], answer(TRUE["no wrap"], "all", tmp_path), tmp_path)
    [bound] = spec_from_text('format = 1\n[[channel]]\ndeletions = 1\n[[claim]]\nid = "c"\nlist_size = 1').claims
    with pytest.raises(EvidenceError, match="only a step"):
        check_certificate(bound, "all", result.certificate, folder)


# ---- Random steps ----


def random_number(rng, depth, position=None):
    """It has a value for all words. Inside a sum, `position` is that sum's variable."""
    here = position or rng.choice(["1", "2", "n"])
    if depth == 0:
        symbol = f"{rng.choice('xy')}[{rng.choice([here, here, here, f'{here} + 1', f'n - {here}'])}]"
        return rng.choice([symbol, symbol, symbol, here, "n", str(rng.randint(0, 3))])
    a, b = (random_number(rng, rng.randrange(depth), position) for _ in range(2))
    if rng.random() < 0.45:
        low = rng.choice(["1", "1", "2", "0", here, f"{here} + 1"])
        high = rng.choice(["n", "n", "n - 1", "n + 1", here, "2 * n"])
        return f"sum({random_number(rng, depth - 1, f'k{depth}')} for k{depth} in {low}..{high})"
    weight = rng.choice([here, f"{here}^2", f"(n - {here})", f"({here} * ({here} + 1) / 2)", f"binom({here}, 2)"])
    weighted = f"{weight} * {random_number(rng, depth - 1, position)}"
    others = [f"({a} + {b})", f"({a} - {b})", f"abs({a} - {b})", f"({a} * {b})", f"({a} < {b})", f"({a} != 0)"]
    others += [f"({a} % (n + 1))", f"(({a} - {b}) // 2)", f"max({a}, {b})", f"({a} if {b} > 0 else 2)"]
    others += [f"({a} > 1 or x[{here}])", f"(y[{here}] and not {b} > 0)", f"({a} // ({here}^2 + 1))"]
    return rng.choice([weighted] * 5 + others)


def value(form, words, n, i):
    """A form's meaning, from the definitions of its unknowns."""
    total = 0
    for key, times in form.parts:
        label, args = (key.label, [value(arg, words, n, i) for arg in key.args]) if key else (None, [])
        if isinstance(label, Form):
            forward, backward = range(1, args[0] + 1), range(args[0] + 1, 1)
            factor = sum(value(label, words, n, k) * (1 if forward else -1) for k in forward or backward)
        elif isinstance(label, tuple):
            factor = words[label[0]][args[0] - 1] if 1 <= args[0] <= n else 0
        elif label == "if":
            factor = args[1] if args[0] else args[2]
        elif label in ("and", "or"):
            factor = int(all(args) if label == "and" else any(args))
        else:
            try:
                factor = OPERATIONS[label](*args) if key else 1
            except UndefinedError:
                factor = 0
        total += factor * sum(c * i**a * n**b for (a, b), c in times.terms)
    assert total == int(total)
    return int(total)


def is_true(fact, words, n, i):
    if isinstance(fact, Choice):
        return any(all(is_true(part, words, n, i) for part in case) for case in fact.cases)
    return value(fact.form, words, n, i) >= 0


@pytest.mark.parametrize("seed", sampled(range(7)))
def test_a_form_equals_its_number_and_the_notes_are_true(seed):
    rng, read = random.Random(seed), 0
    for _ in range(25):
        number, q = random_number(rng, 3), rng.choice([2, 3])
        statement = step(f"{number} < 0", alphabet=q).statement
        first, *notes = facts_of(statement, 2) or [None]
        # Of this step's facts, only the first is about the conclusion, unless that has no form.
        if facts_of(step(f"{number} < 1", alphabet=q).statement, 2)[:1] in ((first,), ()):
            continue
        read += 1
        for n in (2, 3, 5):
            words = {name: tuple(rng.randrange(q) for _ in range(n)) for name in "xy"}
            plain = replace(statement.conclusion, tree=statement.conclusion.tree.args[0])
            assert value(first.form, words, n, 0) == value_of(plain, step_scope(statement, n, [*words.values()], {}))
            assert all(is_true(note, words, n, i) for note in notes for i in (-1, 1, n + 1)), number
    assert read >= 10


def random_steps(rng):
    """Bounds on one number, from just false at a short length to loose."""
    number = rng.choice([random_number(rng, 2), f"abs(moment({rng.randint(0, 1)}))", "mass(1)", "gap"])
    premises = [
        f"all(abs(u[i]) <= {rng.randint(0, 2)} for i in {rng.choice(['1..n', '2..n', '1..n-1', '3..n'])})",
        f"all({random_number(rng, 1, 'i')} {rng.choice(['<=', '==', '!=', '>'])} 1 for i in 1..n)",
        f"any({random_number(rng, 1, 'i')} > 0 for i in 1..n)",
        f"u[1] == 0 or {random_number(rng, 1)} == 1",
        "u[1] == 0",
        "agree(x, y)",
        "not agree(x, y)",
    ]
    given, sign = rng.sample(premises, rng.randint(0, 2)), rng.choice(["", "-"])
    statement = step(f"{sign}({number})  < 0", given).statement
    plain = replace(statement.conclusion, tree=statement.conclusion.tree.args[0])
    scopes = (step_scope(statement, 3, words, {}) for words in product(product((0, 1), repeat=3), repeat=2))
    values = [value_of(plain, scope) for scope in scopes if all(value_of(p, scope) for p in statement.premises)]
    growth = rng.choice(["0", "n - 3", "n^2 - 9", "(n - 3)^2 * n^2"])
    return [step(f"{sign}({number}) <= {max(values, default=0) + slack} + {growth}", given) for slack in (-1, 0, 9)]


@pytest.mark.parametrize("seed", sampled(range(7)))
def test_whatever_is_proved_of_random_steps_survives_brute_force(seed, tmp_path):
    rng, proved = random.Random(seed), 0
    for claim in (claim for _ in range(12) for claim in random_steps(rng)):
        lengths = range(proved_from(claim, tmp_path) or 5, 5)
        assert all(oracle.holds(claim.statement, n) for n in lengths), claim.statement.conclusion.text
        if (proved := proved + bool(lengths)) == 6:
            return
    pytest.fail("too few steps were proved for this to test anything")
