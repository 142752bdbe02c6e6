"""The kernel's arithmetic rules as inductions: two solvers prove each, and both refute each false variant."""

import re
from importlib.resources import files

import pytest
from smtlib import ask_cvc5, ask_z3

MOST_SIGN_CHANGES = 3  # the scripts spell the moment rule out up to here

SCRIPTS = {
    path.name.removesuffix(".smt2"): path.read_text(encoding="utf-8")
    for path in (files("smtcheck.kernel") / "inductions").iterdir()
}
both_solvers = pytest.mark.parametrize("ask", [ask_z3, ask_cvc5])

# (script, the obligation that must then fail, text, its replacement)
FALSE_VARIANTS = [
    ("summation_by_parts", "base", "(* (w 0) (u 1)) (right j)", "(* (w 1) (u 1)) (right j)"),
    ("summation_by_parts", "step", "(- (w j) (w (- j 1)))", "(- (w (+ j 1)) (w j))"),
    ("summation_by_parts", "conclusion", "(assert (= (u (+ N 1)) 0))", ""),
    ("bound_envelope", "base, upwards", "(* s (- j 1))", "(* s (- j 2))"),
    ("bound_envelope", "step, upwards", "(* s (- j 1))", "(- j 1)"),
    ("bound_envelope", "base, downwards", "(- (+ N 1) j)", "(- N j)"),
    ("bound_envelope", "step, downwards", "(abs (- (u j) (u (+ j 1))))", "(- (u j) (u (+ j 1)))"),
    ("bound_envelope", "conclusion", "(min M", "(min (- M 1)"),
    ("bound_sum", "base", "(<= (abs (total j))", "(< (abs (total j))"),
    ("bound_sum", "step", "(abs (c j))", "(c j)"),
    ("bound_sum", "conclusion", "(< (bound N) m)", "(<= (bound N) m)"),
    ("positive_weights", "base", "(<= 1 i j)", "(<= 0 i j)"),
    ("positive_weights", "step", "(> (c k) 0)", "(>= (c k) 0)"),
    ("positive_weights", "conclusion", "(assert (= (total N) 0))", ""),
    ("moment_0", "step", "(assert (>= (signed (u k)) 0))", ""),
    ("moment_0", "conclusion", "(<= 1 i N)", "(<= 1 i (+ N 1))"),
]
for m in range(1, MOST_SIGN_CHANGES + 1):
    FALSE_VARIANTS += [
        (f"moment_{m}", "base", "(<= 1 i last)", "(<= 0 i last)"),
        (f"moment_{m}", "step, expansion", "(* (- 2) ", "(* 2 "),
        # The sign of u(1) left free.
        (f"moment_{m}", "step, sign: for any", "(assert follows-pattern)", "(assert (or (= k 1) follows-pattern))"),
        # A factor that vanishes at its turn.
        (f"moment_{m}", "step, sign: these", "(+ (* 2 p) 1)", "(* 2 p)"),
        # One moment too few.
        (f"moment_{m}", "conclusion", f" moment{m}))\n(assert (<= 1 i N))", "))\n(assert (<= 1 i N))"),
    ]


def obligations(script):
    """Each obligation's name, and a script for it alone."""
    definitions, *blocks = script.split("(push 1)")
    return {re.search(r'\(echo "(.*)"\)', block)[1]: f"{definitions}(push 1){block}" for block in blocks}


def test_every_rule_has_a_script_and_a_false_variant():
    moments = {f"moment_{m}" for m in range(MOST_SIGN_CHANGES + 1)}
    assert SCRIPTS.keys() == {"summation_by_parts", "bound_envelope", "bound_sum", "positive_weights", *moments}
    assert SCRIPTS.keys() == {variant[0] for variant in FALSE_VARIANTS}


@both_solvers
@pytest.mark.parametrize("name", sorted(SCRIPTS))
def test_every_obligation_is_proved(name, ask):
    named = obligations(SCRIPTS[name])
    assert {re.match(r"\w+", title)[0] for title in named} == {"base", "step", "conclusion"}
    assert ask(SCRIPTS[name]) == ["unsat"] * len(named)


@pytest.mark.parametrize("name", sorted(SCRIPTS))
def test_no_obligation_has_contradictory_hypotheses(name):
    hypotheses, goals = re.subn(r"\(assert \(not .*?(?=\(check-sat\))", "", SCRIPTS[name], flags=re.DOTALL)
    assert goals == len(obligations(SCRIPTS[name]))
    assert ask_z3(hypotheses) == ["sat"] * goals


@both_solvers
@pytest.mark.parametrize(("name", "obligation", "text", "replacement"), FALSE_VARIANTS)
def test_a_false_variant_is_refuted(name, obligation, text, replacement, ask):
    (script,) = (script for title, script in obligations(SCRIPTS[name]).items() if title.startswith(obligation))
    assert text in script
    assert ask(script.replace(text, replacement)) == ["sat"]
