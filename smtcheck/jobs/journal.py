"""The append-only record of decided results, from which a run resumes.

A line holds a result, the hash of all that it depends on, the hashes of its evidence files, and a seal over those
three. A line cut short by a crash or a full disk fails its seal and is ignored.
"""

import fcntl
import hashlib
import json
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from smtcheck.encoders import ENCODING
from smtcheck.errors import EvidenceError, InputError
from smtcheck.jobs.answers import Answer
from smtcheck.jobs.files import Digests, file_digest, is_evidence_name
from smtcheck.jobs.plan import Question
from smtcheck.jobs.schema import read_result
from smtcheck.results import Result


def question_keys(questions: Sequence[Question], engine: str, version: str) -> dict[Question, str]:
    """A hash of everything that each answer depends on. Titles, ids and expectations are not part of it."""
    claims = {question.claim.id: question.claim for question in questions}
    meanings = {name: _hash(repr((claim.statement, claim.query, claim.min_length))) for name, claim in claims.items()}
    return {
        question: _hash([meanings[question.claim.id], question.n, engine, version, ENCODING]) for question in questions
    }


class Journal:
    """Opening it locks the run directory, until `close` or the end of the process."""

    def __init__(self, path: Path) -> None:
        self._folder = path.parent
        self._file = path.open("a+b", buffering=0)
        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            self._file.close()
            raise InputError(f"{self._folder} is in use by another run") from None

    def close(self) -> None:
        self._file.close()

    def sync(self) -> None:
        os.fsync(self._file.fileno())

    def append(self, key: str, answer: Answer) -> None:
        entry = {"key": key, "files": answer.digests, "result": answer.result.to_json()}
        line = f"{json.dumps(entry | {'seal': _hash(entry)})}\n".encode()
        while line:
            line = line[self._file.write(line) :]

    def kept(self, keys: dict[Question, str]) -> dict[Question, Result]:
        """The recorded answers to these questions whose evidence is as it was."""
        entries = self._entries()
        kept, altered = {}, set()
        for question, key in keys.items():
            if key in entries:
                damaged = self._damaged(entries[key].digests)
                altered.update(damaged)
                if not damaged:
                    kept[question] = replace(entries[key].result, claim=question.claim.id)
        # An engine may reuse a file that it finds under the right name, so a damaged one has to go.
        for name in altered.difference(name for result in kept.values() for name in result.files):
            (self._folder / name).unlink(missing_ok=True)
        return kept

    def _entries(self) -> dict[str, Answer]:
        self._file.seek(0)
        data = self._file.readall()
        whole = data.rfind(b"\n") + 1
        self._file.truncate(whole)
        entries = {}
        for line in data[:whole].splitlines():
            try:
                entry = json.loads(line)
                if entry.pop("seal") == _hash(entry) and all(map(is_evidence_name, entry["files"])):
                    entries[entry["key"]] = Answer(read_result(entry["result"], "the journal"), entry["files"])
            except (ValueError, KeyError, TypeError, AttributeError, EvidenceError):
                continue
        return entries

    def _damaged(self, digests: Digests) -> list[str]:
        return [
            name
            for name, digest in digests.items()
            if not (self._folder / name).is_file() or file_digest(self._folder / name) != digest
        ]


def _hash(value: Any) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()
