"""Wording that every format shares. Whatever a user wrote passes through `plain` before a format escapes it."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise, takewhile
from textwrap import wrap

from smtcheck.spec import limits
from smtcheck.spec.lengths import format_lengths
from smtcheck.spec.model import Claim, Code, Length
from smtcheck.spec.restate import lengths_condition

LONGEST_SPELT = 64
_LONGEST_SERIES = 4


def visible(text: str) -> str:
    """Control characters, direction overrides and the like are spelt out, as in \\x1b."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def plain(text: str) -> str:
    """One line of visible characters."""
    return visible(" ".join(text.split()))


def plain_lines(text: str) -> list[str]:
    return [visible(line.expandtabs(4).rstrip()) for line in text.strip("\n").splitlines()]


def wrapped(text: str, width: int, indent: int = 0, hang: int = 2) -> list[str]:
    """Lines break at spaces, but not inside the likes of "n = 7" and "(x, d, e)"."""
    bound = re.sub(r" (=|≥|[=!<>]=) |\bn mod |\([^()]{1,16}\)", lambda found: found[0].replace(" ", "\xa0"), text)
    margins = " " * indent, " " * (indent + hang)
    lines = wrap(bound, width, initial_indent=margins[0], subsequent_indent=margins[1], break_on_hyphens=False)
    return [line.replace("\xa0", " ") for line in lines]


def brief_word(symbols: str) -> str:
    return symbols if len(symbols) <= LONGEST_SPELT else f"{symbols[:12]}...{symbols[-12:]}"


def counted(number: int, noun: str, plural: str = "") -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def listed(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:]}."


def lengths_text(lengths: Iterable[Length]) -> str:
    """Such as "3..5, 8" or, for a long series with gaps, "4, 6, ..., 16". A range never covers a missing length."""
    parts = format_lengths(lengths).split(",")
    numbers = [int(part) for part in takewhile(str.isdigit, parts)]
    if len(numbers) > _LONGEST_SERIES and len({after - before for before, after in pairwise(numbers)}) == 1:
        parts[2 : len(numbers) - 1] = ["..."]
    return ", ".join(parts)


def is_restricted(claim: Claim) -> bool:
    """Whether "all" leaves out some lengths for this claim."""
    return claim.min_length > limits.MIN_LENGTH or claim.statement.code.defined_for is not None


def with_condition(code: Code) -> str:
    """What follows "n ≥ 4" where the code is not defined for every length."""
    return f" with {plain(condition)}" if (condition := lengths_condition(code)) else ""


def all_lengths(claim: Claim) -> str:
    """What "all" means for this claim, such as "n ≥ 4 with n mod 2 = 0"."""
    return f"n ≥ {claim.min_length}{with_condition(claim.statement.code)}"


def claim_lengths(claim: Claim, lengths: Iterable[Length]) -> str:
    """Such as "n = 3..5, all", but "all" is spelt out if it leaves out some lengths."""
    lengths = list(lengths)
    if "all" not in lengths or not is_restricted(claim):
        return f"n = {lengths_text(lengths)}"
    fixed = [n for n in lengths if n != "all"]
    return f"n = {lengths_text(fixed)} and " * bool(fixed) + all_lengths(claim)


def number_text(value: int) -> str:
    # Python refuses to print very long integers, and nobody would read them.
    if value.bit_length() <= 200:
        return str(value)
    return f"a {'negative ' * (value < 0)}number of {value.bit_length()} bits"


def count_text(value: int | None) -> str:
    return "" if value is None else f"{value:,}"


def bytes_text(size: float | None) -> str:
    if size is None:
        return ""
    for unit in ("B", "kB", "MB"):
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:.3g} GB"


def seconds_text(seconds: float | None) -> str:
    if seconds is None:
        return ""
    if 0 < seconds < 0.00095:
        return "<1 ms"
    return f"{seconds * 1000:.0f} ms" if seconds < 0.9995 else f"{seconds:.{0 if seconds >= 99.95 else 1}f} s"
