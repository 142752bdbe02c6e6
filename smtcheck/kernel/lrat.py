"""Check an LRAT proof by reverse unit propagation."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path
from typing import BinaryIO

from smtcheck.errors import EvidenceError


@dataclass(frozen=True)
class ProofSize:
    variables: int
    clauses: int
    proof_bytes: int


def check_proof(cnf: Path, proof: Path) -> ProofSize:
    """Raise EvidenceError unless the proof refutes the formula."""
    try:
        with cnf.open("rb") as formula, proof.open("rb") as steps:
            return check_streams(formula, steps, str(cnf), str(proof))
    except OSError as error:
        raise EvidenceError(f"{error.filename}: {error.strerror}") from None


def check_streams(formula: BinaryIO, proof: BinaryIO, formula_name: str, proof_name: str) -> ProofSize:
    data = proof.read()
    try:
        header, *lines = (line.split() for line in formula if not line.startswith(b"c"))
        clauses = {number: list(map(int, line[:-1])) for number, line in enumerate(lines, 1)}
        numbers = _binary(data) if data[:1] in (b"a", b"d") else (0.5 if w == b"d" else int(w) for w in data.split())
        for first in numbers:
            name = next(numbers) if data[:1] == b"a" else first
            literals = list(takewhile(bool, numbers)) if name else []
            if (first == 50 and data[:1] == b"a") or 0.5 in literals:
                continue
            true = {-literal for literal in literals}
            for hint in list(takewhile(bool, numbers)):
                free = [literal for literal in clauses[int(hint)] if -literal not in true]
                if not free:
                    break
                (unit,) = set(free)
                true.add(unit)
            else:
                raise ValueError("no conflict")
            if not literals:
                return ProofSize(int(header[2]), len(lines), len(data))
            clauses[int(name)] = list(map(int, literals))
    except (ValueError, KeyError, StopIteration) as error:
        raise EvidenceError(f"{proof_name} does not refute {formula_name}: {error!r}") from None
    raise EvidenceError(f"{proof_name} never derives the empty clause")


def _binary(data: bytes) -> Iterator[float]:
    value = shift = 0
    for byte in data:
        value |= (byte & 127) << shift
        shift += 7
        if byte < 128:
            yield -(value >> 1) if value & 1 else value >> 1
            value = shift = 0
