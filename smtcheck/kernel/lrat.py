"""Check that an LRAT proof, text or binary, refutes a DIMACS formula.

Both files are streamed in blocks: lrat_numbers.py turns a block into integers, and lrat_steps.py holds the rules.
Memory follows the live clauses and the longest step. The whole proof must be valid, even past the empty clause.
"""

import re
from array import array
from dataclasses import dataclass
from io import SEEK_END
from pathlib import Path
from typing import BinaryIO

from smtcheck.errors import EvidenceError
from smtcheck.kernel import lrat_steps as steps
from smtcheck.kernel.lrat_compiled import Routines, expect, routines_for
from smtcheck.kernel.lrat_numbers import LARGEST, Integers

BLOCK_BYTES = 1 << 20
FIRST_CAPACITY = 1 << 12

_HEADER = re.compile(rb"\s*p\s+cnf\s+(\d{1,19})\s+(\d{1,19})\s*")
_REASONS = {
    steps.BAD_VARIABLE: "literal {culprit} is beyond the variables that the header declares",
    steps.BAD_ID: "clause ids start at 1",
    steps.ID_IN_USE: "a live clause already has this id",
    steps.UNKNOWN_HINT: "hint {culprit} names a clause that was deleted or never added",
    steps.NOT_UNIT: "hint {culprit} is not a unit: two of its literals are not false",
    steps.NO_CONFLICT: "its hints end without a conflict",
    steps.OPEN_CANDIDATE: "it is not RAT: no conflict is shown for its resolvent with clause {culprit}",
}
_SHAPES = {
    steps.DIMACS: "a clause is literals and then 0",
    steps.TEXT: "a step is `ID LITERALS 0 HINTS 0` or `ID d IDS 0`",
    steps.BINARY: "a binary step is `a ID LITERALS 0 HINTS 0` or `d IDS 0`",
}


@dataclass(frozen=True)
class ProofSize:
    variables: int
    clauses: int
    proof_bytes: int


def check_proof(cnf: Path, proof: Path) -> ProofSize:
    """Raise EvidenceError, naming the place and the cause, unless the proof refutes the formula."""
    try:
        with cnf.open("rb") as formula_file, proof.open("rb") as proof_file:
            return check_streams(formula_file, proof_file, str(cnf), str(proof))
    except OSError as error:
        raise EvidenceError(f"cannot read {error.filename or 'the evidence'}: {error.strerror}") from None


def check_streams(formula: BinaryIO, proof: BinaryIO, formula_name: str, proof_name: str) -> ProofSize:
    """`check_proof` on open files, which need not be seekable. The names are for messages."""
    expect(_size_left(formula) + _size_left(proof))
    variables, clauses, header_lines = _read_header(formula, formula_name)
    checker = _Checker()
    checker.read(_Source(formula, formula_name, steps.DIMACS, line=header_lines + 1), variables)
    found = checker.store.counters[steps.ORIGINALS]
    if found != clauses:
        raise EvidenceError(f"{formula_name}: the header declares {clauses} clauses, but there are {found}")

    # A binary step opens with one of these letters, and a text step with its id.
    first = proof.read(1)
    source = _Source(proof, proof_name, steps.BINARY if first in (b"a", b"d") else steps.TEXT, block=first)
    checker.read(source, LARGEST)
    if not checker.store.counters[steps.REFUTED]:
        raise EvidenceError(f"{proof_name}: the proof ends without deriving the empty clause")
    return ProofSize(variables, clauses, len(first) + source.bytes_read)


def _size_left(file: BinaryIO) -> int:
    if not file.seekable():
        return 0
    here, end = file.tell(), file.seek(0, SEEK_END)
    return end - file.seek(here)


def _read_header(formula: BinaryIO, name: str) -> tuple[int, int, int]:
    for number, line in enumerate(formula, 1):
        if line.lstrip()[:1] in (b"", b"c"):
            continue
        header = _HEADER.fullmatch(line)
        if not header or max(int(header[1]), int(header[2])) > LARGEST:
            raise EvidenceError(f"{name}, line {number}: expected `p cnf VARIABLES CLAUSES`, found {_quoted(line)}")
        return int(header[1]), int(header[2]), number
    raise EvidenceError(f"{name}: there is no header `p cnf VARIABLES CLAUSES`")


def _quoted(text: bytes) -> str:
    return repr(text.strip()[:30]).removeprefix("b")


