"""The plain evaluator. It reads expressions as parsed, so it shares no rewriting with the encoders."""

from collections.abc import Callable, Mapping
from itertools import groupby
from typing import Any, TypeAlias

from smtcheck.spec.arithmetic import OPERATIONS, UndefinedError, span
from smtcheck.spec.functions import as_application, entry
from smtcheck.spec.model import Code, Definition, Formula, Word
from smtcheck.spec.prelude import PRELUDE
from smtcheck.spec.syntax import Apply, Call, Digits, Expr, Fold, Name, Num, Op, Read, Table

# Names stand for integers, words (tuples), functions (which also serve for sequences) and `Lazy` values.
# The loader has checked the types.
Scope: TypeAlias = Mapping[str, Any]
_FOLDS: dict[str, Callable[[list[int]], Any]] = {
    "sum": sum,
    "all": lambda values: int(all(values)),
    "any": lambda values: int(any(values)),
    "word": tuple,
}


class Lazy:
    """A definition without parameters: evaluated when first used, so a premise may guard it."""

    def __init__(self, compute: Callable[[], Any]) -> None:
        self.get = _remembering(compute)


def _remembering(function: Callable[..., Any]) -> Callable[..., Any]:
    """Scopes are made by the thousand, and `functools.cache` takes ten times as long to set up."""
    known: dict[tuple[Any, ...], Any] = {}

    def remembered(*args: Any) -> Any:
        if args not in known:
            known[args] = function(*args)
        return known[args]

    return remembered


def value_of(formula: Formula, scope: Scope) -> int:
    try:
        return int(evaluate(formula.tree, scope))
    except UndefinedError as cause:
        where = f"n = {scope['n']}" + (f", i = {scope['i']}" if isinstance(scope.get("i"), int) else "")
        raise formula.error(f"{cause}, at {where}") from None
    except RecursionError:
        raise formula.error("with the sequences that it reads, this nests too deeply to evaluate") from None


def defined(definition: Definition, scope: Scope) -> Any:
    def apply(*args: Any) -> Any:
        return evaluate(definition.body.tree, {**scope, **dict(zip(definition.parameters, args, strict=True))})

    return _remembering(apply) if definition.parameters else Lazy(apply)


def evaluate(expr: Expr, scope: Scope) -> Any:
    match expr:  # patterns that bind fields would take twice as long
        case Name():
            known = scope[expr.name]
            return known.get() if isinstance(known, Lazy) else known
        case Op():
            return _operation(expr.op, expr.args, scope)
        case Num():
            return expr.value
        case Read():
            word, position = evaluate(expr.base, scope), evaluate(expr.index, scope)
            if isinstance(word, Table):
                return entry(word, position)
            if callable(word):
                return word(position)
            return word[position - 1] if 1 <= position <= len(word) else 0
        case Fold():
            # Every term is evaluated, so an undefined one cannot hide behind an earlier answer.
            positions = span(evaluate(expr.low, scope), evaluate(expr.high, scope), scope["#n"])
            return _FOLDS[expr.kind]([evaluate(expr.body, {**scope, expr.variable: i}) for i in positions])
        case Digits():
            return expr.symbols
        case Table():
            return expr
        case Call():
            return _call(expr, scope)
        case Apply():
            return expr.function(*[evaluate(arg, scope) for arg in expr.args])
    raise TypeError(f"not a parsed expression: {expr!r}")


def _operation(name: str, args: tuple[Expr, ...], scope: Scope) -> Any:
    if name == "if":
        condition, then, otherwise = args
        return evaluate(then if evaluate(condition, scope) else otherwise, scope)
    if name == "and":
        return int(all(evaluate(arg, scope) for arg in args))
    if name == "or":
        return int(any(evaluate(arg, scope) for arg in args))
    if len(args) == 2:
        return OPERATIONS[name](evaluate(args[0], scope), evaluate(args[1], scope))
    return OPERATIONS[name](*[evaluate(arg, scope) for arg in args])


def _call(call: Call, scope: Scope) -> Any:
    name, args = call.name, call.args
    if name == "len" and len(args) == 1:
        return len(evaluate(args[0], scope))
    if name in ("agree", "checksum"):
        words = 2 if name == "agree" else 1
        checks = [arg.name for arg in args[words:] if isinstance(arg, Name)]
        return scope[f"#{name}"](*[evaluate(arg, scope) for arg in args[:words]], checks)
    if name == "codewords":
        return scope["#codewords"]([evaluate(arg, scope) for arg in args])
    if name in scope:
        return evaluate(Name(name), scope)(*[evaluate(arg, scope) for arg in args])
    return evaluate(as_application(call), scope)


def base_scope(code: Code, n: int) -> dict[str, Any]:
    """What every expression sees."""
    # Keys that start with # are out of reach of a spec's own names.
    scope = {"n": n, "#n": n, "q": code.alphabet, "longest_run": _longest_run}
    for definition in (*PRELUDE, *code.definitions):
        scope[definition.name] = defined(definition, dict(scope))
    return scope


def _longest_run(word: Word) -> int:
    return max((len(list(run)) for _, run in groupby(word)), default=0)
