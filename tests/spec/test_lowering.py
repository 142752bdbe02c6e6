"""The core language against the plain evaluator. Every engine reads the first, and every witness meets the second."""

import random
from itertools import product

import pytest
from random_rules import CHECKS, CONSTRAINTS, rule_spec
from spec_samples import as_stored, step, with_step

from smtcheck.codes.checksums import checksums
from smtcheck.codes.evaluate import value_of
from smtcheck.codes.membership import is_admitted
from smtcheck.codes.steps import step_scope
from smtcheck.errors import InputError
from smtcheck.spec.arithmetic import OPERATIONS, span
from smtcheck.spec.loader import load_spec
from smtcheck.spec.lowering import lower_membership, lower_on_word, lower_step
from smtcheck.spec.syntax import COMPARISONS, Agree, Apply, Fold, Name, Num, Op, Symbol, op, substitute

CODE = """\
format = 1
alphabet = 3
exclude_constant = true
[sequence]
r = "r[i-1] + (x[i] != x[i-1])"
s = "sum(r[j] for j in i-1..i)"
[[check]]
name = "A"
term = "x[i]"
modulus = 2
[[check]]
name = "B"
term = "sum(s[j] for j in i..i+1) % 2"
range = "0..n-1"
"""
# The definitions reuse the names i and w of the built-in ones, to invite capture.
DECLARATIONS = """\
words = ["x", "z"]
positions = ["p"]
let."u[i]" = "sum(x[j] - z[j] for j in i..n)"
let."f(j, w)" = "sum(j * w[i] for i in 1..len(w))"
let."back(x)" = "word(x[len(x) + 1 - i] for i in 1..len(x))"
let.total = "sum(u[i] for i in 1..p)"
let.y = "delete(z, p)"
let.T = [[0, 3, -1], [2, 1, 5]]
"""
NEW_FUNCTIONS = [
    "longest_run({w})",
    "(longest_run({w}) {sign} {a})",
    "({a} {sign} longest_run({w}))",
    "T[{a} % 2][{b}]",
]
NEW_FUNCTIONS += ["ceil({a} / {b})", "floor({a} / ({b} - 3))", "ceil(log2({a} + 1) / 2 + floor({b} / 3))", "log2({a})"]
NEW_FUNCTIONS += ["floor(3 * log2(ceil({a} / 2) + 2))", "next_prime({a})", "xor({a}, {b})"]


class Core:
    """The core's meaning, written from its description alone."""

    def __init__(self, code, words):
        self.code, self.words, self.n = code, words, len(next(iter(words.values())))

    def of_word(self, formula, word, i=None):
        return self.value(lower_on_word(self.code, formula, word), {"n": self.n, "i": i})

    def total(self, check, word):
        summed = range(self.of_word(check.low, word), self.of_word(check.high, word) + 1)
        return sum(self.of_word(check.term, word, i) for i in summed)

    def value(self, expr, names):
        match expr:
            case Num(value):
                return value
            case Name(name):
                return names[name]
            case Symbol(word, None, index):
                return dict(enumerate(self.words[word], 1)).get(self.value(index, names), 0)
            case Symbol(word, sequence, index):
                i = self.value(index, names)
                return self.of_word(self.code.sequence(sequence).value, word, i) if i >= 1 else 0
            case Agree(left, right, number):
                check = self.code.checks[number]
                gap = self.total(check, left) - self.total(check, right)
                return int((gap % self.of_word(check.modulus, left) if check.modulus else gap) == 0)
            case Fold(kind, variable, low, high, body):
                summed = span(self.value(low, names), self.value(high, names), self.n)
                terms = [self.value(body, {**names, variable: i}) for i in summed]
                return int({"sum": sum, "all": all, "any": any}[kind](terms))
            case Op("if", (condition, then, otherwise)):
                return self.value(then if self.value(condition, names) else otherwise, names)
            case Op("and" | "or" as name, args):
                return int((all if name == "and" else any)(self.value(arg, names) for arg in args))
            case Apply(function, args):
                return function(*(self.value(arg, names) for arg in args))
            case Op(name, args):
                return OPERATIONS[name](*(self.value(arg, names) for arg in args))
        raise AssertionError(f"not in the core: {expr}")


def random_number(rng, depth, bound=()):
    def number():
        return random_number(rng, depth - 1, bound)

    def word():
        return random_word(rng, depth - 1, bound)

    def fold():
        name = rng.choice("ij")
        body = random_number(rng, depth - 1, (*bound, name))
        return f"{rng.choice(['sum', 'all', 'any'])}({body} for {name} in {number()} % 3..{rng.choice('np')})"

    if depth <= 0:
        return rng.choice(["0", "1", "2", "n", "q", "p", "total", *bound, *bound, *bound])
    return rng.choice(
        [
            lambda: f"({number()} {rng.choice(['+', '-', '*', '//', '%', '<', '==', '!=', 'and', 'or'])} {number()})",
            lambda: f"({number()} if {number()} else {number()})",
            lambda: f"{word()}[{number()} - 1]",
            lambda: f"{rng.choice(['u', 'r(x)', 's(z)'])}[{number()}]",
            lambda: f"({word()} {rng.choice(['==', '!='])} {word()})",
            lambda: f"{rng.choice(['len', 'wt', 'constant'])}({word()})",
            lambda: f"f({number()}, {word()})",
            lambda: rng.choice(["agree(x, z)", "agree(z, x, B)", "codewords(x)", "codewords(x, z)", "checksum(z, B)"]),
            fold,
            lambda: rng.choice(NEW_FUNCTIONS).format(a=number(), b=number(), w=word(), sign=rng.choice(COMPARISONS)),
            lambda: rng.choice(NEW_FUNCTIONS).format(a=number(), b=number(), w=word(), sign=rng.choice(COMPARISONS)),
        ]
    )()


