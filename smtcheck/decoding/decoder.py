"""The list decoder: every word of one code that the channel can turn into a received word."""

from collections.abc import Sequence

from smtcheck.codes.checksums import moduli
from smtcheck.codes.membership import is_admitted
from smtcheck.errors import InputError, OutOfReachError
from smtcheck.spec import limits
from smtcheck.spec.lengths import valid_length
from smtcheck.spec.model import Channel, Code, Word
from smtcheck.transducer.preimages import fitting


def decode(code: Code, channels: Sequence[Channel], received: Word, n: int, residues: Sequence[int]) -> list[Word]:
    """The codewords, in order. `InputError` for input that the spec rules out, and past the limits."""
    valid_length(n, limits.DECODE_LENGTH)
    _check_received(code, channels, received, n, residues)
    _check_residues(code, n, residues)
    return _codewords(code, fitting(channels, len(received), n), received, n, residues)


def received_lengths(channels: Sequence[Channel], n: int) -> list[int]:
    return sorted({n + channel.growth for channel in channels if channel.deletions + channel.burst <= n})


def _codewords(code: Code, channels: list[Channel], received: Word, n: int, residues: Sequence[int]) -> list[Word]:
    from smtcheck.decoding.candidates import matching_preimages  # loads NumPy

    try:
        words = matching_preimages(code, channels, received, n, tuple(residues))
    except OutOfReachError as cause:
        raise InputError(f"this word cannot be decoded at n = {n}: {cause}") from None
    return sorted(word for word in words if is_admitted(code, word))


def _check_received(code: Code, channels: Sequence[Channel], received: Word, n: int, residues: Sequence[int]) -> None:
    if not channels:
        raise InputError("the spec has no [[channel]], so there is nothing to decode")
    if not set(received) <= set(range(code.alphabet)):
        raise InputError(f"the received word has a symbol outside 0..{code.alphabet - 1}")
    if not fitting(channels, len(received), n):
        lengths = received_lengths(channels, n)
        delivered = f"gives {' or '.join(map(str, lengths))}" if lengths else "has too few symbols to delete"
        cause = f"the received word has {len(received)} symbols, and at n = {n} the channel {delivered}"
        if len(received) == n and _is_codeword(code, received, residues):
            cause += "; the word is itself a codeword with these residues, so it may have arrived with no error"
        raise InputError(cause)


def _is_codeword(code: Code, word: Word, residues: Sequence[int]) -> bool:
    try:
        _check_residues(code, len(word), residues)
        return bool(_codewords(code, [Channel()], word, len(word), residues))
    except InputError:
        return False


def _check_residues(code: Code, n: int, residues: Sequence[int]) -> None:
    if len(residues) != len(code.checks):
        names = ", ".join(check.name for check in code.checks) or "none"
        raise InputError(f"give one residue for each of the {len(code.checks)} checks ({names}), not {len(residues)}")
    for check, modulus, residue in zip(code.checks, moduli(code, n), residues, strict=True):
        if not isinstance(residue, int):
            raise InputError(f"the residue of {check.name} must be a whole number, not {residue!r}")
        if modulus is not None and not 0 <= residue < modulus:
            last = modulus - 1 if modulus.bit_length() <= 256 else "its modulus less 1"
            raise InputError(f"the residue of {check.name} must lie between 0 and {last} at n = {n}")
