"""The lengths that an argument covers, and the signs that polynomials evidently have there."""

from dataclasses import dataclass
from functools import lru_cache

from smtcheck.algebra.polynomial import LENGTH, POSITION, Polynomial


@dataclass(frozen=True)
class Lengths:
    """n = `least` alone or, if `onwards`, every n from there."""

    least: int
    onwards: bool

    def fix(self, value: Polynomial) -> Polynomial:
        return value if self.onwards else value.at(n=self.least)

    def sign(self, value: Polynomial) -> int:
        """1 or -1 if a polynomial has that sign at all these lengths, and every i >= 0; 0 if that is not evident."""
        return _evident_sign(value.at(n=LENGTH + self.least if self.onwards else self.least), strict=True)


def _evident_sign(value: Polynomial, strict: bool) -> int:
    """The sign that the coefficients force when both variables are at least 0; unless `strict`, it may also be 0."""
    signs = {1 if coefficient > 0 else -1 for _, coefficient in value.terms}
    return signs.pop() if len(signs) == 1 and (value.terms[0][0] == (0, 0) or not strict) else 0


@lru_cache(maxsize=4096)
def sign_throughout(value: Polynomial, extra: int, strict: bool) -> int:
    """The sign of a polynomial in j and n for all 1 <= j <= n + extra: put j = 1 + a and n + extra = j + b."""
    return _evident_sign(value.at(i=POSITION + 1, n=POSITION + LENGTH + (1 - extra)), strict)
