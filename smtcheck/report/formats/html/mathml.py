"""Formulas as MathML, which browsers set with no script. All text is escaped here.

A browser never breaks a formula across lines, so a long one is written as several, cut after its operators.
"""

import re
from collections.abc import Callable, Iterator, Sequence

from markupsafe import Markup, escape

from smtcheck.report.document import Shown, Text, quoted
from smtcheck.report.latex import CLOSING, OPENING, RELATIONS, Node, follows_value, is_tall, is_word

_LONGEST_UNBROKEN = 14  # symbols
_SIGNS = {"==": "=", "!=": "≠", "<=": "≤", ">=": "≥", "*": "·", "'": "′"}
_THIN_SPACE = '<mspace width=".17em"/>'


def prose(text: str) -> Markup:
    """A user's text on one line, with its $...$ set."""
    return inline(quoted(text))


def inline(text: Text) -> Markup:
    return Markup().join(map(_piece, text))


def _piece(piece: str | Node | Shown) -> str:
    if not isinstance(piece, Shown):
        return piece if isinstance(piece, str) else formula(piece)
    shown = formula(piece.formula, display=True)
    return shown if piece.end is None else Markup('<span class="premise">{}{}</span>').format(shown, piece.end)


def typeset(text: str) -> Markup:
    """A line that smtcheck wrote for a terminal, such as "u[i] >= 0 at d1 = 3", with a printer's signs."""
    for typed, printed in _SIGNS.items():
        text = text.replace(typed, printed)
    markup = re.sub(r"\b([a-z])(?:_([a-z]\d*)|(\d+))\b", r"\1<sub>\2\3</sub>", str(escape(text)))
    while (lowered := re.sub(r"(?<=[\w′)>])\[([^][]*)\]", r"<sub>\1</sub>", markup)) != markup:
        markup = lowered
    return Markup(re.sub(r"-(?=[\d( ])", "−", markup))


def formula(node: Node, display: bool = False) -> Markup:
    """`display` gives fractions and sums their full size. A line breaks between clauses before it breaks inside one."""
    opening = '<math displaystyle="true">' if display else "<math>"
    nodes = node.children if node.tag == "mrow" else (node,)
    parts = list(zip(nodes, _written(nodes), strict=True))

    def whole(some: Sequence[tuple[Node, str]]) -> str:
        return f"{opening}{''.join(markup for _, markup in some)}</math>"

    def clause(some: Sequence[tuple[Node, str]]) -> str:
        if sum(_size(node) for node, _ in some) <= _LONGEST_UNBROKEN:
            return whole(some)
        return "<wbr>".join(map(whole, _cut(some, lambda node: node.text in RELATIONS or node.text in "+−,")))

    if _size(node) <= _LONGEST_UNBROKEN // 2:
        return Markup(whole(parts))
    clauses = _cut(parts, lambda node: node.tag == "connective")
    return Markup("<wbr>".join(f'<span class="clause">{clause(some)}</span>' for some in clauses))


def _cut(parts: Sequence[tuple[Node, str]], ends: Callable[[Node], bool]) -> Iterator[Sequence[tuple[Node, str]]]:
    start = 0
    for at, (node, _) in enumerate(parts, 1):
        if at == len(parts) or (node.text and at > start + 1 and ends(node)):
            yield parts[start:at]
            start = at


def _size(node: Node) -> int:
    return len(node.text) + sum(map(_size, node.children))


def _written(nodes: Sequence[Node]) -> Iterator[str]:
    for before, node, after in zip((None, *nodes), nodes, (*nodes[1:], None), strict=False):
        if node.tag == "mo":
            yield _operator(node.text, follows_value(before), _holds_only_one_tall_thing(nodes))
        elif is_word(node):
            precedes_value = after is not None and after.tag not in ("mo", "connective", "fenced")
            yield _THIN_SPACE * follows_value(before) + _element(node) + _THIN_SPACE * precedes_value
        else:
            yield _element(node)


def _holds_only_one_tall_thing(nodes: Sequence[Node]) -> bool:
    """As LaTeX's \\binom and \\left( ... \\right) arrive."""
    return nodes[0].text in OPENING and nodes[-1].text in CLOSING and any(map(is_tall, nodes))


def _operator(text: str, is_infix: bool, grows: bool) -> str:
    # The form is stated because a cut leaves an operator last in its formula, where it would lose its spaces.
    if text in OPENING | CLOSING | {"|", "/"}:
        attributes = "" if grows and text != "/" else ' stretchy="false"' + ' lspace="0" rspace="0"' * (text in "|/")
    elif text in "+−":
        attributes = f' form="{"infix" if is_infix else "prefix"}"'
    else:
        attributes = ""
    return f"<mo{attributes}>{escape(text)}</mo>"


def _element(node: Node) -> str:
    text, children = escape(node.text), node.children
    match node.tag:
        case "mi" if node.text.isalpha() and len(node.text) == 1 and node.text < "℀":  # ℤ and ℓ have their own slant
            return f"<mi>{text}</mi>"
        case "mi" | "upright":
            return f'<mi class="upright">{text}</mi>'
        case "mo":
            return _operator(node.text, is_infix=False, grows=False)
        case "mn":
            return f"<mn>{text}</mn>"
        case "mtext":
            return f"<mtext>{escape(node.text.replace(' ', chr(0xA0)))}</mtext>"
        case "connective":
            return f'<mo lspace="{0 if node.text == ":" else 0.5}em" rspace=".5em">{text}</mo>'
        case "mspace":
            return '<mspace width=".33em"/>'
        case "fenced":
            first, *inner, last = children
            closing = f"<mo>{escape(last.text)}</mo>" * bool(last.text)
            return f'<mrow class="fenced"><mo>{escape(first.text)}</mo>{"".join(_written(inner))}{closing}</mrow>'
        # A font's prime is raised already, and would float if it were set as a superscript.
        case "msup" | "msubsup" if children[-1].text and not children[-1].text.strip("′″‴"):
            primed = f'<mrow>{_element(children[0])}<mtext class="prime">{children[-1].text}</mtext></mrow>'
            return primed if node.tag == "msup" else f'<msub class="primed">{primed}{_element(children[1])}</msub>'
        case "numbers":
            return f'<mtable class="numbers">{"".join(map(_element, children))}</mtable>'
        case "binom":
            return f'<mfrac linethickness="0">{"".join(map(_element, children))}</mfrac>'
        case "mrow" | "msqrt" | "mtd":
            return f"<{node.tag}>{''.join(_written(children))}</{node.tag}>"
    return f"<{node.tag}>{''.join(map(_element, children))}</{node.tag}>"
