"""Read settings and proof steps: their variables, definitions, premises and conclusions."""

from collections.abc import Collection, Iterable
from collections.abc import Sequence as Ordered
from dataclasses import dataclass, field, replace

from smtcheck.spec import limits
from smtcheck.spec.files.document import Entry, quoted, suggestion
from smtcheck.spec.lowering import unfolded_size
from smtcheck.spec.model import Code, Definition, Formula, Step, Variable
from smtcheck.spec.readers.definitions import (
    before,
    defined_name,
    knowing,
    read_definition,
    symbol_constants,
    top_level_entries,
)
from smtcheck.spec.readers.formulas import Scope
from smtcheck.spec.readers.names import STEP_FUNCTIONS, new_name, used_names
from smtcheck.spec.syntax import Op


@dataclass(frozen=True)
class _Context:
    """A table's declarations and premises, after those of the settings that it builds on."""

    words: tuple[str, ...] = ()
    variables: tuple[Variable, ...] = ()
    definitions: tuple[Definition, ...] = ()
    premises: tuple[Formula, ...] = ()
    cases: dict[Entry, tuple[Formula, ...]] = field(default_factory=dict)  # by table, outermost first

    @property
    def declared(self) -> frozenset[str]:
        return frozenset({*self.words, *(variable.name for variable in self.variables)})


