"""Fuzz the expression parser or the loader: python tests/fuzz/fuzz_spec.py expression|file CORPUS -max_total_time=90

Needs atheris. A finding is any exception but `InputError`, a refusal that names no file or holds a control character,
or a tree that does not parse back from its printed form.
"""

import sys
from contextlib import suppress

import atheris

with atheris.instrument_imports(include=["smtcheck.spec"]):
    from smtcheck.codes.steps import unmet_condition
    from smtcheck.errors import InputError
    from smtcheck.jobs.probe import check_defined
    from smtcheck.spec.files.text import decode
    from smtcheck.spec.loader import spec_from_sources, spec_from_text
    from smtcheck.spec.model import Source, Step
    from smtcheck.spec.parser import parse_expression
    from smtcheck.spec.printing import expression_text
    from smtcheck.spec.restate import restate

STEP = """format = 1
sequence.r = "r[i-1] + x[i]"
check = {name = "C", term = "r[i]"}
[[claim]]
id = "step"
words = ["x", "x'"]
let = {"u[i]" = "x[i] - x'[i]", "f(a, w)" = "w[a]"}
show = '''EXPRESSION'''
"""


def use(spec):
    restate(spec, spec.claims)
    assert all(warning.isprintable() for warning in spec.warnings)
    for statement in (claim.statement for claim in spec.claims):
        with suppress(InputError):
            check_defined(statement, 3)
            if isinstance(statement, Step):
                values = {variable.name: 1 for variable in statement.variables}
                unmet_condition(statement, 3, [(0, 1, 1)] * len(statement.words), values)


def fuzz_expression(data):
    text = data.decode(errors="ignore")
    try:
        tree = parse_expression(text)
    except InputError as refusal:
        assert str(refusal).isprintable()
        return
    try:
        assert parse_expression(expression_text(tree)) == tree
    except InputError as refusal:
        assert "limit" in str(refusal)
    if "'''" not in text:
        with suppress(InputError):
            use(spec_from_text(STEP.replace("EXPRESSION", text)))


def fuzz_file(data):
    try:
        # From sources, so that `extends` opens no file.
        spec = spec_from_sources([Source("f.toml", decode(data, "f.toml").text)])
    except InputError as refusal:
        assert str(refusal).startswith("f.toml:")
        assert str(refusal).isprintable()
        return
    use(spec)


if __name__ == "__main__":
    target = {"expression": fuzz_expression, "file": fuzz_file}[sys.argv.pop(1)]
    atheris.Setup(sys.argv, target)
    atheris.Fuzz()
