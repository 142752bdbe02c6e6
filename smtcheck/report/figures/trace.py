"""What became of each symbol of a word under a series of rewritings."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from smtcheck.transducer.walks import Rewriting


@dataclass(frozen=True)
class Edit:
    kind: Literal["deletion", "insertion", "substitution", "transposition"]
    position: int


def edits_of(n: int, rewritings: Iterable[Rewriting]) -> tuple[Edit, ...]:
    origins, edits = list(range(1, n + 2)), []
    for step in rewritings:
        at, both = step.position - 1, min(len(step.old), len(step.new))
        edits += [Edit("substitution", origins[at + k]) for k in range(both) if step.old[k] != step.new[k]]
        edits += [Edit("deletion", origins[at + k]) for k in range(both, len(step.old))]
        added = [origins[at + both]] * (len(step.new) - both)
        edits += [Edit("insertion", position) for position in added]
        origins[at + both : at + len(step.old)] = added
    return tuple(edits)
