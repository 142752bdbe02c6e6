"""The code and the claims as the page states them. They are set from the parsed trees, so they say what was checked."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields, is_dataclass, replace
from typing import Any

from markupsafe import Markup

from smtcheck.report.figures.step_errors import stated_trees, used_definitions
from smtcheck.report.formats.html.mathematics import Notation, fenced, head_name, row, separated, words
from smtcheck.report.formats.html.mathml import formula, prose, typeset
from smtcheck.report.latex import Node
from smtcheck.spec.model import Check, Claim, Code, Definition, Formula, ListBound, Redundancy, Spec, Step
from smtcheck.spec.printing import expression_text
from smtcheck.spec.restate import restate_channel
from smtcheck.spec.syntax import Expr, Fold, Name, Read, walk

Passage = list[tuple[str, list[Markup]]]  # lines under a label, such as "Suppose"


def code_of(spec: Spec) -> Passage:
    code, notation = spec.code, _notation(trees_in(spec.code))
    symbols = ", ".join(map(str, range(code.alphabet))) if code.alphabet <= 4 else rf"0, \ldots, {code.alphabet - 1}"
    opening = rf"$x = x_1 \ldots x_n$ over $\{{{symbols}\}}$, so $q = {code.alphabet}$."
    opening += " The constant words, which repeat one symbol, are left out." * code.exclude_constant
    sequences = [
        _shown(row(notation.number(Read(Name(s.name), Name("i"))), "=", notation.number(s.value.tree)))
        for s in code.sequences
    ]
    channels = [
        prose(f"{'Or ' * bool(k)}{restate_channel(channel, spec.code)}.") for k, channel in enumerate(spec.channels)
    ]
    passage = [
        ("Words", [prose(opening)]),
        (
            "Sequences",
            sequences + [prose(r"These hold for $i \ge 1$; before that, a sequence is $0$.")] * bool(sequences),
        ),
        ("Checks", [_check(check, notation) for check in code.checks]),
        *_other_fields(code, ("alphabet", "exclude_constant", "checks", "sequences"), notation),
        ("Codes", [prose(_family(code))]),
        ("Channel", [line[:1].upper() + line[1:] for line in channels]),
    ]
    return [(label, lines) for label, lines in passage if lines]


def _family(code: Code) -> str:
    if not code.checks:
        return "There are no checks, so all these words lie in one code."
    return (
        "Two words lie in one code when each check has the same value on both. So the checks split the words of "
        "length $n$ into classes, and every class is a code."
    )


def _check(check: Check, notation: Notation) -> Markup:
    total = notation.number(Fold("sum", "i", check.low.tree, check.high.tree, check.term.tree))
    reduced = words(", with no modulus") if check.modulus is None else notation.modulo(check.modulus.tree)
    others = _other_fields(check, ("name", "term", "low", "high", "modulus"), notation)
    line = _shown(row(notation.name(check.name), Node("connective", ":"), total, reduced))
    return line + Markup().join(Markup("; {} {}").format(label.lower(), Markup(", ").join(s)) for label, s in others)


def _other_fields(part: Any, known: Sequence[str], notation: Notation) -> Passage:
    """A field with no wording of its own is shown under its name: to omit it would misstate what was checked."""
    passage = []
    for field in fields(part):
        value = getattr(part, field.name)
        if field.compare and field.name not in known and value != field.default:
            items = value if isinstance(value, tuple) else (value,)
            passage.append((field.name.replace("_", " ").capitalize(), [_anything(item, notation) for item in items]))
    return passage


def _anything(value: object, notation: Notation) -> Markup:
    if isinstance(value, Definition):
        return _shown(_definition(value, notation))
    if isinstance(value, Formula) and notation.is_condition(value.tree):
        return _shown(notation.condition(value.tree))
    return _shown(notation.anything(value.tree if isinstance(value, Formula) else value))


def statement_of(claim: Claim) -> Passage:
    """Without what the spec expects of it, which the result beside it says better."""
    lengths = prose(rf"any length $n \ge {claim.min_length}$")
    match claim.statement:
        case Step() as step:
            return _step(step, lengths, claim.query)
        case ListBound(size=size) as bound:
            most = "one word" if size == 1 else f"{size} words"
            ending = prose(f"no received word can come from more than {most} of that code")
            others = _other_fields(bound, ("code", "channels", "size"), Notation())
            return [("Take", [lengths + ", and any one of the codes"]), *others, ("Then", [ending])]
        case Redundancy(bits=bits):
            enough = prose("some code has redundancy at most $r$: it has at least $q^n / 2^r$ words")
            bound_on_bits = _shown(row(Node("mi", "r"), "=", Notation().number(bits.tree)))
            return [("Take", [lengths]), ("Let", [bound_on_bits]), ("Then", [enough])]
    kind = ("Claim", [prose(type(claim.statement).__name__)])
    return [("Take", [lengths]), kind, *_other_fields(claim.statement, ("code", "channels"), Notation())]


def _step(step: Step, lengths: Markup, is_query: bool) -> Passage:
    notation = _notation_of(step)
    taken = [lengths]
    if step.words:
        names = formula(separated(map(notation.name, step.words)))
        taken.append(Markup("any word{} {} of that length").format("s" * (len(step.words) > 1), names))
    by_range: dict[Node, list[Node]] = {}
    for variable in step.variables:
        by_range.setdefault(notation.interval(variable.low.tree, variable.high.tree), []).append(
            notation.name(variable.name)
        )
    taken += [formula(row(separated(names), "∈", interval)) for interval, names in by_range.items()]
    definitions = [_shown(_definition(d, notation)) for d in used_definitions(step, stated_trees(step))]
    passage = [
        ("Take", [Markup("; ").join(taken)]),
        ("Let", [_run_on(definitions)] * bool(definitions)),
        ("Suppose", [_run_on([_shown(notation.condition(p.tree)) for p in step.premises])] * bool(step.premises)),
    ]
    if step.conclusion is not None:
        passage.append(("Then", [_run_on(list(map(_shown, notation.conditions_in(step.conclusion.tree))))]))
    else:
        passage.append(
            ("Ask", [Markup("can this happen?")]) if is_query else ("Then", [Markup("a contradiction follows")])
        )
    return [(label, lines) for label, lines in passage if lines]


def _notation_of(step: Step) -> Notation:
    notation = _notation(trees_of(step), step.words)
    for definition in step.definitions:
        if notation.hiding(definition.parameters).is_condition(definition.body.tree):
            notation = replace(notation, conditions=notation.conditions | {definition.name})
    return notation


def quoting(text: str, claim: Claim) -> Markup:
    """A line under a counterexample. If it opens with a condition of the claim, that is set as in the statement."""
    if isinstance(step := claim.statement, Step):
        notation = _notation_of(step)
        for part in (node for tree in stated_trees(step) for node in walk(tree) if notation.is_condition(node)):
            rest = text.removeprefix(expression_text(part))
            if rest != text and (not rest or rest.startswith((" at ", ", "))):
                return formula(notation.condition(part)) + typeset(rest)
    return typeset(text)


def _definition(definition: Definition, notation: Notation) -> Node:
    notation, body = notation.hiding(definition.parameters), definition.body.tree
    parameters = separated(map(notation.name, definition.parameters))
    head = notation.name(definition.name, parameters if definition.indexed else None)
    if definition.parameters and not definition.indexed:
        head = row(head, fenced(parameters))
    if notation.is_condition(body):
        return row(head, Node("connective", "mean that"), notation.condition(body))
    return row(head, "=", notation.number(body))


def trees_of(statement: object) -> list[Expr]:
    """The expressions that the page shows of a statement."""
    if isinstance(statement, Step):
        return [*trees_in(statement.variables), *stated_trees(statement)]
    return list(trees_in(statement))


def trees_in(part: object) -> Iterator[Expr]:
    if isinstance(part, Formula):
        yield part.tree
    elif isinstance(part, tuple | list):
        for item in part:
            yield from trees_in(item)
    elif is_dataclass(part):
        yield from trees_in([getattr(part, field.name) for field in fields(part)])


def _notation(trees: Iterable[Expr], word_names: Iterable[str] = ()) -> Notation:
    nodes = [node for tree in trees for node in walk(tree)]
    read = {head_name(node) for node in nodes if isinstance(node, Read)}
    names = {head_name(node) for node in nodes}
    twins = {name[0] + "'" * name.count("'") for name in names if "_" in name and name.replace("_", "") in names}
    return Notation(subscripted=frozenset({*read, *word_names, *twins}))  # twins, as d1 and d_1, must look different


def _run_on(formulas: Sequence[Markup]) -> Markup:
    ends = [";"] * (len(formulas) - 1) + [""]
    return Markup(" ").join(
        Markup('<span class="premise">{}{}</span>').format(*p) for p in zip(formulas, ends, strict=False)
    )


def _shown(node: Node) -> Markup:
    return formula(node, display=True)
