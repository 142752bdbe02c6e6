"""A channel applied to a symbolic word, one error at a time, each at a position that the solver picks."""

from collections.abc import Sequence
from itertools import count

from smtcheck.encoders.smt.terms import Terms, Value
from smtcheck.spec.model import Channel


def transmit(terms: Terms, word: Sequence[Value], channel: Channel, alphabet: int, stem: str) -> list[Value]:
    """What is received; it ranges over the whole error ball. The word must have room for the channel's deletions."""
    errors = _Errors(terms, alphabet, stem)
    stages = [
        *[errors.transpose] * channel.transpositions,
        *[errors.lower] * channel.asymmetric,
        *[errors.substitute] * channel.substitutions,
    ]
    received = list(word)
    for stage in stages:
        received = stage(received)
    for length in [channel.burst] * (channel.burst > 0) + [1] * channel.deletions:
        received = errors.delete(received, length)
    for _ in range(channel.insertions):
        received = errors.insert(received)
    return received


class _Errors:
    """Positions count from 1. An error that need not happen may take position 0."""

    def __init__(self, terms: Terms, alphabet: int, stem: str) -> None:
        self._terms, self._alphabet, self._stem = terms, alphabet, stem
        self._numbers = count(1)

    def _pick(self, what: str, low: int, high: int) -> Value:
        return self._terms.variable(f"{self._stem}_{what}{next(self._numbers)}", low, high)

    def transpose(self, word: list[Value]) -> list[Value]:
        terms, at = self._terms, self._pick("transposition", 0, len(word) - 1)
        swapped = list(word)
        for i in range(1, len(word)):
            swapped[i - 1] = terms.choose(terms.equal(at, i), word[i], swapped[i - 1])
            swapped[i] = terms.choose(terms.equal(at, i), word[i - 1], swapped[i])
        return swapped

    def lower(self, word: list[Value]) -> list[Value]:
        terms, at = self._terms, self._pick("asymmetric", 0, len(word))
        return [
            terms.choose(terms.all([terms.equal(at, i), terms.equal(symbol, 1)]), 0, symbol)
            for i, symbol in enumerate(word, 1)
        ]

    def substitute(self, word: list[Value]) -> list[Value]:
        terms, at = self._terms, self._pick("substitution", 0, len(word))
        if self._alphabet == 2:
            return [terms.not_(terms.equal(terms.equal(at, i), symbol)) for i, symbol in enumerate(word, 1)]
        new = self._pick("symbol", 0, self._alphabet - 1)
        return [terms.choose(terms.equal(at, i), new, symbol) for i, symbol in enumerate(word, 1)]

    def delete(self, word: list[Value], length: int) -> list[Value]:
        terms, kept = self._terms, len(word) - length
        at = self._pick("deletion", 1, kept + 1)
        return [terms.choose(terms.less(i + 1, at), word[i], word[i + length]) for i in range(kept)]

    def insert(self, word: list[Value]) -> list[Value]:
        terms, at = self._terms, self._pick("insertion", 1, len(word) + 1)
        new, padded = self._pick("symbol", 0, self._alphabet - 1), [0, *word, 0]
        return [
            terms.choose(terms.less(i, at), padded[i], terms.choose(terms.less(at, i), padded[i - 1], new))
            for i in range(1, len(word) + 2)
        ]
