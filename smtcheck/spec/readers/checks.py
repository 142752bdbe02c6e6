"""Read each [[check]]."""

from dataclasses import replace

from smtcheck.spec.constants import constant_value
from smtcheck.spec.files.document import Entry
from smtcheck.spec.model import Check, Formula
from smtcheck.spec.printing import expression_text
from smtcheck.spec.readers.formulas import Scope
from smtcheck.spec.readers.names import used_names
from smtcheck.spec.syntax import Expr, Fold, Name, Num, map_children, op


def read_check(table: Entry, name: str, whole: Scope, of_the_word: set[str]) -> Check:
    """`whole` knows the word and its sequences, but no position. `of_the_word` names those that depend on the word."""
    rule = "a range or a residue is the same for every word, so it cannot mention"
    fixed = whole.without({word: f"{rule} {word}" + ", which depends on x" * (word != "x") for word in of_the_word})
    if ("term" in table) == ("value" in table):
        raise table.error(
            "[[check]] needs `term`, or `value` in place of `term` and `range`" + ", not both" * ("term" in table)
        )
    if "term" in table:
        low, high = fixed.bounds(table["range"]) if "range" in table else fixed.bounds(table, "1..n")
        check = Check(name, whole.adding(["i"]).formula(table["term"]), low, high, None)
    elif "range" in table:
        raise table["range"].error("a `value` is not summed, so it has no range")
    else:
        check = _of_value(name, whole.formula(table["value"]), of_the_word)
    residue = fixed.formula(table["residue"]) if "residue" in table else None
    check = replace(check, modulus=_modulus(table["modulus"], whole) if "modulus" in table else None, residue=residue)
    if check.modulus is None or of_the_word.isdisjoint(used_names(check.modulus.tree)):
        return check
    total = check.term.tree if check.whole else Fold("sum", "i", check.low.tree, check.high.tree, check.term.tree)
    reduced = replace(check.modulus, tree=op("reduce", total, check.modulus.tree))
    return replace(_whole(name, reduced), residue=residue, written=check)


def _of_value(name: str, value: Formula, of_the_word: set[str]) -> Check:
    """A value that is a sum over positions becomes a term and a range, which the engines know more about."""

    def part(tree: Expr) -> Formula:
        return Formula(tree, expression_text(tree), value.place)

    match value.tree:
        case Fold("sum", variable, low, high, body) if of_the_word.isdisjoint(used_names(op("-", high, low))):
            return Check(name, part(_swapped(body, {variable: "i", "i": variable})), part(low), part(high), None)
    return _whole(name, value)


def _swapped(expr: Expr, names: dict[str, str]) -> Expr:
    expr = map_children(expr, lambda child: _swapped(child, names))
    if isinstance(expr, Fold):
        return replace(expr, variable=names.get(expr.variable, expr.variable))
    return Name(names.get(expr.name, expr.name)) if isinstance(expr, Name) else expr


def _whole(name: str, value: Formula) -> Check:
    one = Formula(Num(1), "1", value.place)
    return Check(name, value, one, one, None, whole=True)


def _modulus(entry: Entry, scope: Scope) -> Formula:
    modulus = scope.formula(entry)
    value = constant_value(modulus.tree)
    if value is not None and value < 1:
        raise entry.error("a modulus must be positive; for sums that are equal outright, leave it out")
    return modulus
