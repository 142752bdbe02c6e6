"""Unfold definitions and word expressions into the core language, checking names and types on the way.

The core has integers only. Its names are `n`, a step's variables, `i` in a check or a sequence, and bound names,
each of which ends in `#` and a number. A word that is built from others becomes a length and a rule for its symbols.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache
from itertools import count, pairwise
from typing import TypeAlias

from smtcheck.errors import InputError
from smtcheck.spec import limits
from smtcheck.spec.constants import constant_value
from smtcheck.spec.functions import FUNCTIONS, Lookup, Rounded, as_application, with_operators
from smtcheck.spec.model import Check, Code, Definition, Formula, Step
from smtcheck.spec.prelude import PRELUDE
from smtcheck.spec.syntax import (
    COMPARISONS,
    Agree,
    Apply,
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

N = Name("n")
_IN_A_STEP = "#step"
_LONGEST_RUN = "longest_run"
SPECIAL_CALLS = ("len", "agree", "codewords", "checksum")


@dataclass(frozen=True)
class CoreStep:
    """A counterexample is a choice of words and variables that satisfies every condition, taken in order."""

    words: tuple[str, ...]
    ranges: tuple[tuple[str, Expr, Expr], ...]
    conditions: tuple[Expr, ...]


@dataclass(frozen=True)
class _Word:
    length: Expr
    at: Callable[[Expr], Expr]  # 0 outside 1..length
    variable: str | None = None


@dataclass(frozen=True)
class _Indexed:
    at: Callable[[Expr], "_Value"]


@dataclass(frozen=True)
class _Function:
    arity: int
    apply: Callable[[list["_Value"]], "_Value"]


_Value: TypeAlias = Expr | _Word | _Indexed | _Function
_Scope: TypeAlias = Mapping[str, _Value]


def lower_step(step: Step) -> CoreStep:
    return _lower_step(step)[0]


def unfolded_size(step: Step) -> int:
    """The operations that unfolding the step takes and yields."""
    return _lower_step(step)[1]


@lru_cache(maxsize=256)
def _lower_step(step: Step) -> tuple[CoreStep, int]:
    lowering = _Lowering(step.code)
    scope = {**lowering.base, _IN_A_STEP: Num(1)}
    scope |= {sequence.name: _sequence_of(sequence.name) for sequence in step.code.sequences}
    scope |= {word: _word_variable(word) for word in step.words} | {v.name: Name(v.name) for v in step.variables}
    for definition in step.definitions:
        scope[definition.name] = lowering.define(definition, dict(scope))
    ranges = tuple((v.name, lowering.formula(v.low, scope), lowering.formula(v.high, scope)) for v in step.variables)
    conditions = [lowering.formula(premise, scope) for premise in step.premises]
    if step.conclusion is not None:
        conditions.append(op("not", lowering.formula(step.conclusion, scope)))
    return CoreStep(step.words, ranges, tuple(conditions)), lowering.total


def lower_on_word(code: Code, formula: Formula, word: str) -> Expr:
    """A check's term, range or modulus, or a sequence's value, with the word variable `word` for x."""
    lowering = _Lowering(code)
    return lowering.formula(formula, lowering.code_scope(word, Name("i")))


def lower_with(code: Code, formula: Formula, names: Mapping[str, Expr]) -> Expr:
    """A formula that reads no word, such as a rule's `where`, with core expressions for its own names."""
    lowering = _Lowering(code)
    return lowering.formula(formula, {**lowering.base, **names})


@lru_cache(maxsize=256)
def lower_membership(code: Code, word: str, residues: bool = True) -> tuple[Expr, ...]:
    """What the word variable must meet, in order, to be a codeword; without `residues`, less the fixed residues."""
    return tuple(_Lowering(code).membership(word, residues))


@lru_cache(maxsize=4096)
def depends_on(formula: Formula | None, name: str, code: Code) -> bool:
    """Whether it mentions the name, itself or through the code's definitions."""
    if formula is None:
        return False
    mentioned = free_names(formula.tree) | {node.name for node in walk(formula.tree) if isinstance(node, Call)}
    for definition in reversed(code.definitions):
        if definition.name in mentioned:
            called = {node.name for node in walk(definition.body.tree) if isinstance(node, Call)}
            mentioned |= (free_names(definition.body.tree) | called) - set(definition.parameters)
    return name in mentioned


