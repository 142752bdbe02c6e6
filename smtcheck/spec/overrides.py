"""New values for top-level definitions, as `--set P=5` gives them. They act as a file that extends the spec."""

import json
from collections.abc import Iterable, Mapping
from collections.abc import Sequence as Ordered
from typing import Any, TypeAlias

from smtcheck.errors import InputError
from smtcheck.spec import limits
from smtcheck.spec.files.document import Entry, placeless, quoted, suggestion
from smtcheck.spec.model import Overrides
from smtcheck.spec.readers.definitions import defined_name, top_level_entries

OverridesLike: TypeAlias = Mapping[str, Any] | Iterable[str] | str | None
SOURCE = "--set"


def read_overrides(given: OverridesLike) -> Overrides:
    """Accept `{"P": 5}`, `"P=5"` or `["P=5", "T=[0, 1]"]`. The last value for a name counts."""
    if isinstance(given, Mapping):
        pairs = [(str(name).strip(), _text(name, value)) for name, value in given.items()]
    elif given is None or isinstance(given, Iterable):
        pairs = list(map(_pair, [given] if isinstance(given, str) else given or ()))
    else:
        raise InputError(f'`set` takes names with their values, such as {{"P": 5}}, not {given!r}')
    by_name = {defined_name(_entry(*pair)): pair for pair in pairs}
    return tuple(by_name[name] for name in sorted(by_name))


def applicable(overrides: Overrides, files: Ordered[Entry]) -> Overrides:
    """Those whose names the files define."""
    return tuple(pair for pair in overrides if defined_name(_entry(*pair)) in top_level_entries(files))


def as_file(overrides: Overrides, files: Ordered[Entry]) -> Entry:
    known = top_level_entries(files)
    for entry in (_entry(*pair) for pair in overrides):
        name = defined_name(entry)
        if name not in known:
            listed = f"; its [let] has {', '.join(known)}" if 0 < len(known) <= 12 else ""
            raise entry.error(
                f"{files[-1].file.name} has no top-level definition {name}{suggestion(name, known) or listed}"
            )
        if entry.key == name and known[name].key.rstrip().endswith((")", "]")):
            raise entry.error(f"{name} has parameters, so name them too, as in --set '{known[name].key}=...'")
    return placeless({"let": {name: _value(text) for name, text in overrides}}, SOURCE)


def _pair(text: str) -> tuple[str, str]:
    name, _, value = map(str.strip, str(text).partition("="))
    if not name or not value:
        raise InputError(f"{SOURCE} takes NAME=VALUE, such as P=5, not {quoted(str(text))}")
    return name, value


def _text(name: str, value: Any) -> str:
    if isinstance(value, str):
        return value.strip()
    try:
        if not isinstance(value, bool | float | Mapping | None):
            return json.dumps(value, default=lambda number: number.tolist())  # NumPy's numbers and arrays
    except (AttributeError, TypeError, ValueError, RecursionError):
        pass
    raise _entry(str(name), "").error("a value is a whole number, an expression as text, or a table as a list")


def _entry(name: str, text: str) -> Entry:
    return placeless({"let": {name: text}}, SOURCE)["let"][name]


def _value(text: str) -> Any:
    """A table, if it is written as one. Anything else is an expression."""
    if not text.startswith("[") or len(text) > limits.FILE_BYTES or "[" * limits.TOML_NESTING in "".join(text.split()):
        return text
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return text
