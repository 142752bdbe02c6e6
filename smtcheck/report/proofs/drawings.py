"""Words spelt out and drawn, for a shape or for a counterexample."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from smtcheck.codes.words import parse_word
from smtcheck.report.document import Block, Figures, Paragraph, Text, joined, math
from smtcheck.report.figures.diagram import Diagram, diagram_of
from smtcheck.report.figures.grid import Grid, position_grid, value_line
from smtcheck.report.notation import Notation, separated
from smtcheck.report.proofs.argument import PAIR, Argument, Signal
from smtcheck.report.proofs.examples import Example, examples_of
from smtcheck.report.text import listed
from smtcheck.results import Witness
from smtcheck.spec.model import Claim, ListBound, Step

_MOST_ALIGNMENTS, _MOST_DRAWN = 2, 9


def shapes_drawn(
    claim: Claim, argument: Argument, names: Sequence[str], letters: Mapping[Signal, str]
) -> Iterator[Block]:
    """`names` has those of the argument's shapes."""
    claim = replace(claim, statement=argument.assumed)
    drawings: list[tuple[Text, tuple[Grid, ...]]] = []
    missing = []
    for name, (signal, _), example in zip(names, argument.shapes, examples_of(argument), strict=True):
        if example is None:
            missing.append(name)
        elif len(drawings) < _MOST_DRAWN:
            caption = (f"Shape {name}: ", *spelt_out(claim, example.witness), ".")
            sums = _sums(claim, signal, letters[signal], example)
            drawings.append((caption, (*_alignments(claim, example.witness), sums)))
    which = (
        "each shape" if len(drawings) == len(names) > 1 else "the shape" if len(names) == 1 else "some of the shapes"
    )
    sentences = [f"Here are words for {which}.", _key([grid for _, grids in drawings for grid in grids])] * bool(
        drawings
    )
    sentences += [f"A brief search among short words found none to draw for {listed(missing)}."] * bool(missing)
    if drawings:
        yield Paragraph((" ".join(filter(None, sentences)),))
        yield Figures(tuple(drawings))


def witness_drawn(claim: Claim, witness: Witness) -> Iterator[Block]:
    if grids := _alignments(claim, witness):
        yield Figures((((_key(grids),), grids),))


def spelt_out(claim: Claim, witness: Witness) -> Text:
    """Such as "x = 010, x' = 100, received as 00"."""
    name, words = Notation().name, zip(_word_names(claim, witness), witness.codewords, strict=True)
    parts: list[Text] = [(name(label), f" = {word}") for label, word in words]
    parts += [(separated([name(k), math(str(value).replace("-", "−"))], "="),) for k, value in witness.values.items()]
    reads = [read or "the empty word" for read in witness.reads or [witness.received] if read is not None]
    is_told = bool(reads) and not (isinstance(claim.statement, ListBound) and claim.statement.detects)
    return joined([*parts, (f"received as {listed(reads)}",) * is_told], ", ")


def _key(grids: Sequence[Grid]) -> str:
    key = Diagram("", (), tuple(grids)).key("shading, underlining or ~ marks")
    return f"Key: {'; '.join(key)}." * bool(key)


def _alignments(claim: Claim, witness: Witness) -> tuple[Grid, ...]:
    grids = diagram_of(claim, witness).grids
    return tuple(grid for grid in grids if grid.lines[-1].kind == "received")[:_MOST_ALIGNMENTS]


def _sums(claim: Claim, signal: Signal, letter: str, example: Example) -> Grid:
    """The words stand above u if its positions are theirs."""
    code, witness = claim.statement.code, example.witness
    words = zip(_word_names(claim, witness), witness.codewords, strict=True)
    is_level = (signal.first, signal.beyond, signal.mirrored) == (1, 0, False)
    above = {name: parse_word(text, code) for name, text in words if is_level}
    grid = position_grid(
        len(example.sums), above, {}, [value_line("difference", f"{letter}_j", example.sums)], (), code
    )
    return replace(grid, lines=(replace(grid.lines[0], label="j"), *grid.lines[1:]))


def _word_names(claim: Claim, witness: Witness) -> Sequence[str]:
    if isinstance(claim.statement, Step):
        return claim.statement.words
    count = len(witness.codewords)
    return [PAIR[0] + "'" * k if count <= 3 else f"x{k + 1}" for k in range(count)]
