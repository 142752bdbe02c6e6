"""A spec that reads differently from how it was meant is refused or warned of, and a correct one is left alone."""

import itertools
import random

import pytest
from spec_samples import VT, as_stored, changed, refusal, with_step

from smtcheck.codes.evaluate import base_scope, evaluate
from smtcheck.errors import InputError
from smtcheck.spec.loader import bundled_names, load_spec, spec_from_text
from smtcheck.spec.model import Code
from smtcheck.spec.slips.survey import Survey

DECLARED = """words = ["x", "x'"]
positions = ["d", "e", "f"]
integers = { a = "0..1", k = "0..n" }
let = { last = "n", "u[i]" = "x[i] - x'[i]", "either(s, t)" = "s or t", y = "delete(x, d)" }
"""


def shows(text):
    """The conclusion is on line 21."""
    return with_step(f"{DECLARED}show = '''{text} '''")


def code(*checks, q=2, **sequences):
    """Each check is `term; modulus; range`, and the first one's term is on line 4."""
    tables = [zip(("term", "modulus", "range"), check.split(";"), strict=False) for check in checks]
    lines = ["[[check]]\n" + "".join(f"{key} = '{text}'\n" for key, text in table if text.strip()) for table in tables]
    named = "".join(f"{name} = '{value}'\n" for name, value in sequences.items())
    return f"format = 1\nalphabet = {q}\n{''.join(lines)}[sequence]\n{named}[[channel]]\ndeletions = 1\n"


ALWAYS_TRUE = [
    *("d = 1 or n", "x_d - x_e = 1 or -1", "d or e = 1", "d and e < n", "1 or 2 = d", "d = 1 or (2)", "not d"),
    *("d = 1 or n - 1", "e = d or n + 1 - d", "e = d or d + 1", "e = d or d - n - 1", "x_d = 0 or q - 1"),
    *("d implies e = 1", "d = 1 implies e", "d = 1 ∨ n", r"d = 1 \lor n", "d = 1 or last"),
    *("d = 1 or len(x)", "d = 1 or len(y)", "d = 1 or min(e, f)", "d = 1 or 2^k", "d = 1 or n // 2", "d = 1 or e*f"),
    *("all(x[j] = 0 or j for j in 1..n)", "d = 1 or x_e + 1", "wt(x) = 0 or n"),
]


@pytest.mark.parametrize("text", ALWAYS_TRUE)
def test_an_operand_that_is_never_zero_is_refused(text):
    assert "is never 0" in refusal(shows(text))


@pytest.mark.parametrize("text", ["n^2\xad1", "n \xad q + 1", "n\xad1", "2*n \xad 1", "\xad1 + n", "n\xad(q)"])
def test_a_soft_hyphen_before_an_operand_is_refused(text):
    message = refusal(changed("n+1", text))
    assert message.startswith("spec.toml:7 (modulus): an invisible soft hyphen")


def test_a_soft_hyphen_is_refused_in_a_range_and_passed_over_inside_a_word():
    assert "soft hyphen" in refusal(code("x[i];;1..n^2\xad1"))
    assert spec_from_text(shows("code\xadwords(x, x')\xad")).claims == spec_from_text(shows("codewords(x, x')")).claims


@pytest.mark.parametrize("text", [shows("d = 1 or n"), changed("n+1", "n^2\xad1")], ids=["or", "hyphen"])
def test_a_stored_spec_keeps_its_reading_and_warns(text):
    assert as_stored(text).warnings == (refusal(text),)


