"""Read the code and the channel. `files` always runs from the file that is extended to the one that extends it."""

from collections.abc import Sequence as Ordered
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from typing import Any

from smtcheck.spec import limits
from smtcheck.spec.constants import offset_from_i
from smtcheck.spec.files.document import Entry
from smtcheck.spec.lowering import lower_on_word
from smtcheck.spec.model import Channel, Check, Code, Formula, Sequence
from smtcheck.spec.parser.tokens import plain_notation
from smtcheck.spec.printing import expression_text
from smtcheck.spec.readers.channels import read_channel
from smtcheck.spec.readers.checks import read_check
from smtcheck.spec.readers.definitions import General, needed_by
from smtcheck.spec.readers.names import new_name, used_names
from smtcheck.spec.syntax import Expr, Fold, Name, Read, children


def latest(files: Ordered[Entry], key: str, default: Any) -> Any:
    return next((file.get(key) for file in reversed(files) if key in file), default)


def read_general(files: Ordered[Entry]) -> General:
    return General(files, *_alphabet(files), _sequence_entries(files))


def read_code(files: Ordered[Entry]) -> tuple[Code, tuple[Channel, ...]]:
    entries, general = _sequence_entries(files), read_general(files)
    definitions = general.definitions
    unplaced = {"i": "this is about the whole word, so it cannot mention i; write sum(... for i in 1..n) or all(...)"}
    whole = general.scope.without(unplaced).adding([], ["x", *entries])
    sequences = tuple(Sequence(name, whole.adding(["i"]).formula(entry)) for name, entry in entries.items())
    of_the_word = {"x", *_depend_on_word(sequences)}
    checks: dict[str, Check] = {}
    for number, table in enumerate(_latest_tables(files, "check"), 1):
        name = table.get("name", f"check{number}").strip()
        if name in checks:
            raise table.error(f"two checks are named {name!r}")
        checks[name] = read_check(table, name, whole, of_the_word)
    constraints = tuple(map(whole.formula, _latest_tables(files, "require")))
    defined_for = next(map(general.wordless("defined_for").formula, _latest_tables(files, "defined_for")), None)
    alphabet, symbols = general.bare.alphabet, general.bare.symbols
    excluded = latest(files, "exclude_constant", False)
    code = Code(alphabet, excluded, (*checks.values(),), sequences, constraints, definitions, defined_for, symbols)
    parts = [part for c in code.checks for part in (c.term, c.low, c.high, c.modulus, c.residue) if part]
    formulas = [*(sequence.value for sequence in sequences), *parts, *constraints, *filter(None, [defined_for])]
    for formula in formulas:
        lower_on_word(replace(code, definitions=needed_by([formula], definitions)), formula, "x")  # checks the types
    author = max((k for k, file in enumerate(files) if "channel" in file), default=0)
    names = _alphabet(files[: author + 1])[1] if "channel" in files[author] else ""
    channels = tuple(read_channel(table, general, names) for table in files[author].listed("channel"))
    conditions = [rule.where for channel in channels for error in channel.errors for rule in error.rules]
    # Definitions that only steps use are no part of the code.
    used = needed_by([*formulas, *conditions, *(channel.within for channel in channels)], definitions)
    return replace(code, definitions=used), channels


def _alphabet(files: Ordered[Entry]) -> tuple[int, str]:
    """Its size, and its symbols' names."""
    file = next((file for file in reversed(files) if "alphabet" in file or "symbols" in file), None)
    if file is None or "symbols" not in file:
        size, names = latest(files, "alphabet", 2), latest(files, "symbols", "")
        return size, names if len(names) == size else ""
    names = file.get("symbols")
    if not 2 <= len(names) <= limits.ALPHABET:
        raise file["symbols"].error(f"an alphabet has 2 to {limits.ALPHABET} symbols, one character each")
    for name in names:
        if names.count(name) > 1:
            raise file["symbols"].error(f"{name!r} is given twice")
        if not name.isalnum() or plain_notation(name) != name:
            raise file["symbols"].error(f'each symbol is one plain letter or digit, as in "ACGT", and {name!r} is not')
    if file.get("alphabet", len(names)) != len(names):
        raise file["alphabet"].error(f"`symbols` names {len(names)} symbols; leave this out, or make the two agree")
    return len(names), names


def _latest_tables(files: Ordered[Entry], key: str) -> list[Entry]:
    return next((file.listed(key) for file in reversed(files) if key in file), [])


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
