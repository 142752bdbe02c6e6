"""Expressions as the signals of `Library/Signals.v`: their text, and their values as the automaton works them out."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache, reduce
from math import lcm

from smtcheck.coq import formulas
from smtcheck.coq.parts import PREVIOUS, CodeParts
from smtcheck.coq.text import NotCoveredError, number
from smtcheck.coq.unfolding import POSITION, constant, evaluated, shifted
from smtcheck.spec.arithmetic import OPERATIONS
from smtcheck.spec.model import Word
from smtcheck.spec.syntax import (
    Call,
    Expr,
    Fold,
    Name,
    Num,
    Op,
    Read,
    Symbol,
    Table,
    children,
    free_names,
    map_children,
    op,
    substitute,
)

BEFORE, AFTER = -3, -4  # the cells outside a word
Registers = tuple[tuple[tuple[str, int], int], ...]
_QUESTIONS = {"<": "Below", "<=": "AtMost", "==": "Equal", ">=": "AtLeast", ">": "Above"}
_MOST_UNROLLED = 32


@dataclass
class Scene:
    """What the automaton knows of one word at one time."""

    cells: Word  # the latest first
    tick: int  # the time, and the length, each up to a multiple of a period
    guess: int
    old: dict[tuple[str, int], int]  # the last value of each recursive sequence, by its text and offset
    new: dict[tuple[str, int], int] = field(default_factory=dict)


@dataclass(frozen=True)
class Signal:
    text: str
    offsets: frozenset[int] = field(compare=False)  # of the cells that it reads
    value: Callable[[Scene, int, int], int] = field(compare=False)  # from an offset, and the sequence's previous entry
    period: int = 1
    length_period: int = 1

    @property
    def lag(self) -> int:
        return max(0, *self.offsets, 0)

    @property
    def memory(self) -> int:
        return self.lag - min(self.offsets, default=self.lag)

    def step(self, cells: Word, tick: int, guess: int, old: Registers) -> tuple[int, Registers]:
        scene = Scene(cells, tick, guess, dict(old))
        return self.value(scene, -self.lag, 0), tuple(scene.new.items())

    def on(self, word: Word, last: int) -> dict[int, int]:
        """Its values, by position, up to `last`."""
        values, old = {}, Registers()
        for t in range(1, last + self.lag + 1):
            places = range(t, t - self.memory - 1, -1)
            cells = tuple(BEFORE if i < 1 else word[i - 1] if i <= len(word) else AFTER for i in places)
            values[t - self.lag], old = self.step(cells, t, len(word), old)
        return values


@dataclass(frozen=True)
class Anchor:
    """The position `distance`, or n + `distance`."""

    from_end: bool
    distance: int

    @property
    def text(self) -> str:
        return f"({'FromEnd' if self.from_end else 'FromStart'} {number(self.distance)})"

    def is_passed(self, scene: Scene, p: int) -> bool:
        cell = scene.cells[self.distance - p]
        return cell == AFTER if self.from_end else cell != BEFORE


def anchor_of(expr: Expr) -> Anchor | None:
    if (amount := constant(expr)) is not None:
        return Anchor(False, amount)
    name, shift = shifted(expr) or ("", 0)
    return Anchor(True, shift) if name == "n" else None


def joined(text: str, parts: list[Signal], combine: Callable[..., int]) -> Signal:
    return Signal(
        text,
        frozenset[int]().union(*(part.offsets for part in parts)),
        lambda scene, p, previous: combine(previous, *[part.value(scene, p, previous) for part in parts]),
        lcm(*(part.period for part in parts)),
        lcm(*(part.length_period for part in parts)),
    )


def _question(sign: str, anchor: Anchor) -> Signal:
    """Its text is what follows `Ask`."""
    looks = {"<": (1,), ">=": (1,), "==": (0, 1)}.get(sign, (0,))

    def value(scene: Scene, p: int, _: int) -> int:
        passed = sum(anchor.is_passed(scene, p + k) for k in looks)
        return int(passed == (sign not in ("<", "<=")))

    return Signal(f"{_QUESTIONS[sign]} {anchor.text}", frozenset(k - anchor.distance for k in looks), value)


def masked(outside: int, start: Anchor, end: Anchor, inner: Signal) -> Signal:
    parts = [inner, _question(">=", start), _question("<=", end)]
    text = f"(masked {outside} {start.text} {end.text} {inner.text})"
    return joined(text, parts, lambda _, value, begun, unfinished: value if begun and unfinished else outside)


def sparse(outside: int, k: int, inner: Signal) -> Signal:
    parts = [inner, phase(POSITION, k)]
    return joined(f"(sparse {outside} {k} {inner.text})", parts, lambda _, value, rest: outside if rest else value)


def phase(expr: Expr, modulus: int) -> Signal:
    """A formula in i and n, modulo a constant."""
    periods = {"i": 1, "n": 1}

    def term(part: Expr, m: int) -> str:
        if (amount := constant(part)) is not None:
            return f"(Int {number(amount)})"
        match part:
            case Name("i" | "n" as name):
                periods[name] = lcm(periods[name], m)
                return "Position" if name == "i" else "Length"
            case Op("+" | "-" | "*" | "neg" as sign, args):
                head = {"+": "Add", "-": "Sub", "*": "Mul", "neg": "Neg"}[sign]
                return f"({head} {' '.join(term(arg, m) for arg in args)})"
            case Op("/" | "//", (left, right)) if (divisor := constant(right) or 0) > 0:
                return f"(Div {term(left, m * divisor)} {divisor})"
            case Op("^", (base, right)) if (power := constant(right) or 0) > 0:
                return f"(Pow {term(base, m)} {power})"
        raise NotCoveredError("the remainder of a formula in i and n that is not a polynomial")

    def floored(part: Expr) -> Expr:
        part = map_children(part, floored)
        return replace(part, op="//") if isinstance(part, Op) and part.op == "/" else part

    text, formula = f"(Phase {term(expr, modulus)} {modulus})", floored(expr)
    at = cache(lambda i, n: evaluated(formula, {"i": i, "n": n}) % modulus)
    period = lcm(*periods.values())
    return Signal(text, frozenset(), lambda scene, p, _: at(scene.tick + p, scene.guess), period, periods["n"])


SYMBOL = Signal("Symbol", frozenset([0]), lambda scene, p, _: max(0, scene.cells[-p]))


def is_read(expr: Expr) -> bool:
    return isinstance(expr, Symbol) or (isinstance(expr, Read) and expr.base == Name("x"))


def reads_word(expr: Expr, code: CodeParts) -> bool:
    if isinstance(expr, Symbol):
        sequence = code.sequences[expr.sequence or ""]
        return reads_word(sequence.body, code) or reads_word(expr.index, code)
    return expr == Name("x") or any(reads_word(child, code) for child in children(expr))


def signal_of(expr: Expr, code: CodeParts, base: Expr | None = POSITION) -> Signal:
    """The expression at the position `base`, which is i or a multiple of it; or, if there is none, at 0."""
    if isinstance(expr, Symbol | Read) and is_read(expr):
        inner, index = _sequence(expr, code) if isinstance(expr, Symbol) else SYMBOL, expr.index
        while index != base:
            if base is None and (amount := constant(index)) is not None:
                return _shift(inner, amount)
            match index:
                case Op("+" | "-" as sign, (left, right)) if (amount := constant(right)) is not None:
                    inner, index = _shift(inner, OPERATIONS[sign](0, amount)), left
                case _:
                    raise NotCoveredError("a signal that reads other positions than i plus a constant")
        return inner
    return _Formula(code, base).signal(expr)


def _shift(inner: Signal, k: int) -> Signal:
    return replace(
        inner,
        text=f"(Shift {number(k)} {inner.text})",
        offsets=frozenset(offset + k for offset in inner.offsets),
        value=lambda scene, p, previous: inner.value(scene, p + k, previous),
    )


def _sequence(read: Symbol, code: CodeParts) -> Signal:
    sequence = code.sequences[read.sequence or ""]
    if sequence.kind == "running":
        raise NotCoveredError("a running sum that is used neither linearly nor as a quadratic")
    if sequence.kind == "deep":
        raise NotCoveredError("a sequence that looks back more than one entry")
    if sequence.kind == "plain":
        guarded = op("if", op("<", POSITION, Num(1)), Num(0), sequence.body)
        return signal_of(guarded if sequence.guarded else sequence.body, code)
    body = signal_of(sequence.body, code)

    def value(scene: Scene, p: int, _: int) -> int:
        entry = body.value(scene, p, scene.old.get((body.text, p), 0))
        scene.new[body.text, p] = entry = 0 if scene.cells[-p] == BEFORE else entry
        return entry

    return replace(body, text=f"(Recur {body.text})", offsets=body.offsets | {0}, value=value)


class _Formula:
    """A formula in signals and in answers about the position, which are its leaves."""

    def __init__(self, code: CodeParts, base: Expr | None) -> None:
        self._code, self._base = code, base
        self._values: list[Signal] = []
        self._answers: list[Signal] = []

    def signal(self, expr: Expr) -> Signal:
        formula = self._with_leaves(expr)
        values = {PREVIOUS.name: len(self._values), **{f"v{k}": k for k in range(len(self._values))}}
        spelt = reduce(lambda e, v: substitute(e, v, Name(f"(nth {values[v]} v 0)")), values, formula)
        for k in range(len(self._answers)):
            spelt = substitute(spelt, f"b{k}", Call(formulas.TEST, (Name(f"nth {k} b true"),)))
        text = f"(Formula (fun v b => {formulas.value(spelt)}))"
        for part in self._values:
            text = f"(Bind {part.text} {text})"
        for part in self._answers:
            text = f"(Ask {part.text} {text})"
        names = [*values, *(f"b{k}" for k in range(len(self._answers)))]

        @cache
        def apply(*known: int) -> int:
            # A formula lacks a value only where nothing reads it, since `check` has decided the claim.
            return evaluated(formula, dict(zip(names, known, strict=True)), otherwise=0)

        return joined(text, [*self._values, *self._answers], apply)

    @staticmethod
    def _leaf(leaves: list[Signal], letter: str, leaf: Signal) -> Expr:
        leaves += [leaf] * (leaf not in leaves)
        return Name(f"{letter}{leaves.index(leaf)}")

    def _with_leaves(self, expr: Expr) -> Expr:
        if is_read(expr):
            return self._leaf(self._values, "v", signal_of(expr, self._code, self._base))
        known = {"n", "i"} if self._base == POSITION else {"n"}
        match expr:
            case Op("%", (left, right)) if set() < free_names(left) <= known and (m := constant(right) or 0) > 0:
                if not reads_word(left, self._code):
                    return self._leaf(self._values, "v", phase(left, m))
            case Op("!=", (Name("i"), _) as args):
                return op("not", self._with_leaves(op("==", *args)))
            case Op(sign, (Name("i"), right)) if sign in _QUESTIONS and "i" in known and (anchor := anchor_of(right)):
                return self._leaf(self._answers, "b", _question(sign, anchor))
            case Fold(kind, variable, low, high, body) if kind != "word":
                first, last = constant(low), constant(high)
                if first is not None and last is not None and last - first < _MOST_UNROLLED:
                    sign = {"sum": "+", "all": "and", "any": "or"}[kind]
                    terms = [substitute(body, variable, Num(k)) for k in range(last, first - 1, -1)]
                    empty: Expr = Num(0) if kind == "sum" else op(sign)
                    return self._with_leaves(reduce(lambda rest, term: op(sign, term, rest), terms, empty))
        if expr == PREVIOUS or isinstance(expr, Num | Op | Read | Table | Call):
            return map_children(expr, self._with_leaves)
        raise NotCoveredError("a formula that reads more than nearby symbols, and remainders of i and n")
