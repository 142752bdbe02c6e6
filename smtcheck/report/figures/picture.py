"""The geometry of a grid drawn as SVG: rows of symbols, with each u_i as bars beneath its positions."""

from dataclasses import dataclass

from smtcheck.report.figures.grid import Box, Grid, Line

_CHARACTER = 8.5
_NARROWEST = 24
_HEIGHTS = {"ruler": 20, "names": 18}
_ROW, _MARKS, _UNIT, _TALLEST_PLOT, _BAR_LABEL = 24, 13, 16, 96, 16


@dataclass(frozen=True)
class Placed:
    box: Box
    x: float  # of the column's centre
    width: float


@dataclass(frozen=True)
class Band:
    """One line of the grid. For a plot, `y` is the zero line and `unit` the height of 1; else `y` is the middle."""

    line: Line
    y: float
    boxes: tuple[Placed, ...]
    unit: float = 0


@dataclass(frozen=True)
class Picture:
    width: float
    height: float
    margin: float
    bands: tuple[Band, ...]


def picture_of(grid: Grid) -> Picture:
    margin = round(max(len(line.label) for line in grid.lines) * _CHARACTER) + 14
    columns, right = [], margin
    for boxes in zip(*(line.boxes for line in grid.lines), strict=True):
        width = max(_NARROWEST, round(max(len(box.text) for box in boxes) * _CHARACTER) + 6)
        columns.append((right + width / 2, width))
        right += width
    bands, top = [], 2.0
    for line in grid.lines:
        placed = tuple(Placed(box, *column) for box, column in zip(line.boxes, columns, strict=True))
        if line.kind == "difference":
            values = [0, *(box.value for box in line.boxes if box.value is not None)]
            unit = min(_UNIT, _TALLEST_PLOT / max(max(values) - min(values), 1))
            zero = top + _BAR_LABEL + 4 + unit * max(values)
            bands.append(Band(line, round(zero, 1), placed, round(unit, 2)))
            top = zero - unit * min(values) + (_BAR_LABEL if min(values) < 0 else 8)
        else:
            height = _HEIGHTS.get(line.kind, _ROW)
            bands.append(Band(line, top + height / 2, placed))
            top += height + _MARKS * any(box.marks for box in line.boxes)
    return Picture(right + 2, round(top) + 2, margin, tuple(bands))
