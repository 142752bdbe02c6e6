r"""LaTeX to the notation that the parser reads.

Most macros are another spelling of a sign or a letter. Five keep their backslash, each in one regular form:
`\frac{a}{b}`, `\binom{a}{b}`, `\pmod{m}`, `\sum{for j in a..b}` before its term, and `\indicator` before a condition.
"""

import re
import unicodedata

from smtcheck.errors import InputError

_SPELLINGS = {
    "*": "cdot times ast",
    "/": "div",
    "%": "%",
    "<": "lt",
    ">": "gt",
    "<=": "le leq leqslant leqq",
    ">=": "ge geq geqslant geqq",
    "!=": "ne neq",
    "≡": "equiv",
    "≢": "nequiv",
    "⊕": "oplus",
    "¬": "neg lnot",
    "'": "prime",
    "_": "_",
    "..": "ldots dots cdots dotsc",
    "|": "vert lvert rvert",
    "{": "{ lbrace",
    "}": "} rbrace",
    "[": "lbrack llbracket",
    "]": "rbrack rrbracket",
    " ⌊": "lfloor",
    "⌋": "rfloor",
    " ⌈": "lceil",
    "⌉": "rceil",
    " mod ": "bmod mod",
    " and ": "land wedge",
    " or ": "lor vee",
    " implies ": "implies Rightarrow Longrightarrow rightarrow to",
    " in ": "in",
    " min": "min",
    " max": "max",
    " \\log ": "log",
    " \\frac ": "frac dfrac tfrac cfrac nicefrac",
    " \\binom ": "binom dbinom tbinom",
    " \\sum ": "sum",
    " \\pmod ": "pmod",
    " \\over ": "over",
    " \\choose ": "choose",
    " ": ", ; : ! > quad qquad enspace thinspace displaystyle textstyle",
    "": "left right limits nolimits big bigl bigr Big Bigl Bigr bigg biggl biggr Bigg Biggl Biggr",
}
_SIGNS = {name: sign for sign, names in _SPELLINGS.items() for name in names.split()} | {" ": " ", "\n": " "}
_GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau phi chi psi omega"
_LETTERS = {"ell": "l", "varepsilon": "ε", "varphi": "φ"} | {
    spelling: unicodedata.lookup(f"GREEK {case} LETTER {name.replace('lambda', 'lamda')}")
    for name in _GREEK.split()
    for case, spelling in (("SMALL", name), ("CAPITAL", name.capitalize()))
}
_FONTS = "mathrm mathit mathbf mathsf mathtt boldsymbol bm operatorname text textrm textit textbf textsf mbox"
_ADVICE = {
    "bigoplus": 'define a sequence such as h = "xor(h[i-1], x[i])", and take h[n]',
    "ln lg": "write \\log_2, the only logarithm",
    "mid nmid": "write b % a == 0 for `a divides b`",
    "forall": "write all(... for i in 1..n)",
    "exists": "write any(... for i in 1..n)",
    "iff Leftrightarrow Longleftrightarrow": "write (a) == (b) between two conditions",
    "begin": "write cases as `a if condition else b`",
    "pm mp": "write the two cases, joined by `or`",
    "bar overline": "write the complement of a bit as 1 - x_i",
    "mathbb mathds mathbbm": "only the indicator \\mathbb{1}[...] is read",
}
MACROS = frozenset({*_SIGNS, *_LETTERS, *_FONTS.split(), *" ".join(_ADVICE).split(), "not"})

_INDICATOR = re.compile(
    r"\\(?:math(?:bb|bbm|ds|bf)|bm|boldsymbol)\s*(?:\{\s*[1I]\s*\}|1)(?=\s*[_\[({\\])|𝟙(?=\s*(?:[_\[{]|\\\{))"
)
_IN_FONT = re.compile(rf"\\(?:{'|'.join(_FONTS.split())})(?![a-zA-Z])\s*(?:\{{([^{{}}]*)\}}|([a-zA-Z]))")
_MACRO = re.compile(r"\\([a-zA-Z]+|.)", re.DOTALL)
_STRUCTURE = re.compile(r"\\(frac|binom|pmod|sum|log)\b|[∑Σ](?=\s*_\{[^}]*(?:[=<]| in ))|\b(min|max)\s*(?=\{)")
_VARIABLE = r"\s*([^\W\d_]\w*'*)\s*"
_LIMITS = "\\sum takes limits such as _{j=1}^{i} or _{1 \\le j < i}; a check's term is summed already"


