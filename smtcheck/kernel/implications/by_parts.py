"""Summation by parts: the difference of two weighted sums is a plain sum, whose terms are small if the words are close.

The rule takes a check that sums r(i) e(i) over a range of i, or several such sums. Here e depends on the symbols near
i, and r is a running sum: r(i) is the sum of d(j) over the j up to i, or over those from i on. A weight that is linear
in i is one, with d = 1. So is the number of the run, or the number of later zeros by which inversions are counted.

Proof. Mark with a dash what belongs to the second word. Then r e - r' e' = (r - r') e' + r (e - e'). Write out r in
the last term, and exchange the two sums. The difference between the words' sums becomes

    D  =  sum of e'(i) (r(i) - r'(i))  +  sum of d(j) U(j),

where U(j) is the sum of e(i) - e'(i) over those i whose r(i) counts j. This is an identity. Both r - r' and U are
differences of running sums, which a few errors keep small. So one counter can follow D, without the position or r.

Words that agree have D = 0 if there is no modulus, and D a multiple of the modulus M if there is one. For a small
constant M that is the condition. For any other, the condition is that D = 0, D - L >= 0 or -D - L >= 0, for some L that
is at most M. Every multiple of M meets it. To make plain sums of these, the n in L is written by way of the sum of 1
over the check's range. If each word has its own modulus, all this is asked only when the two moduli are equal.
"""

from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction

from smtcheck.algebra.agreement import Agreement
from smtcheck.algebra.lengths import Lengths
from smtcheck.algebra.linear import ONE, Linear, at_most, combined, denominator, is_a_share_of_n, linear, written
from smtcheck.encoders.automaton.residues import is_small_modulus
from smtcheck.encoders.automaton.simplify import on_word
from smtcheck.errors import OutOfReachError
from smtcheck.spec.lowering.values import N
from smtcheck.spec.syntax import Expr, Fold, Name, Num, Op, Symbol, free_names, op, substitute, walk

_ZERO, _I, _J = Num(0), Name("#parts.i"), Name("#parts.j")
_MOST_TERMS = 64
_Dash = Callable[[Expr], Expr]


def implied(agreement: Agreement) -> Expr:
    def dashed(expr: Expr) -> Expr:
        return on_word(expr, agreement.words[1])

    match agreement.sums[0], agreement.modulus:
        case Op("%", (whole, Op("max", (own, Num(0))) | own)), None:
            return op("or", op("!=", own, dashed(own)), _is_multiple(whole, own, dashed, agreement.lengths))
    return _is_multiple(agreement.sums[0], agreement.modulus, dashed, agreement.lengths)


def _is_multiple(whole: Expr, modulus: Expr | None, dashed: _Dash, lengths: Lengths) -> Expr:
    sums = {part: k for part, k in linear(whole).items() if part != ONE}
    folds = [part for part in sums if isinstance(part, Fold) and part.kind == "sum" and _has_fixed_range(part)]
    if not folds or len(folds) < len(sums):
        raise OutOfReachError("it is not a sum over positions")
    difference = combined(*((sums[fold], _difference(fold, dashed)) for fold in folds))
    scale = denominator(difference)
    scaled = written(combined((scale, difference)))
    if modulus is None:
        return op("==", scaled, _ZERO)
    if isinstance(modulus, Num) and is_small_modulus(modulus):
        return op("==", op("%", scaled, Num(scale * modulus.value)), _ZERO)
    size = _as_plain_sums(modulus, folds[0], lengths)
    gaps = (combined((sign, difference), (-1, size)) for sign in (1, -1))
    return op("or", op("==", scaled, _ZERO), *(_not_negative(combined((denominator(g), g))) for g in gaps))


def _not_negative(gap: Linear) -> Expr:
    """Sums over one range can make up for a negative constant only if some term is positive. That needs no counter."""
    folds = [part for part in gap if isinstance(part, Fold) and part.kind == "sum"]
    ranges = {(written(linear(fold.low)), written(linear(fold.high))) for fold in folds}
    if gap.get(ONE, 0) >= 0 or len(ranges) != 1 or len(folds) + 1 != len(gap):
        return op(">=", written(gap), _ZERO)
    term = combined(*((gap[fold], linear(substitute(fold.body, fold.variable, _J))) for fold in folds))
    return Fold("any", _J.name, *ranges.pop(), op(">", written(term), _ZERO))


def _has_fixed_range(fold: Fold) -> bool:
    return not any(isinstance(node, Symbol) for end in (fold.low, fold.high) for node in walk(end))


def _as_plain_sums(modulus: Expr, fold: Fold, lengths: Lengths) -> Linear:
    """L."""
    size, count = linear(modulus), linear(op("+", op("-", fold.high, fold.low), ONE))
    if growth := at_most(size).get(N):
        fewest = at_most(count)
        slope = fewest.get(N, 0)
        if not fewest.keys() <= {N, ONE} or slope <= 0 or slope * lengths.least + fewest.get(ONE, 0) <= -1:
            raise OutOfReachError("its range does not evidently grow with n")
        ones = linear(Fold("sum", _I.name, fold.low, fold.high, ONE))
        size = at_most(combined((1, size), (growth / slope, ones), (-growth / slope, count)))
    if not all(part == ONE or isinstance(part, Fold) for part in size):
        raise OutOfReachError("its modulus is neither linear in n nor a plain sum")
    return size


