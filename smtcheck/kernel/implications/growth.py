"""The rule of fast growth: with weights such as j!, a lead at the heavy end can hardly be made up.

Let D be the difference between the words' signals, with |D| <= s. Let the weights w(0), w(1), ... be positive, each at
least r >= 2 times the one before. Let the modulus M, if there is one, be at least the weight that would come next.
The words agree if the sum of w D, less t M, is 0 for some whole number t.

Start with -t M, and add the terms from the heavy end. The machine keeps a *lead* L. If L = 0, the sum so far is 0. If
not, the sum has the sign of L, and is at least |L| times the last weight in size. So the lead starts as 0, 1 or -1, and
reading the value d turns it into r L + d, provided that L was 0 or keeps its sign. If it does not, nothing more is
known, and the machine accepts whatever follows. A lead above s in size can only grow, so the words then cannot agree.
"""

from functools import lru_cache
from itertools import product

from smtcheck.algebra.agreement import Agreement, Reader
from smtcheck.algebra.growth import is_at_least, least_ratio
from smtcheck.algebra.readers import backwards, trimmed
from smtcheck.algebra.weighted import as_weighted
from smtcheck.errors import OutOfReachError


@lru_cache(maxsize=64)
def implied(agreement: Agreement) -> Reader:
    code, total = agreement.code, as_weighted(agreement)
    r, leftwards = max((least_ratio(code, agreement.lengths, total.counted(side)), side) for side in (False, True))
    if r < 2:
        raise OutOfReachError("its weights do not evidently double at each position")
    starts = {0}
    if agreement.modulus is not None:
        if not is_at_least(code, total.by_count(agreement.modulus), total.counted(leftwards), total.fewest(agreement)):
            raise OutOfReachError("its modulus is not evidently as large as the next weight")
        starts = {-1, 0, 1}
    s = total.stride(agreement)
    unknown = s + 2
    moves = {(unknown, d, unknown) for d in range(-s, s + 1)}
    for lead, d in product(range(-s - 1, s + 2), range(-s, s + 1)):
        if lead and lead * (r * lead + d) <= 0:
            moves.add((lead, d, unknown))
        elif abs(r * lead + d) <= s:
            moves.add((lead, d, r * lead + d))
    ends = frozenset([0, unknown])
    reader = Reader(total.difference, total.first, total.beyond, frozenset(starts), frozenset(moves), ends)
    return trimmed(backwards(reader) if leftwards else reader)
