"""The code and the claims as the page states them. They are set from the parsed trees, so they say what was checked."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields, is_dataclass, replace

from markupsafe import Markup, escape

from smtcheck.report.figures.step_errors import stated_trees
from smtcheck.report.formats.html.mathematics import Notation, fenced, head_name, row, separated, words
from smtcheck.report.formats.html.mathml import formula, prose, typeset
from smtcheck.report.latex import Node
from smtcheck.report.text import plain
from smtcheck.spec.channel_wording import Part, channel_parts, conventions, rule_sides
from smtcheck.spec.model import Check, Claim, Code, Definition, Formula, ListBound, Rule, Spec, Step
from smtcheck.spec.printing import expression_text
from smtcheck.spec.restate import bound_text, overrides_text, residue_noun, used_definitions
from smtcheck.spec.rules import GAP
from smtcheck.spec.syntax import Expr, Fold, Name, Read, Table, walk

Passage = list[tuple[str, list[Markup]]]  # lines under a label, such as "Suppose"


def code_of(spec: Spec) -> Passage:
    code = spec.code
    notation = _notation(trees_in([code, spec.channels]), (), code.definitions)
    symbols = ", ".join(map(str, range(code.alphabet))) if code.alphabet <= 4 else rf"0, \ldots, {code.alphabet - 1}"
    opening = rf"$x = x_1 \ldots x_n$ over $\{{{symbols}\}}$, so $q = {code.alphabet}$."
    opening += f" These symbols are written {', '.join(code.symbols)}." * bool(code.symbols)
    opening += " The constant words, which repeat one symbol, are left out." * code.exclude_constant
    only = Markup("Only those with {}. Nothing is claimed of the others.")
    sequences = [
        _shown(row(notation.number(Read(Name(s.name), Name("i"))), "=", notation.number(s.value.tree)))
        for s in code.sequences
    ]
    channels = [
        Markup("Or " * bool(k)) + Markup().join(_part(part, code, notation) for part in channel_parts(channel, code))
        for k, channel in enumerate(spec.channels)
    ]
    reading = " ".join(conventions(spec.channels, code))
    passage = [
        ("Words", [prose(opening)]),
        ("Lengths", [only.format(formula(notation.condition(code.defined_for.tree)))] if code.defined_for else []),
        ("Definitions", [_shown(_definition(definition, notation)) for definition in code.definitions]),
        ("Set for this run", [escape(plain(overrides_text(spec)))] * bool(spec.overrides)),
        (
            "Sequences",
            sequences + [prose(r"These hold for $i \ge 1$; before that, a sequence is $0$.")] * bool(sequences),
        ),
        ("Every codeword meets", [_shown(notation.condition(constraint.tree)) for constraint in code.constraints]),
        ("Checks", [_check(check, notation) for check in code.checks]),
        ("Codes", [prose(_family(code))]),
        ("Channel", [line[:1].upper() + line[1:] + "." for line in channels] + [escape(reading)] * bool(reading)),
    ]
    return [(label, lines) for label, lines in passage if lines]


def _part(part: Part, code: Code, notation: Notation) -> Markup:
    if isinstance(part, Formula):
        is_condition = notation.is_condition(part.tree)
        return formula(notation.condition(part.tree) if is_condition else notation.number(part.tree))
    if isinstance(part, Rule):
        sides = (
            separated(
                (Node("mi", item) if item in part.letters else words(item.replace(GAP, "⋯")) for item in side.split()),
                Node("mspace"),
            )
            for side in rule_sides(part, code)
        )
        return formula(separated(sides, "→"))
    return escape(part)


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


def _check(check: Check, notation: Notation) -> Markup:
    written = check.written or check
    tree = written.term.tree
    total = notation.number(tree if written.whole else Fold("sum", "i", written.low.tree, written.high.tree, tree))
    reduced = words(", with no modulus") if written.modulus is None else notation.modulo(written.modulus.tree)
    line = _shown(row(notation.name(check.name), Node("connective", ":"), total, reduced))
    if check.written:
        line += "; each word has its own modulus, and only the remainders are compared"
    if check.residue is not None:
        fixed = formula(notation.number(check.residue.tree))
        line += Markup("; fixed: every codeword has the {} {}").format(residue_noun(check), fixed)
    return line


def statement_of(claim: Claim) -> Passage:
    """Without what the spec expects of it, which the result beside it says better."""
    statement, code = claim.statement, claim.statement.code
    lengths, notation = prose(rf"any length $n \ge {claim.min_length}$"), _notation((), (), code.definitions)
    if code.defined_for is not None:
        lengths += " with " + formula(notation.condition(code.defined_for.tree))
    if isinstance(statement, Step):
        return _step(statement, lengths, claim.query)
    is_one = all(check.residue is not None for check in code.checks)
    if isinstance(statement, ListBound):
        taken = ", and the code" if is_one else ", and any one of the codes"
        return [("Take", [lengths + taken]), ("Then", [prose(bound_text(statement))])]
    enough = f"{'the' if is_one else 'some'} code has redundancy at most $r$: it has at least $q^n / 2^r$ words"
    bits = _shown(row(Node("mi", "r"), "=", notation.number(statement.bits.tree)))
    return [("Take", [lengths]), ("Let", [bits]), ("Then", [prose(enough)])]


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
    return _notation(trees_of(step), step.words, step.definitions)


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


def _run_on(formulas: Sequence[Markup]) -> Markup:
    ends = [";"] * (len(formulas) - 1) + [""]
    return Markup(" ").join(
        Markup('<span class="premise">{}{}</span>').format(*p) for p in zip(formulas, ends, strict=False)
    )


def _shown(node: Node) -> Markup:
    return formula(node, display=True)
