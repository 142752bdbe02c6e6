"""The word functions that every step may use, defined in the step language itself."""

from smtcheck.spec.model import Definition, Formula
from smtcheck.spec.parser import parse_expression


def _built_in(name: str, parameters: str, body: str) -> Definition:
    return Definition(name, tuple(parameters), False, Formula(parse_expression(body), body, f"built-in {name}"))


PRELUDE = (
    _built_in("wt", "w", "sum(w[i] != 0 for i in 1..len(w))"),
    _built_in("constant", "w", "all(w[i] == w[i+1] for i in 1..len(w)-1)"),
    _built_in("delete", "wd", "word(w[i] if i < d else w[i+1] for i in 1..len(w)-1)"),
    _built_in("insert", "wpa", "word(w[i] if i < p else a if i == p else w[i-1] for i in 1..len(w)+1)"),
    _built_in("substitute", "wea", "word(a if i == e else w[i] for i in 1..len(w))"),
    _built_in("flip", "we", "word(q - 1 - w[i] if i == e else w[i] for i in 1..len(w))"),
    _built_in("E", "wde", "delete(flip(w, e), d)"),
)
