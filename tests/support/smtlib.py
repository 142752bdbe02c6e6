"""Run an SMT-LIB script, as it stands, through Z3 or cvc5. Each gives the answers to its check-sat commands."""

import re

import pytest
import z3

# Both solvers give up with `unknown` after this long, so a broken formula fails its test and does not hang it.
PATIENCE_MS = 120_000


def _answers(output):
    assert "(error" not in output, output
    return re.findall(r"^(?:sat|unsat|unknown)\b", output, re.MULTILINE)


def ask_z3(script):
    context = z3.Context()
    return _answers(z3.Z3_eval_smtlib2_string(context.ref(), f"(set-option :timeout {PATIENCE_MS})\n{script}"))


def ask_cvc5(script, **options):
    cvc5 = pytest.importorskip("cvc5", reason="cvc5 is an optional extra: pip install 'smtcheck[cvc5]'")
    solver = cvc5.Solver(cvc5.TermManager())
    defaults = {"incremental": "true", "strict-parsing": "true", "tlimit-per": str(PATIENCE_MS)}
    for option, value in (defaults | options).items():
        solver.setOption(option, value)
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "script")
    output = ""
    while not (command := parser.nextCommand()).isNull():
        output += command.invoke(solver, parser.getSymbolManager())
    return _answers(output)
