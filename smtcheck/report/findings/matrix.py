"""The table of claim by n. Adjacent lengths share a column when every claim has the same mark at both."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from statistics import mode

from smtcheck.report.findings.outcomes import Outcome, holds, is_by_coq, substance
from smtcheck.report.text import lengths_text, with_condition
from smtcheck.results import Result, as_expected
from smtcheck.spec import limits
from smtcheck.spec.model import Claim

_NARROW = 8  # columns
_STAR = "*"  # after a heading that would otherwise take in lengths for which the code is not defined
# word: (letter, meaning)
_WORDS = {
    "proved": ("P", "no counterexample exists"),
    "trivial": ("T", "proved, but no code has enough words to break it"),
    "vacuous": ("V", "proved, but {}"),
    "refuted": ("R", "a counterexample was found and rechecked"),
    "witnessed": ("W", "the query has an example, which was replayed"),
    "absent": ("A", "the query has no example"),
    "unknown": ("?", "undecided, which is not a pass"),
    "error": ("E", "the check itself failed, which is not a pass"),
}
_FLAGS = {
    "/c": "checked by Coq, the strongest evidence",
    "/e": "by enumeration, with no certificate",
    "/s": "on a solver's word, with no certificate",
    "/v": "its premises cannot hold even when weakened",
    "~": "whether it is trivial or vacuous is unchecked",
    "!": "not what the spec expects",
}


@dataclass(frozen=True)
class Mark:
    word: str
    flags: tuple[str, ...] = ()

    def text(self, spelt: bool = True) -> str:
        return (self.word if spelt else _WORDS[self.word][0]) + "".join(self.flags)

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
        "/c": is_by_coq(result),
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
class Table:
    headings: list[str]
    rows: tuple[Row, ...]

    def widths(self, spelt: bool) -> list[int]:
        """In characters, with headings wrapped at their commas."""
        return [
            max(
                map(
                    len,
                    [
                        *heading.replace(", ", ",\n").split("\n"),
                        *(cell.mark.text(spelt) for row in self.rows if (cell := row.cells[k])),
                    ],
                )
            )
            for k, heading in enumerate(self.headings)
        ]

    def cut(self, widths: Sequence[int], room: int) -> Iterator["Table"]:
        """Into tables whose columns fit the room. Each has only the claims that were checked at its lengths."""
        start = 0
        for end in range(1, len(widths) + 1):
            if end == len(widths) or sum(widths[start : end + 1]) > room:
                rows = (Row(row.outcome, row.cells[start:end]) for row in self.rows)
                yield Table(self.headings[start:end], tuple(row for row in rows if any(row.cells)))
                start = end


@dataclass(frozen=True)
class Matrix:
    tables: tuple[Table, ...]

    def legend(self) -> list[LegendEntry]:
        """The marks in use."""
        marks = {cell.mark for table in self.tables for row in table.rows for cell in row.cells if cell}
        words, flags = {mark.word for mark in marks}, {flag for mark in marks for flag in mark.flags}
        cells = (cell for table in self.tables for row in table.rows for cell in row.cells if cell)
        found = any(
            cell.results[0].n == "all" and not holds(cell.results[0]) and cell.results[0].decided for cell in cells
        )
        rows = [row for table in self.tables for row in table.rows]
        vacuous = [row.outcome for row in rows if any(cell and cell.mark.word == "vacuous" for cell in row.cells)]
        why = ", or ".join(dict.fromkeys(outcome.why_vacuous for outcome in vacuous))
        starred = [row.outcome.claim for row in rows if row.outcome.results[-1].n == "all"]
        condition = with_condition(starred[0].statement.code) if starred else ""
        return [
            *(
                LegendEntry(word, letter, meaning.format(why), Mark(word).tone)
                for word, (letter, meaning) in _WORDS.items()
                if word in words
            ),
            *(LegendEntry(flag, flag, meaning) for flag, meaning in _FLAGS.items() if flag in flags),
            *[LegendEntry("all", "all", "every length at once; a witness there is for one length")] * found,
            *[LegendEntry(_STAR, _STAR, f"only the lengths{condition}")] * bool(condition),
        ]

    @property
    def has_gaps(self) -> bool:
        return not all(all(row.cells) for table in self.tables for row in table.rows)

    def fitted(self, room: int, gutter: int) -> tuple[bool, list[Table]]:
        """Whether marks can be spelt out in `room` characters, and tables that fit. Words shrink to letters first."""
        spelt = all(sum(width + gutter for width in table.widths(True)) <= room for table in self.tables)
        return spelt, [part for t in self.tables for part in t.cut([w + gutter for w in t.widths(spelt)], room)]

    def narrowed(self, columns: int) -> list[Table]:
        return [part for table in self.tables for part in table.cut([1] * len(table.headings), columns)]


def matrix_of(outcomes: list[Outcome]) -> Matrix:
    """When a few claims go to greater lengths than the rest and so widen the table, they are set apart."""
    if not outcomes:
        return Matrix(())
    whole = _table(outcomes)
    usual = mode(map(_longest, outcomes))
    longer = [outcome for outcome in outcomes if _longest(outcome) > usual]
    if len(whole.headings) <= _NARROW or not longer:
        return Matrix((whole,))
    # Those that share the first one's lengths stay together, so that a stray length does not split their columns.
    groups = (
        [outcome for outcome in longer if _lengths(outcome) == _lengths(longer[0])],
        [outcome for outcome in longer if _lengths(outcome) != _lengths(longer[0])],
        [outcome for outcome in outcomes if _longest(outcome) <= usual],
    )
    return Matrix(tuple(_table(group) for group in groups if group))


def _lengths(outcome: Outcome) -> list[int]:
    return [result.n for result in outcome.results if result.n != "all"]


def _longest(outcome: Outcome) -> int:
    return max(_lengths(outcome), default=0)


def _table(outcomes: list[Outcome]) -> Table:
    """A result for "all" goes in the column of its claim's start, so that no heading says more than was shown."""
    results = [{_slot(outcome.claim, result): result for result in outcome.results} for outcome in outcomes]
    marks = [{slot: mark_of(o.claim, r) for slot, r in at.items()} for o, at in zip(outcomes, results, strict=True)]
    slots = sorted({slot for row in results for slot in row})
    alike = groupby(slots, key=lambda slot: (slot[0] and slot, [row.get(slot) for row in marks]))
    columns = [tuple(column) for _, column in alike]
    rows = (
        Row(outcome, tuple(Cell(mark[c[0]], tuple(at[slot] for slot in c)) if c[0] in at else None for c in columns))
        for outcome, at, mark in zip(outcomes, results, marks, strict=True)
    )
    is_partial = outcomes[0].claim.statement.code.defined_for is not None
    return Table([_heading(column, is_partial) for column in columns], tuple(rows))


def _slot(claim: Claim, result: Result) -> tuple[bool, int]:
    """Whether the result is for every length from some n on, and that n."""
    return (True, claim.min_length) if result.n == "all" else (False, result.n)


def _heading(column: Sequence[tuple[bool, int]], is_partial: bool) -> str:
    onwards, start = column[0]
    if not onwards:
        return lengths_text(n for _, n in column)
    return f"n ≥ {start}{_STAR * is_partial}" if is_partial or start > limits.MIN_LENGTH else "all"
