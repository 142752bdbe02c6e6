"""How far a statement's ranges, indices, powers and primes reach, against the limits that hold at each length."""

from collections.abc import Iterator, Mapping
from itertools import product

from smtcheck.codes.evaluate import base_scope, evaluate
from smtcheck.spec import limits
from smtcheck.spec.arithmetic import PastLimitError, UndefinedError, span
from smtcheck.spec.constants import offset_from_i, settled_value
from smtcheck.spec.lowering import lower_on_word, lower_step, lower_with
from smtcheck.spec.model import Code, ListBound, Statement, Step
from smtcheck.spec.syntax import Agree, Apply, Expr, Fold, Name, Num, Op, Read, Symbol, children, free_names, walk

_NEAR = 60  # less than the margin in `limits.farthest_index`
_NAMES_TRIED = 8
_LARGEST_DIVISOR = 24


def vanishes_far_out(term: Expr) -> bool:
    """Whether a check's term is evidently 0 at every position far from the word, where x reads 0."""
    return _is_zero_far_out(term) and all(map(_has_value, walk(term)))


def _has_value(node: Expr) -> bool:
    """Whether the operation evidently has a value for every i, if its parts do."""
    match node:
        case Op("/", (top, Num(divisor))) if 0 < divisor <= _LARGEST_DIVISOR:
            return _is_zero_far_out(top) or _always_divides(divisor, top)
        case Op("//" | "%", (_, divisor)):
            return divisor == Name("q") or (isinstance(divisor, Num) and divisor.value != 0)
        case Op("^" | "binom", (_, second)):
            return isinstance(second, Num)
        case Op(name):
            return name != "/"
        case Read(base):
            return base == Name("x")
    return isinstance(node, Num | Name)


def _always_divides(divisor: int, top: Expr) -> bool:
    """A polynomial's remainders repeat."""
    is_polynomial = all(
        isinstance(node, Num)
        or node in (Name("i"), Name("n"))
        or (isinstance(node, Op) and node.op in ("+", "-", "*", "neg", "^"))
        for node in walk(top)
    )
    values = (settled_value(top, {"i": i, "n": n}) for i, n in product(range(divisor), repeat=2))
    return is_polynomial and all(value is not None and value % divisor == 0 for value in values)


def _is_zero_far_out(term: Expr) -> bool:
    match term:
        case Num(0):
            return True
        case Read(Name("x"), index):
            offset = offset_from_i(index)
            return offset is not None and abs(offset) <= _NEAR
        case Op("*" | "and", args):
            return any(map(_is_zero_far_out, args))
        case Op("+" | "-" | "neg" | "abs" | "!=" | "<" | ">" | "or" | "min" | "max", args):
            return all(map(_is_zero_far_out, args))
        case Op("/" | "//" | "%", (base, _)) | Op("^" | "==" | ">=", (base, Num(1 | 2 | 3))):
            return _is_zero_far_out(base)
    return False


def limit_passed(statement: Statement, n: int) -> str | None:
    """A limit that the statement passes at this length when its variables are at the ends of their ranges."""
    try:
        for expr, names in _expressions(statement, n):
            _Reach(statement.code, n).visit(expr, names)
    except PastLimitError as cause:
        return f"at n = {n}, {cause}"
    return None


def _expressions(statement: Statement, n: int) -> Iterator[tuple[Expr, dict[str, list[int]]]]:
    code = statement.code
    reach = _Reach(code, n)
    for sequence in code.sequences:
        yield lower_on_word(code, sequence.value, "x"), {"i": [1, n]}
    for check in code.checks:
        low, high, term = (lower_on_word(code, part, "x") for part in (check.low, check.high, check.term))
        if vanishes_far_out(check.term.tree):
            farthest = Num(limits.farthest_index(n))
            low, high = Op("max", (low, Op("neg", (farthest,)))), Op("min", (high, farthest))
        yield Fold("sum", "i", low, high, term), {}
    parts = [part for check in code.checks for part in (check.modulus, check.residue)]
    channels = statement.channels if isinstance(statement, ListBound) else ()
    for formula in filter(None, (*code.constraints, *parts, *(channel.within for channel in channels))):
        yield lower_on_word(code, formula, "x"), {}
    for rule in (rule for channel in channels for error in channel.errors for rule in error.rules):
        if rule.where is not None:
            ends = {"i": [1, n]} | {letter: [0, code.alphabet - 1] for letter in rule.letters}
            names = {f"#{name}": values for name, values in ends.items()}  # a letter may be called n
            yield lower_with(code, rule.where, {name: Name(f"#{name}") for name in ends}), names
    if isinstance(statement, Step):
        core = lower_step(statement)
        names = {name: _ends(reach.values(low, {}), reach.values(high, {})) for name, low, high in core.ranges}
        yield from ((condition, names) for condition in core.conditions)


def _ends(lows: list[int], highs: list[int]) -> list[int]:
    return [min(lows), max(highs)] if lows and highs and min(lows) <= max(highs) else []


class _Reach:
    def __init__(self, code: Code, n: int) -> None:
        self._n, self._scope = n, base_scope(code, n)

    def visit(self, expr: Expr, names: Mapping[str, list[int]]) -> None:
        match expr:
            case Fold(_, variable, low, high, body):
                lows, highs = self.values(low, names), self.values(high, names)
                if ends := _ends(lows, highs):
                    span(ends[0], ends[1], self._n)
                elif lows and highs and free_names(low) | free_names(high) <= {"n"}:
                    return  # the range is empty, so its term is never evaluated
                self.visit(body, {**names, variable: ends})
                return
            case Symbol(_, str(sequence), index):
                if max(self.values(index, names), default=0) > (farthest := limits.farthest_index(self._n)):
                    raise PastLimitError(f"an index of {sequence} passes the limit of {farthest}")
            case Op("^" | "binom") | Apply():
                self.values(expr, names)
        for child in children(expr):
            self.visit(child, names)

    def values(self, expr: Expr, names: Mapping[str, list[int]]) -> list[int]:
        """None are known of a value that depends on a word, or that takes long to work out."""
        free = sorted(free_names(expr) - {"n"})
        if len(free) > _NAMES_TRIED or any(isinstance(node, Symbol | Agree | Fold) for node in walk(expr)):
            return []
        found = []
        for choice in product(*(names.get(name, []) for name in free)):
            try:
                found.append(evaluate(expr, self._scope | dict(zip(free, choice, strict=True))))
            except PastLimitError:
                raise
            except UndefinedError:
                continue
        return found
