"""Lead CaDiCaL through a formula's lemmas before the search proper."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from smtcheck.encoders.dimacs import Cnf
from smtcheck.solvers.cadical import Cadical

CONFLICTS_PER_LEMMA = 50  # about what one takes; for planning only
_LEMMA_BUDGET = 10_000
# Rapid restarts and a move-to-front queue keep the search near its last conflict, where the next lemma lies. The
# cheap guesses at a model ("lucky") would be repeated for each lemma.
_OPTIONS = {"lucky": 0, "stabilize": 0, "score": 0, "vivify": 0, "chrono": 0}


@contextmanager
def steered(cnf: Cnf, lemmas: Sequence[int], folder: Path | None) -> Iterator[Cadical]:
    """A solver that has derived the lemmas. Refuting one assumption leaves its negation as a unit clause."""
    with Cadical(cnf, folder, _OPTIONS if lemmas else None, assumable=map(abs, lemmas)) as solver:
        for lemma in lemmas:
            if solver.probe([-lemma], _LEMMA_BUDGET) is None:
                break  # the rest may lean on this one
        yield solver
