"""Prove a step about weighted sums by adding up inequalities. `kernel/sums/` says what such a proof is.

Where the premises say too little about the terms of the sums, a lemma is guessed. If it is enough, the automaton is
asked to prove it.
"""

from bisect import bisect_left
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import chain, islice
from pathlib import Path

from smtcheck.algebra.definedness import doubt_about_values
from smtcheck.algebra.lengths import Lengths
from smtcheck.allowance import at_most
from smtcheck.errors import InputError, OutOfReachError
from smtcheck.kernel.sums import with_lemma
from smtcheck.solvers.invariant import engine as invariant
from smtcheck.solvers.invariant.refinement import LATEST_START
from smtcheck.solvers.sums.cases import proof_of
from smtcheck.solvers.sums.lemmas import guesses
from smtcheck.spec import limits
from smtcheck.spec.lowering import lower_step
from smtcheck.spec.model import Statement, Step
from smtcheck.spec.syntax import Expr, Fold, Op, walk

ADVICE = (
    "No proof by sums was found either. If the step rests on a bound for each term of a sum, add that bound to `given` "
    "as all(... for i in 1..n), and prove it in a step of its own."
)
_SECONDS = 10


def prove(statement: Statement, lengths: Lengths, folder: Path) -> invariant.Closed | None:
    if not isinstance(statement, Step) or doubt_about_values(statement, lengths):
        return None
    with suppress(OutOfReachError, InputError), at_most(_SECONDS):
        # A proof from the least length of all comes first, because it leaves no length to be proved apart.
        for latest in (limits.MIN_LENGTH, max(lengths.least, LATEST_START)):
            for lemma in chain([None], guesses(statement) if weighs(statement) else ()):
                with suppress(OutOfReachError):
                    if closed := _with(lemma, statement, latest, lengths, folder):
                        return closed
    return None


@lru_cache(maxsize=64)
def weighs(statement: Statement) -> bool:
    """Whether it is a step whose conclusion has a sum of products or of sums, which is slow work for a SAT solver."""
    if not isinstance(statement, Step) or statement.conclusion is None:
        return False
    conclusion = walk(lower_step(statement).conditions[-1])
    parts = (part for node in conclusion if _is_sum(node) for part in islice(walk(node), 1, None))
    return any(_is_sum(part) or (isinstance(part, Op) and part.op == "*") for part in parts)


def _is_sum(node: Expr) -> bool:
    return isinstance(node, Fold) and node.kind == "sum"


def _with(lemma: str | None, step: Step, latest: int, lengths: Lengths, folder: Path) -> invariant.Closed | None:
    """The proof that starts earliest, if there is one that starts at `latest`."""
    side, step = with_lemma(step, lemma) if lemma else (None, step)
    if proof_of(step, latest) is None:
        return None
    least = bisect_left(range(latest), True, limits.MIN_LENGTH, key=lambda n: proof_of(step, n) is not None)
    certificate = {"kind": "sums", "from": least, "lemma": None, "proof": proof_of(step, least)}
    start = max(least, lengths.least)
    if start > lengths.least and not lengths.onwards:
        return None
    if side is None:
        return invariant.Closed(certificate, start)
    proved = invariant.prove(side, replace(lengths, least=start), folder, invariant.QUICK)
    if not isinstance(proved, invariant.Closed):
        return None
    return invariant.Closed(certificate | {"lemma": {"show": lemma, "file": proved.certificate["file"]}}, proved.start)
