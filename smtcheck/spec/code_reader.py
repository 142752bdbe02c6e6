"""Read the code and the channel. `files` always runs from the file that is extended to the one that extends it."""

from collections.abc import Sequence as Ordered
from graphlib import CycleError, TopologicalSorter
from typing import Any

from smtcheck.spec import limits
from smtcheck.spec.constants import constant_value, offset_from_i
from smtcheck.spec.document import Entry
from smtcheck.spec.formulas import Scope
from smtcheck.spec.lowering import lower_on_word
from smtcheck.spec.model import Channel, Check, Code, Formula, Sequence
from smtcheck.spec.names import new_name, used_names
from smtcheck.spec.printing import expression_text
from smtcheck.spec.syntax import Expr, Fold, Name, Read, children


def latest(files: Ordered[Entry], key: str, default: Any) -> Any:
    return next((file.get(key) for file in reversed(files) if key in file), default)


def read_channels(files: Ordered[Entry]) -> tuple[Channel, ...]:
    tables = _latest_tables(files, "channel")
    for table in tables:
        if not any(table.value.values()):
            raise table.error("this channel makes no errors: give it a key such as `deletions = 1`")
    return tuple(Channel(**table.value) for table in tables)


def read_code(files: Ordered[Entry]) -> Code:
    entries = _sequence_entries(files)
    scope = Scope().adding(["i"], ["x", *entries])
    sequences = tuple(Sequence(name, scope.formula(entry)) for name, entry in entries.items())
    of_the_word = _depend_on_word(sequences)
    rule = "a modulus or a range is the same for every word and position, so it cannot mention"
    withheld = {name: f"{rule} {name}, which depends on x" for name in of_the_word} | {n: f"{rule} {n}" for n in "xi"}
    fixed = Scope(others=frozenset(entries) - of_the_word, withheld=withheld)
    checks: dict[str, Check] = {}
    for number, table in enumerate(_latest_tables(files, "check"), 1):
        name = table.get("name", f"check{number}").strip()
        if name in checks:
            raise table.error(f"two checks are named {name!r}")
        low, high = fixed.bounds(table["range"]) if "range" in table else fixed.bounds(table, "1..n")
        modulus = _modulus(table["modulus"], fixed) if "modulus" in table else None
        checks[name] = Check(name, scope.formula(table["term"]), low, high, modulus)
    code = Code(latest(files, "alphabet", 2), latest(files, "exclude_constant", False), (*checks.values(),), sequences)
    parts = [part for check in code.checks for part in (check.term, check.low, check.high, check.modulus) if part]
    for formula in (*(sequence.value for sequence in sequences), *parts):
        lower_on_word(code, formula, "x")  # checks the types
    return code


def _latest_tables(files: Ordered[Entry], key: str) -> list[Entry]:
    return next((file.listed(key) for file in reversed(files) if key in file), [])


def _modulus(entry: Entry, scope: Scope) -> Formula:
    modulus = scope.formula(entry)
    value = constant_value(modulus.tree)
    if value is not None and value < 1:
        raise entry.error("a modulus must be positive; for sums that are equal outright, leave it out")
    return modulus


def _sequence_entries(files: Ordered[Entry]) -> dict[str, Entry]:
    entries: dict[str, Entry] = {}
    for entry in (entry for file in files for entry in file.named("sequence")):
        name = entry.parse(new_name, entry.key)
        if name in ("x", "i"):
            raise entry.error(f"{name} is the {'word' if name == 'x' else 'position'}; choose another name")
        if name in entries and entries[name].file is entry.file:
            raise entry.error(f"{name} is defined twice")
        entries[name] = entry
        if len(entries) > limits.SEQUENCES:
            raise entry.error(f"there are more sequences than the limit of {limits.SEQUENCES}")
    return entries


def _depend_on_word(sequences: tuple[Sequence, ...]) -> set[str]:
    """The sequences that read x, directly or not. Refuses those that cannot be computed from left to right."""
    values = {sequence.name: sequence.value for sequence in sequences}
    reads = {name: sorted(set(used_names(value.tree)) - {name}) for name, value in values.items()}
    try:
        order = list(TopologicalSorter(reads).static_order())
    except CycleError as cycle:
        names = cycle.args[1][::-1]
        cause = f"sequences form a cycle ({' reads '.join(names)}); one may read only its own earlier values"
        raise values[names[0]].error(cause) from None
    found = {"x"}
    for name in filter(values.__contains__, order):
        _check_earlier(values[name].tree, name, values[name])
        if found.intersection(reads[name]):
            found.add(name)
    return found - {"x"}


def _check_earlier(expr: Expr, name: str, value: Formula) -> None:
    """Only indices of the form i + constant are judged here; the evaluator judges the others."""
    if isinstance(expr, Read) and expr.base == Name(name):
        offset = offset_from_i(expr.index)
        if offset is not None and offset >= 0:
            cause = f"{name}[i] needs {expression_text(expr)}, which is not earlier"
            raise value.error(f"{cause}: a sequence may read only its own earlier values")
    rebinds = isinstance(expr, Fold) and expr.variable in ("i", name)
    for child in children(expr)[:2] if rebinds else children(expr):
        _check_earlier(child, name, value)
