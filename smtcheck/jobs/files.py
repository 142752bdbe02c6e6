"""Whole-or-nothing writes, and the names and hashes of evidence files."""

import hashlib
import os
import re
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import TypeAlias

TEMPORARY_PREFIX = ".tmp-smtcheck-"
Digests: TypeAlias = dict[str, str]  # file name to SHA-256


def temporary_in(folder: Path) -> Path:
    return folder / f"{TEMPORARY_PREFIX}{os.urandom(8).hex()}"


def write_whole(path: Path, chunks: bytes | Iterable[bytes]) -> None:
    """Afterwards `path` holds either all of the new content or what it held before."""
    temporary = temporary_in(path.parent)
    try:
        with temporary.open("xb") as file:
            file.writelines([chunks] if isinstance(chunks, bytes) else chunks)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(path)
    finally:
        with suppress(OSError):
            temporary.unlink()


def is_evidence_name(name: object) -> bool:
    """A plain relative path under evidence/, with no way out of it."""
    return isinstance(name, str) and re.fullmatch(r"evidence(/\w[\w.+-]{0,200}){1,4}", name, re.ASCII) is not None


def file_digests(folder: Path, names: Iterable[str]) -> Digests:
    return {name: file_digest(folder / name) for name in names}


def file_digest(path: Path) -> str:
    status = path.stat()
    return _digest(path, (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns))


@lru_cache(maxsize=4096)  # hundreds of results may share one proof
def _digest(path: Path, _stamp: tuple[int, ...]) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
