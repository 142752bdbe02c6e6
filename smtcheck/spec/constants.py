"""Work out the constant parts of an expression, so that one past a limit is refused when the spec is read."""

from collections.abc import Mapping
from contextlib import suppress

from smtcheck.spec import limits
from smtcheck.spec.arithmetic import OPERATIONS, PastLimitError, UndefinedError
from smtcheck.spec.syntax import Apply, Expr, Name, Num, Op, children


def constant_value(expr: Expr) -> int | None:
    """None if it has no value or depends on a name. Any part of it that passes a limit raises `PastLimitError`."""
    parts = [constant_value(child) for child in children(expr)]
    known = [part for part in parts if part is not None]
    match expr:
        case Num(value):
            pass
        case Op("^") if (parts[1] or 0) > limits.EXPONENT:
            raise PastLimitError(f"an exponent passes the limit of {limits.EXPONENT}")
        case Op(name) if name in OPERATIONS and len(known) == len(parts):
            try:
                value = OPERATIONS[name](*known)
            except PastLimitError:
                raise
            except UndefinedError:
                # A condition may guard it, so it is an error only once it is reached.
                return None
        case Apply(function) if len(known) == len(parts):
            try:
                value = function(*known)
            except PastLimitError:
                raise
            except UndefinedError:
                return None
        case _:
            return None
    if value.bit_length() > limits.CONSTANT_BITS:
        raise PastLimitError(f"a constant passes the limit of {limits.CONSTANT_BITS} bits")
    return value


def settled_value(expr: Expr, names: Mapping[str, int]) -> int | None:
    """The value of a core expression, if these names settle it. None for a sum, a word or a fault."""
    match expr:
        case Num(value):
            return value
        case Name(name):
            return names.get(name)
        case Op("if", (condition, then, otherwise)):
            truth = settled_value(condition, names)
            return None if truth is None else settled_value(then if truth else otherwise, names)
        case Op("and" | "or" as connective, args):
            for arg in args:
                if (truth := settled_value(arg, names)) is None or bool(truth) == (connective == "or"):
                    return truth and 1
            return int(connective == "and")
        case Op(_, args) | Apply(_, args) if None not in (parts := [settled_value(arg, names) for arg in args]):
            with suppress(UndefinedError):
                return (OPERATIONS[expr.op] if isinstance(expr, Op) else expr.function)(*parts)
    return None


def offset_from_i(index: Expr) -> int | None:
    """c, if the index is evidently i + c."""
    match index:
        case Name("i"):
            return 0
        case Op("+" | "-" as sign, (left, right)):
            if sign == "+" and constant_value(left) is not None:
                left, right = right, left
            offset, step = offset_from_i(left), constant_value(right)
            if offset is not None and step is not None:
                return offset + step if sign == "+" else offset - step
    return None
