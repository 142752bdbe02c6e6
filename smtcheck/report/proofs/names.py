"""The letters and numbers that the proofs of one document share, so that nothing is defined or argued twice."""

from collections.abc import Iterable
from itertools import chain, count
from string import ascii_uppercase

from smtcheck.algebra.facts import Congruence
from smtcheck.algebra.lengths import Lengths
from smtcheck.report.proofs.argument import Signal
from smtcheck.report.proofs.shapes import Case
from smtcheck.spec.model import Claim, Step
from smtcheck.spec.restate import own_trees, used_definitions

_LETTERS = "uvwzh"


class Names:
    def __init__(self, claims: Iterable[Claim]) -> None:
        taken = {name.rstrip("'") for claim in claims for name in _names_in(claim)}
        self._free = (name for name in chain(_LETTERS, ("u" * k for k in count(2))) if name not in taken)
        self.letters: dict[Signal, str] = {}
        # The number is the length that has been put in for n, if one has.
        self.labels: dict[tuple[Signal, Congruence, int | None], str] = {}
        self._shapes: dict[tuple[Signal, Case], str] = {}
        self._ruled_out: dict[str, Lengths] = {}
        self._said: set[str] = set()

    def letter(self, signal: Signal) -> str:
        if signal not in self.letters:
            self.letters[signal] = next(self._free)
        return self.letters[signal]

    def label(self, signal: Signal, check: Congruence, lengths: Lengths) -> str:
        key = signal, check, None if lengths.onwards else lengths.least
        return self.labels.setdefault(key, f"({len(self.labels) + 1})")

    def shape(self, signal: Signal, case: Case) -> str:
        rounds, place = divmod(len(self._shapes), len(ascii_uppercase))
        return self._shapes.setdefault((signal, case), ascii_uppercase[place] + str(rounds or ""))

    def must_rule_out(self, shape: str, lengths: Lengths) -> bool:
        """False if an earlier proof has done so for all these lengths."""
        earlier = self._ruled_out.get(shape)
        if earlier == lengths or (earlier and earlier.onwards and lengths.onwards and earlier.least <= lengths.least):
            return False
        self._ruled_out[shape] = lengths
        return True

    def is_new(self, topic: str) -> bool:
        """True the first time only."""
        is_new = topic not in self._said
        self._said.add(topic)
        return is_new


def _names_in(claim: Claim) -> set[str]:
    statement, code = claim.statement, claim.statement.code
    names = {part.name for parts in (code.definitions, code.sequences, code.checks) for part in parts}
    if isinstance(statement, Step):
        own = used_definitions(statement, own_trees(statement))
        names |= {*statement.words, *(v.name for v in statement.variables), *(d.name for d in own)}
    return names
