"""A word's derived sequences, checksums and residues."""

from functools import lru_cache
from typing import Any

from smtcheck.codes.evaluate import Scope, base_scope, value_of
from smtcheck.codes.reach import vanishes_far_out
from smtcheck.spec import limits
from smtcheck.spec.arithmetic import UndefinedError, span
from smtcheck.spec.model import Check, Code, Sequence, Word


class _Values:
    """One sequence of one word, computed from position 1 as far as it is read."""

    def __init__(self, sequence: Sequence, scope: dict[str, Any]) -> None:
        self._sequence, self._scope = sequence, scope
        self._values: list[int] = []
        self._computing = False

    def __call__(self, position: int) -> int:
        if position < 1:
            return 0
        if position > len(self._values):
            self._extend(position)
        return self._values[position - 1]

    def _extend(self, position: int) -> None:
        name, farthest = self._sequence.name, limits.farthest_index(self._scope["n"])
        if position > farthest:
            raise UndefinedError(f"an index of {name} passes the limit of {farthest}")
        if self._computing:
            raise UndefinedError(f"{name}[{len(self._values) + 1}] needs {name}[{position}], which is not earlier")
        self._computing = True
        try:
            while len(self._values) < position:
                self._values.append(value_of(self._sequence.value, {**self._scope, "i": len(self._values) + 1}))
        finally:
            self._computing = False


def word_scope(code: Code, word: Word) -> dict[str, Any]:
    """What a check's names mean for this word. A sequence is a function of its position."""
    scope = base_scope(code, len(word)) | {"x": word}
    scope.update({sequence.name: _Values(sequence, scope) for sequence in code.sequences})
    return scope


@lru_cache(maxsize=256)
def positions(code: Code, check: Check, n: int) -> range:
    scope = word_scope(code, (0,) * n)
    low, high, farthest = value_of(check.low, scope), value_of(check.high, scope), limits.farthest_index(n)
    if max(-low, high) > farthest and vanishes_far_out(check.term.tree):
        low, high = max(low, -farthest), min(high, farthest)
    try:
        return span(low, high, n)
    except UndefinedError as cause:
        raise check.high.error(f"{cause}, at n = {n}") from None


def modulus(code: Code, check: Check, n: int) -> int | None:
    if check.modulus is None:
        return None
    value = value_of(check.modulus, word_scope(code, (0,) * n))
    if value < 1:
        raise check.modulus.error(f"a modulus must be positive, and at n = {n} this one is not")
    return value


@lru_cache(maxsize=64)
def moduli(code: Code, n: int) -> tuple[int | None, ...]:
    return tuple(modulus(code, check, n) for check in code.checks)


def checksum(code: Code, check: Check, word: Word, scope: Scope | None = None) -> int:
    """The check's sum, unreduced."""
    scope = scope or word_scope(code, word)
    return sum(value_of(check.term, {**scope, "i": i}) for i in positions(code, check, len(word)))


def checksums(code: Code, word: Word) -> tuple[int, ...]:
    scope = word_scope(code, word)
    return tuple(checksum(code, check, word, scope) for check in code.checks)


@lru_cache(maxsize=64)  # a witness is tried and then checked
def residues(code: Code, word: Word) -> tuple[int, ...]:
    """Which code of the family the word lies in."""
    pairs = zip(checksums(code, word), moduli(code, len(word)), strict=True)
    return tuple(total if divisor is None else total % divisor for total, divisor in pairs)


def fixed_residue(code: Code, check: Check, n: int) -> int | None:
    """The residue that every codeword has, if the check names one."""
    if check.residue is None:
        return None
    value, divisor = value_of(check.residue, word_scope(code, (0,) * n)), modulus(code, check, n)
    return value if divisor is None else value % divisor
