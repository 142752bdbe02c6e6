"""Find a spec's files, and read them into a `Spec`."""

import hashlib
import tomllib
from collections.abc import Sequence as Ordered
from pathlib import Path
from typing import Any

from smtcheck.errors import InputError
from smtcheck.spec.lengths import parse_lengths
from smtcheck.spec.lowering import lower_step
from smtcheck.spec.model import (
    Channel,
    Check,
    Claim,
    Code,
    Definition,
    Formula,
    ListBound,
    Sequence,
    Source,
    Spec,
    Statement,
    Step,
    Variable,
)
from smtcheck.spec.parser import parse_expression, parse_range
from smtcheck.spec.syntax import Call, Name, Read

_HERE = Path(__file__).resolve().parent
_BUNDLED = _HERE / "bundled" if (_HERE / "bundled").is_dir() else _HERE.parents[1] / "encodings"


def bundled_names() -> list[str]:
    return sorted(path.stem for path in _BUNDLED.glob("*.toml"))


def load_spec(reference: str | Path) -> Spec:
    """Read a path or a bundled name."""
    sources, path = [], _locate(str(reference), Path())
    while True:
        sources.append(Source(path.name, path.read_text()))
        parent = tomllib.loads(sources[-1].text).get("extends")
        if parent is None:
            return spec_from_sources(sources)
        path = _locate(parent, path.parent)


def spec_from_text(text: str, name: str = "spec.toml") -> Spec:
    parent = tomllib.loads(text).get("extends")
    return spec_from_sources([Source(name, text), *(load_spec(parent).sources if parent else ())])


def spec_digest(spec: Spec) -> str:
    return hashlib.sha256("\0".join(source.text for source in spec.sources).encode()).hexdigest()


def select_claims(spec: Spec, wanted: Ordered[str]) -> tuple[Claim, ...]:
    """The claims with these ids or under them (`lemma1` selects `lemma1.*`); all when none is named."""
    for name in wanted:
        if not any(f"{claim.id}.".startswith(f"{name}.") for claim in spec.claims):
            raise InputError(f"{spec.name} has no claim {name!r}")
    return tuple(c for c in spec.claims if not wanted or any(f"{c.id}.".startswith(f"{name}.") for name in wanted))


def _locate(reference: str, folder: Path) -> Path:
    for path in (folder / reference, _BUNDLED / f"{reference}.toml"):
        if path.is_file():
            return path
    raise InputError(f"{reference}: no such file or bundled spec")


def spec_from_sources(sources: Ordered[Source]) -> Spec:
    """Rebuild a spec from `Spec.sources`, touching no file."""
    data: dict[str, Any] = {}
    for source in reversed(sources):
        for key, value in tomllib.loads(source.text).items():
            if key == "claim":
                data[key] = list({c["id"]: c for c in data.get(key, []) + value}.values())
            else:
                data[key] = data.get(key, {}) | value if isinstance(value, dict) else value
    name = sources[0].name

    def formula(text: object) -> Formula:
        return Formula(parse_expression(str(text)), str(text), name)

    def bounds(text: str) -> list[Formula]:
        return [Formula(tree, part, name) for tree, part in zip(parse_range(text), text.split(".."), strict=True)]

    def definition(head: str, body: object) -> Definition:
        match parse_expression(head):
            case Name(label):
                return Definition(label, (), False, formula(body))
            case Read(Name(label), Name(index)):
                return Definition(label, (index,), True, formula(body))
            case Call(label, args):
                return Definition(label, tuple(a.name for a in args if isinstance(a, Name)), False, formula(body))
        raise InputError(f"{name}: cannot define {head!r}")

    def listed(value: Any) -> list[Any]:
        return value if isinstance(value, list) else [value]

    def layers(table: dict[str, Any]) -> list[dict[str, Any]]:
        return [*(layers(data["setting"][table["setting"]]) if "setting" in table else []), table]

    def statement(table: dict[str, Any]) -> Statement:
        if "list_size" in table:
            return ListBound(code, channels, table["list_size"])
        tables = layers(table)
        show = table.get("show")
        if "covers" in table:
            cases = [c["case"] for c in data["claim"] if c["id"].startswith(table["covers"] + ".")]
            show = " or ".join(f"({case})" for case in cases)
        ranges = [
            pair
            for t in tables
            for pair in [*((p, "1..n") for p in t.get("positions", [])), *t.get("integers", {}).items()]
        ]
        step = Step(
            code,
            tuple(word for t in tables for word in t.get("words", [])),
            tuple(Variable(label, *bounds(text)) for label, text in ranges),
            tuple(definition(*pair) for t in [data, *tables] for pair in t.get("let", {}).items()),
            tuple(formula(p) for t in tables for p in listed(t.get("given", [])) + listed(t.get("case", []))),
            None if show is None else formula(" and ".join(f"({part})" for part in listed(show))),
        )
        lower_step(step)
        return step

    def check(number: int, table: dict[str, Any]) -> Check:
        low, high = bounds(table.get("range", "1..n"))
        modulus = formula(table["modulus"]) if "modulus" in table else None
        return Check(table.get("name", f"check{number}"), formula(table["term"]), low, high, modulus)

    checks = tuple(check(number, table) for number, table in enumerate(data.get("check", []), 1))
    sequences = tuple(Sequence(label, formula(text)) for label, text in data.get("sequence", {}).items())
    code = Code(data.get("alphabet", 2), data.get("exclude_constant", False), checks, sequences)
    channels = tuple(Channel(**table) for table in data.get("channel", []))
    plain = ("query", "expect", "first_failure", "min_length", "title", "place", "note", "headline", "repair")
    claims = tuple(
        Claim(
            table["id"],
            statement(table),
            lengths=parse_lengths(str(table.get("lengths", data.get("lengths", "3..10")))),
            **{key: table[key] for key in (*plain, "consequence") if key in table},
        )
        for table in data.get("claim", [])
    )
    return Spec(
        Path(name).stem, data.get("title", ""), data.get("provenance", ""), code, channels, claims, tuple(sources)
    )
