"""An expression's text to tokens, taking mathematics as it is pasted from a paper or its TeX source."""

import re
import unicodedata
from collections.abc import Collection, Iterator
from itertools import groupby
from typing import NamedTuple

from smtcheck.errors import InputError
from smtcheck.spec import limits
from smtcheck.spec.parser import latex

KEYWORDS = frozenset({"and", "or", "not", "if", "else", "for", "in", "implies", "mod", "true", "false"})
_SPELLINGS = {
    "-": "−–‐‑‒",
    "*": "·⋅×∗∙•",
    "/": "∕⁄÷",
    "<=": "≤⩽≦",
    ">=": "≥⩾≧",
    "!=": "≠",
    "'": "′’ʹ´",
    "''": "″",
    '"': "“”„",
    "..": "…‥",
    "^": "ˆ",
    "⊕": "⊻",
    "|": "∣",
    " and ": "∧",
    " or ": "∨",
    " implies ": "⇒⟹→",
    " in ": "∈",
    "": "\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\u2061\ufeff",
    " ": "\u2062",  # MathML's invisible product
}
_SYMBOLS = {ord(symbol): plain for plain, symbols in _SPELLINGS.items() for symbol in symbols}
_ADVICE = {
    "&": "write `and`",
    "!": "write `not`, or != for inequality",
    ".": "numbers are whole, and a range is written 1..n",
    "∑": "a check's term is summed already; elsewhere write sum(x[i] for i in 1..n)",
    '"': 'a word is written with nothing between its symbols, such as "0110"',
    "\ufffd": "the text was damaged by a wrong encoding; type it again",
}
_TOKEN = re.compile(
    r"""(?P<gap>\s*)(?:(?P<number>[0-9]+)|(?P<name>[^\W\d_]\w*'*(?:_\w*'*)?)|(?P<digits>"\w*")"""
    r"""|(?P<sign>\\[a-z]+|\*\*|//|\.\.\.?|<=|>=|==|!=|[-+*/%^<>=¬≡≢⊕⌊⌋⌈⌉|_(){}\[\],])|(?P<stray>\S))"""
)
_SAME_SIGN = {"**": "^", "=": "==", "...": ".."}


class Token(NamedTuple):
    kind: str  # number, name, digits, sign (keywords too) or end
    text: str
    gap: str  # the white space before it


def plain_notation(text: str) -> str:
    """The same mathematics in ASCII signs. Letters such as λ stay."""
    text = latex.plain_macros(text)
    if text.isascii():
        return text
    pieces = []
    for form, run in groupby(unicodedata.normalize("NFC", text).translate(_SYMBOLS), _form):
        piece = "".join(run)
        # Not NFKC throughout: it would turn n² into n2, and 2½ into 21/2.
        if form in ("<super>", "<sub>", "<font>", "<wide>") or (form == "<compat>" and piece.isalpha()):
            piece = unicodedata.normalize("NFKC", piece).translate(_SYMBOLS)
        if form == "<super>":
            piece = f"^{{{piece}}}"
        elif form == "<sub>":
            piece = f"_{{{piece}}}"
        pieces.append(piece)
    return "".join(pieces)


def tokenize(text: str, defined: Collection[str], hidden: Collection[str]) -> list[Token]:
    """`defined` decides whether `x_i` is a name, or x with the subscript i. `hidden` is as in `Vocabulary`."""
    if len(text) > limits.EXPRESSION_CHARACTERS:
        raise InputError(f"the expression is longer than the limit of {limits.EXPRESSION_CHARACTERS} characters")
    plain = plain_notation(text)
    if {"log", "log_2"}.isdisjoint(defined) and "log2" not in hidden:
        plain = re.sub(r"(?<![^\W\d])(?<![\\_])log(?=_(2\b|\{2\}))", r" \\log ", plain)
    # In d_{1} and x_{i} the braces change nothing.
    plain = re.sub(r"_\{([0-9]+|[^\W\d_][^\W_]*)\}('*)", r"_\1\2 ", latex.regular(plain)).rstrip()
    defined = {*defined, *re.findall(r"\bfor\s+(\w+'*)", plain)}
    tokens: list[Token] = []
    for found in _TOKEN.finditer(plain):
        kind = found.lastgroup or ""
        piece = found[kind]
        if kind == "stray":
            advice = next((f"; {advice}" for signs, advice in _ADVICE.items() if piece in signs), "")
            raise InputError(f"unexpected {piece!r}{unicode_names(piece)} {position(tokens)}{advice}")
        if kind == "name" and "\\" in text:
            *factors, piece = _letters(piece, defined)
            tokens += [Token("name", factor, found["gap"]) for factor in factors]
        if kind == "name" and "_" in piece and piece not in defined:
            tokens += _subscripted(piece, found["gap"], defined)
        else:
            tokens.append(Token("sign" if piece in KEYWORDS else kind, _SAME_SIGN.get(piece, piece), found["gap"]))
    return [*tokens, Token("end", "", "")]


def position(before: list[Token]) -> str:
    """Where the next token stands, for a message."""
    text = "".join(" " * bool(token.gap) + token.text for token in before).strip()
    return f"after `{'...' * (len(text) > 40)}{text[-40:]}`" if text else "at the start"


def unicode_names(text: str) -> str:
    """For a message: what the characters outside ASCII are, since one may look like another or like nothing."""
    names = [f"U+{ord(c):04X} {unicodedata.name(c, '')}".strip() for c in dict.fromkeys(text) if not c.isascii()]
    return f" ({', '.join(names[:3])})" if names else ""


def _letters(name: str, defined: Collection[str]) -> list[str]:
    """In LaTeX, `jx_j` is a product, unless it is a name."""
    stem = name.partition("_")[0].rstrip("'")
    is_name = stem in KEYWORDS or any(known.startswith(stem) for known in defined) or len(stem) > 3
    if is_name or stem in ("min", "max", "abs", "sum", "all", "any") or not all(letter in defined for letter in stem):
        return [name]
    return [*stem[:-1], name[len(stem) - 1 :]]


def _form(character: str) -> str:
    return unicodedata.decomposition(character).partition(" ")[0]


def _subscripted(name: str, gap: str, defined: Collection[str]) -> Iterator[Token]:
    stem, _, subscript = name.rpartition("_")
    index = subscript.rstrip("'")
    primes = subscript[len(index) :]
    joined, word = stem + subscript, stem + primes  # d_1 may be d1; x_i' is TeX for x'_i
    if index and joined in defined and word in defined:
        raise InputError(f"{name} is ambiguous: write {joined} or {word}[{index}]")
    if primes and subscript in defined and stem in defined:
        raise InputError(f"{name} is ambiguous: write {stem}[{subscript}] or {word}[{index}]")
    if word not in defined:
        yield Token("name", joined if index.isdecimal() and joined in defined else name, gap)
        return
    if index in KEYWORDS or not re.fullmatch(r"[0-9]*|[^\W\d].*", index):
        raise InputError(f"the subscript of {name} is ambiguous: write the index in square brackets")
    yield Token("name", word, gap)
    yield Token("sign", "_", "")
    if index:
        yield Token("number" if index.isdecimal() else "name", index, "")
