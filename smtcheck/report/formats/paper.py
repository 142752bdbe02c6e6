"""An explanation as a complete LaTeX document, for pdflatex and its standard packages."""

import unicodedata
from collections.abc import Sequence

from smtcheck.report.document import Block, Figures, Heading, Lines, Paragraph, Shown, Table, Text
from smtcheck.report.figures.grid import Box, Grid
from smtcheck.report.formats.tex_text import MATH, tex_text
from smtcheck.report.latex import CLOSING, OPENING, Node, is_tall, is_word

_PREAMBLE = r"""\documentclass[10pt]{article}
\usepackage[a4paper,margin=23mm]{geometry}
\usepackage{amsmath,amssymb,array,booktabs}
\setlength{\parindent}{0pt}
\setlength{\parskip}{4pt plus 1pt}
\setlength{\emergencystretch}{4em}
\begin{document}"""
_SIGNS = {
    **MATH,
    **{"{": r"\{", "}": r"\}", "⋅": r"\cdot", "…": r"\dots", "⋯": r"\cdots", "≢": r"\not\equiv", "mod": r"\bmod"},
    **{"⩽": r"\le", "⩾": r"\ge", "≈": r"\approx", "⊂": r"\subset", "⊆": r"\subseteq", "⇒": r"\Rightarrow"},
    **{"∪": r"\cup", "∩": r"\cap", "∏": r"\prod", "∧": r"\wedge", "∨": r"\vee", "↦": r"\mapsto", "∣": r"\mid"},
    "□": r"\square",
    **{sign: sign for sign in "+-=<>()[]|/,;:!.'"},
}
_ACCENTS = {"¯": r"\bar", "―": r"\overline", "^": r"\hat", "~": r"\tilde"}
_BAR = 5  # points for each unit of u


def render_paper(title: Text, blocks: Sequence[Block]) -> str:
    heading = rf"\begin{{center}}\Large {_inline(title)}\end{{center}}"
    return "\n\n".join([_PREAMBLE, heading, *map(_block, blocks), r"\end{document}"]) + "\n"


def _block(block: Block) -> str:
    match block:
        case Heading(text):
            return rf"\subsection*{{{_inline(text)}}}"
        case Paragraph(text, lead):
            return rf"\textbf{{{tex_text(lead)}.}} " * bool(lead) + _inline(text)
        case Lines(lines):
            items = "".join(rf"\item[{{{tex_text(label)}}}] {_inline(text)}" + "\n" for label, text in lines)
            layout = r"\setlength{\topsep}{0pt}\setlength{\partopsep}{0pt}\setlength{\itemsep}{0pt}\raggedright"
            return f"\\begin{{list}}{{}}{{{layout}}}\n{items}\\end{{list}}"
        case Table(headings, rows):
            columns = r"c>{\raggedright\arraybackslash}p{.58\linewidth}>{\raggedright\arraybackslash}p{.26\linewidth}"
            body = "".join(" & ".join(map(_inline, row)) + " \\\\\n" for row in rows)
            table = f"\\toprule\n{' & '.join(headings)} \\\\\n\\midrule\n{body}\\bottomrule"
            return f"\\begin{{center}}\\begin{{tabular}}{{{columns}}}\n{table}\n\\end{{tabular}}\\end{{center}}"
        case Figures(drawings):
            panels = "\n\\hfil\n".join(_panel(caption, grids) for caption, grids in drawings)
            return (
                f"{{\\centering\\footnotesize\\lineskip=8pt\\setlength{{\\tabcolsep}}{{2pt}}\n{panels}\\par}}\\medskip"
            )


def _panel(caption: Text, grids: Sequence[Grid]) -> str:
    columns = max(len(grid.lines[0].boxes) for grid in grids)
    width = ".31" if columns <= 9 else ".48" if columns <= 16 else ""
    parts = "\\par\\smallskip\n".join([_inline(caption), *map(_grid, grids)])
    return f"\\begin{{minipage}}[t]{{{width}\\linewidth}}\\raggedright\n{parts}\n\\end{{minipage}}"


