"""Find a spec's files, and read them into a `Spec`."""

import hashlib
import json
from collections.abc import Sequence as Ordered
from dataclasses import replace
from pathlib import Path

from smtcheck.errors import InputError
from smtcheck.spec import limits
from smtcheck.spec.extending.inheritance import Inheritance
from smtcheck.spec.files.document import Entry, quoted, read_document, suggestion
from smtcheck.spec.files.schema import validate
from smtcheck.spec.files.text import decode, likely_encodings, looks_like, tidy
from smtcheck.spec.model import Claim, Overrides, Source, Spec
from smtcheck.spec.overrides import applicable, as_file
from smtcheck.spec.readers.claims import is_under, read_claims
from smtcheck.spec.readers.code import latest, read_code
from smtcheck.spec.readers.errata import read_errata
from smtcheck.spec.slips import find_slips

_HERE = Path(__file__).resolve().parent
_BUNDLED = _HERE / "bundled" if (_HERE / "bundled").is_dir() else _HERE.parents[1] / "encodings"


def bundled_names() -> list[str]:
    return sorted(path.stem for path in _BUNDLED.glob("*.toml"))


def bundled_text(file_name: str) -> str | None:
    name = file_name.removesuffix(".toml")
    return bundled_spec(name).sources[0].text if name in bundled_names() else None


def bundled_spec(name: str) -> Spec:
    return load_spec(_BUNDLED / f"{name}.toml")


def load_spec(reference: str | Path, overrides: Overrides = (), only_known: bool = False) -> Spec:
    """Read a path or a bundled name. With `only_known`, overrides of names that it does not define are dropped."""
    path = _locate(str(reference), Path())
    text, guessed = decode(_read(path), path.name)
    sources, files = _with_ancestors(Source(path.name, text), guessed, path.parent, [path.resolve()])
    return _spec(sources, files, applicable(overrides, files[::-1]) if only_known else overrides)


def spec_from_text(text: str, name: str = "spec.toml", overrides: Overrides = ()) -> Spec:
    """What the text extends is sought from the working directory."""
    return _spec(*_with_ancestors(Source(name, tidy(text)), False, Path(), []), overrides)


def with_overrides(spec: Spec, overrides: Overrides) -> Spec:
    """The spec with these overrides in place of its own."""
    return replace(_spec(spec.sources, [_document(s, False) for s in spec.sources], overrides), notices=spec.notices)


def spec_from_sources(sources: Ordered[Source], overrides: Overrides = ()) -> Spec:
    """Rebuild a spec from `Spec.sources`, touching no file.

    An earlier release may have accepted what is now refused as a slip. Here it keeps its reading, with a warning.
    """
    if not 0 < len(sources) <= limits.EXTENDS_DEPTH + 1:
        raise InputError(f"a spec is made of 1 to {limits.EXTENDS_DEPTH + 1} files, not {len(sources)}")
    files = [_document(source, False) for source in sources]
    for file in files[:-1]:
        if "extends" not in file:
            raise file.error("this file extends nothing, yet another is stored with it")
    if "extends" in files[-1]:
        raise files[-1]["extends"].error("the file that this extends is not stored with it")
    return _spec(sources, files, overrides, stored=True)


def spec_digest(spec: Spec) -> str:
    texts = [source.text for source in spec.sources] + [json.dumps(spec.overrides)] * bool(spec.overrides)
    return hashlib.sha256("\0".join(texts).encode()).hexdigest()


def select_claims(spec: Spec, wanted: Ordered[str]) -> tuple[Claim, ...]:
    """The claims with these ids or under them (`lemma1` selects `lemma1.*`); all when none is named."""
    ids = [claim.id for claim in spec.claims]
    for name in wanted:
        if not any(is_under(claim_id, name) for claim_id in ids):
            known = f"; its claims are {', '.join(ids)}" if 0 < len(ids) <= 12 else ""
            close = suggestion(name, {*ids, *(claim_id.partition(".")[0] for claim_id in ids)})
            raise InputError(f"{spec.name} has no claim {quoted(name)}{close or known}")
    return tuple(claim for claim in spec.claims if not wanted or any(is_under(claim.id, name) for name in wanted))


