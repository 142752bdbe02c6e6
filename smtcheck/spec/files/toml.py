"""TOML as word processors leave it, with the line of every key.

`tomllib` does the parsing. It reports no lines for valid text, so a scan of the same tokens supplies them.
"""

import re
import tomllib
from collections import Counter
from typing import Any, NamedTuple, TypeAlias

from smtcheck.errors import InputError
from smtcheck.spec import limits

KeyPath: TypeAlias = tuple[str | int, ...]

_TOKEN = re.compile(
    r"""
      (?P<newline>\n)
    | (?P<comment>\#[^\n]*)
    | (?P<space>[^\S\n]+)
    | (?P<invisible>[\u200b-\u200f\u2060\ufeff]+)
    | (?P<string>"{3}(?:[^"\\]|\\.|"(?!""))*+"{3,5} | '{3}(?:[^']|'(?!''))*+'{3,5}
        | (?!"{3})"(?:[^"\\\n]|\\.)*+" | (?!'{3})'[^'\n]*+')
    | (?P<curly>(?!"{3}|'{3})(?:["“”„«»][^\n]*?["“”«»] | ['‘’‚][^\n]*?['‘’])(?=[^\S\n]*+(?:[,\]}\#.\n]|=(?!=)|\Z)))
    | (?P<unclosed>["'“”„«»‘’‚].*)
    | (?P<sign>[][{}=,.])
    | (?P<bare>[^\s\#"'“”„«»‘’‚\][{}=,.\u200b-\u200f\u2060\ufeff]+)
    """,
    re.VERBOSE | re.DOTALL,
)
USE_SINGLE_QUOTES = "double quotes give a backslash a meaning of its own, so put LaTeX in single quotes ('...')"
_HINTS = (
    (r"^```", "remove the Markdown fence around the spec"),
    (r"=\s*\[?\s*'(?!'').*\w'.*'", "a prime ends text in single quotes, so put three at each end, as in '''x' = x'''"),
    (r"\\", USE_SINGLE_QUOTES),
    (r"^\s*[\w-]+\s*=\s*(True|False|TRUE|FALSE|yes|no)\b", "write true or false, in lower case"),
    (r"^\s*[\w-]+\s*:", "write = after a key"),
    (r"^[^=\"]*['′’(\[][^=\"]*=", "a key with a prime or brackets goes in double quotes"),
    (r"^\s*[\w-]+\s*=\s*[^\s\"'\[{]", "text and expressions go in double quotes"),
)


class _Token(NamedTuple):
    kind: str
    text: str
    line: int


def read_toml(text: str, name: str) -> tuple[dict[str, Any], dict[KeyPath, int], dict[KeyPath, list[str]]]:
    """The data; the line on which each table, key and list item starts; and each value's escaped words.

    An escaped word, such as `frac` in "\\frac", follows a backslash and loses its first letter to a TOML escape.
    """
    tokens = _scan(text, name)
    try:
        data = tomllib.loads("".join(token.text for token in tokens))
    except tomllib.TOMLDecodeError as cause:
        raise _syntax_error(str(cause), text, name, tokens[-1]) from None
    locator = _Locator(tokens)
    return data, locator.lines, locator.escaped


def _scan(text: str, name: str) -> list[_Token]:
    tokens, line, depth, dots = [], 1, 0, 0
    for found in _TOKEN.finditer(text):
        kind, piece = found.lastgroup or "", found[0]
        if kind == "curly":
            kind, piece = "string", '"' + re.sub(r'(\\.)|"', lambda inner: inner[1] or '\\"', piece[1:-1]) + '"'
        elif kind in ("space", "invisible"):
            piece = " " if kind == "space" else ""
        elif kind == "bare":
            piece = piece.replace("−", "-")
            if len(piece) > limits.NAME_CHARACTERS:
                raise InputError(
                    f"{name}:{line}: a key or number passes the limit of {limits.NAME_CHARACTERS} characters"
                )
        depth += (piece in ("[", "{")) - (piece in ("]", "}"))
        dots = 0 if piece in ("\n", ",") else dots + (piece == ".")
        if max(depth, dots) > limits.TOML_NESTING:
            raise InputError(f"{name}:{line}: brackets or dotted keys nest past the limit of {limits.TOML_NESTING}")
        tokens.append(_Token(kind, piece, line))
        line += found[0].count("\n")
    return tokens


def _syntax_error(message: str, text: str, name: str, last: _Token) -> InputError:
    found = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)$", message)
    cause = message[: found.start()] if found else message
    line = int(found[1]) if found and found[1] else last.line
    shown = text.split("\n")[line - 1].strip()[:100]
    if last.kind == "unclosed" and line >= last.line:
        line, shown = last.line, text.split("\n")[last.line - 1].strip()[:100]
        cause = "a quotation mark is not closed"
    elif re.search("overwrite|twice|Duplicate", cause):
        return InputError(f"{name}:{line}: a key or table is given twice: {shown!r}")
    hint = next((f"; {hint}" for pattern, hint in _HINTS if re.search(pattern, shown)), "")
    return InputError(f"{name}:{line}: not valid TOML ({cause[:1].lower()}{cause[1:100]}): {shown!r}{hint}")


class _Locator:
    """Walks tokens that are known to be valid TOML."""

    def __init__(self, tokens: list[_Token]) -> None:
        self.lines: dict[KeyPath, int] = {(): 1}
        self.escaped: dict[KeyPath, list[str]] = {}
        self._pending = [token for token in reversed(tokens) if token.kind not in ("space", "invisible", "comment")]
        self._repeats: Counter[KeyPath] = Counter()
        table: KeyPath = ()
        while self._skip("\n"):
            if self._pending[-1].text == "[":
                table = self._header()
            else:
                self._pair(table)

    def _skip(self, *texts: str) -> bool:
        """Whether any token is left after them."""
        while self._pending and self._pending[-1].text in texts:
            self._pending.pop()
        return bool(self._pending)

    def _key(self, path: KeyPath) -> KeyPath:
        while True:
            token = self._pending.pop()
            path += (tomllib.loads(f"key = {token.text}")["key"] if token.kind == "string" else token.text,)
            self.lines.setdefault(path, token.line)
            if self._pending.pop().text != ".":
                return path
            if self._repeats[path]:
                path += (self._repeats[path] - 1,)

    def _header(self) -> KeyPath:
        line = self._pending.pop().line
        repeated = self._pending[-1].text == "["
        self._skip("[")
        path = self._key(())
        self._skip("]")
        if repeated:
            self._repeats[path] += 1
            path += (self._repeats[path] - 1,)
        self.lines[path] = line
        return path

    def _pair(self, table: KeyPath) -> None:
        self._value(self._key(table))

    def _value(self, path: KeyPath) -> None:
        first = self._pending.pop()
        self.lines.setdefault(path, first.line)
        if first.text.startswith('"') and "\\" in first.text:
            self.escaped[path] = [word for word in re.findall(r"\\(?:([bfnrt][a-zA-Z]+)|.)", first.text) if word]
        if first.text in ("[", "{"):
            item = 0
            while self._skip("\n", ",") and self._pending[-1].text not in ("]", "}"):
                if first.text == "[":
                    self._value((*path, item))
                else:
                    self._pair(path)
                item += 1
            self._pending.pop()
        else:
            # A date or a fraction is several tokens.
            while self._pending and self._pending[-1].text not in ("\n", ",", "]", "}"):
                self._pending.pop()
