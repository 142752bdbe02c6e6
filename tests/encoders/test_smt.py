"""The SMT encoding against brute force: by verdicts, and by its whole set of models."""

import random
from dataclasses import replace
from itertools import combinations, product
from pathlib import Path

import oracle
import pytest
import z3
from shorthand import channel_of
from smtlib import ask_cvc5, ask_z3
from spec_samples import as_stored
from tiers import sampled

from smtcheck.codes.steps import unmet_condition, variable_ranges
from smtcheck.encoders.smt import Instance, exact_instance, smtlib_text
from smtcheck.encoders.smt.operations import operate
from smtcheck.encoders.smt.terms import Term, Terms
from smtcheck.errors import InputError, OutOfReachError
from smtcheck.kernel.witness import replay
from smtcheck.solvers import smt
from smtcheck.solvers.task import Exhausted, Found, Task, Undecided
from smtcheck.spec.arithmetic import OPERATIONS, UndefinedError
from smtcheck.spec.loader import bundled_names, load_spec
from smtcheck.spec.model import Code, ListBound
from smtcheck.spec.rules import SHORTHAND

SCN = load_spec("scn")
THEOREM = SCN.claim("theorem1").statement
CODE = """format = 1
alphabet = {alphabet}
exclude_constant = {exclude}
[[check]]
name = "A"
term = "{term}"
range = "{span}"
{modulus}
[[channel]]
deletions = 1
[sequence]
r = "r[i-1] + (x[i] != x[i-1])"
s = "x[i+1] - 2*s[i-1] if x[i] else r[i+1]"
"""


def statement(claim, alphabet=2, exclude="false", term="i * x[i]", span="1..n", modulus="n+1"):
    modulus = f'modulus = "{modulus}"' if modulus else ""
    code = CODE.format(alphabet=alphabet, exclude=exclude, term=term, span=span, modulus=modulus)
    return as_stored(f'{code}[[claim]]\nid = "main"\n{claim}\n').claim("main").statement


def holds(claim, n):
    finding = smt.solve(Task(claim, n, Path()))
    if isinstance(finding, Found):
        replay(claim, finding.witness)
        return False
    assert finding == Exhausted("solver")
    return True


def models(instance, goal, shown):
    """Every model of the goal, as the values of the variables in `shown`."""
    solver = z3.SolverFor("QF_BV")
    solver.from_string(instance.text(goal))
    free = {
        term: z3.Bool(term.name) if term.is_bool else z3.BitVec(term.name, int(term.sort.split()[-1][:-1]))
        for term in shown
        if isinstance(term, Term)
    }
    solver.push()
    found = set()
    while solver.check() == z3.sat:
        model, numbers, differences = solver.model(), {}, []
        for term, constant in free.items():
            value = model.eval(constant, model_completion=True)
            differences.append(constant != value)
            if term.is_bool:
                numbers[term] = int(z3.is_true(value))
            else:
                numbers[term] = value.as_signed_long() if term.low < 0 else value.as_long()
        found.add(tuple(numbers.get(term, term) for term in shown))
        solver.add(z3.Or(differences))
    return found


def assert_same_lists(bound, n):
    instance = exact_instance(bound, n)
    (y,) = instance.received
    expected = {
        (*sum(words, ()), len(received), *received, *[0] * (len(y.symbols) - len(received)))
        for (received, _), members in oracle.lists(bound, n).items()
        for words in combinations(sorted(members), bound.size + 1)
    }
    shown = [*(symbol for word in instance.words for symbol in word), y.length, *y.symbols]
    assert models(instance, instance.counterexample, shown) == expected
    assert holds(bound, n) == (not expected)


def assert_same_counterexamples(step, n):
    instance, ranges = exact_instance(step, n), variable_ranges(step, n)
    counterexamples, faults = set(), set()
    for words in product(product(range(step.code.alphabet), repeat=n), repeat=len(step.words)):
        for chosen in product(*ranges.values()):
            try:
                if unmet_condition(step, n, words, dict(zip(ranges, chosen, strict=True))) is None:
                    counterexamples.add(sum(words, ()) + chosen)
            except InputError:
                faults.add(sum(words, ()) + chosen)
    terms, shown = instance.terms, [*(s for word in instance.words for s in word), *instance.values.values()]
    assert models(instance, instance.fault, shown) == faults
    assert models(instance, terms.all([instance.counterexample, terms.not_(instance.fault)]), shown) == counterexamples


