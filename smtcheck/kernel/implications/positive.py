"""The rule of positive weights: two words with equal sums differ in both directions, or not at all.

Let D(j) be the difference between the words' signals, and suppose that the sum of w(j) D(j) is 0.

1. If every weight is positive, then D is all zero or has both signs, since terms of one sign cannot cancel.
2. If the weights also increase, the same holds of u_j, the sum of D from j to the end. For by summation by parts the
   sum is that of c(j) u_j, where c(j) is the first weight or the rise w(j) - w(j-1), and these are positive. This says
   more, because u has one sign whenever D has.

Weights that decrease are the mirror image, with the sums from the start to j. Negative weights serve as well.
"""

from contextlib import suppress
from itertools import product

from smtcheck.algebra.agreement import Agreement
from smtcheck.algebra.moments import HERE
from smtcheck.algebra.recurrences import is_never_negative
from smtcheck.algebra.weighted import Weighted, as_weighted
from smtcheck.errors import OutOfReachError
from smtcheck.spec.syntax import Expr, Name, Num, op, substitute


def implied(agreement: Agreement) -> Expr:
    if agreement.modulus is not None:
        raise OutOfReachError("it has a modulus")
    total = as_weighted(agreement)
    varying = _of_mixed_signs(total, agreement)
    return op("==", *(total.over("any", op(sign, varying, Num(0))) for sign in "<>"))


def _of_mixed_signs(total: Weighted, agreement: Agreement) -> Expr:
    def is_positive(expr: Expr) -> bool:
        return is_never_negative(agreement.code, op("-", expr, Num(1)))

    here = Name(HERE)
    for from_the_right, sign in product((False, True), (1, -1)):
        weight = op("*", Num(sign), total.counted(from_the_right))
        if is_positive(weight):
            if not is_positive(op("-", substitute(weight, HERE, op("+", here, Num(1))), weight)):
                return total.difference
            return total.over("sum", total.difference, *((None, here) if from_the_right else (here, None)))
    with suppress(OutOfReachError):
        if (weights := total.values(total.weight, agreement)).low > 0 or weights.high < 0:
            return total.difference
    raise OutOfReachError("its weights do not evidently have one sign")