def _table(table: Table, indices: tuple[Expr, ...] = ()) -> _Value:
    if len(indices) == table.depth:
        return Apply(Lookup(table), indices)
    return _Indexed(lambda index: _table(table, (*indices, index)))


def _word_variable(name: str) -> _Word:
    return _Word(N, lambda index: Symbol(name, None, index), name)


def _variable_name(value: _Value, user: str) -> str:
    if not isinstance(value, _Word) or value.variable is None:
        raise InputError(f"{user} takes words that are declared in `words`")
    return value.variable


def _derived(word: str, sequence: str) -> _Indexed:
    return _Indexed(lambda index: Symbol(word, sequence, index))


def _sequence_of(name: str) -> _Function:
    return _Function(1, lambda args: _derived(_variable_name(args[0], f"the sequence {name}"), name))


def _undefined(name: str, known: list[str]) -> InputError:
    close = get_close_matches(name, known, n=1)
    return InputError(f"{name!r} is not defined" + (f"; did you mean {close[0]!r}?" if close else ""))


def _too_large() -> InputError:
    return InputError(
        f"with its definitions unfolded, this passes the limit of {limits.UNFOLDED_SIZE} operations "
        f"or of {limits.UNFOLDED_NESTING} levels"
    )


class _Lowering:
    def __init__(self, code: Code) -> None:
        self._code = code
        self._fresh = count()
        self._work = 0
        self.total = 0
        self._runs = _Function(1, self._longest_run)
        self.base: dict[str, _Value] = {"n": N, "q": Num(code.alphabet), _LONGEST_RUN: self._runs}
        for definition in (*PRELUDE, *code.definitions):
            self.base[definition.name] = self.define(definition, dict(self.base))

    def formula(self, formula: Formula, scope: _Scope) -> Expr:
        self._start(formula)
        try:
            return self._within_limits(self._number(formula.tree, scope))
        except InputError as cause:
            raise formula.error(cause) from None
        except RecursionError:
            raise formula.error(_too_large()) from None

    def code_scope(self, word: str, index: Expr) -> _Scope:
        derived = {sequence.name: _derived(word, sequence.name) for sequence in self._code.sequences}
        return {**self.base, "i": index, "x": _word_variable(word), **derived}

    def membership(self, word: str, residues: bool = True) -> list[Expr]:
        scope = self.code_scope(word, Num(0))
        parts = [self._not_constant(word)] if self._code.exclude_constant else []
        parts += [self._number(constraint.tree, scope) for constraint in self._code.constraints]
        for check in self._code.checks if residues else ():
            if check.residue is not None:
                gap = op("-", self._sum_of(word, check), self._number(check.residue.tree, scope))
                reduced = gap if check.modulus is None else op("%", gap, self._number(check.modulus.tree, scope))
                parts.append(op("==", reduced, Num(0)))
        return parts

    def define(self, definition: Definition, scope: _Scope) -> _Value:
        def apply(args: list[_Value]) -> _Value:
            try:
                return self._value(
                    definition.body.tree, {**scope, **dict(zip(definition.parameters, args, strict=True))}
                )
            except InputError as cause:
                raise InputError(f"in {definition.name} ({definition.body.place}): {cause}") from None

        if definition.indexed:
            return _Indexed(lambda index: apply([index]))
        if definition.parameters:
            return _Function(len(definition.parameters), apply)
        self._start(definition.body)
        try:
            value = self._value(definition.body.tree, scope)
            return value if isinstance(value, _Word | _Indexed | _Function) else self._within_limits(value)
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

    def _bound(self, stem: str) -> Name:
        return Name(f"{stem}#{next(self._fresh)}")

    def _number(self, expr: Expr, scope: _Scope) -> Expr:
        value = self._value(expr, scope)
        if isinstance(value, _Word | _Indexed | _Function):
            what = repr(expr.name) if isinstance(expr, Name) else "this"
            needs = "its arguments" if isinstance(value, _Function) else "an index such as [i]"
            raise InputError(f"a number is needed, and {what} is not one without {needs}")
        return value

    def _value(self, expr: Expr, scope: _Scope) -> _Value:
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
                return self._written_word(symbols)
            case Table():
                return _table(expr)
            case Op(sign, (_, _) as sides) if sign in COMPARISONS and any(self._is_run(s, scope) for s in sides):
                return self._run_compared(expr, scope)
            case Op("reduce", (value, modulus)):
                return op("%", self._number(value, scope), op("max", self._number(modulus, scope), Num(0)))
            case Read(base, index):
                indexed = self._value(base, scope)
                if not isinstance(indexed, _Word | _Indexed):
                    raise InputError("only a word, a sequence or an indexed definition takes [...]; a product needs *")
                return indexed.at(self._number(index, scope))
            case Op("==" | "!=" as sign, (left, right)):
                return self._equality(sign, self._value(left, scope), self._value(right, scope))
            case Op(name, args):
                return Op(name, tuple(self._number(arg, scope) for arg in args))
            case Fold("word"):
                return self._built_word(expr, scope)
            case Fold(kind, variable, low, high, body):
                bound = self._bound(variable)
                inner = self._number(body, {**scope, variable: bound})
                return Fold(kind, bound.name, self._number(low, scope), self._number(high, scope), inner)
            case Call(name, args):
                return self._call(name, args, scope)
        return expr

    def _written_word(self, symbols: tuple[int, ...]) -> _Word:
        if any(symbol >= self._code.alphabet for symbol in symbols):
            raise InputError(f"a written word has a symbol outside 0..{self._code.alphabet - 1}")

        def at(index: Expr, low: int = 0, high: int = len(symbols) + 1) -> Expr:
            if low == high:
                return Num(symbols[low - 1] if 1 <= low <= len(symbols) else 0)
            middle = (low + high) // 2
            return op("if", op("<=", index, Num(middle)), at(index, low, middle), at(index, middle + 1, high))

        return _Word(Num(len(symbols)), at)

    def _built_word(self, fold: Fold, scope: _Scope) -> _Word:
        high = self._within_limits(self._number(fold.high, scope))
        if fold.low != Num(1) or not free_names(high) <= {"n"} or _reads_words(high):
            raise InputError("word(...) runs from 1 to a length that depends on n alone")

        def at(index: Expr) -> Expr:
            inside = op("and", op("<=", Num(1), index), op("<=", index, high))
            return op("if", inside, self._number(fold.body, {**scope, fold.variable: index}), Num(0))

        at(N)  # checks the types of a word that is never read
        return _Word(op("max", high, Num(0)), at)

    def _equality(self, sign: str, left: _Value, right: _Value) -> Expr:
        if isinstance(left, _Word) and isinstance(right, _Word):
            at = self._bound("i")
            symbols = Fold("all", at.name, Num(1), left.length, op("==", left.at(at), right.at(at)))
            lengths = op("==", left.length, right.length)
            same = symbols if left.length == right.length else op("and", lengths, symbols)
            return same if sign == "==" else op("not", same)
        if isinstance(left, _Word | _Indexed | _Function) or isinstance(right, _Word | _Indexed | _Function):
            raise InputError(f"{sign} compares two numbers or two words")
        return op(sign, left, right)

    def _call(self, name: str, args: tuple[Expr, ...], scope: _Scope) -> _Value:
        if name in SPECIAL_CALLS:
            if _IN_A_STEP not in scope and name != "len":
                raise InputError(f"{name} belongs in a step, not in a check or a sequence")
            return self._special_call(name, args, scope)
        if name not in scope and name in FUNCTIONS:
            application = as_application(Call(name, args))
            inner = walk(application.function.formula) if isinstance(application.function, Rounded) else ()
            for hidden in (node.name for node in inner if isinstance(node, Call) and node.name in scope):
                raise InputError(f"your own {hidden} cannot stand inside the built-in {name}; rename it")
            return with_operators(application.function, [self._number(arg, scope) for arg in application.args])
        if name not in scope:
            raise _undefined(
                name, [*scope, *FUNCTIONS, *SPECIAL_CALLS, "min", "max", "abs", "binom", "sum", "all", "any"]
            )
        function = scope[name]
        if not isinstance(function, _Function):
            raise InputError(f"{name!r} is not a function: write {name}*(...) for a product, {name}[...] for an index")
        if len(args) != function.arity:
            raise InputError(f"{name} takes {function.arity} argument{'s' * (function.arity > 1)}, not {len(args)}")
        return function.apply([self._value(arg, scope) for arg in args])

    def _special_call(self, name: str, args: tuple[Expr, ...], scope: _Scope) -> Expr:
        if name == "len":
            word = self._value(args[0], scope)
            if len(args) != 1 or not isinstance(word, _Word):
                raise InputError("len takes one word")
            return word.length
        word_count = {"codewords": len(args), "agree": 2, "checksum": 1}[name]
        words = [_variable_name(self._value(arg, scope), name) for arg in args[:word_count]]
        checks = [self._check_number(arg) for arg in args[word_count:]]
        if name == "checksum":
            if len(checks) != 1:
                raise InputError("checksum takes a word and the name of a check")
            check = self._code.checks[checks[0]]
            return self._sum_of(words[0], check.written or check)
        if len(words) < word_count:
            raise InputError("agree takes two words, then the names of any checks")
        parts: list[Expr] = [
            Agree(left, right, check)
            for left, right in pairwise(words)
            for check in checks or range(len(self._code.checks))
        ]
        if name == "codewords":
            parts = [*(part for word in words for part in self.membership(word)), *parts]
        return Op("and", tuple(parts)) if parts else Num(1)

    def _check_number(self, arg: Expr) -> int:
        names = [check.name for check in self._code.checks]
        if not isinstance(arg, Name) or arg.name not in names:
            raise InputError(f"expected the name of a check: {', '.join(names) or 'this code has none'}")
        return names.index(arg.name)

    def _sum_of(self, word: str, check: Check) -> Expr:
        at = self._bound("i")
        scope = self.code_scope(word, at)
        low, high, term = (self._number(part.tree, scope) for part in (check.low, check.high, check.term))
        return term if check.whole else Fold("sum", at.name, low, high, term)

    def _is_run(self, expr: Expr, scope: _Scope) -> bool:
        is_call = isinstance(expr, Call) and len(expr.args) == 1
        return is_call and isinstance(expr, Call) and scope.get(expr.name) is self._runs

    def _has_run(self, word: _Value, length: Expr) -> Expr:
        """Whether the longest run has at least this length."""
        if not isinstance(word, _Word):
            raise InputError(f"{_LONGEST_RUN} takes a word")
        first, step, one = self._bound("i"), self._bound("j"), Num(1)
        here = op("+", first, step)
        same = Fold("all", step.name, one, op("-", length, one), op("==", word.at(op("-", here, one)), word.at(here)))
        somewhere = Fold("any", first.name, one, op("+", op("-", word.length, length), one), same)
        return op("or", op("<=", length, Num(0)), somewhere)

    def _longest_run(self, args: list[_Value]) -> Expr:
        length, (word,) = self._bound("k"), args
        return Fold(
            "sum", length.name, Num(1), word.length if isinstance(word, _Word) else N, self._has_run(word, length)
        )

    def _run_compared(self, comparison: Op, scope: _Scope) -> Expr:
        """To compare the longest run with a number, it is enough to look for runs of about that length."""
        sign, (run, other) = comparison.op, comparison.args
        if not self._is_run(run, scope):
            sign, run, other = sign.translate(str.maketrans("<>", "><")), other, run
        assert isinstance(run, Call)
        word, length = self._value(run.args[0], scope), self._number(other, scope)
        reaches, passes = self._has_run(word, length), self._has_run(word, op("+", length, Num(1)))
        equals = op("and", reaches, op("not", passes))
        holds = {">=": reaches, "<": reaches, ">": passes, "<=": passes}.get(sign, equals)
        return op("not", holds) if sign in ("<", "<=", "!=") else holds

    def _not_constant(self, word: str) -> Expr:
        at = self._bound("i")
        differs = op("!=", Symbol(word, None, at), Symbol(word, None, op("+", at, Num(1))))
        return Fold("any", at.name, Num(1), op("-", N, Num(1)), differs)


def _reads_words(expr: Expr) -> bool:
    return any(isinstance(node, Symbol | Agree) for node in walk(expr))
