"""The LENGTHS notation: `12`, `3..12`, `7,16,64..66`, `all`."""

import re
from collections.abc import Iterable

from smtcheck.errors import InputError
from smtcheck.spec import limits
from smtcheck.spec.model import Length


def parse_lengths(text: str) -> tuple[Length, ...]:
    lengths: set[Length] = set()
    parts = text.replace("…", "..").split(",")
    if len(parts) > limits.CHECK_LENGTH:
        raise InputError(f"the list of lengths has more parts than the limit of {limits.CHECK_LENGTH}")
    for part in map(str.strip, parts):
        if part.lower() == "all":
            lengths.add("all")
            continue
        found = re.fullmatch(r"(-?[0-9]{1,18})(?:\s*\.\.\s*(-?[0-9]{1,18}))?", part)
        if not found:
            raise InputError(f"{part[:40]!r} is not a length: write 12, 3..12, 7,16,64..66 or all")
        low, high = valid_length(int(found[1])), valid_length(int(found[2] or found[1]))
        if low > high:
            raise InputError(f"the range {part} is empty")
        lengths.update(range(low, high + 1))
    return ordered(lengths)


def valid_length(n: int, longest: int = limits.CHECK_LENGTH) -> int:
    if not limits.MIN_LENGTH <= n <= longest:
        raise InputError(f"n = {n} is outside the limits: n runs from {limits.MIN_LENGTH} to {longest}")
    return n


def ordered(lengths: Iterable[Length]) -> tuple[Length, ...]:
    return tuple(sorted(set(lengths), key=lambda n: float("inf") if n == "all" else n))


def format_lengths(lengths: Iterable[Length]) -> str:
    runs: list[list[Length]] = []
    for n in ordered(lengths):
        if runs and n != "all" and runs[-1][-1] == n - 1:
            runs[-1].append(n)
        else:
            runs.append([n])
    return ",".join(str(run[0]) if len(run) == 1 else f"{run[0]}..{run[-1]}" for run in runs)