# Constants, truth values, and intervals that end on either side of a power of two.
INTERVALS = [(0, 0), (3, 3), (-4, -4), (0, 1), (-1, 0), (0, 4), (2, 3), (-4, 3), (-5, -2), (-1, 4)]


@pytest.mark.parametrize("name", [name for name in OPERATIONS if name != "reduce"])  # lowered to %
def test_each_operator_means_what_the_plain_one_does(name):
    terms, mistakes = Terms(), []
    for k, intervals in enumerate(product(INTERVALS, repeat=1 if name in ("neg", "abs", "not") else 2)):
        args = [terms.variable(f"a{k}_{side}", *interval) for side, interval in enumerate(intervals)]
        value, fault = operate(terms, name, args)
        for numbers in product(*(range(low, high + 1) for low, high in intervals)):
            try:
                right = terms.all([terms.not_(fault), terms.equal(value, OPERATIONS[name](*numbers))])
            except UndefinedError:
                right = fault
            mistakes.append(terms.all([*map(terms.equal, args, numbers), terms.not_(right)]))
    text = Instance(terms, 0, 0, []).text
    assert ask_z3(text(terms.any(mistakes))) == ["unsat"]
    assert ask_z3(text(1)) == ["sat"]


@pytest.mark.parametrize(
    "channels",
    [
        [channel_of()],
        [channel_of(deletions=2)],
        [channel_of(insertions=1)],
        [channel_of(burst=2)],
        [channel_of(substitutions=2)],
        [channel_of(transpositions=2)],
        [channel_of(asymmetric=1, transpositions=1)],
        [channel_of(burst=2, insertions=1, substitutions=1)],
        [channel_of(deletions=3)],
        [channel_of(deletions=4)],
        [channel_of(burst=4), channel_of(deletions=1), channel_of(insertions=1)],
    ],
    ids=str,
)
@pytest.mark.parametrize(("alphabet", "n"), [(2, 3), (3, 2)])
def test_a_channel_gives_exactly_its_error_balls(channels, alphabet, n):
    assert_same_lists(ListBound(Code(alphabet), tuple(channels), 0), n)


def test_each_word_may_use_its_own_table_of_a_union():
    bound = statement("list_size = 1", modulus="2*n - 2")
    tables = channel_of(asymmetric=1), channel_of(transpositions=1)
    for n in (3, 4):
        assert_same_lists(replace(bound, channels=tables), n)
    separately = {n for n in range(2, 6) if all(holds(replace(bound, channels=(t,)), n) for t in tables)}
    assert any(not holds(replace(bound, channels=tables), n) for n in separately)


TERMS = ["i*x[i]", "(3 - 2*i) * x[i]", "r[i]", "binom(r[i], 2)", "x[i]*x[i+1]*i", "s[i]", "(x[i] - x[i+1]) % q * i"]


@pytest.mark.parametrize("seed", range(16))
def test_random_codes_have_the_same_lists(seed):
    rng = random.Random(seed)
    alphabet = rng.choice([2, 2, 3])
    bound = statement(
        f"list_size = {rng.choice([1, 1, 2])}",
        alphabet,
        rng.choice(["true", "false"]),
        rng.choice(TERMS),
        rng.choice(["1..n", "0..n+1", "2..n"]),
        rng.choice(["", "n", "n+1", "2*n+1"]),
    )
    kinds = list(SHORTHAND)
    channels = tuple(
        channel_of(**dict.fromkeys(rng.sample(kinds, rng.randint(1, 2)), 1)) for _ in range(rng.randint(1, 2))
    )
    assert_same_lists(replace(bound, channels=channels), 6 - alphabet - (alphabet == 3))


