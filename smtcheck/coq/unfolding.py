"""A spec's formulas with every definition written out, and with names that are safe to use in Coq.

The result is still a tree of `spec/syntax.py`. A `Symbol` reads a sequence, a `Call` names a Coq function, and a
`Call` that starts with # is a proposition about words.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import reduce
from math import factorial
from typing import TypeAlias

from smtcheck.codes.evaluate import evaluate
from smtcheck.coq.formulas import WORD_FUNCTIONS, is_word
from smtcheck.coq.text import NotCoveredError, is_inert
from smtcheck.errors import InputError
from smtcheck.spec.functions import FUNCTIONS, Rounded, as_application, with_operators, xor
from smtcheck.spec.model import Code, Definition
from smtcheck.spec.prelude import PRELUDE
from smtcheck.spec.syntax import Call, Expr, Fold, Name, Num, Op, Read, Symbol, fits, map_children, op, substitute, walk

POSITION, LENGTH = Name("i"), Name("n")
_COQ_FUNCTIONS = {
    "Z.lxor": xor,
    "Z.log2": lambda a: max(1, a).bit_length() - 1,
    "Z.log2_up": lambda a: max(0, a - 1).bit_length(),
}
Meaning: TypeAlias = Expr | Callable[["Scope", tuple[Expr, ...]], Expr]


@dataclass(frozen=True)
class Scope:
    meanings: Mapping[str, Meaning]  # by the spec's name
    least: Mapping[str, int | None]  # each Coq name in use, with its least value if that is known
    words: tuple[str, ...] = ()
    length: int | None = None  # if the claim is about one length

    def bind(self, name: str, least: int | None = None, word: bool = False) -> tuple[str, "Scope"]:
        free = is_inert(name) and name not in self.least
        chosen = name if free else next(f"v{k}" for k in range(1, len(self.least) + 2) if f"v{k}" not in self.least)
        meanings = {**self.meanings, name: Name(chosen)}
        return chosen, Scope(meanings, {**self.least, chosen: least}, self.words + (chosen,) * word, self.length)

    def define(self, definitions: Iterable[Definition]) -> "Scope":
        return reduce(Scope._with, definitions, self)

    def _with(self, definition: Definition) -> "Scope":
        def apply(caller: Scope, args: tuple[Expr, ...]) -> Expr:
            meanings = {**self.meanings, **dict(zip(definition.parameters, args, strict=True))}
            return unfold(definition.body.tree, replace(caller, meanings=meanings))

        meaning = Indexed(lambda caller, index: apply(caller, (index,))) if definition.indexed else apply
        return replace(self, meanings={**self.meanings, definition.name: meaning})

    def least_value(self, expr: Expr) -> int | None:
        if isinstance(expr, Num):
            return expr.value
        name, shift = shifted(expr) or ("", 0)
        return None if (least := self.least.get(name)) is None else least + shift


def base_scope(code: Code, length: int | None) -> Scope:
    scope = Scope({"n": LENGTH, "q": Num(code.alphabet)}, {"n": 1}, length=length)
    for definition in PRELUDE:
        named = {definition.name: lambda _, args, name=definition.name: Call(name, args)}
        is_named = definition.name in WORD_FUNCTIONS
        scope = replace(scope, meanings={**scope.meanings, **named}) if is_named else scope.define([definition])
    return scope.define(code.definitions)


def constant(expr: Expr) -> int | None:
    """The value of an expression that mentions no name."""
    if not all(isinstance(node, Num | Op) for node in walk(expr)):
        return None
    try:
        return int(evaluate(expr, {}))
    except InputError:
        return None


def evaluated(expr: Expr, values: Mapping[str, int]) -> int:
    """The value of an unfolded expression that reads no word."""
    try:
        return int(evaluate(expr, {**_COQ_FUNCTIONS, **values, "#n": values.get("n", 2)}))
    except (InputError, KeyError):
        raise NotCoveredError("a signal or a condition that has no value for some symbols or lengths") from None


def shifted(expr: Expr) -> tuple[str, int] | None:
    """The name and the number, if the expression is a name plus a number."""
    match expr:
        case Name(name):
            return name, 0
        case Op("+" | "-" as sign, (left, right)):
            if (inner := shifted(left)) and (amount := constant(right)) is not None:
                return inner[0], inner[1] + (amount if sign == "+" else -amount)
            if sign == "+" and (inner := shifted(right)) and (amount := constant(left)) is not None:
                return inner[0], inner[1] + amount
    return None


def as_index(expr: Expr) -> Expr:
    """In the one spelling that the library's `Shift` and `past` unfold to."""
    if (amount := constant(expr)) is not None:
        return Num(amount)
    name, shift = shifted(expr) or ("", 0)
    return expr if not name else op("+" if shift > 0 else "-", Name(name), Num(abs(shift))) if shift else Name(name)


