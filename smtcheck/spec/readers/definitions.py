"""Read definitions: `p`, `"u[i]"`, `"f(j, w)"` and tables. Those that mention no word are visible everywhere."""

import re
from collections.abc import Collection, Iterable
from collections.abc import Sequence as Ordered
from dataclasses import replace
from math import prod

from smtcheck.errors import InputError
from smtcheck.spec import limits
from smtcheck.spec.files.document import Entry
from smtcheck.spec.model import Definition, Formula
from smtcheck.spec.printing import expression_text
from smtcheck.spec.readers.formulas import Scope
from smtcheck.spec.readers.names import new_name, used_names
from smtcheck.spec.syntax import Table

_ONLY_STEPS = "; only steps can use a definition that mentions a word, so pass the word to a function, as in f(x)"


def top_level_entries(files: Ordered[Entry]) -> dict[str, Entry]:
    entries: dict[str, Entry] = {}
    for entry in (entry for file in files for entry in file.named("let")):
        name = defined_name(entry)
        if name in entries and entries[name].file is entry.file:
            raise entry.error(f"{name} is defined twice")
        entries[name] = entry
    return entries


def general_definitions(files: Ordered[Entry], taken: Collection[str]) -> tuple[tuple[Definition, ...], Scope]:
    """The top-level definitions that need nothing of a step, and a scope that knows them.

    The code has its own meanings for the `taken` names.
    """
    entries = {name: entry for name, entry in top_level_entries(files).items() if name not in taken}
    definitions: list[Definition] = []
    scope = before(Scope(), entries)
    for name, entry in entries.items():
        try:
            definitions.append(read_definition(entry, scope))
        except InputError as cause:
            # It may be right in a step. If it is not, the reader of steps says so.
            why = f"{name} cannot be used here: {cause}"
            if (
                re.search(r"'x'*' is not defined|\"x'+\" is not defined|belongs in a step", why)
                and _ONLY_STEPS not in why
            ):
                why += _ONLY_STEPS
            scope = replace(scope, withheld={**scope.withheld, name: why})
        else:
            scope = knowing(scope, definitions[-1:])
    return tuple(definitions), scope


def needed_by(formulas: Iterable[Formula | None], definitions: Ordered[Definition]) -> tuple[Definition, ...]:
    wanted = {name for formula in formulas if formula is not None for name in used_names(formula.tree)}
    for definition in reversed(definitions):
        if definition.name in wanted:
            wanted |= set(used_names(definition.body.tree)) - set(definition.parameters)
    return tuple(definition for definition in definitions if definition.name in wanted)


def defined_name(entry: Entry) -> str:
    return entry.parse(_head, entry.key)[0]


def read_definition(entry: Entry, scope: Scope) -> Definition:
    name, parameters, indexed = entry.parse(_head, entry.key)
    if isinstance(entry.value, list):
        if parameters:
            raise entry.error(f"a table takes no parameters: write {name} = [...]")
        table = _table(entry)
        return Definition(name, (), False, Formula(table, expression_text(table), entry.place))
    inner = replace(scope, declared=scope.declared.union(parameters)).adding(parameters)
    return Definition(name, parameters, indexed, inner.formula(entry))


def before(scope: Scope, later: Iterable[str]) -> Scope:
    rule = "{} is not defined yet: a definition sees only the definitions above it, and not itself"
    return replace(scope, withheld={**scope.withheld, **{name: rule.format(name) for name in later}})


def knowing(scope: Scope, definitions: Ordered[Definition]) -> Scope:
    numbers = [d.name for d in definitions if not d.parameters and not isinstance(d.body.tree, Table)]
    return scope.adding(numbers, [d.name for d in definitions if d.name not in numbers])


def _head(text: str) -> tuple[str, tuple[str, ...], bool]:
    """The name, the parameters, and whether it takes an index: `p`, `f(j, w)` or `u[i]`."""
    found = re.fullmatch(r"([^(\[]*)(?:\(([^()]*)\)|\[([^],]*)\])?", text.strip())
    if not found:
        raise InputError('a definition is named like p, "u[i]" or "f(j, w)"')
    written = found[2] if found[3] is None else found[3]
    parameters = () if written is None else tuple(map(new_name, written.split(",")))
    if len(set(parameters)) < len(parameters):
        raise InputError("two parameters have one name")
    return new_name(found[1]), parameters, found[3] is not None


def _table(entry: Entry) -> Table:
    items = entry.items()
    if not items:
        raise entry.error("the table is empty")
    if all(type(item.value) is int for item in items):
        table = Table(tuple(item.value for item in items))
    elif all(isinstance(item.value, list) for item in items):
        rows = tuple(map(_table, items))
        for item, row in zip(items, rows, strict=True):
            if _shape(row) != _shape(rows[0]):
                raise item.error(f"row {item.path[-1]} of the table has another size than row 0")
        table = Table(rows)
    else:
        raise entry.error("a table holds whole numbers without quotes, or rows of them")
    if prod(_shape(table)) > limits.TABLE_ENTRIES:
        raise entry.error(f"the table has more entries than the limit of {limits.TABLE_ENTRIES}")
    return table


def _shape(table: Table) -> tuple[int, ...]:
    first = table.entries[0]
    return (len(table.entries), *(_shape(first) if isinstance(first, Table) else ()))