def random_expression(rng, depth, names=("p", "a", "n")):
    def part():
        return random_expression(rng, depth - 1, names)

    if depth == 0:
        return rng.choice([*names, "x[1]", "x[2]", "x[p]", "0", "2", "(-3)"])
    index = f"k{depth}"
    return rng.choice(
        [
            lambda: f"({part()} {rng.choice(['+', '-', '*', '//', '%', '/'])} {part()})",
            lambda: f"({part()} {rng.choice(['+', '-', '<', '<=', '==', '!=', '>', '>=', 'and', 'or'])} {part()})",
            lambda: f"({part()} if {part()} else {part()})",
            lambda: f"{rng.choice(['min', 'max'])}({part()}, {part()})",
            lambda: rng.choice(["abs({})", "(not {})", "x[{}]", "({})^2", "2^min({}, 3)", "binom({}, p)"]).format(
                part()
            ),
            lambda: rng.choice(["r(x)[min({}, 4)]", "s(x)[min({}, 4)]", "E(x, p, 1)[{}]"]).format(part()),
            lambda: (
                f"{rng.choice(['sum', 'all', 'any'])}({random_expression(rng, depth - 1, (*names, index))} "
                f"for {index} in {rng.choice(['1', 'p', 'a'])}..{rng.choice(['n', 'p', 'a + x[1]'])})"
            ),
        ]
    )()


@pytest.mark.parametrize("seed", sampled(range(60)))
def test_random_steps_have_the_same_counterexamples_and_faults(seed):
    rng = random.Random(seed)
    step = statement(
        'words = ["x"]\npositions = ["p"]\nintegers = { a = "-2..1" }\n'
        f'given = "p == 1 or {random_expression(rng, 2)}"\n'
        f'show = "{random_expression(rng, 3)} <= {random_expression(rng, 2)}"',
        alphabet=rng.choice([2, 3]),
    )
    assert_same_counterexamples(step, 2)


@pytest.mark.parametrize("premise", ["agree(x, z)", "codewords(x, z)", "checksum(x, A) < checksum(z, A) - 2"])
def test_steps_that_use_the_checks(premise):
    step = statement(f'words = ["x", "z"]\ngiven = "{premise}"\nshow = "x == z"', exclude="true", term="s[i] * i")
    assert_same_counterexamples(step, 3)


def test_a_modulus_with_many_multiples_in_range():
    assert_same_lists(statement("list_size = 1", term="(i^4 - 90) * x[i]", modulus="5"), 4)


def test_sums_do_not_overflow():
    assert holds(statement("list_size = 1", term="2^(64*i) * x[i]", modulus=""), 5)
    assert not holds(statement("list_size = 1", term="2^(64*i) * x[i]", modulus="2^128"), 5)


def test_like_terms_are_collected():
    sums = "sum(i * x[i] for i in 1..n) == sum(sum(x[l] for l in i..n) for i in {}..n)"
    assert exact_instance(statement(f'words = ["x"]\nshow = "{sums.format(1)}"'), 20).counterexample == 0
    assert not holds(statement(f'words = ["x"]\nshow = "{sums.format(2)}"'), 20)
    assert not holds(statement(f'words = ["x"]\nshow = "{sums.format(2)}"'), 50)


@pytest.mark.parametrize("claim", [c for c in SCN.claims if c.id != "redundancy"], ids=lambda claim: claim.id)
def test_the_papers_claims(claim):
    for n in (3, 6, 7, 10):
        assert holds(claim.statement, n) == (claim.id != "lemma1.iv" or n < 7)


def without(claim, name):
    return replace(claim, code=replace(claim.code, checks=tuple(c for c in claim.code.checks if c.name != name)))


@pytest.mark.parametrize(
    ("weakened", "first_failure"),
    [
        (without(THEOREM, "C0"), 12),
        (without(THEOREM, "C2"), 6),
        (replace(THEOREM, size=1), 7),
        (without(SCN.claim("lemma1.ii").statement, "C0"), 6),
        (without(SCN.claim("lemma1.v").statement, "C2"), 4),
    ],
)
def test_a_weakened_code_fails_where_it_should(weakened, first_failure):
    assert holds(weakened, first_failure - 1)
    assert not holds(weakened, first_failure)


