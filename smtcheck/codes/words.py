"""Words as tuples of symbols, and as the text that users read."""

from collections.abc import Iterator
from itertools import product

from smtcheck.errors import InputError
from smtcheck.spec.model import Code, Word

_DIGITS = "0123456789abcdef"


def word_text(word: Word) -> str:
    return "".join(_DIGITS[symbol] for symbol in word)


def parse_word(text: str, alphabet: int) -> Word:
    symbols = {digit: value for value, digit in enumerate(_DIGITS[:alphabet])}
    for position, digit in enumerate(text, 1):
        if digit not in symbols:
            raise InputError(f"symbol {position} of the word is {digit!r}; the alphabet is {_DIGITS[:alphabet]}")
    return tuple(symbols[digit] for digit in text)


def is_admitted(code: Code, word: Word) -> bool:
    """Whether the word lies in some code of the family."""
    return not (code.exclude_constant and len(set(word)) == 1)


def admitted_words(code: Code, n: int) -> Iterator[Word]:
    return (word for word in product(range(code.alphabet), repeat=n) if is_admitted(code, word))
