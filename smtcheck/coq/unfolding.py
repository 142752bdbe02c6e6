"""A spec's formulas with every definition written out, and with names that are safe to use in Coq.

The result is still a tree of `spec/syntax.py`. A `Symbol` reads a sequence, a `Call` names a Coq function, and a
`Call` that starts with # is a proposition about words.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial, reduce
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
_MIRRORED = {"<": ">", "<=": ">=", "==": "==", "!=": "!=", ">=": "<=", ">": "<"}
Meaning: TypeAlias = Expr | Callable[["Scope", tuple[Expr, ...]], Expr]


@dataclass(frozen=True)
class Scope:
    meanings: Mapping[str, Meaning]  # by the spec's name
    least: Mapping[str, int | None]  # each Coq name in use, with its least value if that is known
    words: tuple[str, ...] = ()
    length: int | None = None  # if the claim is about one length

    def bind(self, name: str, least: int | None = None, word: bool = False) -> tuple[str, "Scope"]:
        wanted = name.removeprefix("#")
        free = is_inert(wanted) and wanted not in self.least
        chosen = wanted if free else next(f"v{k}" for k in range(1, len(self.least) + 2) if f"v{k}" not in self.least)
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
        parts, least = linear_form(expr)
        for part, factor in parts.items():
            if factor < 0 or not isinstance(part, Name) or (known := self.least.get(part.name)) is None:
                return None
            least += factor * known
        return least

    def index(self, expr: Expr) -> Expr:
        return as_index(expr, tuple(self.least))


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


def evaluated(expr: Expr, values: Mapping[str, int], otherwise: int | None = None) -> int:
    """The value of an unfolded expression that reads no word."""
    try:
        return int(evaluate(expr, {**_COQ_FUNCTIONS, **values, "#n": values.get("n", 2)}))
    except (InputError, KeyError) as cause:
        if otherwise is not None and isinstance(cause, InputError):
            return otherwise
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


def linear_form(expr: Expr) -> tuple[dict[Expr, int], int]:
    """The expression as whole multiples of its parts, and a number."""
    if (amount := constant(expr)) is not None:
        return {}, amount
    terms: list[tuple[Expr, int]]
    match expr:
        case Op("+" | "-" as sign, (left, right)):
            terms = [(left, 1), (right, 1 if sign == "+" else -1)]
        case Op("*", (left, right)) if (factor := constant(left)) is not None:
            terms = [(right, factor)]
        case Op("*", (left, right)) if (factor := constant(right)) is not None:
            terms = [(left, factor)]
        case _:
            return {expr: 1}, 0
    parts, total = dict[Expr, int](), 0
    for term, factor in terms:
        inner, amount = linear_form(term)
        total += factor * amount
        parts |= {part: parts.get(part, 0) + factor * k for part, k in inner.items()}
    return {part: k for part, k in parts.items() if k}, total


def as_index(expr: Expr, names: tuple[str, ...] = ()) -> Expr:
    """In the one spelling that the library's `Shift` and `past` unfold to: the names in order, and the number last."""
    parts, shift = linear_form(expr)
    if not parts:
        return Num(shift)
    if min(parts.values()) < 0:
        return expr
    places: dict[Expr, int] = {Name(name): k for k, name in enumerate(names)}
    order = sorted(parts, key=lambda part: places.get(part, -1))
    total = reduce(partial(op, "+"), (part if parts[part] == 1 else op("*", Num(parts[part]), part) for part in order))
    return op("+" if shift > 0 else "-", total, Num(abs(shift))) if shift else total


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
        case Fold():
            return _fold(expr, scope)
        case Read(Name(name), index) if isinstance(meaning := scope.meanings[name], Indexed):
            return meaning.read(scope, scope.index(unfold(index, scope)))
        case Read(base, index):
            return Read(unfold(base, scope), scope.index(unfold(index, scope)))
        case Op(sign, (left, Call("longest_run", _) as right)) if sign in _MIRRORED and not _is_run(left, scope):
            if _is_run(right, scope):
                return unfold(op(_MIRRORED[sign], right, left), scope)
        case Op(sign, (Call(_, (word,)) as left, right)) if sign in _MIRRORED and _is_run(left, scope):
            return _longest_run(sign, word, unfold(right, scope), scope)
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
        case Op(sign, (left, right)) if sign in _MIRRORED:
            return _about_position(sign, left, right) or _about_position(_MIRRORED[sign], right, left) or result
        case Op("binom", (top, bottom)) if (count := constant(bottom)) is not None and 1 <= count <= 8:
            falling = reduce(lambda a, k: op("*", a, as_index(op("-", top, Num(k)))), range(1, count), top)
            quotient, least = op("/", falling, Num(factorial(count))), scope.least_value(top)
            return quotient if least is not None and least >= 0 else op("if", op("<", top, Num(0)), Num(0), quotient)
    return result


