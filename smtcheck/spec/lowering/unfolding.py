"""Go through a parsed expression, putting each definition in its place and checking types and sizes."""

from difflib import get_close_matches
from itertools import count

from smtcheck.errors import InputError
from smtcheck.spec import limits
from smtcheck.spec.constants import constant_value
from smtcheck.spec.functions import FUNCTIONS, Rounded, as_application, with_operators
from smtcheck.spec.lowering import words
from smtcheck.spec.lowering.values import Function, Indexed, N, Scope, Value, WordValue, table_value
from smtcheck.spec.model import Code, Definition, Formula
from smtcheck.spec.prelude import PRELUDE
from smtcheck.spec.syntax import (
    COMPARISONS,
    Agree,
    Call,
    Digits,
    Expr,
    Fold,
    Name,
    Num,
    Op,
    Read,
    Symbol,
    Table,
    fits,
    free_names,
    op,
    walk,
)


def _undefined(name: str, known: list[str]) -> InputError:
    close = get_close_matches(name, known, n=1)
    return InputError(f"{name!r} is not defined" + (f"; did you mean {close[0]!r}?" if close else ""))


def _too_large() -> InputError:
    return InputError(
        f"with its definitions unfolded, this passes the limit of {limits.UNFOLDED_SIZE} operations "
        f"or of {limits.UNFOLDED_NESTING} levels"
    )


