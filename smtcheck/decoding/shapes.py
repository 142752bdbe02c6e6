"""Which channels can be undone by a few splices that do not overlap, told from the shapes of their rules."""

from collections import Counter
from itertools import combinations_with_replacement, permutations, product
from typing import NamedTuple

from smtcheck.spec.model import Channel, Rule

_MOST_ERRORS = 4


class Splice(NamedTuple):
    """It takes `taken` symbols out of the received word, and puts `put` symbols in their place.

    They are any symbols, unless a `rule` says which.
    """

    taken: int
    put: int
    rule: tuple[tuple[int | str, ...], ...] = ()


SWAP = Splice(2, 2, (("a", "b"), ("b", "a")))
_PUT_ONE, _TAKE_ONE = Splice(0, 1), Splice(1, 0)


def splice_series(channel: Channel, n: int, length: int) -> set[tuple[Splice, ...]] | None:
    """Every series of splices, from left to right, that makes a word of length n from a received word of this length.

    None unless the errors can be made in any order, and two that overlap can be told as fewer that do not.
    """
    undoing = [{_undoing(rule) for rule in error.rules} for error in channel.errors]
    kinds = {splice for splices in undoing for splice in splices if splice}
    count = sum(_MOST_ERRORS + 1 if error.most is None else error.most for error in channel.errors)
    if channel.within is not None or count > _MOST_ERRORS or any(None in splices for splices in undoing):
        return None
    longest = max([0, *(splice.put for splice in kinds)])
    has_bursts = any(splice.put - splice.taken > 1 for splice in kinds)
    entangled = count > 1 and (SWAP in kinds or (has_bursts and _TAKE_ONE in kinds))
    # A rule that must act and finds no place gives nothing, which splices do not know.
    may_stall = n < count * longest or any(
        error.least and splice and splice.rule
        for error, own in zip(channel.errors, undoing, strict=True)
        for splice in own
    )
    # One rule for given symbols could rewrite what another wrote.
    if entangled or may_stall or (count > 1 and sum(bool(splice.rule) for splice in kinds) > 1):
        return None
    choices = [
        [chosen for k in range(e.least, (e.most or 0) + 1) for chosen in combinations_with_replacement(kinds & own, k)]
        for e, own in zip(channel.errors, undoing, strict=True)
    ]
    made = {tuple(sorted(splice for part in parts for splice in part)) for parts in product(*choices)}
    return {
        s for all_ in made if sum(put - taken for taken, put, _ in all_) == n - length for s in _series(Counter(all_))
    }


def _undoing(rule: Rule) -> Splice | None:
    if rule.where is None:
        match rule.shape:
            case ((old, ()),) if all(isinstance(item, str) for item in old) and len(set(old)) == len(old):
                return Splice(0, len(old))
            case (((), ("a",)),):
                return _TAKE_ONE
            case ((("a",), ("b",)),):
                return Splice(1, 1)
            case (((int(old),), (int(new),)),) if old != new and min(old, new) >= 0:
                return Splice(1, 1, ((old,), (new,)))
            case (SWAP.rule,):
                return SWAP
    return None


def _series(errors: Counter[Splice]) -> set[tuple[Splice, ...]]:
    """A change of symbols may change nothing, a deletion may cancel an insertion, and adjacent insertions are one."""
    changes = [splice for splice in errors if splice.taken == splice.put]
    bursts = [splice for splice in errors.elements() if splice.put > splice.taken and splice != _PUT_ONE]
    found: set[tuple[Splice, ...]] = set()
    spans = (min(errors[_PUT_ONE], errors[_TAKE_ONE]), *(errors[splice] for splice in changes))
    for cancelled, *counts in product(*(range(span + 1) for span in spans)):
        splices = bursts + [_PUT_ONE] * (errors[_PUT_ONE] - cancelled)
        splices += (splice for splice, count in zip(changes, counts, strict=True) for _ in range(count))
        for lengths in _compositions(errors[_TAKE_ONE] - cancelled):
            found.update(permutations(splices + [Splice(length, 0) for length in lengths]))
    return found


def _compositions(total: int) -> list[tuple[int, ...]]:
    return [(first, *rest) for first in range(1, total + 1) for rest in _compositions(total - first)] or [()]
