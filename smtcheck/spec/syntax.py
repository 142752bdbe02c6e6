"""The expression tree.

The parser produces `Num`, `Name`, `Op`, `Fold`, `Read`, `Call`, `Digits` and `Table`, which the plain evaluator reads.
`lowering` rewrites them into the core that the encoders read: `Num`, `Name`, `Op`, `Fold`, `Apply`, `Symbol`, `Agree`.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import TypeAlias

COMPARISONS = ("<", "<=", "==", "!=", ">=", ">")


@dataclass(frozen=True)
class Num:
    value: int
    is_truth: bool = field(default=False, compare=False, repr=False, kw_only=True)  # written `true` or `false`


@dataclass(frozen=True)
class Name:
    name: str


@dataclass(frozen=True)
class Op:
    """`+ - * / // % ^ binom` and the comparisons take two arguments; `neg not abs` one; `and or min max` any number.

    `if` takes (condition, then, otherwise). Zero is false, and truth values are 0 and 1. `if`, `and` and `or`
    evaluate from the left, and no more than they need.
    """

    op: str
    args: tuple["Expr", ...]
    bracketed: bool = field(default=False, compare=False, repr=False, kw_only=True)  # as written; only warnings ask
    side_by_side: bool = field(default=False, compare=False, repr=False, kw_only=True)  # a product with no sign


@dataclass(frozen=True)
class Fold:
    """`kind(body for variable in low..high)`, where kind is `sum`, `all`, `any` or, outside the core, `word`."""

    kind: str
    variable: str
    low: "Expr"
    high: "Expr"
    body: "Expr"


@dataclass(frozen=True)
class Read:
    """`base[index]`: a symbol of a word, a value of a sequence, or an indexed definition."""

    base: "Expr"
    index: "Expr"


@dataclass(frozen=True)
class Call:
    name: str
    args: tuple["Expr", ...]


@dataclass(frozen=True)
class Digits:
    """A word written out, such as "0110" or "ACGT"."""

    symbols: tuple[int, ...]
    text: str = field(default="", compare=False, repr=False, kw_only=True)


@dataclass(frozen=True)
class Table:
    """Numbers, or tables of one shape, indexed from 0."""

    entries: tuple[int, ...] | tuple["Table", ...]

    @property
    def depth(self) -> int:
        return 1 + self.entries[0].depth if isinstance(self.entries[0], Table) else 1


@dataclass(frozen=True)
class Apply:
    """Core: a function of whole numbers that an engine need not know, since it can list the function's values.

    The function raises `UndefinedError` where it has none.
    """

    function: Callable[..., int]
    args: tuple["Expr", ...]


@dataclass(frozen=True)
class Symbol:
    """Core: position `index` of the word variable `word`, or of the named sequence derived from that word."""

    word: str
    sequence: str | None
    index: "Expr"


@dataclass(frozen=True)
class Agree:
    """Core: two word variables have the same residue under `Code.checks[check]`."""

    left: str
    right: str
    check: int


Expr: TypeAlias = Num | Name | Op | Fold | Read | Call | Digits | Table | Apply | Symbol | Agree


def op(name: str, *args: Expr) -> Op:
    return Op(name, args)


def is_condition(expr: Expr) -> bool:
    return isinstance(expr, Op) and expr.op in (*COMPARISONS, "and", "or", "not")


def children(expr: Expr) -> tuple[Expr, ...]:
    match expr:
        case Op(_, args) | Call(_, args) | Apply(_, args):
            return args
        case Fold(_, _, low, high, body):
            return low, high, body
        case Read(base, index):
            return base, index
        case Symbol(_, _, index):
            return (index,)
    return ()


def map_children(expr: Expr, change: Callable[[Expr], Expr]) -> Expr:
    match expr:
        case Op() | Call() | Apply():
            return replace(expr, args=tuple(map(change, expr.args)))
        case Fold():
            return replace(expr, low=change(expr.low), high=change(expr.high), body=change(expr.body))
        case Read(base, index):
            return Read(change(base), change(index))
        case Symbol():
            return replace(expr, index=change(expr.index))
    return expr


def walk(expr: Expr) -> Iterator[Expr]:
    pending = [expr]
    while pending:
        node = pending.pop()
        yield node
        pending.extend(children(node))


def fits(expr: Expr, depth: int, size: int) -> bool:
    """Whether the tree has at most so many levels and nodes. Quick however large it is."""
    level = [expr]
    while level and depth > 0 and len(level) <= size:
        depth, size = depth - 1, size - len(level)
        level = list(islice((child for node in level for child in children(node)), size + 1))
    return not level


def free_names(expr: Expr) -> frozenset[str]:
    match expr:
        case Name(name):
            return frozenset([name])
        case Fold(_, variable, low, high, body):
            return free_names(low) | free_names(high) | (free_names(body) - {variable})
    return frozenset().union(*map(free_names, children(expr)))


def substitute(expr: Expr, name: str, value: Expr) -> Expr:
    """`expr` with `value` for each free `name`. A fold that would capture one of its names is renamed."""
    if expr == Name(name):
        return value
    if isinstance(expr, Fold) and expr.variable == name:
        return replace(expr, low=substitute(expr.low, name, value), high=substitute(expr.high, name, value))
    if isinstance(expr, Fold) and expr.variable in free_names(value) and name in free_names(expr.body):
        taken, fresh = free_names(value) | free_names(expr.body), expr.variable
        while fresh in taken:
            fresh += "0" if "#" in fresh else "#0"
        expr = replace(expr, variable=fresh, body=substitute(expr.body, expr.variable, Name(fresh)))
    return map_children(expr, lambda child: substitute(child, name, value))
