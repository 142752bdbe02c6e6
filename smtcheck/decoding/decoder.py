"""The list decoder: every word of one code that the channel can turn into each of some received words."""

from collections.abc import Sequence
from dataclasses import replace

from smtcheck.codes.channel import window_width
from smtcheck.codes.checksums import fixed_residue, moduli
from smtcheck.codes.membership import require_defined
from smtcheck.errors import InputError, OutOfReachError
from smtcheck.spec import limits
from smtcheck.spec.lengths import valid_length
from smtcheck.spec.model import ERASED, MARK, Channel, Code, Word
from smtcheck.transducer.machine import received_lengths
from smtcheck.transducer.preimages import fitting

_LENGTHS_NAMED = 8


def decode(
    code: Code, channels: Sequence[Channel], reads: Sequence[Word], n: int, residues: Sequence[int]
) -> list[Word]:
    """The codewords, in order. `InputError` for input that the spec rules out, and past the limits."""
    require_defined(code, valid_length(n, limits.DECODE_LENGTH))
    explained = [(received, _channels_behind(code, channels, received, n, residues)) for received in reads]
    return _codewords(code, explained, n, residues)


def possible_lengths(code: Code, channels: Sequence[Channel], n: int) -> set[int]:
    """Of a received word, not counting a mark."""
    require_defined(code, valid_length(n, limits.DECODE_LENGTH))
    return set[int]().union(*(received_lengths(channel, code, n) for channel in _unlocated(channels)))


def all_residues(code: Code, n: int, given: Sequence[int]) -> tuple[int, ...]:
    """One for each check. Those that the spec fixes may all be left out."""
    fixed = [fixed_residue(code, check, n) for check in code.checks]
    free = [check.name for check, residue in zip(code.checks, fixed, strict=True) if residue is None]
    if len(given) == len(free):
        rest = iter(given)
        given = [next(rest) if residue is None else residue for residue in fixed]
    if len(given) != len(code.checks):
        names = ", ".join(check.name for check in code.checks) or "none"
        cause = f"give one residue for each of the {len(code.checks)} checks ({names}), not {len(given)}"
        fewer = f"; or only for those with no residue in the spec ({', '.join(free) or 'none'})"
        raise InputError(cause + fewer * (len(free) < len(fixed)))
    for check, modulus, own, residue in zip(code.checks, moduli(code, n), fixed, given, strict=True):
        if own not in (None, residue):
            raise InputError(f"the spec fixes the residue of {check.name}: at n = {n} it is {own}, not {residue}")
        if modulus is not None and not 0 <= residue < modulus:
            last = modulus - 1 if modulus.bit_length() <= 256 else "its modulus less 1"
            raise InputError(f"the residue of {check.name} must lie between 0 and {last} at n = {n}")
        if check.written is not None and residue < 0 and own is None:
            raise InputError(f"the residue of {check.name} is a remainder, so it is not negative")
    return tuple(given)


def _unlocated(channels: Sequence[Channel]) -> list[Channel]:
    return [replace(channel, located=False) for channel in channels]


def _codewords(code: Code, reads: list[tuple[Word, list[Channel]]], n: int, residues: Sequence[int]) -> list[Word]:
    from smtcheck.decoding.candidates import matching_preimages  # loads NumPy

    try:
        return sorted(matching_preimages(code, reads, n, all_residues(code, n, residues)))
    except OutOfReachError as cause:
        raise InputError(f"this word cannot be decoded at n = {n}: {cause}") from None


def _channels_behind(
    code: Code, channels: Sequence[Channel], received: Word, n: int, residues: Sequence[int]
) -> list[Channel]:
    """Those that may have given this word. If it has no mark, a window may start anywhere."""
    if not channels:
        raise InputError("the spec has no [[channel]], so there is nothing to decode")
    symbols, marks = set(received), received.count(MARK)
    if not symbols <= {ERASED, MARK, *range(code.alphabet)}:
        raise InputError(f"the received word has a symbol outside 0..{code.alphabet - 1}")
    written = (new for channel in channels for error in channel.errors for r in error.rules for _, new in r.pieces)
    if ERASED in symbols and not any(ERASED in new for new in written):
        raise InputError("the received word has a ?, and no rule of the channel erases a symbol")
    channels = [channel for channel in channels if channel.located] if marks else _unlocated(channels)
    if not channels:
        raise InputError("the start of a window is given, and no channel of the spec has `located = true`")
    if marks > 1:
        raise InputError(f"a window has one start, and the received word has {marks}")
    if marks:
        last = max(n - window_width(channel, code, n) + 1 for channel in channels)
        if (start := received.index(MARK) + 1) > last:
            raise InputError(f"at n = {n} the window starts at a position from 1 to {last}, not at {start}")
    if found := fitting(channels, code, n, len(received)):
        return found
    lengths = sorted(possible_lengths(code, channels, n))
    delivered = f"gives {' or '.join(map(str, lengths))}" if lengths else "has too few symbols to delete"
    if len(lengths) > _LENGTHS_NAMED:
        delivered = f"gives other lengths, between {lengths[0]} and {lengths[-1]}"
    word = tuple(symbol for symbol in received if symbol != MARK)
    cause = f"the received word has {len(word)} symbols, and at n = {n} the channel {delivered}"
    if len(word) == n and ERASED not in symbols and _is_codeword(code, word, residues):
        cause += "; the word is itself a codeword with these residues, so it may have arrived with no error"
    raise InputError(cause)


def _is_codeword(code: Code, word: Word, residues: Sequence[int]) -> bool:
    try:
        return bool(_codewords(code, [(word, [Channel()])], len(word), residues))
    except InputError:
        return False
