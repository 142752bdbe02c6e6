"""Which words are codewords, and at which lengths."""

from collections.abc import Iterator
from itertools import product

from smtcheck.codes.checksums import checksum, fixed_residue, modulus, word_scope
from smtcheck.codes.evaluate import base_scope, value_of
from smtcheck.spec import limits
from smtcheck.spec.model import Code, Word


def is_defined_for(code: Code, n: int) -> bool:
    return code.defined_for is None or bool(value_of(code.defined_for, base_scope(code, n)))


def require_defined(code: Code, n: int) -> None:
    if code.defined_for is not None and not is_defined_for(code, n):
        raise code.defined_for.error(
            f"the code is defined only where {code.defined_for.text}, and n = {n} is not such a length"
        )


def defined_lengths(code: Code, least: int) -> Iterator[int]:
    return (n for n in range(least, limits.CHECK_LENGTH + 1) if is_defined_for(code, n))


def exclusion(code: Code, word: Word) -> str | None:
    """Why the word lies in no code of the family, if so. The tests come in order, so one may guard the next."""
    if code.exclude_constant and len(set(word)) == 1:
        return "is constant, and the code excludes constant words"
    for constraint in code.constraints:
        if not value_of(constraint, word_scope(code, word)):
            return f"does not meet {constraint.text}"
    for check in code.checks:
        if (wanted := fixed_residue(code, check, len(word))) is not None:
            total, divisor = checksum(code, check, word), modulus(code, check, len(word))
            if (total if divisor is None else total % divisor) != wanted:
                return f"does not have the residue {wanted} under {check.name}"
    return None


def is_admitted(code: Code, word: Word) -> bool:
    return exclusion(code, word) is None


def admitted_words(code: Code, n: int) -> Iterator[Word]:
    return (word for word in product(range(code.alphabet), repeat=n) if is_admitted(code, word))
