"""Why a step's conclusion is false on a witness: the innermost part that fails, and the values in it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from smtcheck.codes.evaluate import Scope, evaluate
from smtcheck.codes.words import word_text
from smtcheck.errors import InputError
from smtcheck.report.text import brief_word, number_text
from smtcheck.spec import limits
from smtcheck.spec.model import Code, Definition, Step
from smtcheck.spec.printing import expression_text
from smtcheck.spec.syntax import COMPARISONS, Call, Digits, Expr, Fold, Name, Num, Op, Read, children

_MOST_VALUES = 8


@dataclass(frozen=True)
class Failure:
    part: str
    bindings: tuple[tuple[str, int], ...]  # of the `all` ranges and definitions on the way to it
    reading: str  # the part with its values put in, or those values

    def text(self) -> str:
        where = ", ".join(f"{name} = {number_text(value)}" for name, value in self.bindings)
        return self.part + f" at {where}" * bool(where) + f", {self.reading}" * bool(self.reading)


def value_or_none(expr: Expr, scope: Scope) -> Any:
    """A definition need not have a value on the witness, if a premise guards it."""
    try:
        return evaluate(expr, scope)
    except InputError:
        return None


def value_text(value: Any, code: Code) -> str | None:
    if isinstance(value, int):
        return number_text(value)
    if isinstance(value, tuple) and all(0 <= symbol < limits.ALPHABET for symbol in value):
        return brief_word(word_text(value, code if max(value, default=0) < code.alphabet else Code()))
    return None


def find_failure(step: Step, outermost: Scope) -> Failure | None:
    if step.conclusion is None or value_or_none(step.conclusion.tree, outermost) != 0:
        return None
    definitions = {definition.name: definition for definition in step.definitions}
    expr = step.conclusion.tree
    bound: dict[str, Any] = {}
    trail: list[tuple[str, int]] = []
    while (inner := _narrow(expr, {**outermost, **bound}, bound, definitions)) is not None:
        if value_or_none(inner[0], {**outermost, **inner[1]}) != 0:
            break
        trail += [(k, v) for k, v in inner[1].items() if isinstance(v, int) and (k, v) not in trail]
        expr, bound = inner
    return Failure(expression_text(expr), tuple(trail), _reading(expr, {**outermost, **bound}, step.code))


def _reading(expr: Expr, scope: Scope, code: Code) -> str:
    shown = {side: value_text(value_or_none(side, scope), code) for side in _compared(expr)}
    if isinstance(expr, Op) and expr.op in COMPARISONS and None not in shown.values():
        return f"which reads {shown[expr.args[0]]} {expr.op} {shown[expr.args[1]]}"
    known = [(side, value) for side, value in shown.items() if value and not isinstance(side, Num | Digits)]
    values = [f"{expression_text(side)} = {value}" for side, value in known[:_MOST_VALUES]]
    return f"where {', '.join(values)}" if values else ""


def _narrow(
    expr: Expr, scope: Scope, bound: dict[str, Any], definitions: dict[str, Definition]
) -> tuple[Expr, dict[str, Any]] | None:
    """A part of a false expression that is to blame by itself, with the names bound there."""
    match expr:
        case Op("and", parts):
            return next((part, bound) for part in parts if not evaluate(part, scope))
        case Op("or", (Op("not"), consequent)):
            return consequent, bound
        case Op("if", (condition, then, otherwise)):
            return then if evaluate(condition, scope) else otherwise, bound
        case Fold("all", variable, low, high, body):
            span = range(evaluate(low, scope), evaluate(high, scope) + 1)
            return next((body, bound | {variable: i}) for i in span if not evaluate(body, {**scope, variable: i}))
        case Name(name) | Call(name) | Read(Name(name)) if name in definitions and name not in bound:
            args = (expr.index,) if isinstance(expr, Read) else children(expr)
            definition = definitions.pop(name)
            if len(args) == len(definition.parameters):
                values = [evaluate(arg, scope) for arg in args]
                return definition.body.tree, dict(zip(definition.parameters, values, strict=True))
    return None


def _compared(expr: Expr) -> Iterator[Expr]:
    match expr:
        case Op(sign, sides) if sign in COMPARISONS:
            yield from sides
        case Op("and" | "or" | "not", parts):
            for part in parts:
                yield from _compared(part)
