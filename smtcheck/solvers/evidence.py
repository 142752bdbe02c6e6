"""Evidence files are named by their content, and get that name only once they are whole."""

import hashlib
import os
import uuid
from pathlib import Path


def draft_path(directory: Path) -> Path:
    return directory / f".tmp-{os.getpid()}-{uuid.uuid4().hex}"


def store(folder: Path, content: bytes, suffix: str) -> str:
    """Write the content under `folder/evidence`, and return its name relative to `folder`, less the suffix."""
    stem = f"evidence/{hashlib.sha256(content).hexdigest()[:24]}"
    draft = draft_path(folder / "evidence")
    try:
        draft.write_bytes(content)
        draft.replace(folder / f"{stem}{suffix}")
    finally:
        draft.unlink(missing_ok=True)
    return stem
