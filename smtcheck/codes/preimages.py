"""The words that a received word may have come from, by undoing the errors one at a time, last first."""

from collections.abc import Callable, Iterable, Iterator
from itertools import product

from smtcheck.spec.model import Channel, Word


def preimages(received: Word, channels: Iterable[Channel], alphabet: int, n: int) -> set[Word]:
    """Every word of length n whose error ball holds `received`."""
    return set().union(*(_undo(received, channel, alphabet) for channel in fitting(channels, len(received), n)))


def fitting(channels: Iterable[Channel], length: int, n: int) -> list[Channel]:
    """The channels that can act on a word of length n, and leave one of this length."""
    return [c for c in channels if n + c.growth == length and c.deletions + c.burst <= n]


def preimage_bound(channel: Channel, alphabet: int, n: int) -> int:
    """No received word has more preimages, nor does any stage on the way to them hold more words."""
    length = n + channel.growth
    count = largest = _choices(length, channel.insertions, 1)
    count *= _choices(n - channel.burst, channel.deletions, alphabet - 1)
    count *= (n + 1) * alphabet**channel.burst if channel.burst else 1
    count *= _choices(n, channel.substitutions, alphabet - 1) * _choices(n, channel.asymmetric, 1)
    count *= _choices(n + channel.transpositions - 1, channel.transpositions, 1)
    return int(max(largest, min(count, alphabet ** min(n, 64))))


def _choices(places: int, most: int, ways: int) -> int:
    """The ways to mark at most `most` of the places, each in one of so many `ways`."""
    total = term = 1
    for k in range(min(most, max(places, 0))):
        term = term * (places - k) * ways // (k + 1)
        total += term
    return total


def _undo(received: Word, channel: Channel, alphabet: int) -> set[Word]:
    symbols = range(alphabet)

    def with_block(length: int) -> Callable[[Word], Iterator[Word]]:
        return lambda w: (w[:i] + block + w[i:] for block in product(symbols, repeat=length) for i in range(len(w) + 1))

    def changed(pairs: list[tuple[int, int]]) -> Callable[[Word], Iterator[Word]]:
        return lambda w: ((*w[:i], sent, *w[i + 1 :]) for sent, seen in pairs for i in range(len(w)) if w[i] == seen)

    def shortened(w: Word) -> Iterator[Word]:
        return (w[:i] + w[i + 1 :] for i in range(len(w)))

    def swapped(w: Word) -> Iterator[Word]:
        return ((*w[:i], w[i + 1], w[i], *w[i + 2 :]) for i in range(len(w) - 1))

    words = {received}
    for undo in (
        [shortened] * channel.insertions
        + [with_block(1)] * channel.deletions
        + [with_block(channel.burst)] * bool(channel.burst)
    ):
        words = {earlier for word in words for earlier in undo(word)}
    for undo in (
        [changed([(a, b) for a in symbols for b in symbols if a != b])] * channel.substitutions
        + [changed([(1, 0)])] * channel.asymmetric
        + [swapped] * channel.transpositions
    ):
        words |= {earlier for word in words for earlier in undo(word)}
    return words