def random_word(rng, depth, bound):
    if depth <= 0:
        return rng.choice(["x", "z", "y", '"021"', '"1"', '""'])
    inner = random_word(rng, depth - 1, bound)
    a, b = (random_number(rng, depth - 2, bound) for _ in range(2))
    body = random_number(rng, depth - 1, (*bound, "i"))
    built = f"word({body} for i in 1..n - {rng.choice('013')})"
    two = f"{rng.choice(['insert', 'substitute', 'E'])}({inner}, {a}, {b})"
    return rng.choice([inner, built, two, f"{rng.choice(['delete', 'flip'])}({inner}, {a})", f"back({inner})"])


@pytest.mark.parametrize("seed", range(4))
def test_whatever_has_a_plain_value_has_the_same_in_the_core(seed):
    rng, seen = random.Random(seed), []
    for _ in range(50):
        text = random_number(rng, 3)
        statement = (
            as_stored(with_step(f"{DECLARATIONS}given = '{text}'\nimpossible = true", CODE)).claim("step").statement
        )
        (lowered,) = lower_step(statement).conditions
        for n in (2, 3, 4):
            words = {name: tuple(rng.choices(range(3), k=n)) for name in "xz"}
            values = {"p": rng.randint(1, n)}
            try:
                plain = value_of(statement.premises[0], step_scope(statement, n, list(words.values()), values))
            except InputError:
                continue
            assert Core(statement.code, words).value(lowered, {"n": n, **values}) == plain, (text, words, values)
            seen.append(plain)
    assert len(seen) > 100
    assert len(set(seen)) > 3


@pytest.mark.parametrize("name", ["scn", "tenengolts", "helberg", "gabrys-list2", "guruswami-hastad", "pi-zhang"])
def test_checks_mean_the_same_in_the_core(name):
    code, rng = load_spec(name).code, random.Random(1)
    for n in (2, 5, 6):
        word = tuple(rng.choices(range(code.alphabet), k=n))
        assert tuple(Core(code, {"w": word}).total(check, "w") for check in code.checks) == checksums(code, word)


@pytest.mark.parametrize("sign", COMPARISONS)
def test_the_longest_run_in_every_comparison(sign):
    for text in (f"longest_run(x) {sign} k", f"k {sign} longest_run(x)", f"longest_run(x) + 0 {sign} k"):
        statement = step(f'words = "x"\nintegers.k = "-1..n+1"\ngiven = "{text}"\nimpossible = true')
        (lowered,) = lower_step(statement).conditions
        for word, k in product(product((0, 1), repeat=4), range(-1, 6)):
            plain = value_of(statement.premises[0], step_scope(statement, 4, [word], {"k": k}))
            assert Core(statement.code, {"x": word}).value(lowered, {"n": 4, "k": k}) == plain, (text, word, k)


@pytest.mark.parametrize("seed", range(8))
def test_membership_is_the_same_in_the_core(seed):
    rng = random.Random(seed)
    checks = [check | {"residue": rng.randint(0, 1)} for check in rng.sample(CHECKS, 1)]
    code = rule_spec([{"deletions": 1}], checks, require=rng.sample(CONSTRAINTS, 1), exclude_constant=seed < 4).code
    for word in product((0, 1), repeat=4):
        core = Core(code, {"w": word})
        assert all(core.value(part, {"n": 4}) for part in lower_membership(code, "w")) == is_admitted(code, word)


def test_a_reachable_fault_stays_in_the_core():
    statement = step('words = "x"\nlet.inverse = "1 // x[1]"\ngiven = "x[2]"\nshow = "inverse >= 0"', CODE)
    premise, negated = lower_step(statement).conditions
    core = Core(statement.code, {"x": (0, 1)})
    assert core.value(premise, {"n": 2}) == 1
    with pytest.raises(InputError, match="division by zero"):
        core.value(negated, {"n": 2})


def test_substitution_captures_no_name():
    """A step and a sequence are lowered apart, so their bound names can coincide."""
    bound = Name("j#0")
    value = Fold("sum", bound.name, Num(1), Num(2), op("*", Name("i"), bound))
    assert Core(None, {"x": (0, 0)}).value(substitute(value, "i", bound), {bound.name: 10}) == 30
