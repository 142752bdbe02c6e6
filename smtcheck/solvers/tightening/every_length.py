"""Polynomial moduli that the invariant proves for all n."""

from collections.abc import Sequence
from functools import cache, partial
from itertools import islice
from math import log2
from pathlib import Path
from time import monotonic

from smtcheck.codes.membership import defined_lengths
from smtcheck.results import Result
from smtcheck.solvers.tightening.moduli import LARGEST_CONSTANT, SETTLED, Shrinking, Texts, product_of
from smtcheck.solvers.tightening.outcome import Saving, TightenedCheck
from smtcheck.solvers.tightening.trial import (
    caveats,
    failure,
    is_worth_tightening,
    keeps_the_size,
    nothing_to_save,
    weakest,
    written_modulus,
)
from smtcheck.spec.model import Claim

_SIZES_COMPARED = 2


def tighten_for_all(claims: Sequence[Claim], folder: Path, seconds: float) -> Saving:
    deadline, code = monotonic() + seconds, claims[0].statement.code
    before = [check.modulus.text if check.modulus else None for check in code.checks]
    prove = partial(weakest, claims, n="all", folder=folder, seconds=seconds)
    if not is_worth_tightening(proof := prove(before)):
        return nothing_to_save(proof)

    shrinking, proved = Shrinking(claims, deadline), cache(prove)
    start, texts = shrinking.start, shrinking.texts

    def is_better(moduli: Texts) -> bool:
        samples = islice(defined_lengths(code, max(shrinking.least, SETTLED)), _SIZES_COMPARED)
        return all(keeps_the_size(claims[0], moduli, n) for n in samples) and proved(moduli).verdict == "proved"

    best = shrinking.best(is_better, SETTLED, shrinking.least)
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
        f"The search tried {shrinking.tried} choices of moduli, changing one check at a time. It tried dropping the "
        f"check, each constant up to {LARGEST_CONSTANT}, and each polynomial in n that just exceeds how far the sums "
        f"of two confusable words can differ. {caveats(code)}"
        "Smaller moduli may work for reasons that this proof cannot see."
    )
    if None in start:
        return Saving("all", "proved", note, proof.evidence, checks, substance=proof.substance)
    old, new = (product_of(moduli).terms[-1] for moduli in (start, best))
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
