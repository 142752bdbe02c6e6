"""The layout of a run directory, and reading one back."""

from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from smtcheck.codes.membership import is_defined_for
from smtcheck.errors import EvidenceError, InputError
from smtcheck.jobs.schema import parse_json, read_result, require
from smtcheck.results import FORMAT, Result, Run
from smtcheck.spec import limits
from smtcheck.spec.extending.ancestry import require_ancestry
from smtcheck.spec.loader import spec_digest, spec_from_sources
from smtcheck.spec.model import Length, Source, Spec

MANIFEST = "smtcheck-run.json"
JOURNAL = "smtcheck-journal.jsonl"
RESULTS = "results.json"
SPEC = "spec.toml"
REPORT = "report.md"
EVIDENCE = "evidence"


@dataclass(frozen=True)
class Manifest:
    """What was asked. It marks the directory as a run's."""

    format: int
    spec_file: str  # the original name of spec.toml
    extends: list[Source]
    sha256: str
    plan: dict[str, list[Length]]
    encoding: int = 1
    overrides: dict[str, str] = field(default_factory=dict)
    skipped: dict[str, list[int]] = field(default_factory=dict)


@dataclass(frozen=True)
class _SpecSummary:
    sha256: str


@dataclass(frozen=True)
class _Results:
    format: int
    spec: _SpecSummary
    versions: dict[str, str]
    results: list[Any]


def read_manifest(folder: Path) -> Manifest:
    if not (folder / MANIFEST).is_file():
        cause = f"it has no {MANIFEST}" if folder.is_dir() else "there is no such directory"
        raise InputError(f"{folder} is not a run directory: {cause}")
    data = _document(folder, MANIFEST, Manifest)
    data["extends"] = [Source(source["name"], source["text"]) for source in data["extends"]]
    return Manifest(**{key.name: data[key.name] for key in fields(Manifest) if key.name in data})


def read_run(folder: Path) -> Run:
    """Raises `InputError` for what is no run directory, and `EvidenceError` for one that has been damaged."""
    manifest = read_manifest(folder)
    document = _document(folder, RESULTS, _Results)
    spec = _stored_spec(folder, manifest)
    if document["spec"]["sha256"] != manifest.sha256:
        raise EvidenceError(f"{RESULTS} is about another spec than {SPEC}")
    for key in ("overrides", "skipped"):
        if document.get(key, {}) != getattr(manifest, key):
            raise EvidenceError(f"{RESULTS} and {MANIFEST} differ in `{key}`")
    results = tuple(read_result(row, f"{RESULTS}: results[{at}]") for at, row in enumerate(document["results"]))
    _require_plan(results, spec, manifest)
    _require_skipped(spec, manifest)
    return Run(spec, results, manifest.sha256, document["versions"], str(folder), manifest.skipped)


def _read(folder: Path, name: str) -> bytes:
    if not (folder / name).is_file():
        raise EvidenceError(f"{name} is missing")
    try:
        return (folder / name).read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {folder / name}: {error.strerror}") from None


def _document(folder: Path, name: str, shape: type) -> Any:
    data = parse_json(_read(folder, name), name)
    found = data.get("format") if isinstance(data, dict) else None
    if type(found) is int and found > FORMAT:
        raise InputError(f"{folder / name} has format {found}, and this smtcheck reads up to {FORMAT}: upgrade it")
    require(data, shape, name)
    if found != FORMAT:
        raise EvidenceError(f"{name} has no known format")
    return data


def _stored_spec(folder: Path, manifest: Manifest) -> Spec:
    try:
        sources = [Source(manifest.spec_file, _read(folder, SPEC).decode()), *manifest.extends]
        spec = spec_from_sources(sources, tuple(manifest.overrides.items()))
        digest = spec_digest(spec)
    except (InputError, UnicodeError) as cause:
        raise EvidenceError(f"the stored spec does not load: {cause}") from None
    if digest != manifest.sha256:
        raise EvidenceError("the stored spec has changed since the run: its hash differs")
    try:
        return replace(spec, warnings=(*spec.warnings, *require_ancestry(spec)))
    except InputError as cause:
        raise EvidenceError(f"the stored spec is not stored with what it extends: {cause}") from None


def _require_skipped(spec: Spec, manifest: Manifest) -> None:
    """A result that is unwelcome cannot be passed off as skipped."""
    if unknown := manifest.skipped.keys() - {claim.id for claim in spec.claims}:
        raise EvidenceError(f"{MANIFEST} names the claim {min(unknown)!r}, which the spec does not have")
    for n in {n for lengths in manifest.skipped.values() for n in lengths}:
        if not limits.MIN_LENGTH <= n <= limits.CHECK_LENGTH or is_defined_for(spec.code, n):
            raise EvidenceError(f"{MANIFEST} says that n = {n} was skipped, and `defined_for` does not rule it out")


def _require_plan(results: tuple[Result, ...], spec: Spec, manifest: Manifest) -> None:
    """Exactly one result for each planned claim and length."""
    if not results:
        raise EvidenceError(f"{RESULTS} holds no results")
    claims = {claim.id for claim in spec.claims}
    planned = {(claim, n) for claim, lengths in manifest.plan.items() for n in lengths}
    seen = set()
    for result in results:
        cell = f"{result.claim!r} at n = {result.n}"
        if result.claim not in claims:
            raise EvidenceError(f"{RESULTS} names the claim {result.claim!r}, which the spec does not have")
        if result.n != "all" and not limits.MIN_LENGTH <= result.n <= limits.CHECK_LENGTH:
            raise EvidenceError(f"{RESULTS} has {cell}, which is outside the limits")
        if result.n != "all" and not is_defined_for(spec.code, result.n):
            raise EvidenceError(f"{RESULTS} has {cell}, for which the code is not defined")
        if (result.claim, result.n) in seen:
            raise EvidenceError(f"{RESULTS} has {cell} twice")
        if (result.claim, result.n) not in planned:
            raise EvidenceError(f"{RESULTS} has {cell}, which the run did not plan")
        seen.add((result.claim, result.n))
    if missing := planned - seen:
        claim, n = min(missing, key=str)
        raise EvidenceError(f"{RESULTS} lacks {len(missing)} of the planned results, such as {claim!r} at n = {n}")
