"""What both searches share: claims under other moduli, and descent one modulus at a time."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import permutations
from math import lcm
from pathlib import Path
from typing import TypeVar

from smtcheck.algebra.lengths import Lengths
from smtcheck.algebra.moments import as_polynomial
from smtcheck.algebra.polynomial import Polynomial
from smtcheck.counting.sizes import exact_sizes
from smtcheck.errors import OutOfReachError
from smtcheck.kernel.witness import about_words
from smtcheck.results import Result
from smtcheck.solvers.decide import decide
from smtcheck.solvers.invariant.abstraction import explore
from smtcheck.solvers.invariant.details import bounds_on
from smtcheck.solvers.invariant.engine import QUICK, THOROUGH, best_abstraction
from smtcheck.solvers.tightening.outcome import Saving
from smtcheck.spec.lowering import lower_on_word
from smtcheck.spec.model import Check, Claim, Code, Formula, Length
from smtcheck.spec.parser import parse_expression

Modulus = TypeVar("Modulus")
_EVERY_ORDER_UP_TO = 4
_HOLLOWEST_FIRST = ("vacuous", "trivial", "unchecked", "live")


def formula_of(text: str, place: str = "") -> Formula:
    return Formula(parse_expression(text), text, place)


def text_of(formula: Formula | None) -> str | None:
    return None if formula is None else formula.text


def written_modulus(check: Check) -> str | None:
    return text_of((check.written or check).modulus)


def with_moduli(claim: Claim, moduli: Sequence[str | None]) -> Claim:
    """None keeps a check as it is. A modulus that reads the word is part of the value, and can give way only to 1."""
    code = claim.statement.code
    checks = tuple(
        check
        if text is None or text == written_modulus(check)
        else replace(check, modulus=formula_of(text, check.name))
        for check, text in zip(code.checks, moduli, strict=True)
    )
    return replace(claim, statement=replace(claim.statement, code=replace(code, checks=checks)))


def weakest(claims: Sequence[Claim], moduli: Sequence[str | None], n: Length, folder: Path, seconds: float) -> Result:
    """The result that says least for these moduli: a failure if there is one."""
    results = [decide(with_moduli(claim, moduli), n, "auto", folder, seconds, 1) for claim in claims]
    worst = min(results, key=lambda r: (r.verdict != "refuted", r.verdict == "proved", r.evidence == "certificate"))
    if worst.verdict != "proved":
        return worst
    hollowest = min(results, key=lambda r: _HOLLOWEST_FIRST.index(r.substance.status if r.substance else "live"))
    return replace(hollowest, evidence=worst.evidence)


def is_worth_tightening(result: Result) -> bool:
    """A vacuous claim would let every check go."""
    return result.verdict == "proved" and not (result.substance and result.substance.status == "vacuous")


def keeps_the_size(claim: Claim, moduli: Sequence[str | None], n: int) -> bool:
    """With a fixed residue, a smaller modulus may work only because it picks a smaller class, or an empty one."""
    old, new = claim.statement.code, with_moduli(claim, moduli).statement.code
    try:
        return not any(check.residue for check in old.checks) or _largest(new, n) >= _largest(old, n)
    except OutOfReachError:
        return True


@lru_cache(maxsize=16)
def _largest(code: Code, n: int) -> int:
    return exact_sizes(code, n).largest


def failure(result: Result) -> str:
    if result.witness is None:
        return f"the claim {result.claim} is undecided: {result.reason}"
    *others, last = result.witness.codewords
    *reads, final = (text or "the empty word" for text in result.witness.reads or [result.witness.received])
    if final == last and len(others) == 1 and not reads:
        how = f"{others[0]} can be received as {last}, which lies in the same code"
    else:
        received = f"each of {', '.join(reads)} and {final}" if reads else final
        how = (
            f"the words {', '.join(others)} and {last} lie in one code, and {'both' if len(others) == 1 else 'all'} "
            f"can be received as {received}"
        )
    return f"the claim {result.claim} fails at n = {result.witness.length}: {how}"


def nothing_to_save(result: Result) -> Saving:
    if result.verdict == "proved" and result.substance:
        note = f"With the spec's own moduli, the claim {result.claim} holds only vacuously: {result.substance.note}"
        return Saving(result.n, "unknown", note, substance=result.substance)
    return Saving(result.n, result.verdict, f"With the spec's own moduli, {failure(result)}")


def caveats(code: Code) -> str:
    """Sentences for the account of a search, each with a space after it."""
    said = "A modulus that reads the word is kept as it is, unless its check can be dropped. " * any(
        check.written for check in code.checks
    )
    return said + "A fixed residue is reduced by the new modulus, which gives another code. " * any(
        check.residue for check in code.checks
    )


def orders(count: int) -> Iterator[tuple[int, ...]]:
    """Which modulus shrinks first decides where a descent ends. The last checks, usually the largest, lead."""
    backwards = tuple(reversed(range(count)))
    if count <= _EVERY_ORDER_UP_TO:
        return permutations(backwards)
    return (backwards[k:] + backwards[:k] for k in range(count))


def descend(
    start: tuple[Modulus, ...],
    order: Sequence[int],
    smaller: Callable[[int, Modulus], Iterable[Modulus]],
    works: Callable[[tuple[Modulus, ...]], bool],
) -> tuple[Modulus, ...]:
    """Give each check in turn the least of its `smaller` moduli that works, until none changes."""
    current = start
    while True:
        before = current
        for k in order:
            trials = ((*current[:k], modulus, *current[k + 1 :]) for modulus in smaller(k, current[k]))
            current = next(filter(works, trials), current)
        if current == before:
            return current


def polynomial_modulus(code: Code, check: Check) -> Polynomial | None:
    try:
        return as_polynomial(lower_on_word(code, check.modulus, "x")) if check.modulus else None
    except OutOfReachError:
        return None


def modulus_text(modulus: Polynomial | None) -> str | None:
    if modulus is None:
        return None
    denominator = lcm(*(coefficient.denominator for _, coefficient in modulus.terms))
    return str(modulus) if denominator == 1 else f"({modulus * denominator})/{denominator}"


class Rules:
    """The invariant's verdict on other moduli. This is quick, since the automaton depends on few of them, if any."""

    def __init__(self, claims: Sequence[Claim], lengths: Lengths, seconds: float = THOROUGH) -> None:
        """`seconds` is the time for one automaton."""
        code, self._seconds = claims[0].statement.code, min(seconds, QUICK)
        self._claims, self._names = claims, [check.name for check in code.checks]
        self._own = [polynomial_modulus(code, check) for check in code.checks]
        try:
            self._abstractions = [best_abstraction(about_words(claim), lengths, seconds) for claim in claims]
        except OutOfReachError:
            self._abstractions = []
        # The automaton itself follows these checks. One with a prime modulus draws on the others that have it too.
        implied = {code.checks[k].modulus for abstraction in self._abstractions for k, _ in abstraction.shape.implied}
        self.built_in = {k for k, check in enumerate(code.checks) if check.modulus in implied}

    def close(self, moduli: Sequence[Polynomial | None], lengths: Lengths) -> bool:
        named = dict(zip(self._names, moduli, strict=True))
        changed = [
            modulus_text(new) if k in self.built_in and new != (own and lengths.fix(own)) else None
            for k, (new, own) in enumerate(zip(moduli, self._own, strict=True))
        ]
        for claim, abstraction in zip(self._claims, self._abstractions, strict=False):
            try:
                if any(changed):
                    abstraction = explore(about_words(with_moduli(claim, changed)), abstraction.shape, self._seconds)
            except OutOfReachError:
                return False
            facts = [monitor.facts.with_moduli(named) for monitor in abstraction.system.monitors]
            if not abstraction.closes(lengths, facts):
                return False
        return bool(self._abstractions)

    def thresholds(self, check: int, lengths: Lengths) -> set[Polynomial]:
        """The moduli at which the bound rule starts to work for some profile."""
        bounds = {
            bound
            for abstraction in self._abstractions
            for monitor, profiles in zip(abstraction.system.monitors, abstraction.profiles, strict=True)
            for profile in profiles
            for bound in bounds_on(self._names[check], monitor.facts, profile, lengths)
        }
        return {lengths.fix(bound + 1) for bound in bounds}
