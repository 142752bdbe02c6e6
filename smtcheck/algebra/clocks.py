"""Recognise a difference of two sums of g(r[i]), for one polynomial g and a running sum r of each word."""

from dataclasses import dataclass

from smtcheck.algebra.moments import HERE, Moment, always_holds, as_moment, as_polynomial, as_sums, offset
from smtcheck.algebra.polynomial import LENGTH, POSITION, Polynomial, lift
from smtcheck.errors import OutOfReachError
from smtcheck.spec.syntax import Expr, Fold, Name, Num, Op, free_names, map_children, op, substitute, walk

_NOT_CLOCKED = "it is neither linear in running sums, nor a sum of one polynomial in a single running sum"


@dataclass(frozen=True)
class ClockedSum:
    """The sum of g(r) - g(r') over the partial sums r of one step and r' of the other, along the range of `moment`."""

    function: Polynomial  # g, with i for its argument
    steps: tuple[Expr, Expr]  # expressions in `HERE`, which the caller must show never to be negative
    moment: Moment  # its signal is the one step less the other, up to sign


def has_running_sum(difference: Expr) -> bool:
    """Whether some sum in it has another among its terms."""
    folds = (node for node in walk(difference) if isinstance(node, Fold))
    return any(isinstance(inner, Fold) for fold in folds for inner in walk(fold.body))


def as_clocked_sum(difference: Expr) -> ClockedSum:
    sides = [_side(fold, factor) for fold, factor in as_sums(difference).items()]
    if len(sides) != 2:
        raise OutOfReachError(_NOT_CLOCKED)
    (function, step, span), (other_function, other_step, other_span) = sides
    if function + other_function or span != other_span:
        raise OutOfReachError(_NOT_CLOCKED)
    first, _, beyond = span
    moment = as_moment(Fold("sum", HERE, Num(first), op("+", Name("n"), Num(beyond)), op("-", step, other_step)))
    if moment.weight not in (lift(1), lift(-1)) or (moment.first, moment.beyond) != (first, beyond):
        raise OutOfReachError("the steps of its running sum have a common factor")
    return ClockedSum(function, (step, other_step), moment)


def _side(fold: Fold, factor: Polynomial) -> tuple[Polynomial, Expr, tuple[int, int, int]]:
    """g, the step, and (a, b, c): the running sum starts at a, and the counted sums end at b to n + c."""
    low, high = offset(fold.low, lift(0)), offset(fold.high, LENGTH)
    running: set[tuple[Expr, int | None, int | None]] = set()

    def with_variable(node: Expr) -> Expr:
        match node:
            case Op("if", (test, then, _)) if always_holds(substitute(test, fold.variable, Name(HERE)), low):
                return with_variable(then)
        if not isinstance(node, Fold):
            return map_children(node, with_variable)
        if node.kind != "sum" or not free_names(node.body) <= {node.variable, "n"}:
            raise OutOfReachError(_NOT_CLOCKED)
        reach = offset(substitute(node.high, fold.variable, Name(HERE)), POSITION)
        running.add((substitute(node.body, node.variable, Name(HERE)), offset(node.low, lift(0)), reach))
        return Name(HERE)

    body = with_variable(fold.body)
    if len(running) != 1 or low is None or high is None or fold.variable in free_names(body):
        raise OutOfReachError(_NOT_CLOCKED)
    ((step, start, reach),) = running
    # The partial sums that end before `start` are empty, and so equal for the two words.
    if start is None or reach is None or low + reach > start:
        raise OutOfReachError("it leaves out the first values of its running sum")
    return as_polynomial(body, first=0) * factor, step, (start, low + reach, high + reach)
