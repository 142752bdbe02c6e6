"""What the page's notation means. A page defines only what it uses."""

from collections.abc import Iterable, Iterator, Sequence

from smtcheck.report.document import Shown, Text, quoted
from smtcheck.report.findings.statements import trees_in, trees_of
from smtcheck.report.latex import Node
from smtcheck.spec.model import Claim, Spec, Step
from smtcheck.spec.syntax import Call, Fold, Op, Read, walk

# Each built-in function: its parameters, and its value.
_FUNCTIONS = {
    "len": ("w", "The length of the word $w$."),
    "wt": ("w", "The number of symbols of $w$ that are not $0$."),
    "constant": ("w", "All symbols of $w$ are equal."),
    "longest_run": ("w", "The greatest number of equal adjacent symbols in $w$."),
    "delete": (
        "w, d",
        "The word $w$ without position $d$. A position outside the word counts as the nearer end.",
    ),
    "insert": (
        "w, p, a",
        "The word $w$ with $a$ inserted so that it stands at position $p$. If there is no such place, a $0$ is added "
        "at the nearer end.",
    ),
    "substitute": ("w, e, a", "The word $w$ with $a$ in place of $w_e$, if it has a position $e$."),
    "flip": ("w, e", "The word $w$ with $q - 1 - w_e$ in place of $w_e$, if it has a position $e$."),
    "E": (
        "w, d, e",
        "The word $w$ with position $e$ flipped to $q - 1 - w_e$, and then position $d$ deleted. Both positions count "
        "in $w$, so with $d = e$ it is a plain deletion.",
    ),
    "checksum": ("x, C", "The sum in the check $C$ for the word $x$, before it is reduced."),
    "agree": (
        r"x, x', \ldots",
        "The checks named after $x$ and $x'$ have the same value on both words. If none is named, all checks do.",
    ),
    "codewords": (r"x, x', \ldots", "These words all lie in one code."),
    "next_prime": ("a", "The least prime above $a$."),
}
_SIGNS = {
    "xor": (r"$a \oplus b$", "The exclusive or of $a$ and $b$, bit by bit."),
    "word": ("$(a_i)_{i=1}^m$", r"The word $a_1 \ldots a_m$."),
}


def glossary_of(spec: Spec, claims: Sequence[Claim], lines: Iterable[Text]) -> list[tuple[Text, Text]]:
    """The `lines` of the code and the statements show the signs that were needed to set them."""
    page = [sign for line in lines for piece in line for sign in _signs(piece)]
    trees = [*trees_in([spec.code, spec.channels]), *(tree for claim in claims for tree in trees_of(claim.statement))]
    nodes = [node for tree in trees for node in walk(tree)]
    called = {node.name for node in nodes if isinstance(node, Call)}
    kinds = {node.op for node in nodes if isinstance(node, Op)} | {n.kind for n in nodes if isinstance(n, Fold)}
    entries = []
    if any(isinstance(node, Read) for node in nodes):
        entries.append(
            ("$w_i$", "The symbol at position $i$ of the word $w$, counting from $1$. Outside the word it is $0$.")
        )
    if "∈" in page:
        entries.append(("$[a, b]$", "The integers from $a$ to $b$, and none if $b < a$."))
    if page.count("[") > page.count("∈"):
        entries.append(("$[a = b]$", "$1$ if the condition in the brackets holds, and $0$ if it does not."))
    entries += [entry for name, entry in _SIGNS.items() if name in kinds | called]
    for name, (parameters, meaning) in _FUNCTIONS.items():
        if name in called:
            head = name if len(name) == 1 else r"\mathrm{" + name.replace("_", r"\_") + "}"
            entries.append((f"${head}({parameters})$", meaning))
    is_step = any(isinstance(claim.statement, Step) for claim in claims)
    if is_step and any(sequence.name in called for sequence in spec.code.sequences):
        name = next(sequence.name for sequence in spec.code.sequences if sequence.name in called)
        entries.append(("$s(w)_i$", f"A sequence $s$ of the code, such as {name}, computed from the word $w$."))
    return [(quoted(term), quoted(meaning)) for term, meaning in entries]


def _signs(piece: str | Node | Shown) -> Iterator[str]:
    if isinstance(piece, Shown):
        yield from _signs(piece.formula)
    elif isinstance(piece, Node):
        yield from (piece.text, *(sign for child in piece.children for sign in _signs(child)))
