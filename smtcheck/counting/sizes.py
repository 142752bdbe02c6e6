"""How many words each code of a family has."""

import math
from dataclasses import asdict, dataclass, replace
from typing import Any

from smtcheck.codes.membership import require_defined
from smtcheck.counting.redundancy import is_large_enough, needed_size
from smtcheck.errors import InputError, OutOfReachError
from smtcheck.spec import limits
from smtcheck.spec.lengths import valid_length
from smtcheck.spec.model import Code, Redundancy, Spec

BEST_LISTED = 1_000


@dataclass(frozen=True)
class BoundMet:
    """What the count at one length says of a claim on the redundancy."""

    claim: str
    bound: str  # as the spec writes it
    holds: bool | None  # None if exact arithmetic cannot tell
    needed: int | None  # the least size that meets the bound, where that is known


@dataclass(frozen=True)
class Sizes:
    """The classes of words of length n. A class is one code: the words that share their residues."""

    n: int
    alphabet: int
    words: int  # in all classes together
    classes: int  # that are not empty
    largest: int  # 0 if there is no codeword
    best_count: int  # how many classes are that large
    best_residues: tuple[tuple[int, ...], ...]  # theirs, in order; at most 1,000
    claims: tuple[BoundMet, ...] = ()  # the spec's claims on the redundancy that are made for this length

    @property
    def redundancy(self) -> float:
        """In bits: n log2(q) - log2(largest). It is infinite for an empty code."""
        return self.n * math.log2(self.alphabet) - math.log2(self.largest) if self.largest else math.inf

    def to_json(self) -> dict[str, Any]:
        lists = {"best_residues": list(map(list, self.best_residues)), "claims": list(map(asdict, self.claims))}
        return vars(self) | lists | {"redundancy": self.redundancy if self.largest else None}


def sizes_of(spec: Spec, n: int) -> Sizes:
    sizes = class_sizes(spec.code, n)
    claims = tuple(
        _bound_met(claim.id, claim.statement, sizes)
        for claim in spec.claims
        if isinstance(claim.statement, Redundancy) and n >= claim.min_length
    )
    return replace(sizes, claims=claims)


def _bound_met(claim_id: str, claimed: Redundancy, sizes: Sizes) -> BoundMet:
    try:
        holds = is_large_enough(claimed, sizes.n, sizes.largest)
    except OutOfReachError:
        holds = None
    return BoundMet(claim_id, claimed.bits.text, holds, needed_size(claimed, sizes.n))


def class_sizes(code: Code, n: int) -> Sizes:
    """Exact at every length that it accepts; `InputError` past the limits."""
    require_defined(code, valid_length(n, limits.SIZE_LENGTH))
    try:
        return exact_sizes(code, n)
    except OutOfReachError as cause:
        raise InputError(f"the classes cannot be counted at n = {n}: {cause}") from None


def exact_sizes(code: Code, n: int) -> Sizes:
    """`OutOfReachError` past the limits."""
    if n > limits.SIZE_LENGTH:
        raise OutOfReachError(f"n passes the limit of {limits.SIZE_LENGTH}")
    from smtcheck.counting.census import count_classes  # loads NumPy

    census = count_classes(code, n)
    largest = int(census.counts.max(initial=0))
    (best,) = (census.counts == max(largest, 1)).nonzero()
    listed = tuple(census.residues(int(row)) for row in best[:BEST_LISTED])
    return Sizes(n, code.alphabet, census.words, int((census.counts != 0).sum()), largest, len(best), listed)
