"""Free text in a spec may hold simple LaTeX between dollar signs. This reads it, and gives it as plain text.

latex2mathml does the parsing, but it guesses at faulty input and passes links and styles through. So its tree is
rebuilt from a short list of known elements, and a formula that needs anything else stays as it was typed.
"""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate
from xml.etree.ElementTree import Element

# As in pandoc, no space stands just inside the signs and no digit follows them, so "$5 or $6" is no formula.
_FORMULA = re.compile(r"(?<![\\$])\$(?=\S)((?:[^$\\]|\\.){1,1000})(?<=\S)\$(?![\d$])")
# Comments, tables, macros and the like, which the library would drop or expand in silence.
_UNSUPPORTED = re.compile(r"(?<!\\)[%&#]|\\(?:\\|begin|def|(?:re)?newcommand|newenvironment|DeclareMathOperator)")
_TOKENS = ("mi", "mn", "mo", "mtext")
_ARITY = {"msub": 2, "msup": 2, "msubsup": 3, "mfrac": 2, "mover": 2, "munder": 2, "munderover": 3}
_LAYOUT = {"display", "xmlns", "displaystyle", "scriptlevel", "movablelimits", "lspace", "rspace", "width", "accent"}
_LAYOUT |= {"stretchy", "fence", "form", "minsize", "maxsize", "linethickness", "mathvariant"}
_ALPHABETS = {"script": "SCRIPT", "bold": "BOLD", "bold-italic": "BOLD ITALIC", "double-struck": "DOUBLE-STRUCK"}
_RESPELT = {r"\\not\s*=": r"\\ne ", r"\\not\s*\\equiv": "≢", r"\\not\s*\\in\b": r"\\notin ", "<=": "≤", ">=": "≥"}
_TALL = ("mfrac", "binom", "mtable", "numbers", "munderover")
_ACCENTS = {"¯": "\u0304", "―": "\u0304", "^": "\u0302", "~": "\u0303"}
RELATIONS = frozenset("=≠<>≤≥⩽⩾≡≢≈∼∈∉⊂⊆→↦⇒⟹⇔⟺∣")
_OPERATIONS = frozenset([*"+−±×·⋅⊕∪∩∖⧵∧∨", "mod"])
OPENING, CLOSING = frozenset("([{⌈⌊⟨"), frozenset(")]}⌉⌋⟩")


@dataclass(frozen=True)
class Node:
    """A MathML element, or one of ours.

    `binom` is a fraction without its bar, `upright` a name in roman letters, `fenced` a row whose brackets grow with
    it, and `connective` a word such as "and".
    """

    tag: str
    text: str = ""
    children: tuple["Node", ...] = ()


def pieces(text: str) -> Iterator[str | Node]:
    """The text in order: each formula as a tree, and all else as it was typed."""
    done = 0
    for found in _FORMULA.finditer(text):
        if formula := _parsed(found[1]):
            yield text[done : found.start()]
            yield formula
            done = found.end()
    yield text[done:]


def readable(text: str) -> str:
    r"""With each formula in plain characters: "$u_{i+1} \le 2n^2$" gives "u_(i+1) ≤ 2n^2"."""
    return "".join(piece if isinstance(piece, str) else spelt(piece) for piece in pieces(text))


def spelt(formula: Node) -> str:
    return " ".join(_spelt(formula).split())


@lru_cache(maxsize=4096)
def _parsed(source: str) -> Node | None:
    depths = [0, *accumulate(1 if brace == "{" else -1 for brace in re.findall(r"(?<!\\)[{}]", source))]
    if _UNSUPPORTED.search(source) or min(depths) < 0 or depths[-1] or max(depths) > 20:
        return None
    from latex2mathml.converter import convert_to_element  # a tenth of a second, which most runs need not pay

    for pattern, replacement in _RESPELT.items():
        source = re.sub(pattern, replacement, source)
    try:
        formula = _rebuilt(convert_to_element(source))
        return formula if _spelt(formula).strip() else None
    except Exception:  # the library's errors share no base class
        return None


def _rebuilt(element: Element) -> Node:
    tag, children = element.tag, tuple(map(_rebuilt, element))
    if not element.attrib.keys() <= _LAYOUT or len(children) != _ARITY.get(tag, len(children)):
        raise ValueError(tag)
    if tag in _TOKENS and not children:
        return _token(element)
    if tag == "mspace":
        return Node("mspace")
    if tag == "mfrac" and element.get("linethickness") == "0":
        return Node("binom", children=children)
    if tag in _ARITY or tag == "msqrt":
        return Node(tag, children=children)
    if tag not in ("math", "mrow", "mstyle"):
        raise ValueError(tag)
    if children and all(child.tag == "upright" for child in children):
        return Node("upright", "".join(child.text for child in children))
    return children[0] if len(children) == 1 else Node("mrow", children=children)