def _grid(grid: Grid) -> str:
    rows = []
    for line in grid.lines:
        stem, _, index = line.label.partition("_")
        is_letter = len(stem.rstrip("'")) == 1 and stem[0].isascii() and stem[0].isalpha() and index in ("", "i", "j")
        label = f"${stem}{f'_{index}' * bool(index)}$" if is_letter else tex_text(line.label)
        rows.append(r"\hline " * (line.kind == "received") + " & ".join([label, *map(_box, line.boxes)]))
        if line.kind == "difference":
            heights = [_BAR * (box.value or 0) for box in line.boxes]
            rows.append("".join(rf" & \rule[{min(h, 0)}pt]{{7pt}}{{{abs(h) or 0.3}pt}}" for h in heights))
    body = " \\\\\n".join(rows)
    return f"\\begin{{tabular}}{{@{{}}l*{{{len(grid.lines[0].boxes)}}}{{c}}}}\n{body}\n\\end{{tabular}}"


def _box(box: Box) -> str:
    text = tex_text(box.text) if box.value is None else f"${box.value}$"
    text = rf"\underline{{{text}}}" if box.in_window else text
    return rf"\textbf{{{text}}}$_{{\mathsf{{{box.marks}}}}}$" if box.marks else text


def _inline(text: Text) -> str:
    def piece(part: str | Node | Shown) -> str:
        if isinstance(part, Shown):
            return piece(part.formula) + (part.end or "")
        if isinstance(part, Node):
            return f"${_math(part)}$"
        return " " * part.startswith(" ") + tex_text(part) + " " * part.endswith(" ")

    return "".join(map(piece, text))


def _math(node: Node) -> str:
    parts = [_math(child) for child in node.children]
    match node.tag, parts:
        case "mrow" | "mtd", _:
            grows = len(parts) > 2 and node.children[0].text in OPENING and node.children[-1].text in CLOSING
            return _fenced(parts) if grows and len(parts) == 3 and is_tall(node) else _row(node, parts)
        case "fenced", _:
            return _fenced(parts)
        case "mfrac" | "binom", (top, bottom):
            return rf"\{node.tag.removeprefix('m')}{{{top}}}{{{bottom}}}"
        case "msqrt", _:
            return rf"\sqrt{{{' '.join(parts)}}}"
        case "mover", (base, _) if node.children[1].text in _ACCENTS:
            return f"{_ACCENTS[node.children[1].text]}{{{base}}}"
        case "mtable" | "numbers", _:
            columns = ("l" if node.tag == "mtable" else "r") * len(node.children[0].children)
            return rf"\begin{{array}}{{@{{}}{columns}@{{}}}}" + r" \\ {}".join(parts) + r"\end{array}"
        case "mtr", _:
            return " & ".join(parts)
        case tag, (base, *scripts):
            signs = "_" if tag in ("msub", "munder") else "_^" if len(scripts) == 2 else "^"
            stem = base if node.children[0].tag in ("mi", "mo") and "'" not in base else f"{{{base}}}"
            raised = "".join(f"{sign}{{{text}}}" for sign, text in zip(signs, scripts, strict=True))
            return stem + raised.replace("'", r"\prime ")
    return _token(node)


def _row(node: Node, parts: list[str]) -> str:
    """A name such as log is parted from the letters beside it, and a line may break after a comma."""
    pairs = zip(node.children, parts, strict=True)
    spaced = (rf"\mathop{{{part}}}" if is_word(child) else part for child, part in pairs)
    return " ".join(r",\allowbreak" if part == "," else part for part in spaced)


def _fenced(parts: list[str]) -> str:
    first, *inner, last = parts
    return rf"\left{first} {' '.join(inner)} \right{last or '.'}"


def _token(node: Node) -> str:
    text = node.text
    if node.tag == "mspace":
        return r"\ "
    if node.tag == "connective":
        return rf"\mathrel{{\text{{{' ' * (text != ':')}{text} }}}}"
    if node.tag != "mtext" and text in _SIGNS:
        return _SIGNS[text]
    if not text.strip("′″‴"):
        return "'" * len(unicodedata.normalize("NFKC", text))
    if node.tag in ("mi", "mn") and text.isascii() and text.replace(".", "").isalnum():
        return text
    return rf"\text{{{_inline((unicodedata.normalize('NFKC', text),))}}}"
