"""The values of one spec file, each knowing where it stands."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any, TypeVar

from smtcheck.errors import InputError
from smtcheck.spec.files.invisible import lost_minus, swallowed_macro
from smtcheck.spec.files.text import likely_encodings, looks_like, other_readings
from smtcheck.spec.files.toml import USE_SINGLE_QUOTES, KeyPath, read_toml
from smtcheck.spec.parser.tokens import plain_notation

_Parsed = TypeVar("_Parsed")


@dataclass(frozen=True)
class _File:
    name: str
    lines: dict[KeyPath, int]
    escaped: dict[KeyPath, list[str]]
    guessed: bool
    parsed: dict[KeyPath, "Entry"] = field(default_factory=dict, compare=False, repr=False)  # what was read as notation


@dataclass(frozen=True, eq=False)
class Entry:
    """A table, a list or a plain value."""

    value: Any
    path: KeyPath
    file: _File

    @property
    def key(self) -> str:
        return next((part for part in reversed(self.path) if isinstance(part, str)), "")

    @property
    def location(self) -> str:
        return f"{self.file.name}:{self.file.lines[self.path]}" if self.file.lines else self.file.name

    @property
    def place(self) -> str:
        label = self.key if self.key.isprintable() and len(self.key) <= 60 else quoted(self.key)
        return f"{self.location} ({label})" if label else self.location

    def error(self, cause: object) -> InputError:
        """A character that the author cannot see is the likelier cause, and is named instead."""
        words = self.file.escaped.get(self.path, [])
        hidden = swallowed_macro(words) or (lost_minus(self.value) if isinstance(self.value, str) else None)
        return InputError(f"{self.place}: {hidden or cause}{f'; {USE_SINGLE_QUOTES}' if words and not hidden else ''}")

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Give this place to the errors raised inside."""
        try:
            yield
        except InputError as cause:
            raise self.error(cause) from None

    def __contains__(self, key: str) -> bool:
        return key in self.value

    def __getitem__(self, key: str | int) -> "Entry":
        return Entry(self.value[key], (*self.path, key), self.file)

    def get(self, key: str, default: Any = None) -> Any:
        return self.value.get(key, default)

    def items(self) -> list["Entry"]:
        """A list's items. One value stands for a list of one."""
        return [self[index] for index in range(len(self.value))] if isinstance(self.value, list) else [self]

    def listed(self, key: str) -> list["Entry"]:
        return self[key].items() if key in self else []

    def named(self, key: str) -> list["Entry"]:
        """The entries of the table under this key."""
        return [self[key][name] for name in self.get(key, {})]

    def parse(self, parser: Callable[[str], _Parsed], text: str | None = None) -> _Parsed:
        """Parse the value, or `text` in its place. A guess at the code page must not decide what it means."""
        text = str(self.value) if text is None else text
        self.file.parsed[self.path] = self
        with self.blamed():
            if not self.file.guessed or text.isascii():
                return parser(text)
            readings = _readings(parser, {text})
            if readings and readings == _readings(parser, {text, *other_readings(text)}):
                return parser(text)
            raise InputError(
                f"the file is not UTF-8, and what {quoted(text)} means depends on its code page (encoding); "
                "save the file as UTF-8, or write this in ASCII"
            )


def read_document(text: str, name: str, guessed: bool) -> Entry:
    try:
        data, lines, escaped = read_toml(text, name)
    except InputError as cause:
        raise InputError(_with_encoding(str(cause), text, name, guessed)) from None
    return Entry(data, (), _File(name, lines, escaped, guessed))


def placeless(data: dict[str, Any], name: str) -> Entry:
    """Values that come from no file, and so have no lines."""
    return Entry(data, (), _File(name, {}, {}, False))


def _with_encoding(message: str, text: str, name: str, guessed: bool) -> str:
    """In some encodings half of a character is a backslash or a bracket, and the TOML is not at fault."""
    encodings = likely_encodings(text, guessed)
    advice = f"the file is not UTF-8{looks_like(encodings)}; save it again as UTF-8"
    for other in encodings.values():
        with suppress(InputError):
            read_toml(other, name)
            place = message[: message.index(":", len(name) + 1)]
            return f"{place}: {advice}"
    return f"{message}; also, {advice}" if guessed or encodings else message


def quoted(text: str) -> str:
    return repr(text if len(text) <= 80 else f"{text[:77]}...")


def suggestion(wrong: str, known: Iterable[str]) -> str:
    """The end of a message, or nothing if no known name is close."""
    by_lower_case = {name.lower(): name for name in sorted(known)}
    close = get_close_matches(wrong[:80].lower(), by_lower_case, n=1)
    return f"; did you mean {by_lower_case[close[0]]!r}?" if close else ""


def _readings(parser: Callable[[str], _Parsed], texts: set[str]) -> set[_Parsed]:
    found = set()
    for text in texts:
        with suppress(InputError):
            if plain_notation(text).isascii():
                found.add(parser(text))
    return found