@dataclass
class _Source:
    """The part of a file that is read but not yet checked, and where in the file it begins."""

    file: BinaryIO
    name: str
    syntax: int
    block: bytes = b""
    line: int = 1
    offset: int = 0
    bytes_read: int = 0

    def read_more(self) -> int:
        # The block doubles while one step fills it, so that a long step is not scanned over and over.
        more = self.file.read(max(BLOCK_BYTES, len(self.block)))
        self.bytes_read += len(more)
        self.block += more if more or self.syntax == steps.BINARY else b"\n"
        return len(more)

    def drop(self, size: int) -> None:
        if self.syntax != steps.BINARY:
            self.line += self.block.count(b"\n", 0, size)
        self.offset += size
        self.block = self.block[size:]

    def rejection(self, at: int, reason: str) -> EvidenceError:
        line = self.line + self.block.count(b"\n", 0, at)
        place = f"byte {self.offset + at}" if self.syntax == steps.BINARY else f"line {line}"
        return EvidenceError(f"{self.name}, {place}: {reason}")


class _Checker:
    """Feeds files to the rules, and does the allocation that they leave to their caller."""

    def __init__(self) -> None:
        clauses, variables = _zeros(FIRST_CAPACITY), _zeros(FIRST_CAPACITY)
        clauses[0] = variables[0] = steps.HEADER
        true, latest, earlier = _zeros(FIRST_CAPACITY // 2), _zeros(FIRST_CAPACITY // 2), _zeros(FIRST_CAPACITY)
        self.store = steps.Store(
            clauses, _heads(clauses), variables, _heads(variables), true, latest, earlier, _zeros(4)
        )

    def read(self, source: _Source, largest_variable: int) -> None:
        numbers, places = _zeros(1), _zeros(1)
        while True:
            size = source.read_more()
            routines = routines_for(size)
            _grow(numbers, len(source.block))
            _grow(places, len(source.block))
            scan = routines.scan_binary if source.syntax == steps.BINARY else routines.scan_text
            count, stop, unreadable = scan(source.block, numbers, places)

            status, at, name, culprit = routines.replay(self.store, source.syntax, largest_variable, numbers, 0, count)
            while status == steps.FULL:
                self._make_room(routines, culprit)
                status, at, name, culprit = routines.replay(
                    self.store, source.syntax, largest_variable, numbers, at, count
                )
            if status == steps.MALFORMED:
                raise source.rejection(places[at], f"malformed: {_SHAPES[source.syntax]}")
            if status != steps.OK:
                raise source.rejection(places[at], f"clause {name}: {_REASONS[status].format(culprit=culprit)}")
            if unreadable:
                found = source.block[stop : stop + 30]
                shown = found[:10].hex(" ") if source.syntax == steps.BINARY else _quoted(found.split()[0])
                raise source.rejection(stop, f"expected a number of magnitude below 2^62, found {shown}")

            source.drop(places[at] if at < count else stop)
            if size == 0:
                if source.block:
                    raise source.rejection(0, f"the file is cut short: {_SHAPES[source.syntax]}")
                return

    def _make_room(self, routines: Routines, size: int) -> None:
        """Room for a clause of `size` literals, all on new variables, and as much again to spread the cost."""
        clauses, clause_heads, variables, variable_heads, true, latest, earlier, counters = self.store
        if clauses[0] + steps.HEADER + size > len(clauses):
            routines.compact(clauses, _heads(clauses))
            _grow(clauses, max(2 * (clauses[0] + steps.HEADER + size), len(latest)))
            _grow(earlier, len(clauses))
            # The clauses have moved, so the literals' lists start afresh.
            latest, counters[steps.LISTED] = _zeros(len(latest)), 0
            clause_heads = _heads(clauses)
            routines.compact(clauses, clause_heads)
        if variables[0] + steps.HEADER * size > len(variables):
            _grow(variables, 2 * (variables[0] + steps.HEADER * size))
            _grow(true, len(variables) // 2)
            _grow(latest, len(variables) // 2)
            variable_heads = _heads(variables)
            routines.compact(variables, variable_heads)
        self.store = self.store._replace(clause_heads=clause_heads, variable_heads=variable_heads, latest=latest)


def _zeros(length: int) -> Integers:
    return array("q", [0]) * length


def _grow(integers: Integers, length: int) -> None:
    if length > len(integers):
        integers.extend(_zeros(length - len(integers)))


def _heads(records: Integers) -> Integers:
    # An odd count spreads keys that step by a power of two.
    return _zeros(len(records) // steps.HEADER | 1)
