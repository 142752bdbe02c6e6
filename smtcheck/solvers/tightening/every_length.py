"""Polynomial moduli that the invariant proves for all n."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache, partial
from itertools import islice
from math import lcm, log2, prod
from pathlib import Path
from time import monotonic

from smtcheck.algebra.lengths import Lengths
from smtcheck.algebra.moments import as_polynomial
from smtcheck.algebra.polynomial import Polynomial, lift
from smtcheck.codes.membership import defined_lengths
from smtcheck.errors import OutOfReachError
from smtcheck.results import Result
from smtcheck.solvers.tightening.outcome import Saving, TightenedCheck
from smtcheck.solvers.tightening.trial import (
    Rules,
    caveats,
    descend,
    failure,
    is_worth_tightening,
    keeps_the_size,
    nothing_to_save,
    orders,
    weakest,
    written_modulus,
)
from smtcheck.spec import limits
from smtcheck.spec.lowering import lower_on_word
from smtcheck.spec.model import Check, Claim, Code

_SETTLED = 12  # candidates are screened from this length on; shorter ones are checked exactly
_LARGEST_CONSTANT = 32
_SIZES_COMPARED = 2
_Moduli = tuple[Polynomial | None, ...]


def tighten_for_all(claims: Sequence[Claim], folder: Path, seconds: float) -> Saving:
    deadline, code = monotonic() + seconds, claims[0].statement.code
    before = [check.modulus.text if check.modulus else None for check in code.checks]
    prove = partial(weakest, claims, n="all", folder=folder, seconds=seconds)
    if not is_worth_tightening(proof := prove(before)):
        return nothing_to_save(proof)

    least = min(claim.min_length for claim in claims)
    start = tuple(_polynomial(code, check) for check in code.checks)
    rules = Rules(claims, Lengths(least, True))
    found: set[_Moduli] = set()
    tried = 0
    for lengths in (Lengths(max(least, _SETTLED), True), Lengths(least, True)):
        candidates = [_candidates(rules.thresholds(k, lengths)) for k in range(len(start))]
        works = cache(partial(rules.close, lengths=lengths))

        def smaller(k: int, now: Polynomial | None, among: list[list[Polynomial]] = candidates) -> list[Polynomial]:
            if now is None and written_modulus(code.checks[k]):  # it is no polynomial, so only 1 is surely smaller
                return [lift(1)]
            return [modulus for modulus in among[k] if now is None or _growth(modulus) < _growth(now)]

        found |= {descend(start, order, smaller, works) for order in orders(len(start)) if monotonic() < deadline}
        tried += works.cache_info().currsize

    def texts(moduli: _Moduli) -> tuple[str | None, ...]:
        return tuple(old if new == was else _text(new) for old, was, new in zip(before, start, moduli, strict=True))

    proved = cache(prove)

    def is_better(moduli: _Moduli) -> bool:
        samples = islice(defined_lengths(code, max(least, _SETTLED)), _SIZES_COMPARED)
        is_as_large = all(keeps_the_size(claims[0], texts(moduli), n) for n in samples)
        return is_as_large and proved(texts(moduli)).verdict == "proved"

    best = next(filter(is_better, sorted(found - {start}, key=_cost)), start)
    if not rules.close(start, Lengths(max(least, _SETTLED), True)):
        # The proof does not rest on the arithmetic rules alone, so each candidate gets a proof of its own.
        def constants(_: int, now: Polynomial | None) -> Iterator[Polynomial]:
            stop = 2 if now is None or now.constant is None else min(int(now.constant), _LARGEST_CONSTANT + 1)
            return (lift(k) for k in range(1, stop) if monotonic() < deadline)

        best = descend(best, next(orders(len(start))), constants, is_better)
        tried += proved.cache_info().currsize
    proof = proof if best == start else proved(texts(best))
    checks = tuple(
        TightenedCheck(
            check.name,
            written_modulus(check),
            texts(best)[k] or written_modulus(check),
            *_necessity(proved((*before[:k], "1", *before[k + 1 :]))),
        )
        for k, check in enumerate(code.checks)
    )
    note = (
        f"The search tried {tried} choices of moduli, changing one check at a time. It tried dropping the check, "
        f"each constant up to {_LARGEST_CONSTANT}, and each polynomial in n that just exceeds how far the sums of two "
        f"confusable words can differ. {caveats(code)}Smaller moduli may work for reasons that this proof cannot see."
    )
    if None in start:
        return Saving("all", "proved", note, proof.evidence, checks, substance=proof.substance)
    old, new = (_product(moduli).terms[-1] for moduli in (start, best))
    bits, log_n_bits = log2(old[1] / new[1]), old[0][1] - new[0][1]
    return Saving("all", "proved", note, proof.evidence, checks, bits, log_n_bits, proof.substance)


def _necessity(without: Result) -> tuple[bool | None, str]:
    if without.verdict == "proved":
        return False, "the claims hold without it"
    return (
        (True, f"without it, {failure(without)}")
        if without.witness
        else (None, "without it, the claims were neither proved nor refuted")
    )


def _polynomial(code: Code, check: Check) -> Polynomial | None:
    try:
        return as_polynomial(lower_on_word(code, check.modulus, "x")) if check.modulus else None
    except OutOfReachError:
        return None


def _candidates(thresholds: set[Polynomial]) -> list[Polynomial]:
    # A threshold without its negative terms is a little larger, and may survive the short lengths where it fails.
    rounded = {Polynomial.of(term for term in threshold.terms if term[1] > 0) for threshold in thresholds}
    every = thresholds | rounded | {lift(k) for k in range(1, _LARGEST_CONSTANT + 1)}
    positive = Lengths(limits.MIN_LENGTH, True)
    return sorted((m for m in every if m.is_integer_valued() and positive.sign(m) > 0), key=_growth)


def _growth(modulus: Polynomial) -> tuple[int, list[Fraction]]:
    coefficients = dict(modulus.terms)
    return modulus.degree, [coefficients.get((0, power), Fraction()) for power in range(modulus.degree, -1, -1)]


def _product(moduli: _Moduli) -> Polynomial:
    return prod((modulus for modulus in moduli if modulus is not None), start=lift(1))


def _cost(moduli: _Moduli) -> tuple[int, tuple[int, list[Fraction]], str]:
    return moduli.count(None), _growth(_product(moduli)), repr(moduli)


def _text(modulus: Polynomial | None) -> str | None:
    if modulus is None:
        return None
    denominator = lcm(*(coefficient.denominator for _, coefficient in modulus.terms))
    return str(modulus) if denominator == 1 else f"({modulus * denominator})/{denominator}"