def plain_macros(text: str) -> str:
    """With each macro that is a sign, a letter or a font written plainly."""
    if formula := re.fullmatch(r"\$\$?([^$]*)\$\$?|\\\((.*)\\\)|\\\[(.*)\\\]", text.strip(), re.DOTALL):
        text = formula[formula.lastindex or 0]
    if "\\" not in text and "𝟙" not in text:
        return text
    text = re.sub(r"\^\s*(?:\\prime(?![a-zA-Z])|\{((?:\s*\\prime)+)\s*\})", lambda m: "'" * m[0].count("prime"), text)
    text = re.sub(r"\\not\s*(=|\\equiv)", lambda m: "!=" if m[1] == "=" else "≢", text)
    text = _IN_FONT.sub(lambda m: _apart(m, m[1] or m[2] or ""), _INDICATOR.sub(r" \\indicator ", text))
    return _MACRO.sub(_plain, text).replace("~", " ")


def _plain(macro: re.Match[str]) -> str:
    name = macro[1]
    if name == "indicator":
        return macro[0]
    if name in _SIGNS:
        return _SIGNS[name]
    if name in _LETTERS:
        return _apart(macro, _LETTERS[name])
    advice = next((f"; {advice}" for names, advice in _ADVICE.items() if name in names.split()), "")
    shown = name[:40] if name.isprintable() else ascii(name)
    raise InputError(f"the LaTeX macro \\{shown} is not one that smtcheck reads{advice}")


def _apart(found: re.Match[str], word: str) -> str:
    """The word, kept from running into its neighbours."""
    before, after = found.string[: found.start()][-1:], found.string[found.end() :][:1]
    return " " * before.isalpha() + word + " " * after.isalnum()


def regular(text: str) -> str:
    """After `plain_macros`: with braces round every argument, and each sum's limits as loops."""
    text = re.sub(r"\(\s*mod\b", r" \\pmod (", text)
    while infix := re.search(r"\\(over|choose)\b", text):
        opening, closing = _partner(text, infix.start(), -1), _partner(text, infix.end(), 1)
        top, bottom = text[opening + 1 : infix.start()], text[infix.end() : closing]
        macro = "frac" if infix[1] == "over" else "binom"
        text = f"{text[:opening]} \\{macro} {{{top}}}{{{bottom}}}{text[closing + 1 :]}"
    # From the right, so that what is rewritten lies past all that is still to do.
    for found in reversed(list(_STRUCTURE.finditer(text))):
        text = text[: found.start()] + _rewritten(found[1] or found[2] or "sum", text[found.end() :].lstrip())
    return text


def _rewritten(macro: str, rest: str) -> str:
    if macro == "sum":
        return _sum(rest)
    if macro == "log":
        return _logarithm(rest)
    if macro == "pmod" and rest.startswith("("):
        return f"\\pmod {rest}"
    first, rest = _argument(macro, rest)
    if macro in ("min", "max"):
        return f"{macro}({first}){rest}"
    if macro == "pmod":
        if rest[:1].isalnum():
            raise InputError("the modulus is ambiguous: put it in braces, as in \\pmod{2n}")
        return f"\\pmod{{{first}}}{rest}"
    second, rest = _argument(macro, rest.lstrip())
    return f"\\{macro}{{{first}}}{{{second}}}{rest}"


