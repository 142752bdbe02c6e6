"""Error balls, by applying the errors one at a time."""

from collections.abc import Callable, Iterable, Iterator

from smtcheck.spec.model import Channel, Word


def ball(word: Word, channels: Iterable[Channel], alphabet: int) -> set[Word]:
    """Every word that may be received when `word` is sent."""
    return set().union(*(_ball(word, channel, alphabet) for channel in channels))


def _ball(word: Word, channel: Channel, alphabet: int) -> set[Word]:
    symbols = range(alphabet)
    words = _at_most(channel.transpositions, {word}, transposed)
    words = _at_most(channel.asymmetric, words, lambda w: (_put(w, i, 0) for i in range(len(w)) if w[i] == 1))
    words = _at_most(channel.substitutions, words, lambda w: (_put(w, i, a) for i in range(len(w)) for a in symbols))
    if channel.burst:
        words = _exactly(1, words, lambda w: _cut(w, channel.burst))
    words = _exactly(channel.deletions, words, lambda w: _cut(w, 1))
    return _exactly(
        channel.insertions, words, lambda w: ((*w[:i], a, *w[i:]) for i in range(len(w) + 1) for a in symbols)
    )


def transposed(word: Word) -> Iterator[Word]:
    return ((*word[:i], word[i + 1], word[i], *word[i + 2 :]) for i in range(len(word) - 1))


def _put(word: Word, index: int, symbol: int) -> Word:
    return (*word[:index], symbol, *word[index + 1 :])


def _cut(word: Word, length: int) -> Iterator[Word]:
    return (word[:i] + word[i + length :] for i in range(len(word) - length + 1))


def _exactly(times: int, words: set[Word], error: Callable[[Word], Iterable[Word]]) -> set[Word]:
    for _ in range(times):
        words = {changed for word in words for changed in error(word)}
    return words


def _at_most(times: int, words: set[Word], error: Callable[[Word], Iterable[Word]]) -> set[Word]:
    for _ in range(times):
        words = words | _exactly(1, words, error)
    return words