def _difference(fold: Fold, dashed: _Dash) -> Linear:
    """D, as a combination of sums."""
    signals: dict[Expr, Linear] = defaultdict(dict)  # e, for each running sum r, and for r = 1
    for local, weight in _weights(substitute(fold.body, fold.variable, _I)).items():
        for running, k in _as_running_sums(weight, fold).items():
            signals[running] = combined((1, signals[running]), (k, linear(local)))
    if signals.keys() <= {ONE}:
        raise OutOfReachError("its terms have no weight that grows")
    parts = []
    for running, form in signals.items():
        scale = denominator(form)
        signal = written(combined((scale, form)))
        parts += [(Fraction(1, scale), linear(part)) for part in _by_parts(running, signal, fold, dashed)]
    return combined(*parts)


def _by_parts(running: Expr, signal: Expr, fold: Fold, dashed: _Dash) -> list[Expr]:
    change = op("-", signal, dashed(signal))
    if not isinstance(running, Fold):
        return [Fold("sum", _I.name, fold.low, fold.high, change)]
    inside = op("if", op("and", op("<=", fold.low, _I), op("<=", _I, fold.high)), change, _ZERO)
    counts_earlier = _I.name in free_names(running.high)
    moving = running.high if counts_earlier else running.low
    turn = written(linear(op("+", _J, op("-", _I, moving))))  # the i at which the moving end is j
    if counts_earlier:
        low, high, gathered = running.low, substitute(moving, _I.name, fold.high), (turn, fold.high)
    else:
        low, high, gathered = substitute(moving, _I.name, fold.low), running.high, (fold.low, turn)
    step = substitute(running.body, running.variable, _J)
    exchanged = Fold("sum", _J.name, low, high, op("*", step, Fold("sum", _I.name, *gathered, inside)))
    if running == dashed(running):
        return [exchanged]
    lead = op("*", dashed(signal), op("-", running, dashed(running)))
    return [exchanged, Fold("sum", _I.name, fold.low, fold.high, lead)]


def _weights(term: Expr) -> dict[Expr, Linear]:
    """The term as a sum of signals, each times a combination of 1, i, n and running sums."""
    found: dict[Expr, Linear] = defaultdict(dict)
    for part, k in linear(term).items():
        for local, weight in _factored(part):
            found[local] = combined((1, found[local]), (k, weight))
    if len(found) > _MOST_TERMS:
        raise OutOfReachError("it has too many terms")
    return found


def _factored(part: Expr) -> list[tuple[Expr, Linear]]:
    match part:
        case Op("*", (left, right)):
            pairs = ((a, s, b, t) for a, s in _weights(left).items() for b, t in _weights(right).items())
            return [(b if a == ONE else a if b == ONE else op("*", a, b), _times(s, t)) for a, s, b, t in pairs]
        case Op("if", (condition, then, otherwise)):
            branches = ((condition, then), (op("not", condition), otherwise))
            return [(op("if", c, local, _ZERO), w) for c, branch in branches for local, w in _weights(branch).items()]
        case Op("//", (dividend, Num(divisor))) if divisor > 0 and _I in linear(dividend):
            return list(_weights(op("/", op("-", dividend, op("%", dividend, Num(divisor))), Num(divisor))).items())
    is_weight = part in (_I, N) or _is_running_sum(part) or is_a_share_of_n(part)
    return [(ONE, linear(part)) if is_weight else (part, linear(ONE))]


def _times(left: Linear, right: Linear) -> Linear:
    for constant, other in ((left, right), (right, left)):
        if constant.keys() <= {ONE}:
            return combined((constant.get(ONE, 0), other))
    raise OutOfReachError("it multiplies two weights that grow")


def _is_running_sum(part: Expr) -> bool:
    """One end is i plus a constant. Nothing else in it mentions i."""
    if not isinstance(part, Fold) or part.kind != "sum" or not _has_fixed_range(part):
        return False
    moving = [end for end in (part.low, part.high) if _I.name in free_names(end)]
    is_step = len(moving) == 1 and linear(op("-", moving[0], _I)).keys() <= {ONE}
    return is_step and _I.name not in free_names(part.body) - {part.variable}


def _as_running_sums(weight: Linear, fold: Fold) -> Linear:
    """Within the range, i is low - 1 plus the sum of 1 up to i, and also high + 1 less the sum of 1 from i on."""
    from_the_left = op("+", op("-", fold.low, ONE), Fold("sum", _J.name, fold.low, _I, ONE))
    from_the_right = op("-", op("+", fold.high, ONE), Fold("sum", _J.name, _I, fold.high, ONE))
    for position in (from_the_left, from_the_right):
        found = combined((1, weight), (weight.get(_I, 0), linear(op("-", position, _I))))
        if all(part == ONE or _is_running_sum(part) for part in found):
            return found
    raise OutOfReachError("its weights are counted from neither end of its range")
