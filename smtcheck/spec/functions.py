"""The built-in functions of whole numbers. A spec's own name hides one, so adding a function breaks no spec.

The plain evaluator calls them. An engine lists their values over the range of their arguments.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from itertools import count
from math import isqrt

from smtcheck.errors import InputError, OutOfReachError
from smtcheck.spec import limits
from smtcheck.spec.arithmetic import PastLimitError, UndefinedError
from smtcheck.spec.reals import real_value
from smtcheck.spec.syntax import Apply, Call, Expr, Name, Op, Table, map_children, op

_ROUNDING = ("ceil", "floor", "log2")
_ON_REALS = ("+", "-", "*", "/", "//", "^", "neg", "abs", "min", "max")


@lru_cache(maxsize=4096)
def next_prime(number: int) -> int:
    if number > limits.PRIME:
        raise PastLimitError(f"next_prime takes numbers up to the limit of {limits.PRIME}")
    return next(p for p in count(max(number + 1, 2)) if all(p % d for d in range(2, isqrt(p) + 1)))


def xor(left: int, right: int) -> int:
    if left < 0 or right < 0:
        raise UndefinedError("xor takes numbers that are not negative")
    return left ^ right


# Each name has its number of arguments and, unless it works on real numbers, its meaning.
FUNCTIONS: dict[str, tuple[int, Callable[..., int] | None]] = {
    **dict.fromkeys(_ROUNDING, (1, None)),
    "next_prime": (1, next_prime),
    "xor": (2, xor),
}


def entry(table: Table, index: int) -> int | Table:
    if not 0 <= index < len(table.entries):
        raise UndefinedError(f"a table with the indices 0..{len(table.entries) - 1} has no entry {index}")
    return table.entries[index]


@dataclass(frozen=True)
class Lookup:
    table: Table

    def __call__(self, *indices: int) -> int:
        found: int | Table = self.table
        for index in indices:
            assert isinstance(found, Table)
            found = entry(found, index)
        assert isinstance(found, int)
        return found


@dataclass(frozen=True)
class Rounded:
    """A formula in real numbers whose value is whole. Its names 0, 1, ... stand for the arguments."""

    formula: Expr

    def __call__(self, *args: int) -> int:
        return _whole_value(self.formula, args)


@lru_cache(maxsize=4096)
def _whole_value(formula: Expr, args: tuple[int, ...]) -> int:
    try:
        value = real_value(formula, lambda name: args[int(name.name)] if isinstance(name, Name) else 0)
        if value.floor() != value.ceil():
            raise UndefinedError("a logarithm is not a whole number (put it inside ceil or floor)")
        return value.floor()
    except OutOfReachError as cause:
        raise PastLimitError(str(cause)) from None


@lru_cache(maxsize=4096)
def as_application(call: Call) -> Apply:
    """Inside `ceil`, `floor` and `log2` arithmetic is on real numbers. All else there is an argument, and is whole."""
    arity, function = FUNCTIONS[call.name]
    if len(call.args) != arity:
        raise InputError(f"{call.name} takes {arity} argument{'s' * (arity > 1)}, not {len(call.args)}")
    if function is not None:
        return Apply(function, call.args)
    args: dict[Expr, Name] = {}

    def formula(expr: Expr) -> Expr:
        if _is_real(expr) and (not isinstance(expr, Call) or len(expr.args) == 1):
            return map_children(expr, formula)
        return args.setdefault(expr, Name(str(len(args))))

    return Apply(Rounded(formula(call)), tuple(args))


def _is_real(expr: Expr) -> bool:
    """Whether it may have, or pass on, a value that is not whole."""
    if isinstance(expr, Op) and expr.op in _ON_REALS:
        return expr.op == "/" or any(map(_is_real, expr.args))
    return isinstance(expr, Call) and expr.name in _ROUNDING


def with_operators(function: Callable[..., int], args: list[Expr]) -> Expr:
    """The application in the core language: a rounded quotient is plain arithmetic, which engines handle better."""
    match function:
        case Rounded(Call("floor" | "ceil" as name, (Op("/", (Name(top), Name(bottom))),))):
            dividend, divisor = args[int(top)], args[int(bottom)]
            return op("//", dividend, divisor) if name == "floor" else op("neg", op("//", op("neg", dividend), divisor))
    return Apply(function, tuple(args))
