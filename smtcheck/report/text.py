"""Wording that every format shares. Whatever a user wrote passes through `plain` before a format escapes it."""

import re
from collections.abc import Iterable, Sequence
from textwrap import wrap

from smtcheck.spec import limits
from smtcheck.spec.lengths import format_lengths
from smtcheck.spec.model import Claim, Length

LONGEST_SPELT = 64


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
    bound = re.sub(r" (=|≥|[=!<>]=) |\([^()]{1,16}\)", lambda found: found[0].replace(" ", "\xa0"), text)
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
    return format_lengths(lengths).replace(",", ", ")


def starts_late(claim: Claim) -> bool:
    """Whether "all" leaves out some short lengths for this claim."""
    return claim.min_length > limits.MIN_LENGTH


def claim_lengths(claim: Claim, lengths: Iterable[Length]) -> str:
    """Such as "n = 3..5, all". A claim that starts late has "n ≥ 5" for "all"."""
    lengths = list(lengths)
    if "all" not in lengths or not starts_late(claim):
        return f"n = {lengths_text(lengths)}"
    fixed = [n for n in lengths if n != "all"]
    return f"n = {lengths_text(fixed)} and " * bool(fixed) + f"n ≥ {claim.min_length}"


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
