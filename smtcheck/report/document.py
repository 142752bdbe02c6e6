"""A passage of mathematics, before it is set as Markdown, LaTeX or HTML. A string in it is always plain text."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

from smtcheck.report.figures.grid import Grid
from smtcheck.report.latex import Node, pieces
from smtcheck.report.notation import row, words
from smtcheck.report.text import plain

_TOKEN = re.compile(r'\{\w+\}|"[^"]*"|\d+|\S')


@dataclass(frozen=True)
class Shown:
    """A formula with sums and fractions at full size. In a series of them, each has an `end` that stays on its line."""

    formula: Node
    end: str | None = None


Text: TypeAlias = tuple[str | Node | Shown, ...]


@dataclass(frozen=True)
class Heading:
    text: Text


@dataclass(frozen=True)
class Paragraph:
    text: Text
    lead: str = ""  # such as "Lemma"


@dataclass(frozen=True)
class Lines:
    """Set apart from the prose, each after its label."""

    lines: tuple[tuple[str, Text], ...]


@dataclass(frozen=True)
class Table:
    """Three columns, of which the second is the wide one."""

    headings: tuple[str, str, str]
    rows: tuple[tuple[Text, Text, Text], ...]


@dataclass(frozen=True)
class Figures:
    """Drawings that may stand side by side, each with a caption."""

    drawings: tuple[tuple[Text, tuple[Grid, ...]], ...]


Block: TypeAlias = Heading | Paragraph | Lines | Table | Figures


def quoted(text: str) -> Text:
    """A user's text on one line, with its LaTeX read."""
    return tuple(pieces(plain(text)))


def joined(parts: Iterable[Text], between: str = " ", last: str | None = None) -> Text:
    *others, final = [part for part in parts if part] or [()]
    signs = [between] * (len(others) - 1) + [last or between]
    return (*(piece for part, sign in zip(others, signs, strict=False) for piece in (*part, sign)), *final)


def say(template: str, **values: str | int | Node | Text) -> Text:
    """Our own words, with formulas between dollar signs. Whatever a user wrote must come in as one of the values."""
    text: list[str | Node | Shown] = []
    for at, part in enumerate(template.split("$")):
        if at % 2:
            text.append(math(part, **{k: v for k, v in values.items() if isinstance(v, int | Node)}))
            continue
        for place, piece in enumerate(re.split(r"\{(\w+)\}", part)):
            value = values[piece] if place % 2 else piece
            text += value if isinstance(value, tuple) else [value if isinstance(value, Node) else str(value)]
    return tuple(piece for piece in text if piece)


def math(source: str, **values: int | Node) -> Node:
    """Such as `|∑ j u_j| ≤ {bound}`. A script is one token, or several between ⟨ and ⟩. Quotes hold words."""
    return _row(iter(_TOKEN.findall(source)), values)


def _row(tokens: Iterator[str], values: dict[str, int | Node]) -> Node:
    nodes: list[Node] = []
    while (token := next(tokens, "⟩")) != "⟩":
        if token in "_^'":
            base, script = nodes.pop(), Node("mi", "′") if token == "'" else _atom(next(tokens), tokens, values)
            if base.tag == "msub" and token == "^":
                tag = "munderover" if base.children[0].text == "∑" else "msubsup"
                nodes.append(Node(tag, children=(*base.children, script)))
            else:
                nodes.append(Node("msub" if token == "_" else "msup", children=(base, script)))
        else:
            nodes.append(_atom(token, tokens, values))
    return row(*nodes)


def _atom(token: str, tokens: Iterator[str], values: dict[str, int | Node]) -> Node:
    if token == "⟨":
        return _row(tokens, values)
    if token[0] == "{" and len(token) > 1:
        value = values[token[1:-1]]
        return value if isinstance(value, Node) else Node("mn", str(value))
    if token[0] == '"':
        return words(token[1:-1])
    return Node("mn" if token.isdigit() else "mi" if token.isalpha() or token in "…⋯" else "mo", token)
