"""Take a directory for a run, and write to it without harming what else is there."""

import json
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import asdict, replace
from pathlib import Path

from smtcheck.encoders import ENCODING
from smtcheck.errors import EvidenceError, InputError
from smtcheck.jobs.files import TEMPORARY_PREFIX, write_whole
from smtcheck.jobs.journal import Journal
from smtcheck.jobs.plan import Plan, lengths_by_claim
from smtcheck.jobs.stored import EVIDENCE, JOURNAL, MANIFEST, REPORT, RESULTS, SPEC, Manifest, read_manifest
from smtcheck.results import FORMAT
from smtcheck.spec.loader import spec_digest
from smtcheck.spec.model import Source, Spec

RUNS = Path("smtcheck-runs")


def fresh_directory(spec: Spec) -> Path:
    """Make `smtcheck-runs/<spec>-<number>`, numbered after the last."""
    stem = re.sub(r"[^\w.-]+", "-", spec.name)[:60].strip(".-") or "spec"
    with writing(RUNS):
        RUNS.mkdir(exist_ok=True)
        taken = (re.fullmatch(rf"{re.escape(stem)}-([0-9]+)", path.name) for path in RUNS.iterdir())
        number = max((int(found[1]) for found in taken if found), default=0)
        while True:
            number += 1
            with suppress(FileExistsError):
                (RUNS / f"{stem}-{number}").mkdir()
                return RUNS / f"{stem}-{number}"


@contextmanager
def writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        kept = "; finished results are kept, so the same --out resumes the run" if _has_journal(folder) else ""
        raise InputError(f"cannot write to {folder}: {error.strerror or error}{kept}") from None


@contextmanager
def occupied(folder: Path, spec: Spec, questions: Plan) -> Iterator[Journal]:
    """Lock `folder` and store the spec and the plan in it."""
    with writing(folder):
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{folder} is not a directory")
        folder.mkdir(parents=True, exist_ok=True)
        _refuse_foreign_files(folder)
        journal = Journal(folder / JOURNAL)
    with closing(journal):
        try:
            with writing(folder):
                _sweep(folder)
                _store_plan(folder, spec, questions)
            yield journal
        finally:
            _sweep(folder)


def _has_journal(folder: Path) -> bool:
    try:
        return (folder / JOURNAL).stat().st_size > 0
    except OSError:
        return False


def _refuse_foreign_files(folder: Path) -> None:
    # The manifest is written first and looked for last, so a run that is starting is never taken for a stranger.
    present = [name for name in (RESULTS, SPEC, REPORT, EVIDENCE) if os.path.lexists(folder / name)]
    present += [JOURNAL] if _has_journal(folder) else []
    if os.path.lexists(folder / MANIFEST):
        try:
            read_manifest(folder)
        except EvidenceError as cause:
            raise InputError(f"{folder} cannot be resumed ({cause}): choose another --out") from None
    elif present:
        names = ", ".join(present)
        raise InputError(
            f"{folder} is not a run directory, and a run would overwrite its {names}: choose another --out"
        )


def _store_plan(folder: Path, spec: Spec, questions: Plan) -> None:
    source, *extended = spec.sources
    planned, skipped = lengths_by_claim(questions), questions.skipped_lengths()
    manifest = Manifest(
        FORMAT, source.name, extended, spec_digest(spec), planned, ENCODING, dict(spec.overrides), skipped
    )
    manifest_bytes = f"{json.dumps(asdict(manifest))}\n".encode()
    spec_is_stored = _holds(folder / SPEC, source.text.encode())
    if not spec_is_stored and (folder / SPEC).exists():
        _refuse_edited_spec(folder, spec)
        (folder / SPEC).unlink()
    # The last run's summaries must not pass for this one's. Its results live on in the journal.
    (folder / REPORT).unlink(missing_ok=True)
    if not _holds(folder / MANIFEST, manifest_bytes):
        (folder / RESULTS).unlink(missing_ok=True)
        write_whole(folder / MANIFEST, manifest_bytes)
    if not spec_is_stored:
        write_whole(folder / SPEC, source.text.encode())
    (folder / EVIDENCE).mkdir(exist_ok=True)


def _refuse_edited_spec(folder: Path, spec: Spec) -> None:
    """Someone may have worked on the stored copy, and theirs may be the only one."""
    previous = read_manifest(folder)
    stored = Source(previous.spec_file, (folder / SPEC).read_bytes().decode(errors="replace"))
    as_stored = replace(spec, sources=(stored, *previous.extends), overrides=tuple(previous.overrides.items()))
    if spec_digest(as_stored) != previous.sha256:
        raise InputError(f"{folder / SPEC} has been edited, and a run would overwrite it: move it away first")


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.read_bytes() == content


def _sweep(folder: Path) -> None:
    """Remove what killed workers and killed runs left half-written."""
    for path in [*folder.glob(f"{TEMPORARY_PREFIX}*"), *(folder / EVIDENCE).rglob(".tmp-*")]:
        with suppress(OSError):
            if path.is_dir() and not path.is_symlink():
                shutil.rmtree(path)
            else:
                path.unlink()
