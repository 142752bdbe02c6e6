"""The smallest moduli that can be found at one length."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count, takewhile
from math import log2, prod
from pathlib import Path
from time import monotonic

from smtcheck.algebra.lengths import Lengths
from smtcheck.algebra.polynomial import lift
from smtcheck.codes.checksums import checksums, fixed_residue, moduli
from smtcheck.codes.words import parse_word
from smtcheck.kernel.witness import about_words
from smtcheck.results import Result, Witness
from smtcheck.solvers import enumeration
from smtcheck.solvers.engines import attempt
from smtcheck.solvers.stretch import stretched_witness
from smtcheck.solvers.task import Exhausted, Found, Task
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
    with_moduli,
    written_modulus,
)
from smtcheck.spec.model import Claim

_Moduli = tuple[int | None, ...]
_TRIALS_WORTH_MAKING = 30
_SECONDS_FOR_A_HINT = 0.3


def tighten_at(claims: Sequence[Claim], n: int, folder: Path, seconds: float) -> Saving:
    code = claims[0].statement.code
    start = moduli(code, n)
    if not is_worth_tightening(proof := weakest(claims, _texts(start), n, folder, seconds)):
        return nothing_to_save(proof)
    search = _Search(claims, n, folder, seconds)
    necessity = [search.necessity((*start[:k], 1, *start[k + 1 :])) for k in range(len(start))]
    best = min((descend(start, order, search.thresholds, search.is_evident) for order in orders(len(start))), key=_cost)
    if search.exact:
        ends = [
            descend(origin, order, search.every, search.is_better)
            for origin in (best, start)
            for order in orders(len(start))
        ]
        best = min(ends, key=_cost)
    if best != start and (proof := weakest(claims, _texts(best), n, folder, seconds)).verdict != "proved":
        return Saving(
            n,
            "unknown" if proof.verdict == "unknown" else "error",
            f"With the moduli {best} that the search found, {failure(proof)}",
        )
    checks = tuple(
        TightenedCheck(check.name, old or written_modulus(check), new or written_modulus(check), *need)
        for check, old, new, need in zip(code.checks, _texts(start), _texts(best), necessity, strict=True)
    )
    bits = None if None in start else log2(_cost(start)[1]) - log2(_cost(best)[1])
    return Saving(n, "proved", search.account(), proof.evidence, checks, bits, substance=proof.substance)


def _texts(chosen: _Moduli) -> list[str | None]:
    return [None if modulus is None else str(modulus) for modulus in chosen]


def _cost(chosen: _Moduli) -> tuple[int, int]:
    return chosen.count(None), prod(modulus or 1 for modulus in chosen)


class _Search:
    def __init__(self, claims: Sequence[Claim], n: int, folder: Path, seconds: float) -> None:
        self._claims, self._n, self._folder = claims, n, folder
        self._code = claims[0].statement.code
        self._deadline = monotonic() + seconds
        self._lengths = Lengths(n, False)
        cost = sum(enumeration.estimated_seconds(about_words(claim), n, 1) for claim in claims)
        self.exact = cost * _TRIALS_WORTH_MAKING <= seconds
        # Where every modulus can be tried, the rules only suggest where to start.
        self._rules = Rules(claims, self._lengths, _SECONDS_FOR_A_HINT if self.exact else seconds)
        # Each counterexample refutes every choice of moduli that divide the differences of its sums.
        self._refutations: list[tuple[list[tuple[int, ...]], str]] = []
        self._working: set[_Moduli] = set()
        self._tried: set[_Moduli] = set()
        self._cut_short = False

    def thresholds(self, k: int, now: int | None) -> list[int]:
        values = {int(t.constant or 0) for t in self._rules.thresholds(k, self._lengths)} | set(range(1, 9))
        return sorted(value for value in values if value > 0 and self._is_smaller(k, value, now))

    def every(self, k: int, now: int | None) -> Iterator[int]:
        return takewhile(lambda modulus: self._is_smaller(k, modulus, now) and self._in_time(), count(1))

    def _is_smaller(self, k: int, modulus: int, now: int | None) -> bool:
        """No number but 1 is surely less than a modulus that reads the word."""
        return modulus < now if now is not None else modulus == 1 or self._code.checks[k].written is None

    def is_evident(self, chosen: _Moduli) -> bool:
        return self.by_rules(chosen) and keeps_the_size(self._claims[0], _texts(chosen), self._n)

    def is_better(self, chosen: _Moduli) -> bool:
        return self.works(chosen) and keeps_the_size(self._claims[0], _texts(chosen), self._n)

    def _in_time(self) -> bool:
        self._cut_short |= monotonic() > self._deadline
        return not self._cut_short

    def by_rules(self, chosen: _Moduli) -> bool:
        self._tried.add(chosen)
        return self._rules.close([None if modulus is None else lift(modulus) for modulus in chosen], self._lengths)

    def works(self, chosen: _Moduli) -> bool:
        self._tried.add(chosen)
        if chosen in self._working or self._refutation(chosen):
            return chosen in self._working
        for claim in self._claims:
            task = Task(about_words(with_moduli(claim, _texts(chosen))), self._n, self._folder)
            finding = attempt(enumeration.solve, task)
            if isinstance(finding, Found):
                self._remember(claim, finding.witness)
            if not isinstance(finding, Exhausted):
                return False
        self._working.add(chosen)
        return True

    def necessity(self, without: _Moduli) -> tuple[bool | None, str]:
        if self.by_rules(without) or (self.exact and self.works(without)):
            return False, "the claims hold without it"
        for claim in () if self.exact else self._claims:
            if witness := stretched_witness(about_words(with_moduli(claim, _texts(without))), self._n):
                self._remember(claim, witness)
        how = self._refutation(without)
        return (True, f"without it, {how}") if how else (None, "without it, the claims were neither proved nor refuted")

    def _remember(self, claim: Claim, witness: Witness) -> None:
        code = claim.statement.code
        first, *others = (checksums(code, parse_word(word, code)) for word in witness.codewords)
        gaps = [tuple(a - b for a, b in zip(first, other, strict=True)) for other in others]
        # The words are codewords only while the moduli divide their distances from the fixed residues, too.
        fixed = (fixed_residue(code, replace(check, modulus=None), self._n) for check in code.checks)
        gaps.append(tuple(0 if wanted is None else a - wanted for a, wanted in zip(first, fixed, strict=True)))
        result = Result(claim.id, self._n, "refuted", "", witness=witness)
        self._refutations.append((gaps, failure(result) if self._n <= 32 else f"the claim {claim.id} fails"))

    def _refutation(self, chosen: _Moduli) -> str | None:
        for gaps, how in self._refutations:
            if not any(
                gap % modulus if modulus else gap for row in gaps for gap, modulus in zip(row, chosen, strict=True)
            ):
                return how
        return None

    def account(self) -> str:
        scope = (
            "It tried every smaller modulus."
            if self.exact
            else "There are too many words of this length to try every modulus, so it tried small constants and those "
            "that just exceed how far the sums of two confusable words can differ."
        )
        ending = " The time ran out first; --seconds allows more." if self._cut_short else ""
        return (
            f"The search tried {len(self._tried)} choices of moduli, changing one check at a time. {scope}{ending} "
            f"{caveats(self._code)}"
            "Success is not monotone: a modulus larger than one that works can still fail. Changing several moduli at "
            "once may do better."
        )
