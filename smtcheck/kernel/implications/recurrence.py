"""The rule of recurrences: with weights such as 2^j or the Fibonacci numbers, a small machine can test agreement.

Let D be the difference between the words' signals, with |D| <= s. Let the weights w(0), w(1), ... not be negative, and
let W(m) be the sum of the first m of them. The words agree if the sum of w D, less t times the modulus M, is 0 for some
whole number t. Suppose that w, W and M, as a function of the number of positions, all obey one linear recurrence.

The machine reads D from the heavy end, and does not know how many positions are left. So its state is a whole sequence
f: if m positions are left, then f(m) is the sum so far, less t M. It starts as f = -t M, and reading the value d turns
it into f(m + 1) + d w(m). The words agree if f(0) = 0 at the end. Every such f obeys the recurrence, so its first few
terms describe it.

The m positions that are left add at most s W(m) in size. So if f(m) > s W(m) for every m, or f(m) < -s W(m) for every
m, the sum can never return to 0, and the state is dropped. For the same reason, once k M > s W at every length, only
the starts with |t| < k are needed.

The modulus may instead be at least some B that obeys the recurrence. Then the sum is 0, or at least B, or at most -B.
For the last two the machine starts with f = -B or f = B, and asks only that f(0) end on the other *side* of 0, or at 0.

For weights like those above, few states are left. In any case only so many are followed. Every other state is replaced
by one that accepts whatever follows, which can only admit more pairs of words.
"""

from contextlib import suppress
from functools import lru_cache

from smtcheck.algebra.agreement import Agreement, Reader
from smtcheck.algebra.growth import following, is_at_least
from smtcheck.algebra.moments import HERE
from smtcheck.algebra.readers import backwards, merged, trimmed
from smtcheck.algebra.recurrences import Recurrence, Terms, combination, common_recurrence, is_never_negative
from smtcheck.algebra.weighted import Weighted, as_weighted
from smtcheck.errors import OutOfReachError
from smtcheck.spec.syntax import Expr, Fold, Name, Num, op, substitute

_MOST_STATES, _MOST_MULTIPLES = 400, 64
_ACCEPTS_ALL = -1
_M = Name(HERE)


@lru_cache(maxsize=64)
def implied(agreement: Agreement) -> Reader:
    code, total = agreement.code, as_weighted(agreement)
    rightwards = is_never_negative(code, total.counted(from_the_right=False))
    if not is_never_negative(code, weight := total.counted(from_the_right=not rightwards)):
        raise OutOfReachError("its weights do not evidently obey a linear recurrence and stay positive")
    stride, fewest = total.stride(agreement), total.fewest(agreement)
    most = op("*", Num(stride), Fold("sum", "#k", Num(0), op("-", _M, Num(1)), substitute(weight, HERE, Name("#k"))))
    floor = _floor(agreement, total, weight, most)
    recurrence, (w, reach, modulus) = common_recurrence(code, weight, most, floor or _modulus(agreement, total))
    if (far := recurrence.extended(w, 400))[400] <= far[200] << 20:
        raise OutOfReachError("its weights grow too slowly for the machine to be small")
    k = 2 if floor else 1 if agreement.modulus is None else _too_many(recurrence, modulus, reach, fewest)
    starts = [(tuple(-t * value for value in modulus), t if floor else 0) for t in range(1 - k, k)]
    reader = Reader(total.difference, total.first, total.beyond, *_explored(recurrence, w, reach, stride, starts))
    return merged(trimmed(reader if rightwards else backwards(reader)))


def _floor(agreement: Agreement, total: Weighted, weight: Expr, most: Expr) -> Expr | None:
    """B, if the modulus does not itself obey the weights' recurrence. The larger it is, the more it shows."""
    code, floors = agreement.code, (op("+", most, Num(1)), following(weight), op("*", Num(2), weight), weight)
    if agreement.modulus is None:
        return None
    with suppress(OutOfReachError):
        if common_recurrence(code, weight, _modulus(agreement, total))[0] == common_recurrence(code, weight)[0]:
            return None
    recurrence, terms = common_recurrence(code, *floors)
    sizes = {floor: recurrence.extended(own, 50)[-1] for floor, own in zip(floors, terms, strict=True)}
    modulus, fewest = total.by_count(agreement.modulus), total.fewest(agreement)
    return max((b for b in floors if is_at_least(code, modulus, b, fewest)), key=sizes.__getitem__, default=None)


def _modulus(agreement: Agreement, total: Weighted) -> Expr:
    """M, for every number of positions that occurs. For fewer it may have no value, and 0 stands in."""
    if agreement.modulus is None:
        return Num(0)
    modulus = total.by_count(agreement.modulus)
    for start in range(min(total.fewest(agreement), 8) + 1):
        with suppress(OutOfReachError):
            common_recurrence(agreement.code, padded := op("if", op(">=", _M, Num(start)), modulus, Num(0)))
            return padded
    raise OutOfReachError("its modulus does not evidently obey a linear recurrence")


def _too_many(recurrence: Recurrence, modulus: Terms, reach: Terms, fewest: int) -> int:
    modulus, reach = (tuple(recurrence.extended(terms, fewest)[fewest:]) for terms in (modulus, reach))
    for k in range(1, _MOST_MULTIPLES):
        if _exceeds(recurrence, k, modulus, reach):
            return k
    raise OutOfReachError("its sums may differ by too many times the modulus")


def _exceeds(recurrence: Recurrence, factor: int, f: Terms, reach: Terms) -> bool:
    return recurrence.never_negative([factor * value - most - 1 for value, most in zip(f, reach, strict=True)])


def _explored(
    recurrence: Recurrence, w: Terms, reach: Terms, stride: int, starts: list[tuple[Terms, int]]
) -> tuple[frozenset[int], frozenset[tuple[int, int, int]], frozenset[int]]:
    """The starts, moves and accepting states, by number. Each start has a side, which is 0 if f(0) must be 0."""
    # If the weights have a constant part, as in 2^j - 1, then f grows with the plain sum of D, which a few errors keep
    # small. So that sum is kept beside f, and a state is followed only while it is small.
    order, digits = len(w), range(-stride, stride + 1)
    drifts = combination([recurrence.extended(w, k)[k:] for k in range(order)], [1] * order) is not None
    states = [(f, 0, side) for f, side in starts]
    numbers = {state: number for number, state in enumerate(states)}
    moves = {(_ACCEPTS_ALL, d, _ACCEPTS_ALL) for d in digits}
    for source, (f, plain, side) in enumerate(states):
        shifted = recurrence.extended(f, 1)[1:]
        for d in digits:
            later = tuple(value + d * weight for value, weight in zip(shifted, w, strict=True))
            if (state := (later, plain + d * drifts, side)) not in numbers:
                settled = next((sign for sign in (1, -1) if _exceeds(recurrence, sign, later, reach)), None)
                if settled not in (None, side):
                    continue
                if settled is None and len(states) < _MOST_STATES and abs(state[1]) < stride * order:
                    numbers[state] = len(states)
                    states.append(state)
            moves.add((source, d, numbers.get(state, _ACCEPTS_ALL)))
    accepting = {_ACCEPTS_ALL, *(number for number, (f, _, side) in enumerate(states) if f[0] == 0 or side * f[0] > 0)}
    return frozenset(range(len(starts))), frozenset(moves), frozenset(accepting)