def _logarithm(rest: str) -> str:
    """Papers write the logarithm of a product with no brackets round the product, so no factor may follow."""
    if not (base := re.match(r"_\s*(?:2|\{\s*2\s*\})\s*", rest)):
        raise InputError("name the base of \\log, which must be 2, as in \\log_2 n")
    rest, is_closed = rest[base.end() :], not base[0][-1].isspace() and rest[base.end() :].startswith("(")
    if opening := re.match(r"(log2)?\(", rest):
        end = _partner(rest, opening.end(), 1, "()") + 1
    elif opening := re.match(r"\\(frac|binom)\{", rest):
        end = _partner(rest, _partner(rest, opening.end(), 1) + 2, 1) + 1
    elif rest.startswith("{"):
        end = _partner(rest, 1, 1) + 1
    elif word := re.match(r"[0-9]+|[^\W_]", rest):
        end = word.end()
    else:
        raise InputError("put the argument of \\log_2 in round brackets")
    argument, rest = rest[:end], rest[end:]
    is_bracketed = argument.startswith("(")
    operators = "" if is_closed else "|\\*" if is_bracketed else "|[*/]"
    if re.match(rf"\s*(?!(?:and|or|if|else|for|implies|mod)\b|\\pmod)(?:[\w(^\\{{\[⌊⌈]|\*\*{operators})", rest):
        raise InputError(
            "the reach of \\log_2 is ambiguous: put its whole argument in round brackets, or write log2(a) * b"
        )
    return f" log2{argument if is_bracketed else f'({argument})'}{rest}"


def _argument(macro: str, text: str) -> tuple[str, str]:
    """A group in braces or else one character, and the text after it."""
    if text.startswith("{"):
        end = _partner(text, 1, 1)
        return text[1:end], text[end + 1 :]
    if not text[:1].isalnum():
        raise InputError(f"\\{macro} takes its arguments in braces")
    return text[0], text[1:]


def _partner(text: str, start: int, step: int, brackets: str = "{}") -> int:
    """Where the group that holds this place closes or, with a step of -1, opens."""
    depth = 0
    for at in range(start, len(text) if step > 0 else -1, step):
        depth += step * ((text[at] == brackets[0]) - (text[at] == brackets[1]))
        if depth < 0:
            return at
    raise InputError(f"a {'brace' if brackets == '{}' else 'bracket'} {' or '.join(brackets)} is missing")


def _sum(rest: str) -> str:
    ends: dict[str, str] = {}
    while (mark := rest[:1]) in ("_", "^") and mark not in ends:
        braced = rest[1:].lstrip().startswith("{")
        ends[mark], rest = _argument("sum", rest[1:].lstrip())
        if not braced and re.match(r"[-+0-9']", rest):
            raise InputError("the limit of \\sum is ambiguous: put it in braces, as in ^{n-1}")
        rest = rest.lstrip()
    loops = "".join(f" for {name} in {low}..{high} " for name, low, high in _loops(ends.get("_", ""), ends.get("^")))
    return f"\\sum{{{loops}}} {rest}"


def _loops(below: str, above: str | None) -> list[tuple[str, str, str]]:
    if above is not None:
        if not (found := re.fullmatch(f"{_VARIABLE}=(.+)", below, re.DOTALL)):
            raise InputError(_LIMITS)
        return [(found[1], f"({found[2]})", f"({above})")]
    if found := re.fullmatch(rf"{_VARIABLE} in \s*\[(?:([^,]+),)?([^,]+)\]\s*", below):
        return [(found[1], f"({found[2] or 1})", f"({found[3]})")]
    # A chain such as 1 <= j < k <= n: each variable runs from its left neighbour to the far end.
    parts = re.split(r"(<=?)", below)
    values, signs = parts[::2], parts[1::2]
    if len(values) < 3 or not all(re.fullmatch(_VARIABLE, name) for name in values[1:-1]):
        raise InputError(_LIMITS)
    high = f"({values[-1]})" + "-1" * (signs[-1] == "<")
    return [
        (name.strip(), f"({low})" + "+1" * (sign == "<"), high)
        for low, sign, name in zip(values, signs, values[1:-1], strict=False)
    ]
