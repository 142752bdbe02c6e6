"""The code and the claims as a page states them. They are set from the parsed trees, so they say what was checked."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields, is_dataclass, replace

from smtcheck.report.document import Shown, Text, joined, math, say
from smtcheck.report.figures.step_errors import stated_trees
from smtcheck.report.latex import Node
from smtcheck.report.notation import Notation, fenced, head_name, row, separated, words
from smtcheck.report.text import plain
from smtcheck.spec.channel_wording import Part, channel_parts, conventions, rule_sides
from smtcheck.spec.model import Check, Claim, Code, Definition, Formula, ListBound, Rule, Spec, Step
from smtcheck.spec.restate import bound_text, overrides_text, residue_noun, used_definitions
from smtcheck.spec.rules import GAP
from smtcheck.spec.syntax import Expr, Fold, Name, Read, Table, walk

Passage = list[tuple[str, list[Text]]]  # lines under a label, such as "Suppose"


def code_of(spec: Spec) -> Passage:
    code = spec.code
    notation = _notation(trees_in([code, spec.channels]), (), code.definitions)
    symbols = math(", ".join(map(str, range(code.alphabet))) if code.alphabet <= 4 else f"0, …, {code.alphabet - 1}")
    opening = say("$x = x_1 … x_n$ over ${ {symbols} }$, so $q = {q}$.", symbols=symbols, q=code.alphabet)
    opening += (f" These symbols are written {', '.join(code.symbols)}.",) * bool(code.symbols)
    opening += (" The constant words, which repeat one symbol, are left out.",) * code.exclude_constant
    only = "Only those with {lengths}. Nothing is claimed of the others."
    sequences: list[Text] = [
        (Shown(row(notation.number(Read(Name(s.name), Name("i"))), "=", notation.number(s.value.tree))),)
        for s in code.sequences
    ]
    sequences += [say("These hold for $i ≥ 1$; before that, a sequence is $0$.")] * bool(sequences)
    channels: list[Text] = []
    for channel in spec.channels:
        first, *rest = (_part(part, code, notation) for part in channel_parts(channel, code) if part)
        channels.append((f"Or {first}" if channels else f"{str(first)[0].upper()}{str(first)[1:]}", *rest, "."))
    reading = " ".join(conventions(spec.channels, code))
    passage: Passage = [
        ("Words", [opening]),
        ("Lengths", [say(only, lengths=notation.condition(code.defined_for.tree))] if code.defined_for else []),
        ("Definitions", [(Shown(_definition(definition, notation)),) for definition in code.definitions]),
        ("Set for this run", [(plain(overrides_text(spec)),)] if spec.overrides else []),
        ("Sequences", sequences),
        ("Every codeword meets", [(Shown(notation.condition(constraint.tree)),) for constraint in code.constraints]),
        ("Checks", [_check(check, notation) for check in code.checks]),
        ("Codes", [say(_family(code))]),
        ("Channel", channels + [(reading,)] * bool(reading)),
    ]
    return [(label, lines) for label, lines in passage if lines]


def _part(part: Part, code: Code, notation: Notation) -> str | Node:
    if isinstance(part, Formula):
        return notation.condition(part.tree) if notation.is_condition(part.tree) else notation.number(part.tree)
    if isinstance(part, Rule):
        sides = (
            separated(
                (Node("mi", item) if item in part.letters else words(item.replace(GAP, "⋯")) for item in side.split()),
                Node("mspace"),
            )
            for side in rule_sides(part, code)
        )
        return separated(sides, "→")
    return part


def _family(code: Code) -> str:
    free = [check for check in code.checks if check.residue is None]
    if not code.checks:
        return "There are no checks, so all these words lie in one code."
    if not free:
        return "There is one code: those of these words on which each check comes out as stated."
    if len(free) < len(code.checks):
        return (
            "The codewords are those of these words on which the fixed checks come out as stated. Two of them lie in "
            "one code when each other check has the same value on both."
        )
    return (
        "Two words lie in one code when each check has the same value on both. So the checks split "
        f"{'these' if code.constraints else 'the'} words of length $n$ into classes, and every class is a code."
    )


def _check(check: Check, notation: Notation) -> Text:
    written = check.written or check
    tree = written.term.tree
    total = notation.number(tree if written.whole else Fold("sum", "i", written.low.tree, written.high.tree, tree))
    reduced = words(", with no modulus") if written.modulus is None else notation.modulo(written.modulus.tree)
    line: Text = (Shown(row(notation.name(check.name), Node("connective", ":"), total, reduced)),)
    if check.written:
        line += ("; each word has its own modulus, and only the remainders are compared",)
    if check.residue is not None:
        line += (f"; fixed: every codeword has the {residue_noun(check)} ", notation.number(check.residue.tree))
    return line


def lengths_from(least: int, code: Code) -> Text:
    """Such as "n ≥ 4 with n ≡ 0 (mod 2)"."""
    only = (" with ", code_notation(code).condition(code.defined_for.tree)) if code.defined_for else ()
    return say("$n ≥ {least}$", least=least) + only


def statement_of(claim: Claim, lengths: Text = ()) -> Passage:
    """For these lengths, or else all of its own. What the spec expects of it is left to the result beside it."""
    statement, code = claim.statement, claim.statement.code
    lengths = lengths or ("any length ", *lengths_from(claim.min_length, code))
    if isinstance(statement, Step):
        return _step(statement, lengths, claim.query)
    is_one = all(check.residue is not None for check in code.checks)
    if isinstance(statement, ListBound):
        taken = ", and the code" if is_one else ", and any one of the codes"
        return [("Take", [(*lengths, taken)]), ("Then", [(bound_text(statement),)])]
    enough = f"{'the' if is_one else 'some'} code has redundancy at most $r$: it has at least $q^n / 2^r$ words"
    bits = Shown(row(Node("mi", "r"), "=", code_notation(code).number(statement.bits.tree)))
    return [("Take", [lengths]), ("Let", [(bits,)]), ("Then", [say(enough)])]


def _step(step: Step, lengths: Text, is_query: bool) -> Passage:
    notation = step_notation(step)
    taken = [lengths]
    if step.words:
        names = separated(map(notation.name, step.words))
        taken.append((f"any word{'s' * (len(step.words) > 1)} ", names, " of that length"))
    by_range: dict[Node, list[Node]] = {}
    for variable in step.variables:
        by_range.setdefault(notation.interval(variable.low.tree, variable.high.tree), []).append(
            notation.name(variable.name)
        )
    taken += [(row(separated(names), "∈", interval),) for interval, names in by_range.items()]
    passage = [
        ("Take", joined(taken, "; ")),
        ("Let", _run_on([_definition(d, notation) for d in used_definitions(step, stated_trees(step))])),
        ("Suppose", _run_on([notation.condition(premise.tree) for premise in step.premises])),
    ]
    if step.conclusion is not None:
        passage.append(("Then", _run_on(notation.conditions_in(step.conclusion.tree))))
    else:
        passage.append(("Ask", ("can this happen?",)) if is_query else ("Then", ("a contradiction follows",)))
    return [(label, [line]) for label, line in passage if line]


def code_notation(code: Code) -> Notation:
    return _notation((), (), code.definitions)


def step_notation(step: Step) -> Notation:
    return _notation(trees_of(step), step.words, step.definitions)


def _definition(definition: Definition, notation: Notation) -> Node:
    notation, body = notation.hiding(definition.parameters), definition.body.tree
    parameters = separated(map(notation.name, definition.parameters))
    head = notation.name(definition.name, parameters if definition.indexed else None)
    if definition.parameters and not definition.indexed:
        head = row(head, fenced(parameters))
    if notation.is_condition(body):
        return row(head, Node("connective", "mean that"), notation.condition(body))
    return row(head, "=", notation.number(body), *[words(", indexed from 0")] * isinstance(body, Table))


def trees_of(statement: object) -> list[Expr]:
    """The expressions that the page shows of a statement."""
    if isinstance(statement, Step):
        return stated_trees(statement)
    return list(trees_in(statement))


def trees_in(part: object) -> Iterator[Expr]:
    if isinstance(part, Formula):
        yield part.tree
    elif isinstance(part, tuple | list):
        for item in part:
            yield from trees_in(item)
    elif is_dataclass(part):
        yield from trees_in([getattr(part, field.name) for field in fields(part)])


def _notation(trees: Iterable[Expr], word_names: Iterable[str], definitions: Iterable[Definition]) -> Notation:
    nodes = [node for tree in trees for node in walk(tree)]
    read = {head_name(node) for node in nodes if isinstance(node, Read)}
    names = {head_name(node) for node in nodes}
    twins = {name[0] + "'" * name.count("'") for name in names if "_" in name and name.replace("_", "") in names}
    notation = Notation(subscripted=frozenset({*read, *word_names, *twins}))  # twins, as d1 and d_1, must differ
    for definition in definitions:
        if notation.hiding(definition.parameters).is_condition(definition.body.tree):
            notation = replace(notation, conditions=notation.conditions | {definition.name})
    return notation


def _run_on(formulas: Sequence[Node]) -> Text:
    return joined((Shown(formula, ";" * (at < len(formulas))),) for at, formula in enumerate(formulas, 1))
