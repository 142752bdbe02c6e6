"""How far a statement's ranges, indices and powers reach, against the limits that hold at each length."""

from collections.abc import Iterator, Mapping
from itertools import product

from smtcheck.codes.evaluate import base_scope, evaluate
from smtcheck.spec import limits
from smtcheck.spec.arithmetic import PastLimitError, UndefinedError, span
from smtcheck.spec.constants import offset_from_i
from smtcheck.spec.lowering import lower_on_word, lower_step
from smtcheck.spec.model import Code, Statement, Step
from smtcheck.spec.syntax import Agree, Expr, Fold, Name, Num, Op, Read, Symbol, children, free_names, walk

_NEAR = 60  # less than the margin in `limits.farthest_index`
_NAMES_TRIED = 8


def vanishes_far_out(term: Expr) -> bool:
    """Whether a check's term is evidently 0 at every position far from the word, where x reads 0."""
    match term:
        case Num(0):
            return True
        case Read(Name("x"), index):
            offset = offset_from_i(index)
            return offset is not None and abs(offset) <= _NEAR
        case Op("*" | "and", args):
            return any(map(vanishes_far_out, args))
        case Op("+" | "-" | "neg" | "abs" | "!=" | "<" | ">" | "or" | "min" | "max", args):
            return all(map(vanishes_far_out, args))
        case Op("/" | "//" | "%", (base, _)) | Op("^" | "==" | ">=", (base, Num(1 | 2 | 3))):
            return vanishes_far_out(base)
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
        if check.modulus:
            yield lower_on_word(code, check.modulus, "x"), {}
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
                if ends := _ends(self.values(low, names), self.values(high, names)):
                    span(ends[0], ends[1], self._n)
                self.visit(body, {**names, variable: ends})
                return
            case Symbol(_, str(sequence), index):
                if max(self.values(index, names), default=0) > (farthest := limits.farthest_index(self._n)):
                    raise PastLimitError(f"an index of {sequence} passes the limit of {farthest}")
            case Op("^" | "binom"):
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
