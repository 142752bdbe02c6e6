"""Bytes to integers, for DIMACS and for both forms of LRAT. These functions run interpreted or compiled.

A scanner fills `numbers`, and `places` with the offset at which each begins. It returns how many it read, the offset
at which it stopped, and whether that was because of bad input. It leaves unread a number that the block's end may have
cut, since the next block completes it.
"""

from collections.abc import MutableSequence
from typing import TypeAlias

Integers: TypeAlias = MutableSequence[int]

# Nothing computed from such numbers overflows 64 bits, so compiled and interpreted arithmetic agree.
LARGEST = 2**62 - 1
LETTER_D = LARGEST + 1

_TAB, _NEWLINE, _RETURN, _SPACE, _MINUS, _ZERO, _NINE, _C, _D = b"\t\n\r -09cd"


def scan_text(block: bytes, numbers: Integers, places: Integers) -> tuple[int, int, bool]:
    """Decimal numbers and the word `d`, between blanks. A line that opens with `c` is a comment."""
    count = at = 0
    end = len(block)
    opens_line = True
    while at < end:
        start = at
        byte = block[at]
        if byte == _SPACE or _TAB <= byte <= _RETURN:
            opens_line = opens_line or byte == _NEWLINE
            at += 1
            continue
        if byte == _C and opens_line:
            while at < end and block[at] != _NEWLINE:
                at += 1
            if at == end:
                return count, start, False
            continue
        value = 0
        if byte in (_MINUS, _D):
            at += 1
        while byte != _D and at < end and _ZERO <= block[at] <= _NINE:
            if value > LARGEST // 10:
                return count, start, True
            value = 10 * value + (block[at] - _ZERO)
            at += 1
        if at == end:
            return count, start, False
        after = block[at]
        if not (after == _SPACE or _TAB <= after <= _RETURN) or value > LARGEST or (byte == _MINUS and value == 0):
            return count, start, True
        numbers[count] = LETTER_D if byte == _D else -value if byte == _MINUS else value
        places[count] = start
        count += 1
        opens_line = after == _NEWLINE
        at += 1
    if not opens_line:  # the next block must not seem to open a line
        return count - 1, places[count - 1], False
    return count, end, False


def scan_binary(block: bytes, numbers: Integers, places: Integers) -> tuple[int, int, bool]:
    """2|x|, plus 1 if x is negative, in groups of seven bits, lowest first. A set top bit means that more follow."""
    count = start = value = shift = 0
    for at in range(len(block)):
        byte = block[at]
        value |= (byte & 127) << shift
        shift += 7
        if byte < 128:
            if value == 1:
                return count, start, True
            numbers[count] = -(value >> 1) if value & 1 else value >> 1
            places[count] = start
            count += 1
            start = at + 1
            value = shift = 0
        elif shift == 63:
            return count, start, True
    return count, start, False
