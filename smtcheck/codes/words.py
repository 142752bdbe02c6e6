"""Words as tuples of symbols, and as the text that users read."""

from smtcheck.errors import InputError
from smtcheck.spec.model import ERASED, MARK, Code, Word

_DIGITS = "0123456789abcdef"
_SIGNS = {ERASED: "?", MARK: "|"}


def symbol_names(code: Code) -> str:
    return code.symbols or _DIGITS[: code.alphabet]


def word_text(word: Word, code: Code) -> str:
    names = dict(enumerate(code.symbols or _DIGITS)) | _SIGNS
    return "".join(names[symbol] for symbol in word)


def parse_word(text: str, code: Code, received: bool = False) -> Word:
    """A `received` word may also have erasures, and a mark where the window starts."""
    names = dict(enumerate(symbol_names(code))) | (_SIGNS if received else {})
    symbols = {name: symbol for symbol, name in names.items()}
    for position, name in enumerate(text, 1):
        if name not in symbols:
            raise InputError(f"symbol {position} of the word is {name!r}; the alphabet is {symbol_names(code)}")
    return tuple(symbols[name] for name in text)