def _with_ancestors(source: Source, guessed: bool, folder: Path, seen: list[Path]) -> tuple[list[Source], list[Entry]]:
    sources, files = [source], [_document(source, guessed)]
    while "extends" in files[-1]:
        with files[-1]["extends"].blamed():
            path = _locate(files[-1].get("extends").strip(), folder)
            if path.resolve() in seen:
                chain = " extends ".join([*(source.name for source in sources), path.name])
                alias = f'; for the bundled spec write "{path.stem}"' if path.stem in bundled_names() else ""
                raise InputError(f"the files form a cycle: {chain}{alias}")
            if len(sources) > limits.EXTENDS_DEPTH:
                raise InputError(f"files extend each other deeper than the limit of {limits.EXTENDS_DEPTH}")
            if not path.is_file():
                raise InputError(f"{path} is not an ordinary file")
            data = _read(path)
        # Messages name files, so two of one name must be told apart.
        name = f"{path.parent.name}/{path.name}" if any(path.name == known.name for known in sources) else path.name
        text, guessed = decode(data, name)
        sources.append(Source(name, text))
        files.append(_document(sources[-1], guessed))
        seen, folder = [*seen, path.resolve()], path.parent
    return sources, files


def _locate(reference: str, folder: Path) -> Path:
    path = folder / reference
    try:
        if path.exists() and not path.is_dir():
            return path
        if reference in bundled_names():
            return _BUNDLED / f"{reference}.toml"
        if reference and path.is_dir():
            raise InputError(f"{quoted(reference)} is a directory, not a spec file")
        nearby = [
            str(Path(reference).with_name(file.name)) for file in path.parent.glob("*.toml") if Path(reference).name
        ]
    except OSError as cause:
        raise InputError(f"cannot read {quoted(reference)}: {cause.strerror}") from None
    except ValueError:
        nearby = []
    close = suggestion(reference, [*nearby, *bundled_names()]) or "; `smtcheck list` names the bundled specs"
    raise InputError(f"no such file or bundled spec: {reference!r}{close}")


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(limits.FILE_BYTES + 1)
    except OSError as cause:
        raise InputError(f"cannot read {path}: {cause.strerror}") from None


def _document(source: Source, guessed: bool) -> Entry:
    if len(source.text) > limits.FILE_BYTES:
        raise InputError(f"{source.name}: the file is larger than the limit of {limits.FILE_BYTES} bytes")
    try:
        source.text.encode()
    except UnicodeEncodeError as cause:
        line = source.text.count("\n", 0, cause.start) + 1
        raise InputError(f"{source.name}:{line}: this is not valid Unicode text") from None
    document = read_document(tidy(source.text), source.name, guessed)
    validate(document)
    return document


def _spec(sources: Ordered[Source], files: list[Entry], overrides: Overrides, stored: bool = False) -> Spec:
    notices = tuple(_guess(source) for source, file in zip(sources, files, strict=True) if file.file.guessed)[::-1]
    files = files[::-1]
    files += [as_file(overrides, files)] if overrides else []
    code, channels = read_code(files)
    inheritance = Inheritance(files, code, channels, bool(overrides))
    claims, faithful = inheritance.claims(read_claims(files, code, channels)), inheritance.faithful
    spec = Spec(
        Path(sources[0].name).stem,
        latest(faithful, "title", ""),
        latest(faithful, "provenance", ""),
        code,
        channels,
        claims,
        tuple(sources),
        notices,
        errata=read_errata(inheritance, claims),
        not_checked=tuple(entry.value for file in faithful for entry in file.listed("not_checked")),
        overrides=overrides,
    )
    slips = find_slips(spec, files)
    for slip in slips:
        if slip.certain and not stored:
            raise InputError(slip.message)
    return replace(spec, warnings=tuple(slip.message for slip in slips))


def _guess(source: Source) -> str:
    encoding = looks_like(likely_encodings(source.text, True))
    return (
        f"{source.name} is not UTF-8{encoding} and was read as Windows-1252. Its ids and titles may show wrong letters."
    )