WARNED = [
    *(
        (shows(text), "beside a condition")
        for text in ("d = 1 or k", "k or d = 1", "e = d or d - 1", "u_d implies a = 1")
    ),
    (shows("d + 1"), "always true"),
    (shows("either(d = 1, n)"), "always true"),
    *(
        (shows(text), "one branch")
        for text in ("d = 1 if n = 1 else n", "d = e if d < e else e", "x_d = 0 if d = 1 else 1")
    ),
    (shows("d = (e-1 or e-2)"), "is a truth value"),
    (shows("d != e or d != e+1"), "`and` may be meant"),
    (shows("x_1 x_2 = x'_1 x'_2"), "not subwords"),
    (shows(r"x_d x_{d+1} \ne y_d y_{d+1}"), "not subwords"),
    (shows(r"x_1 = ~y_1 \land n > 1"), "~ is a space"),
    (shows("d >= 2\n-d >= -n"), "goes on from the one above"),
    (shows("d + e % 2 == 1"), "reduces only `e`"),
    (shows("x[d] == (y[d] ^ d % 2)"), "XOR"),
    (code("i * (x_i ⊕ x_{i+1}); 2*n", q=3), "not a sum modulo q"),
    (shows("all(j for j in 1..n)"), "always true"),
    (shows("(1 if d else 0) = a"), "always true"),
    (with_step('positions = "d"\nshow = ["d = 1", "n"]'), "always true"),
    (shows("d != 1 or d != n"), "`and` may be meant"),
    (shows("d != e != f"), "only neighbours"),
    (shows("d < e > f"), "only neighbours"),
    (shows("d = 1 implies e = 1 and f = 1 implies a = 1"), "each implication in brackets"),
    (shows("not x[d] + x[e]"), "covers the whole"),
    (shows("-1^d = 1"), "(-1)^k"),
    (shows("x == x"), "with itself"),
    (shows("x[d] <= x[d] + 1"), "with itself"),
    (shows("x[d] - x[d] = a"), "from itself"),
    (shows("agree(x, x)"), "twice"),
    (shows("x[d] = 2"), "`alphabet`"),
    (shows("x_d x_e = 10"), "is a product"),
    (shows("x_d x_e = 01"), "decimal"),
    (shows("d - e % 3 == 0"), "reduces only `e`"),
    (shows("(d - e) % n + 1 == 0"), "`n` alone"),
    (shows("d % n+1 == e % n+1"), "`n` alone"),
    (shows("(d - e) % 2*n == 0"), "`2` alone"),
    (shows("wt(x) == wt(x') % 4"), "congruence"),
    (shows("x[0] = a"), "outside the word"),
    (shows("x[-1] = a"), "outside the word"),
    (shows("y[n] = a"), "outside the word"),
    (shows("all(x[j] = 0 for j in n..1)"), "always empty"),
    (shows("all(x[j] = 0 for j in d..1)"), "nearly always empty"),
    (shows("all(x[j] = x'[j] for j in 0..n-1)"), "count from 1"),
    (shows("all(x[d] = 0 for j in 1..n)"), "loop variable j"),
    (shows("min(n, 1,000) > d"), "without commas"),
    (shows("d <= n--1"), "two minus signs"),
    (shows("u_d = +-1"), "two cases"),
    (with_step('integers.a = "n..1"\nshow = "a > 5"'), "always empty"),
    (with_step('positions = "d"\ngiven = "d < n"\nshow = "d < n"'), "one of the premises"),
    (VT + 'lengths = "2,048"', "without commas"),
    (VT + 'note = "\\frac12 of the words"', "single quotes"),
    (code("(i+1)*x[i]; n+1; 0..n-1"), "count from 1"),
    (code("i*x[i-1]; n+1", "x[i]; 2"), "count from 1"),
    (code("(i+1)*a[i]; n; 0..n-2", "x[i]; q", q=4, a="x[i+1] >= x[i]"), "count from 1"),
    (code("i*x[i]; n+1; 1..n-1"), "no check reads x[n]"),
    (code("i*x[i+1]; n+1"), "no check reads x[1]"),
    (code("i*x[i]; n+1; n..1"), "always empty"),
    (code("sum(i*x[i] for i in 1..n); 2*n"), "only the summand"),
    (code(r"\sum_{j=1}^n j x_j; 2*n"), "only the summand"),
    (code("r[n]; 13", r="r[i-1] + x[i]"), "only the summand"),
    (code("i; n+1"), "never reads x"),
    (code("w[i]; n+1", w="1 + w[i-1]"), "never reads x"),
    (code("i*x[i]; 1"), "modulo 1"),
    (code("i * (x_i != x_i+1); 2*n"), "x_{i+1}"),
    (code("i * x_i x_i+1; 2*n"), "x_{i+1}"),
    (code("i * a[i]; n", a="x_i+1 >= x_i"), "x_{i+1}"),
    (code("i * (x_i != x_i−1); 2*n"), "x_{i-1}"),
    (code("i * (x_i - x_i + 1); 2*n"), "x_{i+1}"),
    (code("2^i-1 x_i"), "a weight needs brackets"),
    (code("n+1-i * x[i]; n+1"), "a weight needs brackets"),
    (code("i * (x[i] ^ x[i+1]); 2*n"), "XOR"),
    (code("i * (x[i] ^ 1); 2*n"), "XOR"),
    (code("i * s[i]; 2*n", s="s[i-1] ^ x[i]"), "XOR"),
    (code("i * s[i]; 2*n", s="s[i-1] + x[i] % 2"), "reduces only"),
    (code("i * x[i] != x[i+1]; 2*n"), "one comparison"),
    (code("r[i]; 2*n", r="r[i-1] + x[i] != x[i-1]"), "one comparison"),
    (code("i * x[i] % (n+1)"), "key of its own"),
    (code("i * x[i] % 2; 2*n", q=4), "applies to the whole"),
    (code("i * x[i] // 2; 2*n", q=4), "applies to the whole"),
    (changed("deletions", "asymmetric", code("i*(x[i] == 1); n+1", q=3)), "only turns a 1 into a 0"),
]


