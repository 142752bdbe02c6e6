"""How many words each code of a family has."""

import math
from dataclasses import dataclass
from typing import Any

from smtcheck.errors import InputError, OutOfReachError
from smtcheck.spec import limits
from smtcheck.spec.lengths import valid_length
from smtcheck.spec.model import Code

BEST_LISTED = 1_000


@dataclass(frozen=True)
class Sizes:
    """The classes of words of length n. A class is one code: the words that share their residues."""

    n: int
    alphabet: int
    words: int  # in all classes together
    classes: int  # that are not empty
    largest: int
    best_count: int  # how many classes are that large
    best_residues: tuple[tuple[int, ...], ...]  # theirs, in order; at most 1,000

    @property
    def redundancy(self) -> float:
        """In bits: n log2(q) - log2(largest)."""
        return self.n * math.log2(self.alphabet) - math.log2(self.largest)

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"best_residues": list(map(list, self.best_residues)), "redundancy": self.redundancy}


def class_sizes(code: Code, n: int) -> Sizes:
    """Exact at every length that it accepts; `InputError` past the limits."""
    valid_length(n, limits.SIZE_LENGTH)
    from smtcheck.codes.counting import count_classes  # loads NumPy

    try:
        census = count_classes(code, n)
    except OutOfReachError as cause:
        raise InputError(f"the classes cannot be counted at n = {n}: {cause}") from None
    largest = int(census.counts.max())
    (best,) = (census.counts == largest).nonzero()
    listed = tuple(census.residues(int(row)) for row in best[:BEST_LISTED])
    words = code.alphabet**n - code.alphabet * code.exclude_constant
    return Sizes(n, code.alphabet, words, int((census.counts != 0).sum()), largest, len(best), listed)
