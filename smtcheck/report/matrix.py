"""The table of claim by n. Adjacent lengths share a column when every claim has the same mark at both."""

from dataclasses import dataclass
from itertools import groupby

from smtcheck.report.outcomes import Outcome, holds, substance
from smtcheck.report.text import lengths_text
from smtcheck.results import Result, as_expected
from smtcheck.spec.lengths import ordered
from smtcheck.spec.model import Claim, Length

# word: (letter, meaning)
_WORDS = {
    "proved": ("P", "no counterexample exists"),
    "trivial": ("T", "proved, but no code has enough words to break it"),
    "vacuous": ("V", "proved, but its premises cannot hold"),
    "refuted": ("R", "a counterexample was found and replayed"),
    "witnessed": ("W", "the query has an example, which was replayed"),
    "absent": ("A", "the query has no example"),
    "unknown": ("?", "undecided, which is not a pass"),
    "error": ("E", "the check itself failed, which is not a pass"),
}
_FLAGS = {
    "/e": "by enumeration, with no certificate",
    "/s": "on a solver's word, with no certificate",
    "/v": "its premises cannot hold even without the checksums",
    "~": "whether it is trivial or vacuous is unchecked",
    "!": "not what the spec expects",
}


@dataclass(frozen=True)
class Mark:
    word: str
    flags: tuple[str, ...] = ()

    @property
    def long(self) -> str:
        return self.word + "".join(self.flags)

    @property
    def short(self) -> str:
        return _WORDS[self.word][0] + "".join(self.flags)

    @property
    def tone(self) -> str:
        """For colour, which only ever repeats what the text says."""
        if "!" in self.flags or self.word == "error":
            return "bad"
        tones = {"proved": "good", "trivial": "hollow", "vacuous": "hollow", "refuted": "erratum", "unknown": "open"}
        return tones.get(self.word, "query")


def mark_of(claim: Claim, result: Result) -> Mark:
    status = substance(result)
    hollow = status in ("trivial", "vacuous")
    raised = {
        "/e": holds(result) and result.evidence == "enumeration",
        "/s": holds(result) and result.evidence == "solver",
        "/v": hollow and result.verdict == "absent",
        "~": status == "unchecked",
        "!": result.decided and not as_expected(claim, result),
    }
    word = status if status and hollow and result.verdict == "proved" else result.verdict
    return Mark(word, tuple(flag for flag in _FLAGS if raised[flag]))


@dataclass(frozen=True)
class Cell:
    mark: Mark
    results: tuple[Result, ...]


@dataclass(frozen=True)
class Row:
    outcome: Outcome
    cells: tuple[Cell | None, ...]  # None where the claim was not checked


@dataclass(frozen=True)
class LegendEntry:
    long: str
    short: str
    meaning: str
    tone: str = ""

    def name(self, spelt: bool) -> str:
        return self.long if spelt or self.long == self.short else f"{self.short} ({self.long})"


@dataclass(frozen=True)
class Matrix:
    columns: tuple[tuple[Length, ...], ...]
    rows: tuple[Row, ...]

    @property
    def headings(self) -> list[str]:
        return [lengths_text(column) for column in self.columns]

    def legend(self) -> list[LegendEntry]:
        """The marks in use."""
        marks = {cell.mark for row in self.rows for cell in row.cells if cell}
        words, flags = {mark.word for mark in marks}, {flag for mark in marks for flag in mark.flags}
        return [
            *(LegendEntry(word, *entry, Mark(word).tone) for word, entry in _WORDS.items() if word in words),
            *(LegendEntry(flag, flag, meaning) for flag, meaning in _FLAGS.items() if flag in flags),
        ]

    @property
    def has_gaps(self) -> bool:
        return any(cell is None for row in self.rows for cell in row.cells)

    def fitted(self, room: int, gutter: int) -> tuple[bool, list[dict[int, int]]]:
        """Whether marks can be spelt out in `room` characters, and each table's columns with their widths.

        Marks shrink to letters first; columns that still do not fit go to further tables.
        """
        spelt = sum(self._widths(True, gutter)) <= room
        tables: list[dict[int, int]] = [{}]
        for column, width in enumerate(self._widths(spelt, gutter)):
            if tables[-1] and sum(tables[-1].values()) + width > room:
                tables.append({})
            tables[-1][column] = width
        return spelt, tables

    def _widths(self, spelt: bool, gutter: int) -> list[int]:
        widths = []
        for k, heading in enumerate(self.headings):
            marks = [cell.mark.long if spelt else cell.mark.short for row in self.rows if (cell := row.cells[k])]
            widths.append(gutter + max(map(len, [*heading.split(), *marks])))
        return widths


def matrix_of(outcomes: list[Outcome]) -> Matrix:
    results = [{result.n: result for result in outcome.results} for outcome in outcomes]
    marks = [{result.n: mark_of(outcome.claim, result) for result in outcome.results} for outcome in outcomes]
    lengths = ordered(n for row in results for n in row)
    columns = tuple(
        tuple(column) for _, column in groupby(lengths, key=lambda n: (n == "all", [row.get(n) for row in marks]))
    )
    rows = (
        Row(outcome, tuple(Cell(mark[c[0]], tuple(at[n] for n in c)) if c[0] in at else None for c in columns))
        for outcome, at, mark in zip(outcomes, results, marks, strict=True)
    )
    return Matrix(columns, tuple(rows))