@pytest.mark.parametrize(("text", "cause"), WARNED, ids=[f"{at}-{cause}" for at, (_, cause) in enumerate(WARNED)])
def test_a_likely_slip_earns_one_warning_with_its_place(text, cause):
    (warning,) = spec_from_text(text).warnings
    assert warning.startswith("spec.toml:")
    assert cause in warning


CORRECT = [
    *map(shows, ("either(x[1], 1)", "x_1 * x_2 = y_1 * y_2", "d = 1 if e = 1 else true", "d = (1 if e = 1 else n)")),
    *map(shows, (r"d~=~e \land n > 1", "d >= 2\n - e and d < n", "d - d % 2 == 0", "a = (x_d or x_e)")),
    with_step('positions = "d"\nlet.strict = 1\nshow = "strict implies (d < n if strict else d <= n)"'),
    *map(shows, ("d = 1 or d = n", "d = 1 or true", "a or d = 1", "x_d or x_e = 1", "d % 2 or d = 2", "not k")),
    *map(shows, ("either(a, d = 1)", "constant(x) or agree(x, x')", "1 <= d != n", "x[d-1] < x[d] > x[d+1]")),
    *map(shows, ("x_d != x_e != x_f", "a implies (d = 1 implies e = 1)", "x[d % n + 1] = a", "d % n + 1 == e")),
    *map(
        shows,
        ("n - 1 < n", "all(x[j] = x[j+1] for j in 0..n-1)", "(-1)^x[d] = 1", "u_d >= u_{d+1}", "d != e or d != f"),
    ),
    *map(shows, ('x == "0110"', "sum(x[j] for j in 1..n for l in 1..j) >= k", "x_d-x_e <= 1", "(d - e) % (2*n) == 0")),
    code("i*x[i]; n+1; 0..n"),
    code("(i+1)*x[i+1]; n+1; 0..n-1"),
    code("i*(x[i] != x[i-1]); 9*n; 1..n+1", "1 - x[i]; 3", "i - i*x[i]", "i*(2x_i-1)", "x[i]^2; 5", "2^x[i]"),
    code("sum(x[j] for j in 1..n); 3; 1..1", "x[n]", "x[i] * sum(1 - x[j] for j in i+1..n); 3"),
    code("r_i(r_i-1); 16n^2+1", "r[i]; 13; n+1..n+1", "r[n]", r="r[i-1] + (x[i] != x[i-1])"),
    code("i * x[2*i-1]; n//2 + 1; 1..n//2", "i * x[2*i]; 3; 1..n//2", "x[2*i]; 2; 1..n/2"),
    code("i * (x[i] // 2); 2*n", "i * (x[i] % 2); 2*n", "x[i] % 2", "i*(i+1)*x[i] // 2; n^2", q=4),
    code("i*s[i]; 5*4; 1..n-1", "s[i]; 2; 1..n-1", "x[i]; 7", q=4, s="[x_(i+1) >= x_i]"),
    code("i*s[i]; 2*n", s="(s[i-1] + x[i]) % 2"),
    code("(i % 3) * x[i]; 3", "i // 3 * x[i]; 3", "i % 3 * x[i]; 3", "i // 4 % 2 * x[i]; 2", "i*x[i] % 11; 11"),
    code("2^(i-1) x_i", "2^{i-1} x_i", "(q-1-x[i]) * i", "x_i x_{i+1}", "x[i] > x[i+1]", q=4),
    code("i*x[i]; n//3 + 1; 1..n//3", "(i - n//3)*x[i]; n//3 + 1; n//3+1..2*n//3", "i*x[2*n//3 + i]; 4; 1..n//3"),
    code("(2*x[i] % 10 + 2*x[i] // 10) if (n - i) % 2 else x[i]; 10", "2*x[i] // 10 + 2*x[i] % 10; 10", q=10),
    code("sum(j^4 for j in 1..i) * x[i]; 5*n^5"),
    code("w[i]*x[i]; w[n+1]", q=3, w="1 + 2*(w[i-1] + w[i-2])"),
    code("r[i] * (x[i] == x[i-1]); 7; 2..n", r="1 if i == 1 else r[i-1] + (x[i] != x[i-1])"),
    code("1 - x[i];; 1..n-3", "2^(n-i) * x[i];; n-2..n"),
]