@pytest.mark.parametrize("name", [name for name in bundled_names() if not name.startswith("scn")])
def test_the_catalogue(name):
    bound = next(c.statement for c in load_spec(name).claims if isinstance(c.statement, ListBound))
    n = {2: 6, 3: 3, 4: 3}.get(bound.code.alphabet, 2)
    for variant in (bound, replace(bound, size=1, code=replace(bound.code, checks=bound.code.checks[1:2]))):
        assert holds(variant, n) == oracle.holds(variant, n)


@pytest.mark.parametrize(
    ("claim", "term", "cause"),
    [
        ("list_size = 9", "x[i] * i / 2", "not a whole number"),
        ("list_size = 1", "1 // (r[i] - 3)", "division by zero"),
        ('words = ["x"]\nshow = "2^(wt(x) - 1) >= 0"', "x[i]", "exponent"),
        ('words = ["x"]\nshow = "any(1 // x[i] >= 0 for i in 1..n) or true"', "x[i]", "division by zero"),
        ('words = ["x"]\nshow = "all(true for i in 1..x[1] * 999)"', "x[i]", "passes the limit"),
        ('words = ["x"]\nshow = "r(x)[x[1] * 999] >= 0"', "x[i]", "passes the limit"),
    ],
)
def test_an_operation_with_no_value_is_an_error_and_never_a_pass(claim, term, cause):
    faulty = statement(claim, term=term)
    with pytest.raises(InputError, match=cause):
        holds(faulty, 3)
    assert ask_z3(smtlib_text(faulty, 3)) == ["sat"]


def test_a_guarded_operation_is_no_error():
    assert holds(statement('words = ["x"]\ngiven = "wt(x) > 0"\nshow = "n // wt(x) >= 1"'), 4)
    # Only the constant words divide by zero, and they are not in the code.
    term = "x[i] * i // (r[n] - x[1])"
    assert_same_lists(statement("list_size = 1", exclude="true", term=term), 3)


def test_a_variable_with_an_empty_range_has_no_counterexample():
    step = statement('integers = { a = "4..n" }\nshow = "false"')
    assert holds(step, 3)
    assert not holds(step, 4)


def test_a_specs_names_cannot_clash_or_escape_their_comments():
    step = statement('words = ["x2", "x1"]\npositions = ["v2", "t9", "assert", "λ"]\nshow = "x1 == x2 or v2 == t9"')
    assert not holds(step, 3)
    hostile = replace(step, words=(*step.words, "w\n(assert false)"))
    text = smtlib_text(hostile, 3)
    assert text.isascii()
    assert ask_z3(text) == ["sat"]


def test_cvc5_reads_the_export_and_agrees():
    signed = statement('words = ["x"]\nintegers = { a = "-3..3" }\nshow = "(wt(x) - 5) // (2*a + 1) > -5"', alphabet=3)
    lemma = SCN.claim("lemma1.iv").statement
    for claim, n in [(THEOREM, 5), (replace(THEOREM, size=1), 7), (lemma, 4), (lemma, 7), (signed, 2)]:
        answers = ask_cvc5(smtlib_text(claim, n), incremental="false", bitblast="eager")
        assert answers == ["unsat" if holds(claim, n) else "sat"]


def test_unknown_is_not_a_pass():
    finding = smt.solve(Task(THEOREM, 24, Path(), seconds=0.001))
    assert isinstance(finding, Undecided)
    assert "unknown" in finding.reason


@pytest.mark.parametrize(
    ("claim", "term", "n", "limit"),
    [
        ("list_size = 64", "x[i]", 4096, "operations"),
        ('words = ["x"]\nshow = "all(x[i] <= x[j] for i in 1..n for j in 1..n)"', "x[i]", 4096, "operations"),
        ("list_size = 1", "2^5000 * x[i]", 3, "bits"),
        ("list_size = 1", "(x[i] + 1)^100000", 3, "bits"),
    ],
)
def test_the_size_limits(claim, term, n, limit):
    with pytest.raises(OutOfReachError, match=rf"SMT limit of \d+ {limit}"):
        smtlib_text(statement(claim, term=term), n)
