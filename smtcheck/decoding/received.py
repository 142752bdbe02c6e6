"""Read a received word as a person or a program writes it: 1011, "1 0 1 1", "[10, 11, 3]", AB3, 10?|1 or a list."""

import operator
import re
from collections.abc import Collection, Iterable, Mapping, Set
from contextlib import suppress
from dataclasses import dataclass

from smtcheck.codes.words import symbol_names
from smtcheck.errors import InputError
from smtcheck.spec.model import ERASED, MARK, Code, Word

_BRACKETS = ("[]", "()", "{}", '""', "''")


@dataclass(frozen=True)
class Received:
    word: Word
    notice: str = ""  # which reading was taken, if there were two


def read_received(
    written: str | Iterable[int | str], code: Code, lengths: Collection[int], start: int | None = None
) -> Received:
    """`lengths` are those that the channel can give. A window that has a `start` is marked there."""
    if isinstance(written, str):
        received = _from_text(written, code, lengths)
    elif isinstance(written, Iterable) and not isinstance(written, Set | Mapping):
        received = Received(_symbols(written, code))
    else:
        raise InputError(f"a word is text or a list of symbols, not {type(written).__name__}")
    word = received.word
    if start is None or (MARK in word and word.index(MARK) + 1 == start):
        return received
    if MARK in word:
        raise InputError(
            f"the | in the word starts the window at {word.index(MARK) + 1}, and the start given is {start}"
        )
    if not 1 <= start <= len(word) + 1:
        raise InputError(
            f"a window cannot start at {start}: positions count from 1, and the word has {len(word)} symbols"
        )
    return Received((*word[: start - 1], MARK, *word[start - 1 :]), received.notice)


def list_items(text: str) -> list[str]:
    """The items of a list that commas, semicolons or white space separate, with or without brackets."""
    inner = _unwrapped(text).removesuffix(",")
    return re.split(r"\s*[,;]\s*|\s+", inner.strip()) if inner else []


def _unwrapped(text: str) -> str:
    text = text.strip()
    return text[1:-1].strip() if len(text) > 1 and text[0] + text[-1] in _BRACKETS else text


def _from_text(text: str, code: Code, lengths: Collection[int]) -> Received:
    items = list_items(text)
    apart = [
        part for item in items for part in (re.split(r"(\|)", item) if "|" in item else [item]) if part or not item
    ]
    if "," in text or ";" in text:
        return Received(_symbols(apart, code))
    # White space may separate symbols, as in "10 11 3", or only group digits, as in "0110 1001".
    numbers = None
    if code.alphabet > 10 and not code.symbols and (len(items) > 1 or text.strip() != _unwrapped(text)):
        with suppress(InputError):
            numbers = _symbols(apart, code)
    try:
        digits = _characters("".join(map(_unwrapped, items)), code)
    except InputError:
        if numbers is None:
            raise
        return Received(numbers)
    marks = text.count("|")
    few, many = len(apart) - marks, len(digits) - marks
    if numbers is None or numbers == digits:
        doubtful = not code.symbols and few in lengths and many > few > 1 and max(map(len, apart)) <= 2
        notice = f"each digit is read as a symbol, since the symbols stop at {code.alphabet - 1}"
        return Received(digits, notice * (doubtful and len(items) > 1))
    if many in lengths and few not in lengths:
        return Received(digits, f"each digit is read as a symbol, since the channel cannot give {few} symbols")
    advice = f"each number is read as one symbol, {few} in all; for {many} symbols, leave out the spaces"
    return Received(numbers, advice if many in lengths else "")


def _meanings(code: Code) -> dict[str, int]:
    """A name may be in the other case, unless that is a name too."""
    names = {name: symbol for symbol, name in enumerate(symbol_names(code))}
    return {name.swapcase(): symbol for name, symbol in names.items()} | names | {"?": ERASED, "|": MARK}


def _characters(text: str, code: Code) -> Word:
    meanings = _meanings(code)
    try:
        return tuple(map(meanings.__getitem__, text))
    except KeyError as unknown:
        (name,) = unknown.args
        position = len(text[: text.index(name)].replace("|", "")) + 1
        raise InputError(f"symbol {position} of the word is {name!r}; the alphabet is {symbol_names(code)}") from None


def _symbols(items: Iterable[int | str], code: Code) -> Word:
    meanings, word = _meanings(code), []
    if not code.symbols and code.alphabet > 10:
        meanings |= {f"{symbol:02}": symbol for symbol in range(code.alphabet)}
    for position, item in enumerate(items, 1):
        symbol = meanings.get(_unwrapped(item)) if isinstance(item, str) else _number(item)
        if symbol is None or not (isinstance(item, str) or 0 <= symbol < code.alphabet):
            shown = repr(item[:20]) if isinstance(item, str) else f"a {type(item).__name__}" if symbol is None else item
            known = f"are {code.symbols}" if code.symbols else f"run from 0 to {code.alphabet - 1}"
            raise InputError(f"symbol {position} of the word is {shown}; the symbols {known}")
        word.append(symbol)
    return tuple(word)


def _number(item: int) -> int | None:
    try:
        return operator.index(item)
    except TypeError:
        return None
