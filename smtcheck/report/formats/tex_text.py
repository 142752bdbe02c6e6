"""Any text as ASCII LaTeX that needs no package and no particular font encoding."""

import unicodedata

from smtcheck.report.text import plain

_GREEK = dict(
    zip(
        "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ",
        "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi "  # noqa: SIM905
        "psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega".split(),
        strict=True,
    )
)
MATH = {
    **{letter: rf"\{name}" for letter, name in _GREEK.items()},
    **{sign: f"^{digit}" for digit, sign in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{sign: f"_{digit}" for digit, sign in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{"≤": r"\le", "≥": r"\ge", "≠": r"\ne", "≡": r"\equiv", "∈": r"\in", "∑": r"\sum", "∞": r"\infty"},
    **{"−": "-", "±": r"\pm", "·": r"\cdot", "×": r"\times", "→": r"\to", "′": "'", "ℓ": r"\ell"},
    **{"⌈": r"\lceil", "⌉": r"\rceil", "⌊": r"\lfloor", "⌋": r"\rfloor", "∉": r"\notin", "⊕": r"\oplus"},
}
_SYMBOLS = {
    **{sign: rf"\{sign}" for sign in "#$%&_{}"},
    **{sign: rf"\ensuremath{{{math}}}" for sign, math in MATH.items()},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': r"\texttt{\char34}"},
    # Braces stop ligatures such as -- and ?`, and stop \\ from reading [ or * as its own argument.
    **{"[": "{[}", "]": "{]}", "*": "{*}", "-": "-{}", "`": "{}`{}"},
    **{"–": "--{}", "—": "---{}", "‘": "{}`", "’": "'", "“": "{}``", "”": "''", "…": r"\ldots{}", "§": r"\S{}"},
    **{"ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}", "æ": r"\ae{}", "Æ": r"\AE{}", "ł": r"\l{}", "Ł": r"\L{}"},
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)
_LONGEST_UNBROKEN = 14


def tex_text(text: str) -> str:
    """A character that LaTeX cannot set alone is given by its code point. Long words may break anywhere."""
    words = unicodedata.normalize("NFC", plain(text)).split(" ")
    return " ".join(_word(word) for word in words)


def _word(word: str) -> str:
    parts = list(map(_character, word))
    breakable = len(word) > _LONGEST_UNBROKEN or any(part.startswith("{[}U+") for part in parts)
    if not breakable:
        return "".join(parts)
    return "".join(
        part + r"\allowbreak{}" * (sign in "._-" or k % _LONGEST_UNBROKEN == 0 or part.startswith("{[}U+"))
        for k, (sign, part) in enumerate(zip(word, parts, strict=True), 1)
    )


def _character(sign: str) -> str:
    if sign in _SYMBOLS or sign.isascii():
        return _SYMBOLS.get(sign, sign)
    base, *marks = tuple(unicodedata.normalize("NFD", sign))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return rf"\{_ACCENTS[marks[0]]}{{{base}}}"
    return f"{{[}}U+{ord(sign):04X}{{]}}"
