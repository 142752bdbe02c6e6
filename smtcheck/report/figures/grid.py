"""Words laid out in columns: against a received word, or by position. Long stretches with nothing to see are elided."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Literal

from smtcheck.codes.words import word_text
from smtcheck.report.figures.trace import Trace
from smtcheck.report.text import number_text
from smtcheck.spec.model import MARK, Code, Word

GAP, ELLIPSIS, START = "-", "..", "|"
_WHOLE = 32  # up to this many columns, nothing is elided
_CONTEXT = 2
_MOST_MARKED = 12  # columns with an error that are always shown


@dataclass(frozen=True)
class Box:
    text: str = ""
    marks: str = ""  # letters of trace.MARKS
    value: int | None = None
    in_window: bool = False


@dataclass(frozen=True)
class Line:
    kind: Literal["ruler", "word", "received", "names", "values", "difference"]
    label: str
    boxes: tuple[Box, ...]


@dataclass(frozen=True)
class Grid:
    caption: str
    lines: tuple[Line, ...]


def aligned_grid(traces: Mapping[str, Trace], name: str, received: Word, code: Code) -> Grid:
    """Each received symbol has a column. Deleted symbols, and a window's start, have columns between those.

    A word is blank where only another word has a symbol, since a dash in its row means an insertion.
    """
    placed = {label: _placed(trace, code) for label, trace in traces.items()}
    below = {(index, 1, 0): Box(symbol) for index, symbol in enumerate(word_text(received, code).replace(START, ""))}
    if MARK in received:
        for row in (below, *placed.values()):
            row[received.index(MARK), -1, 0] = Box(START)
    columns = sorted(set(below).union(*placed.values()))
    lines = [Line("word", label, tuple(at.get(c, Box()) for c in columns)) for label, at in placed.items()]
    lines.append(Line("received", name, tuple(below.get(column, Box(GAP)) for column in columns)))
    notable = [k for line in lines for k, box in enumerate(line.boxes) if box.marks or box.text == START]
    windows = ([k for k, box in enumerate(line.boxes) if box.in_window] for line in lines)
    notable += [k for window in windows for k in (*window[:1], *window[-1:])]
    return Grid(f"Aligned with {name}", _elided(lines, sorted(set(notable)), essential=_MOST_MARKED))


def _placed(trace: Trace, code: Code) -> dict[tuple[int, int, int], Box]:
    """Keys sort into columns: (symbols received so far, whether this one is received, rank among the deleted)."""
    boxes, index, rank = {}, 0, 0
    for slot in trace.slots:
        text = GAP if slot.sent is None else word_text((slot.sent,), code)
        inside = bool(trace.window) and (slot.sent is None or slot.position in trace.window)
        box = Box(text, "".join(dict.fromkeys(slot.marks)), in_window=inside)
        if slot.now is not None:
            boxes[index, 1, 0] = box
            index, rank = index + 1, 0
        elif slot.sent is not None:
            boxes[index, 0, rank] = box
            rank += 1
    return boxes


def value_line(kind: Literal["values", "difference"], label: str, values: Iterable[int | None]) -> Line:
    return Line(kind, label, tuple(Box() if v is None else Box(number_text(v), value=v) for v in values))


def position_grid(
    n: int,
    words: Mapping[str, Word],
    names: Mapping[str, int],
    below: Sequence[Line],
    notable: Iterable[int],
    code: Code,
) -> Grid:
    """Column i holds position i of each word, the variables that point at it, and the lines `below`."""
    lines = [Line("ruler", "i", tuple(Box(str(i)) for i in range(1, n + 1)))]
    lines += [Line("word", label, tuple(map(Box, word_text(word, code)))) for label, word in words.items()]
    stacks: dict[int, list[str]] = defaultdict(list)
    for name, position in names.items():
        stacks[position].append(name)
    for depth in range(max(map(len, stacks.values()), default=0)):
        lines.append(Line("names", "", tuple(Box("".join(stacks[i][depth : depth + 1])) for i in range(1, n + 1))))
    differing = [k for k, symbols in enumerate(zip(*words.values(), strict=True)) if len(set(symbols)) > 1]
    pointed = [position - 1 for position in (*names.values(), *islice(notable, _MOST_MARKED))]
    wanted = [*pointed, *differing[:1], *differing[-1:], *differing]
    return Grid("By position", _elided([*lines, *below], wanted, essential=len(pointed) + 2))


def _elided(lines: list[Line], wanted: list[int], essential: int) -> tuple[Line, ...]:
    """Keep both ends and the columns around `wanted`: all of the first `essential`, then others while there is room."""
    width = len(lines[0].boxes)
    if width <= _WHOLE:
        return tuple(lines)
    kept = {0, width - 1}
    for rank, column in enumerate(wanted):
        if rank >= essential and len(kept) >= _WHOLE - 2 * _CONTEXT:
            break
        kept.update(range(max(column - _CONTEXT, 0), min(column + _CONTEXT + 1, width)))
    kept |= {k + 1 for k in kept if k + 2 in kept}
    shown = [k if k in kept else None for k in range(width) if k in kept or k - 1 in kept]

    def shortened(line: Line) -> Line:
        filler = Box("" if line.kind == "names" else ELLIPSIS)
        return replace(line, boxes=tuple(filler if k is None else line.boxes[k] for k in shown))

    return tuple(map(shortened, lines))
