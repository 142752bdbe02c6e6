"""The geometry of the page's plots against n. Both axes are logarithmic, and each engine has one line."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from smtcheck.report.outcomes import grouped
from smtcheck.report.text import bytes_text, plain
from smtcheck.results import Result
from smtcheck.spec.model import Length

WIDTH, HEIGHT = 400, 240
LEFT, RIGHT, TOP, BOTTOM = 58, 388, 12, 204
_ALL_WIDTH = 44  # "all" stands apart, at the right
_TICK_SPACING = 28
_Point = tuple[float, float]


@dataclass(frozen=True)
class Series:
    engine: str
    style: int  # picks the marker and the dashes, so the lines differ without colour
    line: tuple[_Point, ...]
    markers: tuple[_Point, ...]


@dataclass(frozen=True)
class Chart:
    title: str
    x_ticks: tuple[tuple[float, str], ...]
    y_ticks: tuple[tuple[float, str], ...]
    series: tuple[Series, ...]


def charts_of(results: Sequence[Result]) -> list[Chart]:
    decided = [result for result in results if result.decided]
    charts = (
        _chart("Time for the slowest claim", decided, lambda r: max(r.seconds, 0.001), _seconds_label),
        _chart("Size of the largest proof", decided, lambda r: r.proof_bytes or 0, bytes_text),
    )
    return [chart for chart in charts if chart is not None]


def _seconds_label(seconds: float) -> str:
    return f"{seconds * 1000:g} ms" if seconds < 1 else f"{seconds:g} s"


def _chart(
    title: str, results: list[Result], measure: Callable[[Result], float], label: Callable[[float], str]
) -> Chart | None:
    engines = sorted({result.engine for result in results})
    peaks = {
        engine: {n: max(map(measure, same)) for n, same in grouped(found, lambda r: r.n).items()}
        for engine, found in grouped((r for r in results if measure(r) > 0), lambda r: r.engine).items()
    }
    if not peaks:
        return None
    values = [value for peak in peaks.values() for value in peak.values()]
    low = math.floor(math.log10(min(values)))
    high = max(math.ceil(math.log10(max(values))), low + 1)
    x_of = _x_positions({n for peak in peaks.values() for n in peak})

    def y_of(value: float) -> float:
        return round(BOTTOM - (math.log10(value) - low) / (high - low) * (BOTTOM - TOP), 1)

    series = []
    for engine, peak in sorted(peaks.items()):
        line = sorted((x_of[n], y_of(value)) for n, value in peak.items() if n != "all")
        apart = [(x_of["all"], y_of(peak["all"]))] if "all" in peak else []
        series.append(Series(plain(engine), engines.index(engine) % 4, tuple(line), (*_thinned(line), *apart)))
    y_ticks = tuple((y_of(10.0**power), label(10.0**power)) for power in range(low, high + 1))
    return Chart(title, _x_ticks(x_of), y_ticks, tuple(series))


def _x_positions(lengths: set[Length]) -> dict[Length, float]:
    fixed = sorted(n for n in lengths if n != "all")
    start, end = LEFT + 10, RIGHT - 10 - _ALL_WIDTH * ("all" in lengths)
    positions: dict[Length, float] = {}
    for n in fixed:
        share = math.log(n / fixed[0]) / math.log(fixed[-1] / fixed[0]) if len(fixed) > 1 else 0.5
        positions[n] = round(start + share * (end - start), 1)
    if "all" in lengths:
        positions["all"] = RIGHT - 10 if fixed else (LEFT + RIGHT) / 2
    return positions


def _x_ticks(x_of: dict[Length, float]) -> tuple[tuple[float, str], ...]:
    """Both ends, then powers of two, then whatever else has room."""
    lengths = list(x_of)
    powers = [n for n in lengths if n != "all" and n.bit_count() == 1]
    ticks: list[tuple[float, str]] = []
    for n in (lengths[0], *lengths[::-1][: 1 + ("all" in x_of)], *powers, *(lengths if len(lengths) <= 16 else ())):
        if all(abs(x_of[n] - x) >= _TICK_SPACING for x, _ in ticks):
            ticks.append((x_of[n], str(n)))
    return tuple(sorted(ticks))


def _thinned(line: list[_Point]) -> list[_Point]:
    """Markers that would overlap are left to the line."""
    kept: list[_Point] = []
    for point in line:
        if not kept or point[0] - kept[-1][0] >= 9:
            kept.append(point)
    return kept[:-1] + line[-1:] if len(kept) > 1 else kept