class Unfolding:
    def __init__(self, code: Code) -> None:
        self._code = code
        self._fresh = count()
        self._work = 0
        self.total = 0
        self._runs = Function(1, lambda args: words.longest_run(args[0], self.bound))
        self.base: dict[str, Value] = {"n": N, "q": Num(code.alphabet), "longest_run": self._runs}
        for definition in (*PRELUDE, *code.definitions):
            self.base[definition.name] = self.define(definition, dict(self.base))

    def formula(self, formula: Formula, scope: Scope) -> Expr:
        self._start(formula)
        try:
            return self._within_limits(self.number(formula.tree, scope))
        except InputError as cause:
            raise formula.error(cause) from None
        except RecursionError:
            raise formula.error(_too_large()) from None

    def define(self, definition: Definition, scope: Scope) -> Value:
        def apply(args: list[Value]) -> Value:
            try:
                return self.value(
                    definition.body.tree, {**scope, **dict(zip(definition.parameters, args, strict=True))}
                )
            except InputError as cause:
                raise InputError(f"in {definition.name} ({definition.body.place}): {cause}") from None

        if definition.indexed:
            return Indexed(lambda index: apply([index]))
        if definition.parameters:
            return Function(len(definition.parameters), apply)
        self._start(definition.body)
        try:
            value = self.value(definition.body.tree, scope)
            return value if isinstance(value, WordValue | Indexed | Function) else self._within_limits(value)
        except InputError as cause:
            raise definition.body.error(cause) from None
        except RecursionError:
            raise definition.body.error(_too_large()) from None

    def _start(self, formula: Formula) -> None:
        self._work = 0
        if self.total > limits.SPEC_SIZE:
            raise formula.error(
                f"with definitions unfolded, the step passes the limit of {limits.SPEC_SIZE} operations"
            )

    def _within_limits(self, expr: Expr) -> Expr:
        if not fits(expr, limits.UNFOLDED_NESTING, limits.UNFOLDED_SIZE):
            raise _too_large()
        self.total += sum(1 for _ in walk(expr))
        constant_value(expr)
        return expr

    def bound(self, stem: str) -> Name:
        return Name(f"{stem}#{next(self._fresh)}")

    def number(self, expr: Expr, scope: Scope) -> Expr:
        value = self.value(expr, scope)
        if isinstance(value, WordValue | Indexed | Function):
            what = repr(expr.name) if isinstance(expr, Name) else "this"
            needs = "its arguments" if isinstance(value, Function) else "an index such as [i]"
            raise InputError(f"a number is needed, and {what} is not one without {needs}")
        return value

    def _compared(self, expr: Expr, scope: Scope) -> Value:
        value, symbols = self.value(expr, scope), self._code.symbols
        if isinstance(value, Indexed | Function) and isinstance(expr, Name) and expr.name in list(symbols):
            raise InputError(f"{expr.name} has another meaning here; for the symbol, write {symbols.index(expr.name)}")
        return value

    def value(self, expr: Expr, scope: Scope) -> Value:
        self._work += 1
        self.total += 1
        if self._work > limits.UNFOLDED_SIZE:
            raise _too_large()
        match expr:
            case Name(name):
                if name not in scope:
                    raise _undefined(name, list(scope))
                return scope[name]
            case Digits(symbols):
                return words.written_word(symbols, self._code.alphabet)
            case Table():
                return table_value(expr)
            case Op(sign, (_, _) as sides) if sign in COMPARISONS and any(self._is_run(s, scope) for s in sides):
                return self._run_compared(expr, scope)
            case Op("reduce", (value, modulus)):
                return op("%", self.number(value, scope), op("max", self.number(modulus, scope), Num(0)))
            case Read(base, index):
                indexed = self.value(base, scope)
                if not isinstance(indexed, WordValue | Indexed):
                    raise InputError(
                        "only a word, a sequence, a table or an indexed definition takes [...]; a product needs *"
                    )
                return indexed.at(self.number(index, scope))
            case Op("==" | "!=" as sign, (left, right)):
                return words.equality(sign, self._compared(left, scope), self._compared(right, scope), self.bound)
            case Op(name, args):
                return Op(name, tuple(self.number(arg, scope) for arg in args))
            case Fold("word"):
                return self._built_word(expr, scope)
            case Fold(kind, variable, low, high, body):
                bound = self.bound(variable)
                inner = self.number(body, {**scope, variable: bound})
                return Fold(kind, bound.name, self.number(low, scope), self.number(high, scope), inner)
            case Call(name, args):
                return self.call(name, args, scope)
        return expr

    def _built_word(self, fold: Fold, scope: Scope) -> WordValue:
        high = self._within_limits(self.number(fold.high, scope))
        if fold.low != Num(1) or not free_names(high) <= {"n"} or _reads_words(high):
            raise InputError("word(...) runs from 1 to a length that depends on n alone")

        def at(index: Expr) -> Expr:
            inside = op("and", op("<=", Num(1), index), op("<=", index, high))
            return op("if", inside, self.number(fold.body, {**scope, fold.variable: index}), Num(0))

        at(N)  # checks the types of a word that is never read
        return WordValue(op("max", high, Num(0)), at)

    def call(self, name: str, args: tuple[Expr, ...], scope: Scope) -> Value:
        if name == "len":
            word = self.value(args[0], scope)
            if len(args) != 1 or not isinstance(word, WordValue):
                raise InputError("len takes one word")
            return word.length
        if name not in scope and name in FUNCTIONS:
            application = as_application(Call(name, args))
            inner = walk(application.function.formula) if isinstance(application.function, Rounded) else ()
            for hidden in (node.name for node in inner if isinstance(node, Call) and node.name in scope):
                raise InputError(f"your own {hidden} cannot stand inside the built-in {name}; rename it")
            return with_operators(application.function, [self.number(arg, scope) for arg in application.args])
        if name not in scope:
            raise _undefined(name, [*scope, *FUNCTIONS, "len", "min", "max", "abs", "binom", "sum", "all", "any"])
        function = scope[name]
        if not isinstance(function, Function):
            raise InputError(f"{name!r} is not a function: write {name}*(...) for a product, {name}[...] for an index")
        if len(args) != function.arity:
            raise InputError(f"{name} takes {function.arity} argument{'s' * (function.arity > 1)}, not {len(args)}")
        return function.apply([self.value(arg, scope) for arg in args])

    def _is_run(self, expr: Expr, scope: Scope) -> bool:
        is_call = isinstance(expr, Call) and len(expr.args) == 1
        return is_call and isinstance(expr, Call) and scope.get(expr.name) is self._runs

    def _run_compared(self, comparison: Op, scope: Scope) -> Expr:
        sign, (run, other) = comparison.op, comparison.args
        if not self._is_run(run, scope):
            sign, run, other = sign.translate(str.maketrans("<>", "><")), other, run
        assert isinstance(run, Call)
        return words.run_compared(self.value(run.args[0], scope), sign, self.number(other, scope), self.bound)


def _reads_words(expr: Expr) -> bool:
    return any(isinstance(node, Symbol | Agree) for node in walk(expr))
