"""A file's bytes to text, whichever way an editor saved it."""

import codecs
import re
from collections.abc import Collection
from contextlib import suppress
from typing import NamedTuple

from smtcheck.errors import InputError
from smtcheck.spec import limits

# UTF-32 first: its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Windows-1252, with its five unassigned bytes kept as they are, so that no byte is lost.
_WESTERN = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))
_OTHER_CODE_PAGES = ("cp1250", "cp1251", "cp1253", "cp437", "cp850", "mac_roman", "cp932", "gbk", "cp949", "cp950")
# Each East Asian encoding's codec, and the pairs of bytes that spell its everyday characters.
_DOUBLE_BYTE = {
    "Shift JIS": ("cp932", rb"[\x81-\x83\x88-\x98]."),
    "EUC-JP": ("euc_jp", rb"[\xa1-\xa5\xb0-\xcf]."),
    "GBK": ("gbk", rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]"),
    "Big5": ("cp950", rb"[\xa1-\xc6]."),
    "EUC-KR": ("cp949", rb"[\xa1-\xa3\xb0-\xc8][\xa1-\xfe]"),
}


class Decoded(NamedTuple):
    text: str
    guessed: bool  # some lines are in a legacy code page, and were read as Windows-1252


def decode(data: bytes, name: str) -> Decoded:
    if len(data) > limits.FILE_BYTES:
        raise InputError(f"{name}: the file is larger than the limit of {limits.FILE_BYTES} bytes")
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None) or _unmarked_wide(data)
    try:
        text, guessed = data.decode(encoding or "utf-8"), False
    except UnicodeDecodeError as cause:
        if encoding:
            line = data[: cause.start].decode(encoding, "replace").count("\n") + 1
            problem = f"the file starts as {encoding.upper()} text, and is damaged here"
            raise InputError(f"{name}:{line}: {problem}; save it again as UTF-8") from None
        text, guessed = "".join(map(_guess, data.splitlines(keepends=True))), True
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{name}:{line}: a zero byte; a spec is a plain text file, best saved as UTF-8")
    return Decoded(tidy(text), guessed)


def tidy(text: str) -> str:
    """Without byte-order marks or DOS's end-of-file mark, and with one kind of line end."""
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def other_readings(guessed: str) -> set[str]:
    """What the bytes behind this piece of a guessed file would say in other code pages."""
    if not set(guessed) <= set(_WESTERN):
        return set()
    data = bytes(map(_WESTERN.index, guessed))
    return {data.decode(page, "replace") for page in _OTHER_CODE_PAGES}


def likely_encodings(text: str, guessed: bool) -> dict[str, str]:
    """The East Asian encodings in which the file is mostly everyday characters, best first, with its text in each."""
    if not guessed:
        shifts = text.isascii() and "\x1b$" in text
        return {"ISO-2022-JP": text.encode().decode("iso2022_jp", "replace")} if shifts else {}
    # Here and there a line is valid UTF-8 by chance.
    data = b"".join(
        bytes(map(_WESTERN.index, line)) if set(line) <= set(_WESTERN) else line.encode()
        for line in text.splitlines(keepends=True)
    )
    # One accented letter among ASCII is Western, unless a backslash follows it.
    if not re.search(rb"[\x80-\xff](?:\\|[^\n]?[\x80-\xff])", data):
        return {}
    found = []
    for name, (codec, everyday) in _DOUBLE_BYTE.items():
        with suppress(UnicodeError):
            other = data.decode(codec)
            wide = [letter for letter in other if not letter.isascii()]
            usual = sum(re.fullmatch(everyday, letter.encode(codec), re.DOTALL) is not None for letter in wide)
            if 4 * usual >= 3 * len(wide):
                found.append((usual / len(wide), name, other))
    return {name: other for _, name, other in sorted(found, key=lambda reading: -reading[0])}


def looks_like(encodings: Collection[str]) -> str:
    return f" (its encoding looks like {' or '.join(encodings)})" if encodings else ""


def _guess(line: bytes) -> str:
    """Line by line, since one line pasted from a legacy file should not garble the others."""
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("latin-1").translate(_WESTERN)


def _unmarked_wide(data: bytes) -> str | None:
    """A spec is mostly ASCII, so the places of its zero bytes give a wide encoding away."""
    mostly_zero = tuple(2 * data[offset::4].count(0) > len(data[offset::4]) for offset in range(4))
    patterns: dict[tuple[bool, ...], str] = {
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
    }
    return patterns.get(mostly_zero)
