"""Certificates by inductive invariant.

{"kind": "invariant", "file": F} names a JSON file with the machine's `shape`, the `forbidden` patterns, the `excluded`
profiles and three `proofs`. The proofs show that every run ends with an excluded profile, whatever its length. The
rules show that, at the lengths claimed, words of one code have no such profile. If the file says that they do so `from`
some length on, then that is checked instead, once for all the later lengths.

For three words or more the file may have a `table` too. The machine is then that for two words, and the proofs show
that a run ends with an excluded profile unless the table accepts it. `encoders/automaton/tables.py` has the rest.
"""

import hashlib
import json
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from smtcheck.algebra.definedness import doubt_about_values
from smtcheck.algebra.facts import Facts, Profile
from smtcheck.algebra.lengths import Lengths
from smtcheck.encoders.automaton.obligations import Exclusions, admits_a_survivor, fails_at_the_start, is_not_preserved
from smtcheck.encoders.automaton.system import Shape, System
from smtcheck.encoders.automaton.tables import Column, Table, accepted_crowd, rejected_by
from smtcheck.errors import EvidenceError, OutOfReachError
from smtcheck.kernel.automaton import system_of
from smtcheck.kernel.refutation import Checked, check_refutation, open_inside
from smtcheck.kernel.rules import excludes
from smtcheck.spec import limits
from smtcheck.spec.model import ListBound, Statement

_LARGEST_CAP = 255


class Invariant(NamedTuple):
    shape: Shape
    system: System  # with a table, it reads two of the shape's words
    excluded: Exclusions
    table: Table | None
    forbidden: list[list[int]]
    proofs: list[str]
    start: int | None


@dataclass(frozen=True)
class _Closure:
    """What the proofs establish, and a hash of the files as they were then."""

    shape: Shape
    start: int | None
    excluded: frozenset[tuple[Facts, Profile]]
    checked: Checked
    digest: bytes


_accepted: dict[tuple[Statement, str], _Closure] = {}


def check_invariant(statement: Statement, lengths: Lengths, name: object, folder: Path) -> Checked:
    """Raise `EvidenceError` unless the file shows that the statement holds at all these lengths."""
    if not isinstance(name, str) or not name.isprintable():
        raise EvidenceError("the certificate names no invariant")
    closure = _accepted.get((statement, name))
    if closure is None or closure.digest != _digest(folder, closure.checked.files):
        closure = _accepted[statement, name] = _check_closure(statement, name, folder)
    if closure.start is not None and closure.start <= lengths.least:
        lengths = Lengths(closure.start, onwards=True)
    if lengths.least < closure.shape.shortest:
        raise EvidenceError(f"{name} covers only the lengths from {closure.shape.shortest}")
    if closure.shape.length is not None and lengths != Lengths(closure.shape.length, onwards=False):
        raise EvidenceError(f"{name} covers only the length {closure.shape.length}")
    if doubt := doubt_about_values(statement, lengths):
        raise EvidenceError(doubt)
    if left := _not_excluded(closure.excluded, lengths):
        where = f"n {'>=' if lengths.onwards else '='} {lengths.least}"
        raise EvidenceError(f"{name}: the rules do not exclude {left[0]} for {where}")
    return closure.checked


@lru_cache(maxsize=256)
def _not_excluded(claims: frozenset[tuple[Facts, Profile]], lengths: Lengths) -> list[Profile]:
    return [profile for facts, profile in claims if not excludes(facts, profile, lengths)]


