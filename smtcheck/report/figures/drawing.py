"""A witness as plain text, for the terminal, Markdown and test failures."""

from collections.abc import Iterator
from dataclasses import replace

from smtcheck.report.figures.diagram import CAVEAT, Diagram, diagram_of
from smtcheck.report.figures.grid import Grid
from smtcheck.report.latex import readable
from smtcheck.report.text import sentence, wrapped
from smtcheck.results import Result, Witness
from smtcheck.spec.model import Claim

_WIDTH = 76
IN_WINDOW = "~"


def draw_witness(claim: Claim, witness: Witness) -> str:
    return drawn(diagram_of(claim, witness))


def refutation_text(claim: Claim, result: Result) -> str:
    """The counterexample, or the count that refutes a claim on the redundancy."""
    if result.witness is not None:
        return draw_witness(claim, result.witness)
    return sentence(str(result.class_size)) if result.class_size else ""


def drawn(diagram: Diagram, grids: int | None = None) -> str:
    """With all its grids, or only the first few."""
    diagram = replace(diagram, grids=diagram.grids[:grids])
    facts = [f"{label}: {readable(text) if label == CAVEAT else text}" for label, text in diagram.facts]
    facts += [f"Key: {'; '.join(key)}"] if (key := diagram.key(IN_WINDOW)) else []
    blocks = [
        [*wrapped(diagram.values, _WIDTH), *_spelt(diagram)],
        *(block for grid in diagram.grids for block in grid_blocks(grid)),
        [line for fact in facts for line in wrapped(fact, _WIDTH)],
    ]
    gap = "\n\n" if diagram.grids else "\n"
    return gap.join("\n".join(line.rstrip() for line in block) for block in blocks if block)


def _spelt(diagram: Diagram) -> Iterator[str]:
    names = max((len(word.name) for word in diagram.words), default=0)
    symbols = max((len(word.symbols) for word in diagram.words), default=0)
    for word in diagram.words:
        start = f"{word.name:<{names}} = {word.symbols:<{symbols}}"
        if len(start) + 3 + len(word.remark) <= _WIDTH or not word.remark:
            yield f"{start}   {word.remark}"
        else:
            yield from (start, *wrapped(word.remark, _WIDTH, names + 3))


def grid_blocks(grid: Grid) -> Iterator[list[str]]:
    """The grid's lines, in as many blocks as its width needs. A word's marks go on a line beneath it."""
    rows: list[tuple[str, list[str]]] = []
    for line in grid.lines:
        rows.append((line.label, [box.text for box in line.boxes]))
        if any(marks := [box.marks or IN_WINDOW * box.in_window for box in line.boxes]):
            rows.append(("", marks))
    margin = max(len(label) for label, _ in rows) + 1
    widths = [max(map(len, column)) + 1 for column in zip(*(texts for _, texts in rows), strict=True)]
    if widths and max(widths) * len(widths) + margin <= _WIDTH:
        widths = [max(widths)] * len(widths)
    start = 0
    while start < len(widths):
        end = start + 1
        while end < len(widths) and margin + sum(widths[start : end + 1]) <= _WIDTH:
            end += 1
        lines = (
            label.ljust(margin) + "".join(texts[k].rjust(widths[k]) for k in range(start, end)) for label, texts in rows
        )
        yield [line for line in lines if line.strip()]
        start = end
