"""Long witnesses from short ones: words whose sums are equal outright stay so under a common suffix."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from smtcheck.codes.membership import is_defined_for
from smtcheck.codes.words import parse_word
from smtcheck.errors import EvidenceError, OutOfReachError
from smtcheck.kernel.witness import received_words, replay
from smtcheck.results import Witness
from smtcheck.solvers import sat
from smtcheck.solvers.task import Found, Undecided, list_witness, step_witness
from smtcheck.spec import limits
from smtcheck.spec.model import Statement, Step
from smtcheck.spec.syntax import Num

LONGEST_SEED = 14
_SEED_CONFLICTS = 30_000
_SEEDS_TRIED = 4


def replays(statement: Statement, witness: Witness) -> bool:
    try:
        replay(statement, witness)
    except EvidenceError:
        return False
    return True


def stretched_witness(statement: Statement, n: int) -> Witness | None:
    tried = 0
    for length in range(limits.MIN_LENGTH, min(n, LONGEST_SEED) + 1):
        seed = _seed(statement, length) if is_defined_for(statement.code, length) else None
        if isinstance(seed, Undecided) or tried == _SEEDS_TRIED:
            break
        if seed is not None:
            tried += 1
            if witness := stretch(statement, seed, n):
                return witness
    return None


def stretch(statement: Statement, seed: Witness, n: int) -> Witness | None:
    return next((witness for witness in _paddings(statement, seed, n) if replays(statement, witness)), None)


@lru_cache(maxsize=1024)
def _seed(statement: Statement, n: int) -> Witness | Undecided | None:
    # A modulus that grows with n would stop hiding a difference.
    checks = (
        c if c.modulus and isinstance(c.modulus.tree, Num) else replace(c, modulus=None, residue=None)
        for c in statement.code.checks
    )
    outright = replace(statement, code=replace(statement.code, checks=tuple(checks)))
    try:
        finding = sat.search(outright, n, _SEED_CONFLICTS)
    except OutOfReachError as cause:
        return Undecided(str(cause))
    return finding.witness if isinstance(finding, Found) else finding if isinstance(finding, Undecided) else None


def _paddings(statement: Statement, seed: Witness, n: int) -> Iterator[Witness]:
    alphabet, extra = statement.code.alphabet, n - seed.length
    if extra < 0:
        return
    words = [parse_word(text, statement.code) for text in seed.codewords]
    for before in dict.fromkeys((0, extra)):
        for symbol in (0, alphabet - 1) if extra else (0,):
            left, right = (symbol,) * before, (symbol,) * (extra - before)
            padded = [left + word + right for word in words]
            if isinstance(statement, Step):
                moves = {v.name for v in statement.variables if not isinstance(v.high.tree, Num)}
                yield step_witness(statement, n, padded, {k: v + before * (k in moves) for k, v in seed.values.items()})
            else:
                yield list_witness(statement, padded, [left + y + right for y in received_words(statement, seed)])
