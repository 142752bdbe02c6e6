"""A file's bytes to text, whichever way an editor saved it."""

import codecs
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
