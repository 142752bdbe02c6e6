"""Stored evidence that one particular formula has no model."""

import hashlib
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path, PurePosixPath
from typing import BinaryIO

from smtcheck.encoders.dimacs import Cnf
from smtcheck.errors import EvidenceError
from smtcheck.kernel.lrat import ProofSize, check_streams

# Many results rest on one proof. The keys are hashes of content, so an edited file is checked afresh.
_accepted: dict[tuple[bytes, bytes], ProofSize] = {}


@dataclass(frozen=True)
class Checked:
    """The files that the kernel has accepted, and their total size."""

    files: tuple[str, ...] = ()
    variables: int = 0
    clauses: int = 0
    proof_bytes: int = 0

    def __add__(self, other: "Checked") -> "Checked":
        return Checked(
            tuple(dict.fromkeys(self.files + other.files)),
            self.variables + other.variables,
            self.clauses + other.clauses,
            self.proof_bytes + other.proof_bytes,
        )


def check_refutation(cnf: Cnf, folder: Path, stem: str) -> Checked:
    """Raise EvidenceError unless `stem`.cnf under the folder is this very formula and `stem`.lrat refutes it."""
    if not isinstance(stem, str) or not stem.isprintable():
        raise EvidenceError(f"{stem!r} is not the name of a proof")
    formula_name, proof_name = f"{stem}.cnf", f"{stem}.lrat"
    text = cnf.dimacs()
    try:
        with open_inside(folder, formula_name) as stored:
            if stored.read(len(text) + 1) != text:
                raise EvidenceError(f"{formula_name} is not the formula that the claim gives")
        with open_inside(folder, proof_name) as proof:
            key = hashlib.sha256(text).digest(), _digest(proof)
            if key not in _accepted:
                proof.seek(0)
                _accepted[key] = check_streams(BytesIO(text), proof, formula_name, proof_name)
    except OSError as error:
        raise EvidenceError(f"{stem}: cannot read the evidence: {error.strerror}") from None
    size = _accepted[key]
    return Checked((formula_name, proof_name), size.variables, size.clauses, size.proof_bytes)


def _digest(file: BinaryIO) -> bytes:
    digest = hashlib.sha256()
    while block := file.read(1 << 20):
        digest.update(block)
    return digest.digest()


def open_inside(folder: Path, name: str) -> BinaryIO:
    path = folder / name
    if PurePosixPath(name).is_absolute() or ".." in PurePosixPath(name).parts:
        raise EvidenceError(f"{name} is outside the run directory")
    if not path.is_file():
        raise EvidenceError(f"{name} is missing")
    if not path.resolve().is_relative_to(folder.resolve()):
        raise EvidenceError(f"{name} is a link to outside the run directory")
    return path.open("rb")
