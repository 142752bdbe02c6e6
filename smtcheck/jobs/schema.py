"""Read stored JSON strictly: the dataclasses' annotations are the schema."""

import json
from dataclasses import MISSING, fields, is_dataclass
from functools import cache
from types import UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from smtcheck.errors import EvidenceError
from smtcheck.results import Result


def parse_json(data: bytes, place: str) -> Any:
    try:
        return json.loads(data, object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError) as cause:
        raise EvidenceError(f"{place} is not valid JSON: {cause}") from None


def read_result(row: Any, place: str) -> Result:
    require(row, Result, place)
    try:
        return Result.from_json(row)
    except KeyError as key:
        raise EvidenceError(f"{place} lacks {key}") from None


def require(value: Any, hint: Any, place: str) -> None:
    """Raise `EvidenceError` unless `value` is the JSON form of the type `hint`. Keys that it lacks are allowed."""
    origin, arguments = get_origin(hint), get_args(hint)
    if origin in (Union, UnionType):
        _require_any(value, arguments, place)
    elif isinstance(hint, type) and is_dataclass(hint) and type(value) is dict:
        for name, field_hint, needed in _fields(hint):
            if name in value:
                require(value[name], field_hint, f"{place}.{name}")
            elif needed:
                raise EvidenceError(f"{place} lacks {name!r}")
    elif origin in (tuple, list) and type(value) in (tuple, list):
        for index, item in enumerate(value):
            require(item, arguments[0], f"{place}[{index}]")
    elif origin is dict and type(value) is dict:
        for key, item in value.items():
            require(item, arguments[1], f"{place}.{key}")
    elif not _is_scalar(value, hint):
        raise EvidenceError(f"{place} cannot be {repr(value)[:60]}")


def _is_scalar(value: Any, hint: Any) -> bool:
    if get_origin(hint) is Literal:
        return value in get_args(hint)
    if hint is float:
        return type(value) in (int, float) and 0 <= value < 1e15
    return hint is Any or type(value) is hint


def _require_any(value: Any, hints: tuple[Any, ...], place: str) -> None:
    if any(_is_scalar(value, hint) for hint in hints):
        return
    require(value, hints[0], place)  # a union's only structured member comes first, as in `Witness | None`


@cache
def _fields(record: type) -> list[tuple[str, Any, bool]]:
    hints = get_type_hints(record)
    return [(f.name, hints[f.name], f.default is MISSING and f.default_factory is MISSING) for f in fields(record)]


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table = dict(pairs)
    if len(table) < len(pairs):
        raise ValueError("an object repeats a key")
    return table
