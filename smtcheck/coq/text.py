"""Pieces of Coq text. Whatever a user wrote reaches a Coq file only through `comment` or `is_inert`."""

import re
import textwrap
from collections.abc import Iterable
from math import lcm

from smtcheck.algebra.lengths import Lengths
from smtcheck.algebra.polynomial import Polynomial
from smtcheck.errors import OutOfReachError

WIDTH = 120
_BREAKS = (" \\/ ", " /\\ ", " || ", " && ", " else ", " ")  # the loosest first


class NotCoveredError(OutOfReachError):
    """Coq's library has no theorem for this."""

    def __init__(self, missing: str) -> None:
        super().__init__(f"smtcheck's Coq library does not cover {missing}")
        self.missing = missing


def comment(text: str) -> str:
    """Coq nests comments, and reads strings inside them, so the marks of both are defused."""
    plain = "".join(c if c.isprintable() else " " for c in text).replace('"', "'")
    plain = plain.replace("(*", "( *").replace("*)", "* )")
    return "(* " + "\n   ".join(textwrap.wrap(" ".join(plain.split()), WIDTH - 6)) + " *)"


def wrapped(code: str) -> str:
    """With each long line broken before the loosest connective in its second half."""
    lines: list[str] = []
    for line in code.split("\n"):
        rest = line
        while len(rest) > WIDTH and (at := _break(rest)):
            lines, rest = [*lines, rest[:at]], f" {rest[at:]}"
        lines.append(rest)
    return "\n".join(lines)


def _break(line: str) -> int | None:
    return next((at for sign in _BREAKS if (at := line.rfind(sign, WIDTH // 2, WIDTH + len(sign))) > 0), None)


def brief(text: str, most: int = 100) -> str:
    text = " ".join(text.split())
    return text if len(text) <= most else text[: most - 3] + "..."


def is_inert(name: str) -> bool:
    """A small letter with digits and primes, such as d1 or x', is no word of Coq's language."""
    return re.fullmatch("[a-z][0-9]{0,3}'{0,3}", name) is not None


def number(value: int) -> str:
    return str(value) if value >= 0 else f"({value})"


def listed(items: Iterable[object]) -> str:
    return "[" + "; ".join(map(str, items)) + "]"


def stacked(items: Iterable[str]) -> str:
    """A list with one item a line."""
    lines = [textwrap.indent(item, "  ") for item in items]
    return "[\n" + ";\n".join(lines) + "]" if lines else "[]"


def lengths_text(lengths: Lengths) -> str:
    return f"({'Onwards' if lengths.onwards else 'Only'} {lengths.least})"


def boolean(value: bool) -> str:
    return "true" if value else "false"


def common_denominator(value: Polynomial) -> int:
    return lcm(*(coefficient.denominator for _, coefficient in value.terms))


def polynomial(value: Polynomial) -> str:
    """It has whole coefficients."""
    if value.constant is not None:
        return f"(Const {number(int(value.constant))})"
    return f"(of_monomials {listed(f'({int(c)}, {a}%nat, {b}%nat)' for (a, b), c in value.terms)})"