def unfold(expr: Expr, scope: Scope) -> Expr:
    result = _unfolded(expr, scope)
    if not fits(result, 60, 2000):
        raise NotCoveredError("a formula that is too long for one page")
    return result


def _unfolded(expr: Expr, scope: Scope) -> Expr:
    match expr:
        case Name(name):
            meaning = scope.meanings[name]
            return meaning(scope, ()) if callable(meaning) else meaning
        case Fold(kind, variable, low, high, body):
            low, high = as_index(unfold(low, scope)), as_index(unfold(high, scope))
            name, inner = scope.bind(variable, scope.least_value(low))
            return Fold(kind, name, low, high, unfold(body, inner))
        case Read(Name(name), index) if isinstance(meaning := scope.meanings[name], Indexed):
            return meaning.read(scope, as_index(unfold(index, scope)))
        case Read(base, index):
            return Read(unfold(base, scope), as_index(unfold(index, scope)))
        case Call("agree", args) if len(args) > 2:
            raise NotCoveredError("`agree` on some of the checks")
        case Call("checksum", _):
            raise NotCoveredError("`checksum` in a step")
        case Call(name, _) if name in FUNCTIONS and name not in scope.meanings:
            return _built_in(expr, scope)
        case Call(name, args):
            return _call(name, tuple(unfold(arg, scope) for arg in args), scope)
    result = map_children(expr, lambda child: unfold(child, scope))
    match result:
        case Op("==" | "!=" as sign, args) if is_word(args[0], scope.words):
            return Call(f"#{sign}", args)
        case Op("binom", (top, bottom)) if (count := constant(bottom)) is not None and 1 <= count <= 8:
            falling = reduce(lambda a, k: op("*", a, as_index(op("-", top, Num(k)))), range(1, count), top)
            quotient, least = op("/", falling, Num(factorial(count))), scope.least_value(top)
            return quotient if least is not None and least >= 0 else op("if", op("<", top, Num(0)), Num(0), quotient)
    return result


@dataclass(frozen=True)
class Indexed:
    """A name that is read with square brackets, and is neither a word nor a table."""

    read: Callable[[Scope, Expr], Expr]

    def __call__(self, scope: Scope, args: tuple[Expr, ...]) -> Expr:
        raise NotCoveredError("a sequence that is passed on whole")


def sequence_of(word: str, name: str, on_early_read: Callable[[], None]) -> Indexed:
    def read(scope: Scope, index: Expr) -> Expr:
        if (scope.least_value(index) or 0) < 1:
            on_early_read()
        return Symbol(word, name, index)

    return Indexed(read)


def _call(name: str, args: tuple[Expr, ...], scope: Scope) -> Expr:
    if name in ("len", "codewords", "agree"):
        if name != "len" and not all(isinstance(arg, Name) for arg in args):
            raise NotCoveredError(f"`{name}` of an edited word")
        return Call("size" if name == "len" else f"#{name}", args)
    if callable(meaning := scope.meanings.get(name)):
        return meaning(scope, args)
    raise NotCoveredError(f"the function `{name}`")


def _built_in(call: Call, scope: Scope) -> Expr:
    application = as_application(call)
    args = [unfold(arg, scope) for arg in application.args]
    known = [constant(arg if scope.length is None else substitute(arg, "n", Num(scope.length))) for arg in args]
    if None not in known:
        return Num(application.function(*known))
    if call.name == "xor":
        return Call("Z.lxor", tuple(args))
    match application.function:
        case Rounded(Call("ceil" | "floor" as name, (Call("log2", (Name(),)),))):
            return Call("Z.log2_up" if name == "ceil" else "Z.log2", tuple(args))
    if isinstance(plain := with_operators(application.function, args), Op):
        return plain
    raise NotCoveredError(f"this use of `{call.name}`")