def read_invariant(statement: Statement, name: str, folder: Path) -> Invariant:
    """What a file says, with the automaton rebuilt from the statement. None of its proofs is checked yet."""
    try:
        document = json.loads(_read(folder, name))
        shape, proofs = Shape(**document["shape"]), [document["proofs"][key] for key in ("start", "step", "end")]
        implied = tuple((number, rule) for number, rule in shape.implied)
        shape = replace(shape, omitted=tuple(shape.omitted), implied=implied, details=tuple(shape.details))
        forbidden = [list(pattern) for pattern in document["forbidden"]]
        excluded = tuple(tuple(Profile(*profile) for profile in profiles) for profiles in document["excluded"])
        table = _table(document["table"]) if "table" in document else None
        start = document.get("from")
    except (ValueError, TypeError, KeyError, RecursionError):
        raise EvidenceError(f"{name} is not an invariant") from None
    numbers = [k for profiles in excluded for profile in profiles for k in profile if k is not None]
    if not _integers(numbers) or not _is_valid(shape, statement):
        raise EvidenceError(f"{name} has an invalid shape or profile")
    if start is not None and not _integers([start]):
        raise EvidenceError(f"{name} has an invalid first length")
    # All the words of a counterexample must pass through the same channels, and be no fewer than the crowd.
    if table and not (isinstance(statement, ListBound) and not statement.detects and shape.words <= statement.size + 1):
        raise EvidenceError(f"{name} has a table, which cannot serve this claim")
    try:
        system = system_of(statement, replace(shape, words=2) if table else shape)
    except OutOfReachError as cause:
        raise EvidenceError(f"the automaton cannot be rebuilt: {cause}") from None
    if len(excluded) != len(system.monitors):
        raise EvidenceError(f"{name} is for an automaton with other checks")
    if any(p.peak is not None and not 0 <= p.peak < shape.cap for profiles in excluded for p in profiles):
        raise EvidenceError(f"{name} has a peak that the automaton cannot observe")
    return Invariant(shape, system, excluded, table, forbidden, proofs, start)


def _table(entry: dict[str, Any]) -> Table:
    moves: list[dict[Column, int]] = [{(shared, a, b): to for shared, a, b, to in row} for row in entry["moves"]]
    rows = [0, *entry["accepting"], *(target for row in moves for target in row.values())]
    numbers = [number for row in moves for column in row for number in column]
    if not _integers(rows + numbers) or min(rows + numbers) < 0 or max(rows) >= len(moves):
        raise ValueError
    return Table(moves, frozenset(entry["accepting"]))


def _check_closure(statement: Statement, name: str, folder: Path) -> _Closure:
    shape, system, excluded, table, forbidden, proofs, start = read_invariant(statement, name, folder)
    if table:
        try:
            system = rejected_by(table, system)
            if accepted_crowd(table, shape.words, statement.code.alphabet) is not None:
                raise EvidenceError(f"{name}: its table accepts all the pairs among some {shape.words} words")
        except OutOfReachError as cause:
            raise EvidenceError(f"{name}: {cause}") from None
    literals = [literal for pattern in forbidden for literal in pattern]
    if not _integers(literals) or not all(0 < abs(literal) <= len(system.machine.next) for literal in literals):
        raise EvidenceError(f"{name} mentions a register that the automaton lacks")

    checked = Checked((name,))
    checked += check_refutation(fails_at_the_start(system, forbidden), folder, proofs[0])
    checked += check_refutation(is_not_preserved(system, forbidden), folder, proofs[1])
    checked += check_refutation(admits_a_survivor(system, forbidden, excluded), folder, proofs[2])
    pairs = zip(system.monitors, excluded, strict=True)
    claims = frozenset((monitor.facts, profile) for monitor, profiles in pairs for profile in profiles)
    return _Closure(shape, start, claims, checked, _digest(folder, checked.files))


def _is_valid(shape: Shape, statement: Statement) -> bool:
    length = limits.MIN_LENGTH if shape.length is None else shape.length
    return (
        _integers([shape.cap, shape.shortest, shape.words, shape.reads, length, *shape.omitted])
        and all(type(number) is int and type(rule) is str for number, rule in shape.implied)
        and all(type(detail) is str for detail in shape.details)
        and type(shape.windows) is type(shape.first_only) is bool
        and 1 <= shape.cap <= _LARGEST_CAP
        and shape.words >= (2 if isinstance(statement, ListBound) else 0)
        and shape.reads >= 0
        and shape.shortest >= limits.MIN_LENGTH
        and limits.MIN_LENGTH <= length <= limits.CHECK_LENGTH
    )


def _integers(values: list[Any]) -> bool:
    return all(type(value) is int for value in values)


def _read(folder: Path, name: str) -> bytes:
    try:
        with open_inside(folder, name) as file:
            return file.read()
    except OSError as error:
        raise EvidenceError(f"cannot read {name}: {error.strerror}") from None


def _digest(folder: Path, names: tuple[str, ...]) -> bytes:
    return b"".join(hashlib.sha256(_read(folder, name)).digest() for name in names)
