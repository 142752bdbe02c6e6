"""Decide a bound on the redundancy: by the number of classes where that is enough, and else by their exact sizes."""

from collections.abc import Iterator
from dataclasses import dataclass
from time import monotonic

from smtcheck.codes.membership import is_defined_for
from smtcheck.errors import OutOfReachError
from smtcheck.kernel.redundancy import count_at, pigeonhole_at, pigeonhole_from
from smtcheck.results import Certificate, ClassSize
from smtcheck.solvers.task import Undecided
from smtcheck.spec import limits
from smtcheck.spec.lengths import format_lengths
from smtcheck.spec.model import Length, Redundancy

ENGINE = "counting"
_IN_A_ROW = 16  # lengths that are tried one after another, before the gaps start to grow
_SEARCH_SECONDS = 20.0


@dataclass(frozen=True)
class Counted:
    holds: bool
    certificate: Certificate
    figures: ClassSize | None = None


def solve(claimed: Redundancy, least: int, n: Length, seconds: float) -> Counted | Undecided:
    try:
        if n != "all":
            return _by_pigeonhole(claimed, n) or _by_sizes(claimed, n)
        start = _first_of_the_rest(claimed, least)
    except OutOfReachError as cause:
        if n != "all":
            return Undecided(str(cause))
        return _seek_failure(claimed, least, monotonic() + min(seconds / 2, _SEARCH_SECONDS), str(cause))
    each: list[Certificate | None] = []
    for length in range(least, start):
        if not is_defined_for(claimed.code, length):
            each.append(None)
            continue
        found = solve(claimed, least, length, seconds)
        if isinstance(found, Undecided):
            return Undecided(f"it holds from n = {start} on, but n = {length} is open: {found.reason}")
        if not found.holds:
            return found
        each.append(found.certificate)
    return Counted(True, {"kind": "lengths", "each": each, "onwards": {"kind": "pigeonhole"}})


def _by_pigeonhole(claimed: Redundancy, n: int) -> Counted | None:
    try:
        return Counted(True, {"kind": "pigeonhole"}) if pigeonhole_at(claimed, n) else None
    except OutOfReachError:
        return None


def _by_sizes(claimed: Redundancy, n: int) -> Counted:
    try:
        holds, figures = count_at(claimed, n)
    except OutOfReachError as cause:
        raise OutOfReachError(f"the number of classes does not show it, and an exact count fails: {cause}") from None
    return Counted(holds, {"kind": "sizes"}, figures)


def _first_of_the_rest(claimed: Redundancy, least: int) -> int:
    """A length from which on one argument serves."""
    reason = ""
    for start in _thinning(least, limits.CHECK_LENGTH):
        try:
            if pigeonhole_from(claimed, start):
                return start
            reason = "the number of classes does not show the bound for every n"
        except OutOfReachError as cause:
            reason = str(cause)
    raise OutOfReachError(reason)


def _thinning(first: int, last: int) -> Iterator[int]:
    n = first
    while n < last:
        yield n
        n += 1 if n < first + _IN_A_ROW else n // 4
    yield last


def _seek_failure(claimed: Redundancy, least: int, deadline: float, reason: str) -> Counted | Undecided:
    """Exact counts are slow, so they start where the number of classes first falls short, and then thin out."""
    cleared: list[int] = []
    n, counts = least, 0
    while n <= limits.SIZE_LENGTH and monotonic() < deadline:
        if not is_defined_for(claimed.code, n):
            n += 1
            continue
        try:
            found = _by_pigeonhole(claimed, n) or _by_sizes(claimed, n)
        except OutOfReachError:
            break
        if not found.holds:
            return found
        cleared.append(n)
        counts += found.figures is not None
        n += 1 if found.figures is None or counts < _IN_A_ROW else n // 4
    return Undecided(reason + (f"\nIt holds at n = {format_lengths(cleared)}." if cleared else ""))
