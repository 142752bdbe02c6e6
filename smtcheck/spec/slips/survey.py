"""Go through a spec's formulas once, with bounds in place of values, and note what each part can be."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, reduce
from graphlib import TopologicalSorter
from math import inf
from typing import Any, Literal, TypeAlias

from smtcheck.spec.constants import offset_from_i
from smtcheck.spec.model import Code, Definition, Formula, Spec, Step
from smtcheck.spec.prelude import PRELUDE
from smtcheck.spec.readers.names import used_names
from smtcheck.spec.slips.bounds import ANY, BIT, LENGTH, NATURAL, POSITIVE, ZERO, Bounds, between, of_operation
from smtcheck.spec.syntax import Call, Digits, Expr, Fold, Name, Num, Op, Read, Table, is_condition, walk

Role: TypeAlias = Literal["condition", "term", "sequence", "value"]
_Scope: TypeAlias = Mapping[str, Any]  # to bounds, a `Row`, or a function


@dataclass(frozen=True)
class Row:
    """A word or a sequence. Its value at i depends on the word's positions i + `reach`; None if on none."""

    values: Bounds
    reach: Bounds | None = ZERO
    length: Bounds = LENGTH
    is_word: bool = True


class Survey:
    """Parts of expressions are told apart by identity: two that are written alike may mean different things."""

    def __init__(self, spec: Spec) -> None:
        self.formulas: dict[int, tuple[Formula, Role]] = {}
        self.sums: dict[str, Fold] = {}  # each check as one sum, by name
        self.parameters: dict[int, tuple[str, ...]] = {}  # of the formulas that are bodies of definitions
        self.symbols = spec.code.symbols
        self._bounds: dict[int, Bounds] = {}
        self._rows: dict[int, Row | None] = {}
        self._words: set[int] = set()  # the names that stand for a word, or for a sequence that depends on one
        general = self._general(spec.code)
        self._channels(spec, general)
        base = self._code(spec.code, general)
        scopes: dict[tuple[object, ...], _Scope] = {}
        for step in (claim.statement for claim in spec.claims if isinstance(claim.statement, Step)):
            with suppress(RecursionError):  # hundreds of definitions deep, a step goes without warnings
                self._step(step, base, scopes)

    def bounds(self, expr: Expr) -> Bounds:
        return self._bounds.get(id(expr), ANY)

    def row(self, expr: Expr) -> Row | None:
        """The word or sequence that this reads, if it is a read of one."""
        return self._rows.get(id(expr))

    def reads(self, expr: Expr) -> Iterator[tuple[Read, Row]]:
        """Its reads of a word, or of a sequence that depends on one."""
        for node in walk(expr):
            if isinstance(node, Read) and (row := self.row(node)) and row.reach:
                yield node, row

    def reads_word(self, expr: Expr) -> bool:
        return any(self.reads(expr)) or self.takes_word(expr)

    def takes_word(self, expr: Expr) -> bool:
        """Whether it uses a word as a whole, as wt(x) does."""
        bases = {id(node.base) for node in walk(expr) if isinstance(node, Read)}
        return any(id(node) in self._words and id(node) not in bases for node in walk(expr))

    def _general(self, code: Code) -> dict[str, Any]:
        self._word = Row(Bounds(0, code.alphabet - 1))
        scope: dict[str, Any] = {"n": LENGTH, "q": between(code.alphabet, code.alphabet)}
        for definition in PRELUDE:
            scope[definition.name] = self._defined(definition, dict(scope), written=False)
        for definition in code.definitions:
            scope[definition.name] = self._defined(definition, dict(scope))
        return scope

    def _channels(self, spec: Spec, general: _Scope) -> None:
        for channel in spec.channels:
            if channel.within:
                self._formula(channel.within, "value", general)
            for rule in (rule for error in channel.errors for rule in error.rules):
                if rule.where:
                    letters = dict.fromkeys(rule.letters, self._word.values)
                    self._formula(rule.where, "condition", {**general, "i": POSITIVE, **letters})

    def _code(self, code: Code, general: _Scope) -> dict[str, Any]:
        base, symbols = dict(general), self._word.values
        scope = base | {"x": self._word, "i": POSITIVE}
        formulas = {sequence.name: sequence.value for sequence in code.sequences}
        needs = {name: (set(used_names(value.tree)) & formulas.keys()) - {name} for name, value in formulas.items()}
        for name in TopologicalSorter(needs).static_order():
            scope[name] = row = self._sequence(name, formulas[name], scope, symbols)
            base[name] = lambda _, row=row: row
        for condition in filter(None, (*code.constraints, code.defined_for)):
            self._formula(condition, "condition", scope)
        for check in (check.written or check for check in code.checks):
            low, high = self._formula(check.low, "value", scope), self._formula(check.high, "value", scope)
            self._formula(check.term, "value" if check.whole else "term", scope | {"i": low.up_to(high)})
            for part in filter(None, (check.modulus, check.residue)):
                self._formula(part, "value", scope)
            self.sums[check.name] = Fold("sum", "i", check.low.tree, check.high.tree, check.term.tree)
        return base

    def _sequence(self, name: str, formula: Formula, scope: _Scope, symbols: Bounds) -> Row:
        # Bounds that hold of the next value whenever they hold of the earlier ones hold of all.
        for assumed in (BIT, symbols, NATURAL, ANY):
            values = self._formula(formula, "sequence", {**scope, name: Row(assumed, None, is_word=False)})
            if assumed.least <= values.least and values.most <= assumed.most:
                break
        reaches = [ANY] if self.takes_word(formula.tree) else []
        for read, row in self.reads(formula.tree):
            rebound = any(isinstance(node, Fold) and node.variable == "i" for node in walk(formula.tree))
            offset = None if rebound else offset_from_i(read.index)
            reaches.append(ANY if offset is None else between(offset, offset) + (row.reach or ZERO))
        reach = reduce(Bounds.__or__, reaches) if reaches else None
        if reach and name in used_names(formula.tree):
            reach = Bounds(-inf, reach.high)
            self._formula(formula, "sequence", {**scope, name: Row(values, reach, is_word=False)})
        return Row(values, reach, is_word=False)

    def _step(self, step: Step, base: _Scope, scopes: dict[tuple[object, ...], _Scope]) -> None:
        """Claims of one setting share its scope, so that a definition or a premise is surveyed once."""
        key: tuple[object, ...] = (step.words, *map(id, step.variables))
        if key not in scopes:
            scopes[key] = {**base, **dict.fromkeys(step.words, self._word)} | {
                v.name: self._formula(v.low, "value", base).up_to(self._formula(v.high, "value", base))
                for v in step.variables
            }
        for definition in step.definitions:
            outer, key = scopes[key], (*key, id(definition))
            if key not in scopes:
                scopes[key] = {**outer, definition.name: self._defined(definition, outer)}
        for formula in (*step.premises, *(step.conclusion.written_parts() if step.conclusion else ())):
            if id(formula) not in self.formulas:
                self._formula(formula, "condition", scopes[key])

    def _defined(self, definition: Definition, scope: _Scope, written: bool = True) -> Any:
        def apply(*args: Any) -> Any:
            inner = {**scope, **dict(zip(definition.parameters, map(_as_switch, args), strict=True))}
            body = definition.body
            self.parameters[id(body)] = definition.parameters
            return self._formula(body, "value", inner) if written else self._value(body.tree, inner)

        return cache(apply) if definition.parameters else _as_switch(apply())

    def _formula(self, formula: Formula, role: Role, scope: _Scope) -> Any:
        self.formulas[id(formula)] = formula, role
        return self._value(formula.tree, scope)

    def _value(self, expr: Expr, scope: _Scope) -> Any:
        value = self._evaluate(expr, scope)
        if isinstance(expr, Name) and isinstance(value, Row) and value.reach:
            self._words.add(id(expr))
        if isinstance(value, Bounds):
            earlier = self._bounds.get(id(expr))
            self._bounds[id(expr)] = value if earlier is None else value | earlier
        return value

    def _number(self, expr: Expr, scope: _Scope) -> Bounds:
        value = self._value(expr, scope)
        return value if isinstance(value, Bounds) else ANY

    def _evaluate(self, expr: Expr, scope: _Scope) -> Any:
        match expr:
            case Name(name):
                return scope.get(name, ANY)
            case Num(value):
                return BIT if expr.is_truth else between(value, value)
            case Op(name, args):
                parts = [self._number(arg, scope) for arg in args]
                return BIT if is_condition(expr) else of_operation(name, parts)
            case Read(base, index):
                return self._read(expr, self._value(base, scope), self._number(index, scope))
            case Fold():
                return self._fold(expr, scope)
            case Digits(symbols):
                return Row(Bounds(0, max(symbols, default=0)), None, between(len(symbols), len(symbols)))
            case Table():
                return _table(expr)
            case Call(name, args):
                return _called(name, scope.get(name), [self._value(arg, scope) for arg in args])
        return ANY

    def _read(self, read: Expr, base: Any, index: Bounds) -> Any:
        if not isinstance(base, Row):
            return base(index) if callable(base) else ANY
        # A function may be given words of several lengths.
        earlier = self._rows.get(id(read)) or base
        self._rows[id(read)] = Row(base.values, base.reach, base.length | earlier.length, base.is_word)
        return base.values if index.least >= 1 and not base.is_word else base.values | ZERO

    def _fold(self, fold: Fold, scope: _Scope) -> Bounds | Row:
        low, high = self._number(fold.low, scope), self._number(fold.high, scope)
        body = self._number(fold.body, {**scope, fold.variable: low.up_to(high)})
        if fold.kind == "word":
            return Row(body, length=high if high.least >= 0 else NATURAL)
        return BIT if fold.kind != "sum" else Bounds(0 if body.least >= 0 else -inf, 0 if body.most <= 0 else inf)


def _as_switch(value: Any) -> Any:
    """A name for 0 or 1 may be a truth value, which another call or `--set` gives the other way."""
    return BIT if isinstance(value, Bounds) and value.is_bit else value


def _called(name: str, function: Callable[..., Any] | None, args: list[Any]) -> Any:
    if name == "len" and isinstance(args[0], Row):
        return args[0].length
    if name in ("agree", "codewords"):
        return BIT
    if function is None and name == "xor":
        return BIT if all(isinstance(arg, Bounds) and arg.is_bit for arg in args) else NATURAL
    return function(*args) if callable(function) else ANY


def _table(table: Table) -> Callable[[Bounds], Any]:
    """Whatever the indices, the value is one of the entries."""
    entries: list[Any] = [table]
    for _ in range(table.depth):
        entries = [entry for row in entries for entry in row.entries]
    values = between(min(entries), max(entries))

    def indexed(depth: int) -> Any:
        return values if depth == 0 else lambda _: indexed(depth - 1)

    return lambda _: indexed(table.depth - 1)
