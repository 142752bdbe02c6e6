"""A run's results gathered by claim, and what may be said of each claim."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import TypeVar

from smtcheck.codes.membership import is_defined_for
from smtcheck.report.text import all_lengths, claim_lengths, is_restricted, lengths_text, listed, plain, sentence
from smtcheck.results import Result, Run, as_expected
from smtcheck.spec.model import Claim, Step

_Key = TypeVar("_Key", bound=Hashable)
_VERDICT_WORDS = {
    "error": "stopped by an error",
    "refuted": "refuted",
    "proved": "proved",
    "witnessed": "witnessed",
    "absent": "absent",
    "unknown": "undecided",
}
_EVIDENCE_WORDS = {
    "coq": "checked by Coq",
    "certificate": "by certificate",
    "enumeration": "by enumeration",
    "solver": "on a solver's word",
}


def is_by_coq(result: Result) -> bool:
    """Only a check that has just been made gives this evidence. A stored result cannot have it."""
    return str(result.evidence) == "coq"


def grouped(results: Iterable[Result], key: Callable[[Result], _Key]) -> dict[_Key, list[Result]]:
    groups: dict[_Key, list[Result]] = defaultdict(list)
    for result in results:
        groups[key(result)].append(result)
    return dict(groups)


def holds(result: Result) -> bool:
    """No counterexample, or no example, exists."""
    return result.verdict in ("proved", "absent")


def substance(result: Result) -> str | None:
    return result.substance.status if result.substance and holds(result) else None


def why_vacuous(claim: Claim, results: Iterable[Result]) -> str:
    """Such as "its premises cannot hold". For a claim about the channel, the search has recorded why."""
    if isinstance(claim.statement, Step):
        return "its premises cannot hold"
    reasons, reach = [], ""
    for note in (plain(r.substance.note) for r in results if r.substance and substance(r) == "vacuous"):
        where = re.match(r"at this n |at every n from \d+ to (\d+)[a-z ]*, |", note)
        assert where is not None
        reasons.append(note[where.end() :])
        reach = f" (probed up to n = {where[1]})" if where[1] else reach
    return ", or ".join(dict.fromkeys(reasons)) + reach


def probed(results: Iterable[Result]) -> str:
    """Where substance was looked for. A result for all n is probed at a few lengths only, so never "every n"."""
    fixed = [result.n for result in results if result.n != "all"]
    return f"for n = {lengths_text(fixed)}" if fixed else "at the lengths probed"


@dataclass(frozen=True)
class Outcome:
    """One claim and its results, shortest length first."""

    claim: Claim
    results: tuple[Result, ...]

    @property
    def id(self) -> str:
        return plain(self.claim.id)

    @property
    def is_step(self) -> bool:
        return isinstance(self.claim.statement, Step)

    @property
    def unexpected(self) -> list[Result]:
        return [r for r in self.results if r.decided and not as_expected(self.claim, r)]

    @property
    def fails_as_expected(self) -> bool:
        return self.claim.expect == "refuted" and bool(self.having("refuted"))

    @property
    def is_vacuous(self) -> bool:
        held = [result for result in self.results if result.decided]
        return bool(held) and all(substance(result) == "vacuous" for result in held)

    @property
    def why_vacuous(self) -> str:
        return why_vacuous(self.claim, self.results)

    @property
    def is_trivial(self) -> bool:
        held = [result for result in self.results if result.decided]
        return bool(held) and all(substance(result) == "trivial" for result in held)

    @property
    def is_proved(self) -> bool:
        """At every length tried, and not merely because its premises cannot hold."""
        return len(self.having("proved")) == len(self.results) and not self.is_vacuous

    def having(self, verdict: str) -> list[Result]:
        return [result for result in self.results if result.verdict == verdict]

    def hollow(self, status: str) -> list[int]:
        """The fixed lengths at which it is proved, but is "vacuous" or "trivial"."""
        return [r.n for r in self.having("proved") if r.n != "all" and substance(r) == status]

    def at(self, results: Iterable[Result]) -> str:
        """The lengths that were asked about."""
        return claim_lengths(self.claim, (result.n for result in results))

    def is_first_at(self, n: int) -> bool:
        """Whether the run showed that no shorter length of the claim has a witness."""
        cleared = {result.n for result in self.results if holds(result)}
        shorter = (k for k in range(self.claim.min_length, n) if k not in cleared)
        return n >= self.claim.min_length and not any(is_defined_for(self.claim.statement.code, k) for k in shorter)

    def scope(self, results: Iterable[Result]) -> str:
        """The lengths that these results speak of, which share a verdict."""
        results = list(results)
        fixed = [result.n for result in results if result.n != "all"]
        whole = next((result for result in results if result.n == "all"), None)
        if whole is None:
            return f"for n = {lengths_text(fixed)}"
        if (length := found_at(whole)) is not None:
            # One failure settles "all", but says nothing of other lengths.
            return f"for n = {lengths_text([*fixed, length])}"
        if not holds(whole):
            general = f"{all_lengths(self.claim)} in general" if is_restricted(self.claim) else "n in general"
            return "for " + listed([f"n = {lengths_text(fixed)}"] * bool(fixed) + [general])
        shorter = [n for n in fixed if n < self.claim.min_length]
        return f"for every {all_lengths(self.claim)}" + (f" and n = {lengths_text(shorter)}" if shorter else "")

    def summary(self) -> str:
        """Such as "refuted for n = 6..10; proved for n = 3..5, by certificate". Bad news comes first."""
        parts = []
        for verdict, word in _VERDICT_WORDS.items():
            by_evidence = grouped(self._uncovered(self.having(verdict)), lambda result: result.evidence)
            for evidence, results in by_evidence.items():
                basis = _EVIDENCE_WORDS.get(evidence or "") if holds(results[0]) or is_by_coq(results[0]) else None
                parts.append(f"{word} {self.scope(results)}" + (f", {basis}" if basis else ""))
        return "; ".join(parts)

    def account(self) -> str:
        """The summary as a sentence, and another for the lengths at which a pass is hollow."""
        by_status = grouped(self.results, substance)
        words = {"trivial": "trivial", "vacuous": "vacuous", "unchecked": "not shown to have substance"}
        hollow = [
            f"{word} {probed(by_status[status])}" + f": {self.why_vacuous}" * (status == "vacuous" and not self.is_step)
            for status, word in words.items()
            if status in by_status
        ]
        return " ".join(map(sentence, [self.summary(), *hollow]))

    def _uncovered(self, results: list[Result]) -> list[Result]:
        """Without the lengths that a certificate for every n already speaks for."""
        if not any(r.n == "all" and holds(r) and (r.evidence == "certificate" or is_by_coq(r)) for r in results):
            return results
        return [r for r in results if r.n == "all" or r.n < self.claim.min_length]


def found_at(result: Result) -> int | None:
    """The length of the witness, or of the count that refutes a claim on the redundancy."""
    found = result.witness or (result.class_size if result.verdict == "refuted" else None)
    return None if found is None else found.length


def outcomes_of(run: Run) -> list[Outcome]:
    """The claims that have results, in the spec's order."""
    by_claim = grouped(run.results, lambda result: result.claim)
    place = {claim.id: number for number, claim in enumerate(run.spec.claims)}
    found = [
        Outcome(run.spec.claim(claim), tuple(sorted(results, key=lambda r: float("inf") if r.n == "all" else r.n)))
        for claim, results in by_claim.items()
    ]
    return sorted(found, key=lambda outcome: place[outcome.claim.id])
