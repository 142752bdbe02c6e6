"""Horner's rule: with the weights w, b w, b^2 w, ... under a constant modulus, one remainder tests agreement.

Proof. Let D(m) be the difference between the words' signals, with m counted from 0 at one end, and let the weights
obey w(m + 1) = b w(m) modulo M. The machine starts with h = 0 at the other end, and reading the value d turns h into
b h + d modulo M. It ends with the sum of b^m D(m), so the two checksums differ by w(0) h modulo M.

The weights obey a linear recurrence with whole coefficients, and so does w(m + 1) - b w(m). That is therefore a
multiple of M for every m if it is one for as many first terms as the recurrence has.

The rule of residues covers these checks too. But it keeps the position modulo the period of b, which may be near M.
"""

from functools import lru_cache
from itertools import pairwise, product

from smtcheck.algebra.agreement import Agreement, Reader
from smtcheck.algebra.readers import backwards, trimmed
from smtcheck.algebra.recurrences import common_recurrence
from smtcheck.algebra.weighted import as_weighted
from smtcheck.errors import OutOfReachError
from smtcheck.spec.syntax import Num

_MODULI = range(16, 129)  # below these, the period is short


@lru_cache(maxsize=64)
def implied(agreement: Agreement) -> Reader:
    if not isinstance(agreement.modulus, Num) or (modulus := agreement.modulus.value) not in _MODULI:
        raise OutOfReachError(f"its modulus is not a constant from {_MODULI[0]} to {_MODULI[-1]}")
    total = as_weighted(agreement)
    stride = total.stride(agreement)
    for leftwards in (False, True):
        try:
            recurrence, (terms,) = common_recurrence(agreement.code, total.counted(from_the_right=leftwards))
        except OutOfReachError:
            continue
        neighbours = list(pairwise(recurrence.extended(terms, 1)))
        for b in range(2, modulus):
            if not any((after - b * w) % modulus for w, after in neighbours):
                steps = product(range(modulus), range(-stride, stride + 1))
                moves = frozenset((h, d, (b * h + d) % modulus) for h, d in steps)
                ends = frozenset(h for h in range(modulus) if terms[0] * h % modulus == 0)
                reader = Reader(total.difference, total.first, total.beyond, frozenset([0]), moves, ends)
                return trimmed(backwards(reader) if leftwards else reader)
    raise OutOfReachError("its weights are not evidently the powers of one number")
