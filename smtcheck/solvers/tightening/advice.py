"""What to change when a claim stays open at `all`. A change is named only once the changed claim is certified."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from smtcheck.algebra.lengths import Lengths
from smtcheck.allowance import OutOfTimeError, allowance, check_time, time_left
from smtcheck.errors import InputError, OutOfReachError
from smtcheck.kernel.witness import about_words
from smtcheck.solvers.decide import decide
from smtcheck.solvers.invariant.engine import QUICK, best_abstraction, hardest_of
from smtcheck.solvers.invariant.refinement import LATEST_START
from smtcheck.solvers.tightening.moduli import SETTLED, candidate_moduli
from smtcheck.solvers.tightening.trial import (
    Rules,
    formula_of,
    modulus_text,
    polynomial_modulus,
    with_moduli,
    written_modulus,
)
from smtcheck.spec.model import Check, Claim, Formula, ListBound
from smtcheck.spec.printing import expression_text
from smtcheck.spec.syntax import Name, op

_SCREENED_FROM = (2, SETTLED, LATEST_START)  # a modulus that serves from a later length on may be simpler
_SUCCEEDS = "The argument would succeed at every length"
_DISCOVER = "`smtcheck discover SPEC` searches more widely for checks to add."


def advice(claim: Claim, seconds: float) -> list[str]:
    """Sentences for the end of a reason. There are none if something other than surviving words is in the way."""
    bound, lines = claim.statement, []
    if not isinstance(bound, ListBound):
        return []
    with suppress(OutOfTimeError, OutOfReachError), allowance(seconds):
        abstraction = best_abstraction(bound, Lengths(claim.min_length, True), QUICK)
        if not abstraction.survivors(abstraction.excluded(_long(claim))).satisfiable():
            return []
        lines.append(_DISCOVER)
        for more in _further_checks(bound):
            if changes := _repair(claim, bound, more):
                lines.insert(-1, f"{_SUCCEEDS} with {', and '.join(changes)}.")
                break
        for key, weaker in _weaker(bound):
            if _is_certified(replace(claim, statement=weaker)):
                lines.insert(-1, f"{_SUCCEEDS} for the weaker claim {key}.")
    return lines


def _long(claim: Claim) -> Lengths:
    return hardest_of(Lengths(claim.min_length, True))


def _weaker(bound: ListBound) -> Iterator[tuple[str, ListBound]]:
    if bound.reads > 1:
        yield f"reads = {bound.reads + 1}", replace(bound, reads=bound.reads + 1)
    elif not bound.detects:
        yield f"list_size = {bound.size + 1}", replace(bound, size=bound.size + 1)


def _further_checks(bound: ListBound) -> Iterator[tuple[Check, ...]]:
    """None at first, then the sum of the symbols, each sum with one more factor i, and the first two sums together."""
    weight, first = (
        Check(term, formula_of(term), formula_of("1"), formula_of("n"), None) for term in ("x[i]", "i * x[i]")
    )
    yield from ((), (weight,))
    for check in reversed([check for check in bound.code.checks if not check.whole and not check.written]):
        tree = op("*", Name("i"), check.term.tree)
        yield (Check(text := expression_text(tree), Formula(tree, text), check.low, check.high, None),)
    yield (weight, first)


def _repair(claim: Claim, bound: ListBound, more: tuple[Check, ...]) -> list[str]:
    """The changes that suffice with these further checks, if any. A modulus is kept, or made just large enough."""
    code, count = replace(bound.code, checks=bound.code.checks + more), len(bound.code.checks)
    own = [polynomial_modulus(code, check) for check in code.checks]
    exact = tuple(
        c if m is None or c.residue else replace(c, modulus=None) for c, m in zip(code.checks, own, strict=True)
    )
    if not _closes(widest := replace(claim, statement=replace(bound, code=replace(code, checks=exact)))):
        return []
    rules = Rules([widest], Lengths(claim.min_length, True))
    start = [None if check.modulus is None else modulus for check, modulus in zip(exact, own, strict=True)]
    free = [k for k, check in enumerate(exact) if check.modulus is None and (k >= count or own[k] is not None)]
    for lengths in (Lengths(max(claim.min_length, least), True) for least in _SCREENED_FROM):
        if not rules.close(moduli := list(start), lengths) and lengths != _long(claim):
            continue
        for k in free:
            options = [own[k]] * (k < count) + candidate_moduli(rules.thresholds(k, lengths))
            moduli[k] = next((m for m in options if rules.close([*moduli[:k], m, *moduli[k + 1 :]], lengths)), None)
        if _is_certified(with_moduli(widest, texts := [modulus_text(modulus) for modulus in moduli])):
            changed = (k for k in free if (texts[k] != "1" if k >= count else moduli[k] != own[k]))
            return [_change(code.checks[k], texts[k], is_new=k >= count) for k in changed]
    return []


def _change(check: Check, modulus: str | None, is_new: bool) -> str:
    if is_new:
        summed = f"the sum of {check.term.text} over i = {check.low.text}..{check.high.text}"
        return f"a further check, {summed}" + (f" modulo {modulus}" if modulus else "")
    new = f"the modulus {modulus}" if modulus else "no modulus"
    return f"{new} for {check.name} in place of {written_modulus(check)}"


def _closes(claim: Claim) -> bool:
    check_time()
    try:
        return best_abstraction(about_words(claim), Lengths(claim.min_length, True), QUICK).closes(_long(claim))
    except OutOfReachError:
        return False


def _is_certified(claim: Claim) -> bool:
    with suppress(InputError), TemporaryDirectory(prefix="smtcheck-") as scratch:
        return _closes(claim) and decide(claim, "all", "auto", Path(scratch), time_left(), 1).verdict == "proved"
    return False
