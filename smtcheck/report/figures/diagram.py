"""A witness, laid out for drawing. Everything shown is recomputed from the witness by the plain definitions."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import accumulate, combinations, islice

from smtcheck.codes.checksums import checksums, moduli
from smtcheck.codes.evaluate import Scope
from smtcheck.codes.steps import step_scope
from smtcheck.codes.words import parse_word, word_text
from smtcheck.errors import InputError
from smtcheck.report.figures.failure import find_failure, value_or_none, value_text
from smtcheck.report.figures.grid import EDIT_LETTERS, Grid, Line, aligned_grid, position_grid, value_line
from smtcheck.report.figures.step_errors import images, stated_trees, used_definitions
from smtcheck.report.figures.trace import Edit, edits_of
from smtcheck.report.text import LONGEST_SPELT, brief_word, listed, number_text, plain
from smtcheck.results import Witness
from smtcheck.spec.model import Claim, Code, ListBound, Step, Word
from smtcheck.spec.printing import expression_text
from smtcheck.spec.syntax import Call, Fold, Name, Num, Read, walk
from smtcheck.transducer.walks import align

CAVEAT = "Caveat"
_MOST_PAIRS = 3
_MOST_ALIGNMENTS = 3
_Aligned = dict[str, tuple[Word, tuple[Edit, ...]]]


@dataclass(frozen=True)
class Spelt:
    name: str
    symbols: str
    remark: str = ""


@dataclass(frozen=True)
class Diagram:
    values: str  # "n = 7, d1 = 2"
    words: tuple[Spelt, ...]
    grids: tuple[Grid, ...] = ()
    facts: tuple[tuple[str, str], ...] = ()

    @property
    def key(self) -> list[str]:
        lines = [line for grid in self.grids for line in grid.lines]
        used = {letter for line in lines for box in line.boxes for letter in box.marks}
        key = [f"{letter} {kind}" for kind, letter in EDIT_LETTERS.items() if letter in used]
        if any(line.kind == "difference" for line in lines):
            left, right = (word.name for word in self.words[:2])
            pair = "" if any(line.label == "u_i" for line in lines) else f"({left}, {right})"
            key.append(f"u_i{pair} sums {left}[l] - {right}[l] over l >= i")
        return key


def diagram_of(claim: Claim, witness: Witness) -> Diagram:
    diagram = _diagram(claim, witness)
    return replace(diagram, facts=(*diagram.facts, (CAVEAT, plain(claim.caveat)))) if claim.caveat else diagram


def _diagram(claim: Claim, witness: Witness) -> Diagram:
    """A witness that does not fit its claim, as in an edited results file, is listed and not drawn."""
    statement = claim.statement
    try:
        words = [parse_word(text, statement.code) for text in witness.codewords]
        if any(len(word) != witness.length for word in words):
            raise InputError(f"a word does not have length {witness.length}")
        if isinstance(statement, ListBound):
            return _list_diagram(statement, words, witness)
        if isinstance(statement, Step):
            return _step_diagram(statement, words, witness)
        raise InputError("words cannot refute a claim on the redundancy")
    except InputError as cause:
        spelt = [Spelt("word", brief_word(plain(text))) for text in witness.codewords]
        spelt += [Spelt("received", brief_word(plain(witness.received)))] if witness.received else []
        return Diagram(_values_text(witness), tuple(spelt), (), (("Not a valid witness", plain(str(cause))),))


def _list_diagram(bound: ListBound, codewords: list[Word], witness: Witness) -> Diagram:
    if not codewords or witness.received is None:
        raise InputError("it lacks a word")
    names = ["x" + "'" * k if len(codewords) <= 3 else f"x{k + 1}" for k in range(len(codewords))]
    words = dict(zip(names, codewords, strict=True))
    received = parse_word((witness.reads or [witness.received])[0], bound.code, received=True)
    aligned: _Aligned = {}
    for name, word in words.items():
        edits = align(word, received, [*bound.channels, *bound.senders[-1]], bound.code)
        if edits is None:
            raise InputError(
                f"the channel cannot turn {brief_word(word_text(word, bound.code))} into the received word"
            )
        aligned[name] = word, edits_of(len(word), edits)
    spelt = [
        Spelt(name, brief_word(word_text(word, bound.code)), _edits_text(edits))
        for name, (word, edits) in aligned.items()
    ]
    edited = [edit.position for _, edits in aligned.values() for edit in edits if edit.position <= witness.length]
    return Diagram(
        _values_text(witness),
        (*spelt, Spelt("y", brief_word(witness.received), "received")),
        (
            aligned_grid(aligned, "y", received, bound.code),
            position_grid(witness.length, words, {}, _differences(words), edited, bound.code),
        ),
        _sums(bound.code, words),
    )


def _step_diagram(step: Step, codewords: list[Word], witness: Witness) -> Diagram:
    n = witness.length
    if len(codewords) != len(step.words) or witness.values.keys() != {variable.name for variable in step.variables}:
        raise InputError("it does not give exactly the step's words and variables")
    words = dict(zip(step.words, codewords, strict=True))
    scope = step_scope(step, n, codewords, witness.values)
    alignments = _alignments(step, scope, words)
    errors = next(iter(alignments.values()))[1] if alignments else {}
    spelt = [
        Spelt(k, brief_word(word_text(w, step.code)), _edits_text(errors[k][1]) if k in errors else "")
        for k, w in words.items()
    ]
    trees = stated_trees(step)
    numbers = []
    for definition in step.definitions:
        if not definition.parameters and (definition.name == "y" or definition.body.tree in trees):
            value = value_or_none(Name(definition.name), scope)
            if isinstance(value, int):
                numbers.append(f"{definition.name} = {number_text(value)}")
            elif (symbols := value_text(value)) is not None:
                spelt.append(Spelt(definition.name, symbols, "received" * (definition.name == "y")))
    grids = [aligned_grid(aligned, name, image, step.code) for image, (name, aligned) in alignments.items()]
    failure = find_failure(step, scope)
    if words:
        pointers = [v.name for v in step.variables if (v.low.tree, v.high.tree) == (Num(1), Name("n"))]
        names = {name: witness.values[name] for name in pointers if 1 <= witness.values[name] <= n}
        notable = [value for _, value in failure.bindings if 1 <= value <= n] if failure else []
        grids.append(position_grid(n, words, names, _sequences(step, scope, words), notable, step.code))
    checked = any(isinstance(c, Call) and c.name in ("agree", "codewords", "checksum") for t in trees for c in walk(t))
    facts = (_sums(step.code, words) if checked else ()) + _own_sums(step, scope)
    if failure is not None:
        facts += (("False here", failure.text()),)
    return Diagram(", ".join([_values_text(witness), *numbers]), tuple(spelt), tuple(grids), facts)


def _alignments(step: Step, scope: Scope, words: Mapping[str, Word]) -> dict[Word, tuple[str, _Aligned]]:
    """Each word that the step makes by errors, with its name and the words that lead to it; y comes first."""
    found: dict[Word, tuple[str, _Aligned]] = {}
    for expr, image in images(step, scope):
        if all(0 <= symbol < step.code.alphabet for symbol in image.symbols):
            _, aligned = found.setdefault(image.symbols, (expression_text(expr), {}))
            aligned.setdefault(image.origin, (words[image.origin], image.edits(words[image.origin])))
    return dict(islice(found.items(), _MOST_ALIGNMENTS))


def _sequences(step: Step, scope: Scope, words: Mapping[str, Word]) -> list[Line]:
    """The indexed definitions that the conclusion reads, then u_i."""
    differences = _differences(words)
    if step.conclusion is None or scope["n"] > LONGEST_SPELT:
        return differences
    lines = []
    for definition in used_definitions(step, [step.conclusion.tree]):
        if definition.indexed:
            read = (value_or_none(Read(Name(definition.name), Num(i)), scope) for i in range(1, scope["n"] + 1))
            line = value_line("values", f"{definition.name}[i]", (v if isinstance(v, int) else None for v in read))
            if not (definition.name == "u" and differences and line.boxes == differences[0].boxes):
                lines.append(line)
    return lines + differences


def _differences(words: Mapping[str, Word]) -> list[Line]:
    lines = []
    for left, right in islice(combinations(words, 2), _MOST_PAIRS):
        sums = accumulate(a - b for a, b in zip(words[left][::-1], words[right][::-1], strict=True))
        label = "u_i" if len(words) == 2 else f"u_i({left}, {right})"
        lines.append(value_line("difference", label, list(sums)[::-1]))
    return lines


def _sums(code: Code, words: Mapping[str, Word]) -> tuple[tuple[str, str], ...]:
    """For each check, what each word sums to, and whether those sums collide."""
    if not words:
        return ()
    columns = zip(*(checksums(code, word) for word in words.values()), strict=True)
    divisors = moduli(code, len(next(iter(words.values()))))
    return tuple(
        (f"Check {plain(check.name)}", _collision(dict(zip(words, sums, strict=True)), modulus))
        for check, sums, modulus in zip(code.checks, columns, divisors, strict=True)
    )


def _collision(sums: Mapping[str, int], modulus: int | None) -> str:
    text = ", ".join(f"{name} {'sums ' * (k == 0)}to {number_text(sums[name])}" for k, name in enumerate(sums))
    residues = [total % modulus if modulus else total for total in sums.values()]
    if modulus is None:
        return f"{text}; {'they differ, with ' * (len(set(residues)) > 1)}no modulus"
    if len(set(residues)) > 1:
        return f"{text}; residues {listed(list(map(number_text, residues)))} (mod {number_text(modulus)}) differ"
    return f"{text}; {'common ' * (len(sums) > 1)}residue {number_text(residues[0])} (mod {number_text(modulus)})"


def _own_sums(step: Step, scope: Scope) -> tuple[tuple[str, str], ...]:
    """A step may define sums of its own in place of the code's checks. These are the ones that its premises use."""
    names = {d.name for d in step.definitions if isinstance(d.body.tree, Fold) and d.body.tree.kind == "sum"}
    nodes = (node for premise in step.premises for node in walk(premise.tree))
    values = {node: value_or_none(node, scope) for node in nodes if isinstance(node, Call) and node.name in names}
    texts = [f"{expression_text(call)} = {number_text(v)}" for call, v in values.items() if isinstance(v, int)]
    return (("Sums", ", ".join(sorted(texts))),) if texts else ()


def _values_text(witness: Witness) -> str:
    pairs = {"n": witness.length, **witness.values}.items()
    return ", ".join(f"{plain(name)} = {number_text(value)}" for name, value in pairs)


def _edits_text(edits: tuple[Edit, ...]) -> str:
    places = {"insertion": "before {0}", "transposition": "of {0} and {1}"}
    texts = (f"{e.kind} {places.get(e.kind, 'at {0}').format(e.position, e.position + 1)}" for e in edits)
    return ", ".join(texts) or "no error"
