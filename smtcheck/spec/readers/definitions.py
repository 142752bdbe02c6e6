"""Read definitions: `p`, `"u[i]"`, `"f(j, w)"` and tables. Those that mention no word are visible everywhere."""

import re
from collections.abc import Collection, Iterable
from collections.abc import Sequence as Ordered
from dataclasses import replace
from math import prod

from smtcheck.errors import InputError
from smtcheck.spec import limits
from smtcheck.spec.constants import settled_value
from smtcheck.spec.files.document import Entry, quoted
from smtcheck.spec.lowering import lower_with
from smtcheck.spec.model import Code, Definition, Formula
from smtcheck.spec.printing import expression_text
from smtcheck.spec.readers.formulas import Scope
from smtcheck.spec.readers.names import STEP_FUNCTIONS, WORD_FUNCTIONS, new_name, used_names
from smtcheck.spec.syntax import COMPARISONS, Expr, Name, Num, Op, Table, free_names, walk

_ONLY_STEPS = "; only steps can use a definition that mentions a word, so pass the word to a function, as in f(x)"
_COUNTS = (
    'Write one number, or arithmetic on definitions such as "t + 1"; '
    'for a choice of counts, give a rule a range, as in times = "0..2", or write a [[channel]] or [[claim]] for each'
)


def top_level_entries(files: Ordered[Entry]) -> dict[str, Entry]:
    entries: dict[str, Entry] = {}
    for entry in (entry for file in files for entry in file.named("let")):
        name = defined_name(entry)
        if name in entries and entries[name].file is entry.file:
            raise entry.error(f"{name} is defined twice")
        entries[name] = entry
    return entries


def symbol_constants(symbols: str, taken: Collection[str]) -> list[Definition]:
    """A symbol's name stands for its number, unless it has another meaning."""
    return [
        Definition(name, (), False, Formula(Num(number), str(number), "symbols"))
        for number, name in enumerate(symbols)
        if name.isalpha() and name not in {"n", "q", *taken, *STEP_FUNCTIONS}
    ]


class General:
    """What every expression sees: the names of symbols, and the top-level definitions that need nothing of a step."""

    def __init__(self, files: Ordered[Entry], alphabet: int, symbols: str, sequences: Collection[str]) -> None:
        # The code has its own meanings for these names.
        taken = {"x", "i", *sequences}
        entries = {name: entry for name, entry in top_level_entries(files).items() if name not in taken}
        definitions = symbol_constants(symbols, {*taken, *entries})
        scope = before(knowing(Scope(symbols=symbols), definitions), entries)
        for name, entry in entries.items():
            try:
                definitions.append(read_definition(entry, scope))
            except InputError as cause:
                # It may be right in a step. If it is not, the reader of steps says so.
                advice = _ONLY_STEPS if re.search(r"(x'*['\"] is not defined|in a step)", str(cause)) else ""
                scope = scope.without({name: f"{name} cannot be used here: {cause}".replace(_ONLY_STEPS, "") + advice})
            else:
                scope = knowing(scope, definitions[-1:])
        self.definitions, self.scope = tuple(definitions), scope
        self.bare = Code(alphabet, symbols=symbols)

    def wordless(self, what: str) -> Scope:
        """For a formula that is the same for every word and position."""
        return self.scope.without(
            {name: f"{what} is the same for every word, so it cannot mention {name}" for name in "xi"}
        )

    def lowered(self, formula: Formula, names: Iterable[str] = ()) -> Expr:
        """In the core language, which checks its types."""
        code = replace(self.bare, definitions=needed_by([formula], self.definitions))
        return lower_with(code, formula, {name: Name(name) for name in names})

    def constant(self, formula: Formula) -> int:
        """The value of a count, which is a number or arithmetic on definitions."""
        lowered = self.lowered(formula)
        if (value := settled_value(lowered, {})) is None:
            cause = "cannot depend on n" if "n" in free_names(lowered) else "needs a plain value, with no sum or fault"
            raise formula.error(f"this is one number for every length, so it {cause}")
        for part in (formula, *(definition.body for definition in needed_by([formula], self.definitions))):
            if misreading := _misread_count(part.tree):
                whose = "" if part is formula else f", from {part.place},"
                raise formula.error(f"{quoted(part.text)}{whose} {misreading}. {_COUNTS}")
        return value

    def count(self, table: Entry, key: str, lowest: int, highest: int) -> int:
        """A number, which may be given by an expression. It is `lowest` if the key is absent."""
        value = self.constant(self.wordless(key).formula(table[key])) if key in table else lowest
        if not lowest <= value <= highest:
            raise table[key].error(f"this is outside the limits: {key} runs from {lowest} to {highest}")
        return value


def _misread_count(tree: Expr) -> str | None:
    """`1 or 2`, `0/1` and `2-1` each have a value, but their author meant a choice."""
    nodes = list(walk(tree))
    operations = [node for node in nodes if isinstance(node, Op)]
    if any(node.op in ("and", "or", "not", "if", *COMPARISONS) for node in operations) or any(
        isinstance(node, Num) and node.is_truth for node in nodes
    ):
        return "has a condition in it, and a count cannot"
    if all(isinstance(node, Num | Op) for node in nodes) and any(
        node.op in ("-", "/", "//") or node.side_by_side for node in operations
    ):
        return "would be worked out as one number, and not read as a range or a choice"
    return None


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
    # A built-in function is withheld too, so that one name has one meaning.
    reasons = {name: rule.format(name) for name in later}
    return replace(
        scope, others=scope.others - (WORD_FUNCTIONS & reasons.keys()), withheld={**scope.withheld, **reasons}
    )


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
        misplaced = "; the key `require` belongs at the top of the file, above the first table" * (
            entry.key == "require"
        )
        raise entry.error(f"a table holds whole numbers without quotes, or rows of them{misplaced}")
    if prod(_shape(table)) > limits.TABLE_ENTRIES:
        raise entry.error(f"the table has more entries than the limit of {limits.TABLE_ENTRIES}")
    return table


def _shape(table: Table) -> tuple[int, ...]:
    first = table.entries[0]
    return (len(table.entries), *(_shape(first) if isinstance(first, Table) else ()))
