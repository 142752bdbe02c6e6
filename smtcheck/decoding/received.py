"""Read a received word as a person or a program writes it: 1011, "1 0 1 1", "[10, 11, 3]", AB3 or a Python list."""

import operator
import re
from collections.abc import Collection, Iterable, Mapping, Set
from contextlib import suppress
from dataclasses import dataclass

from smtcheck.codes.words import parse_word
from smtcheck.errors import InputError
from smtcheck.spec.model import Word

_BRACKETS = ("[]", "()", "{}", '""', "''")
_LETTERS = {letter: value for value, letter in enumerate("abcdef", 10)}


@dataclass(frozen=True)
class Received:
    word: Word
    notice: str = ""  # which reading was taken, if there were two


def read_received(written: str | Iterable[int | str], alphabet: int, lengths: Collection[int]) -> Received:
    """`lengths` are those that the channel can give."""
    if isinstance(written, str):
        return _from_text(written, alphabet, lengths)
    if isinstance(written, Iterable) and not isinstance(written, Set | Mapping):
        return Received(_symbols(written, alphabet))
    raise InputError(f"a word is text or a list of symbols, not {type(written).__name__}")


def list_items(text: str) -> list[str]:
    """The items of a list that commas, semicolons or white space separate, with or without brackets."""
    inner = _unwrapped(text).removesuffix(",")
    return re.split(r"\s*[,;]\s*|\s+", inner.strip()) if inner else []


def _unwrapped(text: str) -> str:
    text = text.strip()
    return text[1:-1].strip() if len(text) > 1 and text[0] + text[-1] in _BRACKETS else text


def _from_text(text: str, alphabet: int, lengths: Collection[int]) -> Received:
    items = list_items(text)
    if "," in text or ";" in text:
        return Received(_symbols(items, alphabet))
    # White space may separate symbols, as in "10 11 3", or only group digits, as in "0110 1001".
    numbers = None
    if alphabet > 10 and (len(items) > 1 or text.strip() != _unwrapped(text)):
        with suppress(InputError):
            numbers = _symbols(items, alphabet)
    try:
        digits = parse_word("".join(map(_unwrapped, items)).lower(), alphabet)
    except InputError:
        if numbers is None:
            raise
        return Received(numbers)
    if numbers is None or numbers == digits:
        doubtful = len(items) in lengths and len(digits) > len(items) > 1 and max(map(len, items)) <= 2
        return Received(digits, f"each digit is read as a symbol, since the symbols stop at {alphabet - 1}" * doubtful)
    if len(digits) in lengths and len(numbers) not in lengths:
        return Received(digits, f"each digit is read as a symbol, since the channel cannot give {len(numbers)} symbols")
    advice = (
        f"each number is read as one symbol, {len(numbers)} in all; for {len(digits)} symbols, leave out the spaces"
    )
    return Received(numbers, advice if len(digits) in lengths else "")


def _symbols(items: Iterable[int | str], alphabet: int) -> Word:
    word = []
    for position, item in enumerate(items, 1):
        symbol = _symbol(item, alphabet)
        if symbol is None or not 0 <= symbol < alphabet:
            shown = repr(item[:20]) if isinstance(item, str) else f"a {type(item).__name__}" if symbol is None else item
            raise InputError(f"symbol {position} of the word is {shown}; the symbols run from 0 to {alphabet - 1}")
        word.append(symbol)
    return tuple(word)


def _symbol(item: int | str, alphabet: int) -> int | None:
    if isinstance(item, str):
        text = _unwrapped(item).lower()
        return int(text) if re.fullmatch("[0-9]{1,2}" if alphabet > 10 else "[0-9]", text) else _LETTERS.get(text)
    try:
        return operator.index(item)
    except TypeError:
        return None