class StepReader:
    """Top-level definitions may mention words and variables. Each joins the steps that declare those."""

    def __init__(self, code: Code, files: Ordered[Entry], claims: Collection[Entry]) -> None:
        self._code = code
        self._settings = {entry.key: entry for file in files for entry in file.named("setting")}
        sequences = [sequence.name for sequence in code.sequences]
        self._base = Scope(checks=tuple(check.name for check in code.checks), symbols=code.symbols)
        self._base = self._base.adding([], [*STEP_FUNCTIONS, *sequences])
        self._shared: dict[Definition, frozenset[str]] = {}
        self._contexts: dict[Entry, _Context] = {}
        self._size = 0
        self._read_shared(files, [*self._settings.values(), *claims])
        for setting in self._settings.values():
            self._step(setting, None)

    def step(self, table: Entry) -> Step:
        scope = self._scope(self._context(table))
        shown = [scope.formula(entry) for entry in table.listed("show")]
        return self._step(table, _joined("and", shown, table["show"].place) if shown else None)

    def covering_step(self, table: Entry, covered: Iterable[Entry]) -> Step:
        """The step whose conclusion is that one of the covered claims' cases applies."""
        context, cover, cases = self._context(table), table["covers"], []
        for claim in covered:
            other, label = self._context(claim), quoted(claim.get("id"))
            parts = [part for layer, parts in other.cases.items() if layer not in context.cases for part in parts]
            if not parts:
                raise cover.error(f"the claim {label} has no `case` to cover")
            ours, theirs = self._meanings(context, parts), self._meanings(other, parts)
            for name, meaning in theirs.items():
                if ours.get(name) != meaning:
                    cause = f"{name} in the case of {label} is not declared here, or not in the same way"
                    raise cover.error(f"{cause}; give both claims one setting that declares it")
            cases.append(_joined("and", parts, cover.place))
        return self._step(table, _joined("or", cases, cover.place))

    def _step(self, table: Entry, conclusion: Formula | None) -> Step:
        context = self._context(table)
        step = Step(
            self._code, context.words, context.variables, self._definitions(context), context.premises, conclusion
        )
        self._size += unfolded_size(step)  # checks the types too
        if self._size > limits.SPEC_SIZE:
            raise table.error(f"with definitions unfolded, the steps pass the limit of {limits.SPEC_SIZE} operations")
        return step

    def _read_shared(self, files: Ordered[Entry], tables: list[Entry]) -> None:
        entries = top_level_entries(files)
        if not entries and not self._code.symbols:
            return
        words = {name for table in tables for name, _ in _declarations(table, "words")}
        numbers = {name for table in tables for name, _ in _declarations(table, "positions", "integers")}
        lets = {defined_name(entry) for table in tables for entry in table.named("let")}
        symbols = symbol_constants(self._code.symbols, {*entries, *words, *numbers, *lets, *self._base.others})
        self._shared = dict.fromkeys(symbols, frozenset())
        scope = before(knowing(self._base.adding(numbers, words), symbols), entries)
        needs = {name: frozenset([name]) for name in words | numbers}
        for entry in entries.values():
            definition = read_definition(entry, scope)
            used = set(used_names(definition.body.tree)) - set(definition.parameters)
            needed = frozenset[str]().union(*(needs.get(name, ()) for name in used))
            needs[definition.name] = self._shared[definition] = needed
            scope = knowing(scope, [definition])

    def _definitions(self, context: _Context) -> tuple[Definition, ...]:
        declared = context.declared
        return (*(shared for shared, needs in self._shared.items() if needs <= declared), *context.definitions)

    def _scope(self, context: _Context) -> Scope:
        declared = context.declared
        withheld = {
            shared.name: f"{shared.name} ({shared.body.place}) needs {min(needs - declared)}, not declared here"
            for shared, needs in self._shared.items()
            if not needs <= declared
        }
        scope = self._base.adding([variable.name for variable in context.variables], context.words)
        return knowing(replace(scope, declared=declared, withheld=withheld), self._definitions(context))

    def _context(self, table: Entry, waiting: tuple[str, ...] = ()) -> _Context:
        if table not in self._contexts:
            outer = self._setting(table["setting"], waiting) if "setting" in table else _Context()
            self._contexts[table] = self._extended(outer, table)
        return self._contexts[table]

    def _setting(self, reference: Entry, waiting: tuple[str, ...]) -> _Context:
        name = reference.value
        if name not in self._settings:
            raise reference.error(f"there is no setting {quoted(name)}{suggestion(name, self._settings)}")
        if name in waiting:
            raise reference.error(f"settings form a cycle: {' builds on '.join(map(quoted, (*waiting, name)))}")
        if len(waiting) < limits.SETTING_DEPTH:
            context = self._context(self._settings[name], (*waiting, name))
            if len(context.cases) <= limits.SETTING_DEPTH:
                return context
        raise reference.error(f"settings nest deeper than the limit of {limits.SETTING_DEPTH}")

    def _extended(self, outer: _Context, table: Entry) -> _Context:
        words, numbers = _declarations(table, "words"), _declarations(table, "positions", "integers")
        lets = [(defined_name(entry), entry) for entry in table.named("let")]
        taken = {*outer.declared, *(definition.name for definition in (*self._shared, *outer.definitions))}
        for name, entry in (*words, *numbers, *lets):
            if name in taken:
                raise entry.error(f"{name} is already declared or defined; choose another name")
            taken.add(name)
        rule = "a variable's range may mention only n, q and top-level definitions; put a condition on {} in `given`"
        general = [shared for shared, needs in self._shared.items() if not needs]
        of_n = knowing(Scope(symbols=self._code.symbols).without({name: rule.format(name) for name in taken}), general)
        variables = [
            Variable(name, *of_n.bounds(entry, None if entry.path[-2] == "integers" else "1..n"))
            for name, entry in numbers
        ]
        context = replace(outer, words=(*outer.words, *dict(words)), variables=(*outer.variables, *variables))
        scope, definitions = before(self._scope(context), dict(lets)), list(outer.definitions)
        for _, entry in lets:
            definitions.append(read_definition(entry, scope))
            scope = knowing(scope, definitions[-1:])
        given, case = (tuple(map(scope.formula, table.listed(key))) for key in ("given", "case"))
        premises, cases = (*outer.premises, *given, *case), outer.cases | {table: case}
        return replace(context, definitions=tuple(definitions), premises=premises, cases=cases)

    def _meanings(self, context: _Context, formulas: list[Formula]) -> dict[str, object]:
        """What each name that the formulas depend on stands for; None for what is built in."""
        meaning: dict[str, object] = dict.fromkeys(context.words, "a word")
        meaning |= {declared.name: declared for declared in context.variables}
        wanted = {name for formula in formulas for name in used_names(formula.tree)}
        for definition in reversed(self._definitions(context)):
            meaning[definition.name] = definition
            if definition.name in wanted:
                wanted |= set(used_names(definition.body.tree)) - set(definition.parameters)
        return {name: meaning.get(name) for name in sorted(wanted)}


def _declarations(table: Entry, *keys: str) -> list[tuple[str, Entry]]:
    return [
        (entry.parse(new_name, entry.key if key == "integers" else None), entry)
        for key in keys
        for entry in (table.named(key) if key == "integers" else table.listed(key))
    ]


def _joined(connective: str, parts: list[Formula], place: str) -> Formula:
    if len(parts) == 1:
        return parts[0]
    text = f" {connective} ".join(f"({part.text})" for part in parts)
    return Formula(Op(connective, tuple(part.tree for part in parts)), text, place, tuple(parts))