def _about_position(sign: str, left: Expr, right: Expr) -> Expr | None:
    """A comparison of i with a constant or with n, as the library's `Ask` spells it."""
    (parts, shift), others = linear_form(left), linear_form(right)[0]
    if parts == {POSITION: 1} and others in ({}, {LENGTH: 1}):
        return op(sign, POSITION, as_index(op("-", right, Num(shift))))
    return None


def _fold(fold: Fold, scope: Scope) -> Expr:
    """A range of constant width, such as i..i+3, becomes one of offsets from i, which Coq can write out."""
    low, high = (scope.index(unfold(end, scope)) for end in (fold.low, fold.high))
    (parts, first), (others, last) = linear_form(low), linear_form(high)
    if not parts or parts != others or min(parts.values()) < 0:
        name, inner = scope.bind(fold.variable, scope.least_value(low))
        return Fold(fold.kind, name, low, high, unfold(fold.body, inner))
    name, inner = scope.bind(fold.variable, first)
    position = inner.index(op("+", op("-", low, Num(first)), Name(name)))
    inner = replace(inner, meanings={**inner.meanings, fold.variable: position})
    return Fold(fold.kind, name, Num(first), Num(last), unfold(fold.body, inner))


def _is_run(expr: Expr, scope: Scope) -> bool:
    return isinstance(expr, Call) and expr.name == "longest_run" and expr.name not in scope.meanings


def _longest_run(sign: str, word: Expr, bound: Expr, scope: Scope) -> Expr:
    """No run is longer than R if every R + 1 adjacent symbols include two neighbours that differ."""
    (i, inner), known = scope.bind("#i"), constant(bound)
    j, inner = inner.bind("#j")
    word = unfold(word, inner)  # so that none of its own variables is called i or j

    def tidied(expr: Expr) -> Expr:
        expr = map_children(expr, tidied)
        return replace(expr, index=inner.index(expr.index)) if isinstance(expr, Read | Symbol) else expr

    inline = word if isinstance(word, Fold) and known is not None and known > 0 else None
    if inline and any(isinstance(node, Fold) and node.variable in (i, j) for node in walk(inline.body)):
        inline = None  # a word that came as an argument has named its variables already
    low, high = (inline.low, inline.high) if inline else (Num(1), _call("len", (word,), scope))
    here, following = (
        tidied(substitute(inline.body, inline.variable, at) if inline else Read(word, at))
        for at in (op("+", op("+", Name(i), Name(j)), Num(k)) for k in (0, 1))
    )

    def at_most(limit: Expr) -> Expr:
        differ = Fold("any", j, Num(0), as_index(op("-", limit, Num(1))), op("!=", here, following))
        return Fold("all", i, low, as_index(op("-", high, limit)), differ)

    within, below = at_most(bound), at_most(op("-", bound, Num(1)))
    equal = op("and", within, op("not", below))
    return {"<=": within, "<": below, "==": equal}.get(sign) or op("not", {">": within, ">=": below}.get(sign, equal))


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
    if name == "len" and is_word(args[0], scope.words) and isinstance(args[0], Name):
        return LENGTH
    if name in ("len", "codewords", "agree"):
        if name != "len" and not all(isinstance(arg, Name) for arg in args):
            raise NotCoveredError(f"`{name}` of an edited word")
        return Call("size" if name == "len" else f"#{name}", args)
    if callable(meaning := scope.meanings.get(name)):
        return meaning(scope, args)
    raise NotCoveredError("`longest_run` outside a comparison" if name == "longest_run" else f"the function `{name}`")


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
    raise NotCoveredError(f"`{call.name}` of this argument, which is not a constant")
