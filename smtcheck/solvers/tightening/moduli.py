"""Drop checks, and shrink polynomial moduli, as far as the argument for every n allows."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache, partial
from itertools import groupby
from math import prod
from time import monotonic

from smtcheck.algebra.lengths import Lengths
from smtcheck.algebra.polynomial import LENGTH, Polynomial, lift
from smtcheck.solvers.tightening.trial import (
    Rules,
    descend,
    modulus_text,
    orders,
    polynomial_modulus,
    text_of,
    written_modulus,
)
from smtcheck.spec import limits
from smtcheck.spec.model import Claim

SETTLED = 12  # from this length on, the ends of a word no longer get in each other's way
LARGEST_CONSTANT = 32
_AMPLE = 10**9  # if this multiple of a power of n fails, no modulus of that degree is tried
Moduli = tuple[Polynomial | None, ...]  # None: the check has no modulus, or one that is no polynomial
Texts = tuple[str | None, ...]


class Shrinking:
    """The first `kept` checks stay as they are. The modulus 1 drops a check."""

    def __init__(self, claims: Sequence[Claim], deadline: float, kept: int = 0) -> None:
        self._code, self._deadline, self._kept = claims[0].statement.code, deadline, kept
        self.least = min(claim.min_length for claim in claims)
        self.start = tuple(polynomial_modulus(self._code, check) for check in self._code.checks)
        self.rules = Rules(claims, Lengths(self.least, True))
        self.tried = 0

    def texts(self, moduli: Moduli) -> Texts:
        return tuple(
            text_of(check.modulus) if new == was else modulus_text(new)
            for check, was, new in zip(self._code.checks, self.start, moduli, strict=True)
        )

    def by_the_rules(self, *starts: int) -> list[Moduli]:
        """Smaller moduli with which the rules close from one of these lengths on, best first. Nothing is proved."""
        found: set[Moduli] = set()
        free = range(self._kept, len(self.start))
        for lengths in (Lengths(max(self.least, start), True) for start in starts):
            candidates = {k: candidate_moduli(self.rules.thresholds(k, lengths)) for k in free}
            works = cache(partial(self.rules.close, lengths=lengths))
            smaller = partial(self._smaller, candidates, works)
            for order in orders(len(free)):
                if monotonic() < self._deadline:
                    found.add(descend(self.start, [free[k] for k in order], smaller, works))
            self.tried += works.cache_info().currsize
        return sorted(found - {self.start}, key=_cost)

    def _smaller(
        self, among: dict[int, list[Polynomial]], works: Callable[[Moduli], bool], k: int, now: Polynomial | None
    ) -> Iterator[Polynomial]:
        if now is None and written_modulus(self._code.checks[k]):  # it is no polynomial, so only 1 is surely smaller
            yield lift(1)
            return

        # What fails while the others are as large as at the start cannot work later, and that answer is shared.
        def may_work(modulus: Polynomial) -> bool:
            return monotonic() < self._deadline and works((*self.start[:k], modulus, *self.start[k + 1 :]))

        for degree, moduli in groupby(among[k], lambda modulus: modulus.degree):
            if degree == 0 if k in self.rules.built_in else may_work(LENGTH**degree * _AMPLE):
                yield from (m for m in moduli if (now is None or _growth(m) < _growth(now)) and may_work(m))

    def best(self, accepts: Callable[[Texts], bool], *starts: int) -> Moduli:
        """The best that the caller accepts, or else those of the claims."""

        @cache
        def works(moduli: Moduli) -> bool:
            return accepts(self.texts(moduli))

        def constants(_: int, now: Polynomial | None) -> Iterator[Polynomial]:
            stop = 2 if now is None or now.constant is None else min(int(now.constant), LARGEST_CONSTANT + 1)
            return (lift(k) for k in range(1, stop) if monotonic() < self._deadline)

        best = next(filter(works, self.by_the_rules(*starts)), self.start)
        if not self.rules.close(self.start, Lengths(max(self.least, SETTLED), True)):
            # The proof does not rest on the automaton alone, so each candidate gets a proof of its own.
            best = descend(best, range(self._kept, len(best))[::-1], constants, works)
            self.tried += works.cache_info().currsize
        return best


def candidate_moduli(thresholds: set[Polynomial]) -> list[Polynomial]:
    # A threshold without its negative terms is a little larger, and may survive the short lengths where it fails.
    rounded = {Polynomial.of(term for term in threshold.terms if term[1] > 0) for threshold in thresholds}
    every = thresholds | rounded | {lift(k) for k in range(1, LARGEST_CONSTANT + 1)}
    positive = Lengths(limits.MIN_LENGTH, True)
    return sorted((m for m in every if m.is_integer_valued() and positive.sign(m) > 0), key=_growth)


def _growth(modulus: Polynomial) -> tuple[int, list[Fraction]]:
    coefficients = dict(modulus.terms)
    return modulus.degree, [coefficients.get((0, power), Fraction()) for power in range(modulus.degree, -1, -1)]


def product_of(moduli: Moduli) -> Polynomial:
    return prod((modulus for modulus in moduli if modulus is not None), start=lift(1))


def _cost(moduli: Moduli) -> tuple[int, tuple[int, list[Fraction]], str]:
    return moduli.count(None), _growth(product_of(moduli)), repr(moduli)
