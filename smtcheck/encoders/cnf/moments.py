"""Whether two words' checksums agree."""

from smtcheck.encoders.cnf.numbers import Numbers
from smtcheck.encoders.cnf.operations import is_multiple
from smtcheck.encoders.cnf.sums import Number, subtract


class Differences:
    def __init__(self, numbers: Numbers) -> None:
        self._numbers = numbers

    def congruent(self, left: Number, right: Number, modulus: int | None) -> int:
        difference = subtract(left, right)
        return self._numbers.is_zero(difference) if modulus is None else is_multiple(self._numbers, difference, modulus)

    def lemmas(self) -> list[int]:
        return []