@pytest.mark.parametrize("text", CORRECT, ids=range(len(CORRECT)))
def test_a_correct_idiom_earns_none(text):
    assert spec_from_text(text).warnings == ()


@pytest.mark.parametrize("name", bundled_names())
def test_no_bundled_spec_warns(name):
    assert load_spec(name).warnings == ()


def _arithmetic(rng, depth):
    if not depth:
        return rng.choice(["n", "d", "k", "q", "0", "1", "3", "x[d]", "(d < k)"])
    shapes = ["({} + {})", "({} - {})", "({} * {})", "({} // {})", "({} / {})", "({} % {})", "({} // 3 - {})"]
    shapes += ["min({}, {})", "max({}, {})", "abs({} - {})", "({} if x[k] else -{})", "({})^(x[k] * {})"]
    return rng.choice(shapes).format(_arithmetic(rng, depth - 1), _arithmetic(rng, rng.randrange(depth)))


def test_the_bounds_behind_a_refusal_hold_of_every_value():
    rng, compared = random.Random(1), 0
    for _ in range(100):
        body = f'words = "x"\npositions = "d"\nintegers.k = "0..n"\nshow = "{_arithmetic(rng, 3)}"'
        spec = spec_from_text(with_step(body))
        tree = spec.claim("step").statement.conclusion.tree
        bounds = Survey(spec).bounds(tree)
        for n, bit in itertools.product((2, 3, 7), (0, 1)):
            for d, k in itertools.product({1, 2, n}, {0, 1, n}):
                try:
                    value = evaluate(tree, base_scope(Code(), n) | {"x": ((bit, 1 - bit) * n)[:n], "d": d, "k": k})
                except InputError:
                    continue
                assert bounds.least - 1e-6 <= value <= bounds.most + 1e-6, body
                compared += 1
    assert compared > 2000


def test_a_long_chain_of_definitions_still_loads():
    chain = "".join(f'let."f{k + 1}(a)" = "f{k}(a)"\n' for k in range(198))
    assert spec_from_text(with_step(f'let."f0(a)" = "a"\n{chain}show = "f198(n) > 1"')).warnings == ()
    assert spec_from_text(changed("x[i]", "f198(x[i])", changed("title", f'let."f0(a)" = "a"\n{chain}title'))).claims
