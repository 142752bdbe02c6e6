"""What an independent exhaustive search found for twenty of the bundled codes, and for a weakened variant of each."""

import re
from typing import NamedTuple

from smtcheck.spec.loader import bundled_text, spec_from_text


class Facts(NamedTuple):
    holds: range  # the lengths searched
    size: tuple[int, int]  # a length, and its largest class
    weakening: tuple[str, str]  # a pattern in the spec's text, and what replaces it
    words: str  # confused at the weakened code's first failing length; under `detects`, the first becomes the second
    fails_at: int | None = None  # the code itself


def _checks(names):
    return rf'\[\[check\]\]\nname = "({names})"\n(.+\n)+', ""


_NO_CONSTRAINT = r"require = .*\n", ""

FACTS = {
    "shifted-vt": Facts(range(4, 15), (11, 256), ('modulus = "P"', "modulus = 3"), "0001 1000"),
    "schoeny-burst": Facts(range(4, 17, 2), (12, 72), _NO_CONSTRAINT, "00000001 01000000"),
    "cai-planes": Facts(range(2, 8), (6, 36), (r'(% 2\)"\nmodulus = "2\*n)', r"\1 - 1"), "00 11"),
    "cai-balanced": Facts(range(4, 10), (8, 19), _checks("signature_.*"), "0212 1022"),
    "damerau": Facts(range(2, 15), (11, 22), (r'"2\*n"', '"n"'), "0110 1001"),
    "two-reads": Facts(range(2, 13), (11, 185), _NO_CONSTRAINT, "010101 101010"),
    "seven-reads": Facts(range(4, 13), (11, 172), (r'"n\+1"', '"n"'), "10101010 10101011"),
    "constantin-rao": Facts(range(2, 9), (8, 32), (r'(// 3.*\nmodulus = )"3"', r"\g<1>2"), "000000 000001", 9),
    "varshamov-two": Facts(range(2, 15), (11, 17), (r"next_prime\(n\)", "n+1"), "001 110"),
    "sticky": Facts(range(2, 15), (11, 84), (r'modulus = "r\[n\]"', 'modulus = "max(1, r[n] - 1)"'), "001 011"),
    "unidirectional": Facts(range(2, 7), (6, 32), ("(term = .*)", r'\1\nmodulus = "2^n"'), "00 02"),
    "berger": Facts(range(4, 13), (9, 64), (r'(1\.\.n-k\))"', r'\1 % 4"'), "0000000 0001011"),
    "ganesan": Facts(range(2, 13), (11, 59), ('"3"', "2"), "00 11"),
    "segmented": Facts(range(6, 19, 3), (15, 8), (r'  "(all\()?x\[.*\n', ""), "000011 001111"),
    "isbn": Facts(range(2, 11), (4, 1331), ('"11"', "10"), "00 05", 11),
    "luhn": Facts(range(2, 9), (4, 1000), (r"\(2\*a\) // 10 \+ \(2\*a\) % 10", "2*a"), "00 50"),
    "damm": Facts(range(2, 6), (4, 1000), (r"T\[s\[i-1\]\]\[x\[i\]\]", "T[x[i]][s[i-1]]"), "26 62"),
    "two-substitutions": Facts(range(3, 15), (12, 1), _checks("S[345]"), "000110 110001"),
    "hamming": Facts(range(2, 16), (14, 1024), (r'"ceil\(log2\(n\+1\)\)"', "3"), "00000000 00000001"),
    "helberg-ternary": Facts(range(3, 10), (8, 5), (r'"w\[n\+1\]"', '"w[n+1] - 1"'), "000 022"),
}


def weakened_text(name):
    text, count = re.subn(*FACTS[name].weakening, bundled_text(name))
    assert count
    return text


def weakened(name):
    return spec_from_text(weakened_text(name), f"{name}-weakened.toml")
