"""Error balls, by applying the rules to words one at a time. Everything else is tested against this."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import product

from smtcheck.codes.evaluate import base_scope, value_of
from smtcheck.spec.model import ERASED, MARK, Channel, Code, Error, Pattern, Rule, Word

Letters = Mapping[str, int]


def ball(word: Word, channels: Iterable[Channel], code: Code) -> set[Word]:
    """Every word that may be received when `word` is sent."""
    received, n = set[Word](), len(word)
    for channel in channels:
        width = window_width(channel, code, n)
        for start in range(n - width + 1):
            before, after = word[:start] + (MARK,) * channel.located, word[start + width :]
            windows = {word[start : start + width]}
            for error in channel.errors:
                windows = _Rewriting(code, n, start).damaged(windows, error)
            received |= {before + window + after for window in windows}
    return received


def window_width(channel: Channel, code: Code, n: int) -> int:
    if channel.within is None:
        return n
    width = value_of(channel.within, base_scope(code, n))
    if width < 1:
        raise channel.within.error(f"a window has at least one symbol, and at n = {n} this one has {width}")
    return min(width, n)


def allows(rule: Rule, letters: Letters, position: int, code: Code, n: int) -> bool:
    return rule.where is None or bool(value_of(rule.where, {**base_scope(code, n), **letters, "i": position}))


class _Rewriting:
    """The errors of a window that has `start` symbols before it."""

    def __init__(self, code: Code, n: int, start: int) -> None:
        self._code, self._n, self._start = code, n, start

    def damaged(self, words: set[Word], error: Error) -> set[Word]:
        if error.most is None:
            return {changed for word in words for changed in self._anywhere(word, error)}
        after = [words]
        for _ in range(error.most):
            after.append({changed for word in after[-1] for changed in self._once(word, error)})
        return set[Word]().union(*after[error.least :])

    def _once(self, word: Word, error: Error) -> Iterator[Word]:
        for at in range(len(word) + 1):
            for end, new in self._rewritings(word, at, error):
                yield word[:at] + new + word[end:]

    def _anywhere(self, word: Word, error: Error) -> set[Word]:
        """`tails[at]` holds what word[at:] can become. The gap before a symbol is one place, and is filled once."""
        tails: dict[int, set[Word]] = {}
        for at in range(len(word), -1, -1):
            places = list(self._rewritings(word, at, error))
            tails[at] = {(word[at], *tail) for tail in tails[at + 1]} if at < len(word) else {()}
            tails[at] |= {new + tail for end, new in places if end > at for tail in tails[end]}
            tails[at] |= {new + tail for end, new in places if end == at for tail in tails[at]}
        return tails[0]

    def _rewritings(self, word: Word, at: int, error: Error) -> Iterator[tuple[int, Word]]:
        """Each `end`, and what word[at:end] may become by one of the rules."""
        for rule in error.rules:
            for end, new, bound in _matches(rule.pieces, word, at, {}):
                free = [letter for letter in rule.letters if letter not in bound]
                for values in product(range(self._code.alphabet), repeat=len(free)):
                    letters = {**bound, **dict(zip(free, values, strict=True))}
                    if allows(rule, letters, self._start + at + 1, self._code, self._n):
                        yield end, tuple(letters[item] if isinstance(item, str) else item for item in new)


def _matches(
    pieces: tuple[tuple[Pattern, Pattern], ...], word: Word, at: int, known: Letters
) -> Iterator[tuple[int, Pattern, Letters]]:
    """Each way to find the pieces from `at` on: where they end, what replaces that stretch, and the letters' values."""
    (old, new), letters = pieces[0], dict(known)
    end = at + len(old)
    if end > len(word):
        return
    for item, symbol in zip(old, word[at:end], strict=True):
        wanted = letters.setdefault(item, symbol) if isinstance(item, str) else item
        if wanted != symbol or (isinstance(item, str) and symbol == ERASED):
            return
    if len(pieces) == 1:
        yield end, new, letters
        return
    for later in range(end, len(word) + 1):
        for last, rest, bound in _matches(pieces[1:], word, later, letters):
            yield last, new + word[end:later] + rest, bound