def _token(element: Element) -> Node:
    text = re.sub(r"&#x(\w+);", lambda code: chr(int(code[1], 16)), element.text or "").replace("\xa0", " ")
    if "\\" in text or not text.isprintable():  # the library hands back a command that it does not know
        raise ValueError(text)
    variant = element.get("mathvariant", "")
    if variant in _ALPHABETS:
        return Node("upright", "".join(_letter(letter, _ALPHABETS[variant]) for letter in text))
    if element.tag == "mtext":
        return Node("mtext", text)
    if text in RELATIONS | _OPERATIONS | OPENING | CLOSING or text in ",;:|!/":
        return Node("mo", text)
    if text.isascii() and text.isalpha() and (len(text) > 1 or variant == "normal"):
        return Node("upright", text)
    return Node(element.tag, text)


def _letter(letter: str, alphabet: str) -> str:
    name = f"{alphabet} {'CAPITAL' if letter.isupper() else 'SMALL'} {letter.upper()}"
    for known in (f"MATHEMATICAL {name}", name):  # a few, such as ℤ, are older than the rest of their alphabet
        try:
            return unicodedata.lookup(known)
        except KeyError:
            continue
    return letter


def follows_value(before: Node | None) -> bool:
    """Whether a sign that comes after `before` stands between two operands."""
    return before is not None and (before.tag not in ("mo", "connective") or before.text in CLOSING | {"|", "!"})


def is_tall(node: Node) -> bool:
    """Whether brackets around it must grow."""
    return node.tag in _TALL or any(map(is_tall, node.children[: 1 if node.tag.startswith(("msub", "msup")) else None]))


def is_word(node: Node) -> bool:
    """Such as log or log_2, which needs a space to part it from the letters beside it."""
    base = node.children[0] if node.tag in ("msub", "msup", "msubsup", "munder") else node
    return base.tag == "upright" and len(base.text) > 1


def _spelt(node: Node, tight: bool = False) -> str:
    """`tight` leaves out the spaces around operators, as a subscript does."""
    match node.tag, node.children:
        case "mspace", _:
            return " "
        case "connective", _:
            return f"{' ' * (node.text != ':')}{node.text} "
        case "mrow", children:
            return _row(children, tight)
        case "fenced", children:
            return _row(children, tight) + "}" * (children[0].text == "{")
        case "mtable" | "numbers", lines:
            return "; ".join(" ".join(_row(cell.children, tight) for cell in line.children) for line in lines)
        case "msqrt", children:
            return f"√{_group(Node('mrow', children=children), tight)}"
        case "mfrac", (top, bottom):
            return f"{_group(top, tight)}/{_group(bottom, tight)}"
        case "binom", (top, bottom):
            return f"{_group(top, tight)} choose {_group(bottom, tight)}"
        case "mover", (base, accent) if accent.text in _ACCENTS:
            return _group(base, tight) + _ACCENTS[accent.text]
        case "msubsup" | "munderover", (base, below, above):
            prime = _script("^", above) if set(_spelt(above)) <= set("′″‴") else ""
            return _spelt(base, tight) + prime + _script("_", below) + ("" if prime else _script("^", above))
        case tag, (base, script):
            shown = _group(base, tight) if base.tag == "mfrac" else _spelt(base, tight)
            return shown + _script("_" if tag in ("msub", "munder") else "^", script)
    # Few terminals have the bold and script alphabets.
    letters = (unicodedata.normalize("NFKC", letter) if letter > "\uffff" else letter for letter in node.text)
    return "".join(letters).replace("−", "-").replace("…", "...")


def _script(sign: str, script: Node) -> str:
    text = _spelt(script, tight=True)
    if text[:1] in ("′", "″", "‴") and sign == "^":
        power = text.lstrip("′″‴")
        primes = "'" * len(unicodedata.normalize("NFKC", text.removesuffix(power)))
        return primes + (_script(sign, Node("mi", power)) if power else "")
    return f"{sign}({text})" if "_" in text else sign + _group(script, tight=True)


def _group(node: Node, tight: bool) -> str:
    text = _spelt(node, tight).strip()
    return text if re.fullmatch(r"\d+|.'*|[^\W\d_](_\w)?|\([^()]*\)", text) else f"({text})"


def _row(children: tuple[Node, ...], tight: bool) -> str:
    text = ""
    for before, node, after in zip((None, *children), children, (*children[1:], None), strict=False):
        part = _spelt(node, tight)
        is_infix = follows_value(before)
        precedes_value = after is not None and after.tag != "mo"
        if node.tag == "mo":
            spaced = node.text in RELATIONS or (node.text in _OPERATIONS and is_infix)
            if node.text == "mod":
                part = " " * is_infix + "mod "
            elif spaced and not tight:
                part = f" {part} "
            elif node.text in (",", ";", ":") and not tight:
                part += " "
        elif node.tag == "mfrac":
            neighbours = [other for other in (before, after) if other is not None]
            is_factor = is_infix or precedes_value or any(other.text == "/" for other in neighbours)
            part = f"({part})" if is_factor or (after is not None and after.text in OPENING) else part
        elif is_word(node):
            opens = before is not None and before.text == "|" and text.count("|") % 2 == 1
            part = " " * (is_infix and not opens) + part + " " * precedes_value
        elif node.children and node.tag != "mrow" and not part.endswith("'"):
            # Without spaces, i x_j y would read as the name ix with the subscript jy.
            part = " " * (before is not None and before.tag == "mi" and not tight) + part
            part += " " * (precedes_value or part[0] in "∑∏")
        text += part
    return text
