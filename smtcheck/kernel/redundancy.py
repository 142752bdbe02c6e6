"""Certificates that some class has at least q^n / 2^r words, where r is the claimed redundancy.

{"kind": "pigeonhole"}. Let the code have at most M classes, and leave out e of the q^n words. Its largest class has a
whole number k of words, and k M >= q^n - e. At one length this gives a least value for k, which is compared with
q^n / 2^r. The argument is not made for a code with a constraint or a fixed residue, which leaves out more words.

For every n from some length on, M is a polynomial. If k M >= q^n, it is enough that r >= log2 M. That is so when e = 0.
It is also so when some g > e divides both M and q^n: then q^n - k M is a multiple of g that is below g. Otherwise
e = q, and it is enough that r >= log2 M + log2(P / (P - 1)) for a polynomial P with 1 < P <= q^(n-1).

{"kind": "sizes"}. The classes are counted exactly at one length. This alone can also refute the claim.

{"kind": "lengths", "each": [C, ...], "onwards": {"kind": "pigeonhole"}} has one certificate for each length from the
claim's least, and the argument for every n after them. A length for which the code is not defined has null.
No certificate holds a number: all are worked out here.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import lru_cache
from math import gcd, prod

from smtcheck.algebra.lengths import Lengths
from smtcheck.algebra.polynomial import LENGTH, Polynomial, lift
from smtcheck.codes.membership import is_defined_for
from smtcheck.counting.redundancy import is_large_enough, needed_size, part_value
from smtcheck.counting.sizes import exact_sizes
from smtcheck.errors import EvidenceError, OutOfReachError
from smtcheck.kernel.classes import class_factors, require_understood, whole_polynomial
from smtcheck.kernel.growth import BELOW, Onwards
from smtcheck.results import ClassSize
from smtcheck.spec import limits
from smtcheck.spec.model import Length, Redundancy
from smtcheck.spec.syntax import Num, substitute


def pigeonhole_at(claimed: Redundancy, n: int) -> bool:
    """Whether the number of classes shows the claim at this length. False shows nothing."""
    code = claimed.code
    words = code.alphabet**n - code.alphabet * code.exclude_constant
    classes = prod(_value(factor, n) for factor in class_factors(code, Lengths(n, False)))
    return is_large_enough(claimed, n, -(-words // classes))


def pigeonhole_from(claimed: Redundancy, least: int) -> bool:
    """Whether it shows the claim at every length from this one on. False shows nothing."""
    q, lengths = claimed.code.alphabet, Lengths(least, True)
    factors = class_factors(claimed.code, lengths)
    onwards = Onwards(
        least,
        lambda part: part_value(claimed, part, least),
        lambda part: whole_polynomial(substitute(part, "q", Num(q)), lengths),
    )
    spare = onwards.bound(claimed.bits.tree, BELOW)
    for factor in factors:
        spare -= onwards.log2(factor)
    classes = prod(factors, start=lift(1))
    # What divides a polynomial at one more consecutive integer than its degree divides it at all of them.
    shared = gcd(q**least, *(_value(classes, least + k) for k in range(classes.degree + 1)))
    if claimed.code.exclude_constant and shared <= q:
        power = _below_the_power(q, least, classes.degree + 1)
        spare -= onwards.log2(power) - onwards.log2(power - 1)
    return onwards.is_never_negative(spare)


def _below_the_power(q: int, least: int, most: int) -> Polynomial:
    """c n^d, equal to q^(n-1) at the least length. Each step multiplies it by at most q, so it stays at or below."""
    degree = max(d for d in range(most + 1) if (least + 1) ** d <= q * least**d)
    return LENGTH**degree * Fraction(q ** (least - 1), least**degree)


def _value(whole: Polynomial, n: int) -> int:
    value = whole.at(n=n).constant
    if value is None or value.denominator != 1:
        raise OutOfReachError(f"{whole} is not a whole number")
    return value.numerator


@lru_cache(maxsize=256)
def count_at(claimed: Redundancy, n: int) -> tuple[bool, ClassSize]:
    """Whether the claim holds at this length, and the figures that say so."""
    require_understood(claimed.code, exactly=True)
    largest = exact_sizes(claimed.code, n).largest
    return is_large_enough(claimed, n, largest), ClassSize(n, largest, needed_size(claimed, n))


def check_proof(claimed: Redundancy, least: int, n: Length, certificate: object, figures: ClassSize | None) -> None:
    """Raise `EvidenceError` unless the claim holds at n or, for all n, from `least` on."""
    with _rejecting():
        match certificate:
            case {"kind": "lengths", "each": list(each), "onwards": {"kind": "pigeonhole"}} if n == "all":
                if not pigeonhole_from(claimed, _valid(least + len(each))):
                    raise EvidenceError(f"the number of classes does not show the bound for n >= {least + len(each)}")
                for length, single in enumerate(each, least):
                    if is_defined_for(claimed.code, length):
                        _check_length(claimed, length, single)
                counted = None
            case _ if n != "all":
                counted = _check_length(claimed, _defined(claimed, n), certificate)
            case _:
                raise EvidenceError("the certificate does not cover every length")
    if figures != counted:
        raise EvidenceError("the recorded class size is not the certificate's")


def _check_length(claimed: Redundancy, n: int, certificate: object) -> ClassSize | None:
    if certificate == {"kind": "pigeonhole"}:
        if not pigeonhole_at(claimed, n):
            raise EvidenceError(f"the number of classes does not show the bound at n = {n}")
        return None
    if certificate != {"kind": "sizes"}:
        raise EvidenceError("this is no kind of certificate for a redundancy")
    holds, counted = count_at(claimed, n)
    if not holds:
        raise EvidenceError(f"the bound fails: {counted}")
    return counted


def check_failure(claimed: Redundancy, least: int, n: Length, certificate: object, figures: ClassSize | None) -> None:
    """Raise `EvidenceError` unless a fresh count gives these figures, and they break the claim."""
    if certificate != {"kind": "sizes"} or figures is None:
        raise EvidenceError("the refutation records no count of the classes")
    if not (_valid(figures.length) >= least if n == "all" else figures.length == n):
        raise EvidenceError(f"the count is at length {figures.length}, which is not one of the lengths claimed")
    with _rejecting():
        holds, counted = count_at(claimed, _defined(claimed, figures.length))
    if holds or counted != figures:
        raise EvidenceError(f"a recount shows that {counted}")


def _valid(n: int) -> int:
    if type(n) is not int or not limits.MIN_LENGTH <= n <= limits.CHECK_LENGTH:
        raise EvidenceError(f"{n!r} is not a valid length")
    return n


def _defined(claimed: Redundancy, n: int) -> int:
    if not is_defined_for(claimed.code, _valid(n)):
        raise EvidenceError(f"the code is not defined for n = {n}")
    return n


@contextmanager
def _rejecting() -> Iterator[None]:
    try:
        yield
    except OutOfReachError as cause:
        raise EvidenceError(f"the count cannot be repeated: {cause}") from None
