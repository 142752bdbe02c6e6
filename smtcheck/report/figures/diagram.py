"""A witness, laid out for drawing. Everything shown is recomputed from the witness by the plain definitions."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import accumulate, combinations, islice

from smtcheck.codes.checksums import word_scope
from smtcheck.codes.evaluate import Scope, base_scope
from smtcheck.codes.membership import exclusion
from smtcheck.codes.steps import step_scope
from smtcheck.codes.words import parse_word, word_text
from smtcheck.errors import EvidenceError, InputError
from smtcheck.kernel.witness import received_words
from smtcheck.report.figures.failure import find_failure, value_or_none, value_text
from smtcheck.report.figures.grid import START, Grid, Line, aligned_grid, position_grid, value_line
from smtcheck.report.figures.step_errors import images, stated_trees
from smtcheck.report.figures.sums import check_facts, own_sums
from smtcheck.report.figures.trace import MARKS, Trace, explained, traced
from smtcheck.report.text import LONGEST_SPELT, brief_word, number_text, plain
from smtcheck.results import Witness
from smtcheck.spec.model import Claim, Code, ListBound, Step, Word
from smtcheck.spec.printing import expression_text
from smtcheck.spec.restate import used_definitions
from smtcheck.spec.syntax import Call, Name, Num, Read, walk

CAVEAT = "Caveat"
_MOST_PAIRS = _MOST_ALIGNMENTS = _MOST_SEQUENCES = 3
_MOST_READS = 12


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

    def key(self, window_sign: str) -> list[str]:
        lines = [line for grid in self.grids for line in grid.lines]
        boxes = [box for line in lines for box in line.boxes]
        key = [f"{letter} {kind}" for letter, kind in MARKS.items() if any(letter in box.marks for box in boxes)]
        key += [f"{window_sign} the window"] * any(box.in_window for box in boxes)
        key += [f"{START} the window's start, which the receiver is told"] * any(box.text == START for box in boxes)
        if self.words and any(line.kind == "difference" for line in lines):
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
    except (InputError, EvidenceError) as cause:
        spelt = [Spelt("word", brief_word(plain(text))) for text in witness.codewords]
        spelt += [Spelt("received", brief_word(plain(text))) for text in witness.reads or [witness.received] if text]
        return Diagram(_values_text(witness), tuple(spelt), (), (("Not a valid witness", plain(str(cause))),))


def _list_diagram(bound: ListBound, codewords: list[Word], witness: Witness) -> Diagram:
    code, n = bound.code, witness.length
    if not codewords:
        raise InputError("it lacks a word")
    names = ["x" + "'" * k if len(codewords) <= 3 else f"x{k + 1}" for k in range(len(codewords))]
    words = dict(zip(names, codewords, strict=True))
    for name, word in words.items():
        if why := exclusion(code, word):
            raise InputError(f"{name} {why}")
    shared, senders = received_words(bound, witness), dict(words)
    reads = {"y" + f"{k}" * (len(shared) > 1): word for k, word in enumerate(shared[:_MOST_READS], 1)}
    if bound.detects:
        if shared != [senders.pop(names[-1])]:
            raise InputError("the received word is not the last codeword")
        reads = {names[-1]: shared[0]}
    traces = {y: {x: _explained(word, reads[y], bound) for x, word in senders.items()} for y in reads}
    if len(reads) == 1:
        ((y, ways),) = traces.items()
        remarks = {x: trace.text() for x, trace in ways.items()}
        remarks[y] = "received, and is a codeword too" if bound.detects else "received"
    else:
        remarks = {y: "; ".join(f"from {x}: {way.text()}" for x, way in ways.items()) for y, ways in traces.items()}
    spelt = [Spelt(k, brief_word(word_text(word, code)), remarks.get(k, "")) for k, word in (senders | reads).items()]
    grids = [aligned_grid(traces[y], y, reads[y], code) for y in islice(reads, _MOST_ALIGNMENTS)]
    edited = [min(position, n) for trace in next(iter(traces.values())).values() for position, *_ in trace.errors]
    is_summed = not all((check.written or check).whole for check in code.checks)
    below = [*_code_sequences(code, words), *_differences(words) * is_summed]
    grids.append(position_grid(n, words, {}, below, edited, code))
    facts = []
    if len(shared) > 1:
        shown = f", of which {len(reads)} are shown" * (len(reads) < len(shared))
        facts.append(("Reads", f"each codeword can be received as each of {len(shared)} different words{shown}"))
    if code.constraints:
        facts.append(("Each word meets", "; ".join(expression_text(formula.tree) for formula in code.constraints)))
    scope = base_scope(code, n)
    values = {d.name: value_or_none(Name(d.name), scope) for d in code.definitions if not d.parameters}
    numbers = [f"{name} = {number_text(value)}" for name, value in values.items() if isinstance(value, int)]
    return Diagram(
        ", ".join([_values_text(witness), *numbers]), tuple(spelt), tuple(grids), (*facts, *check_facts(code, words))
    )


def _explained(word: Word, received: Word, bound: ListBound) -> Trace:
    if (trace := explained(word, received, bound.channels, bound.code)) is None:
        raise InputError(f"the channel cannot turn {brief_word(word_text(word, bound.code))} into the received word")
    return trace


def _code_sequences(code: Code, words: Mapping[str, Word]) -> Iterator[Line]:
    """The first few of the code's sequences that tell the words apart."""
    n, scopes = len(next(iter(words.values()))), {name: word_scope(code, word) for name, word in words.items()}
    rows = ([_row(f"{s.name}({x})", s.name, scope) for x, scope in scopes.items()] for s in code.sequences)
    for lines in islice(
        (r for r in rows if len({line.boxes for line in r}) > 1), _MOST_SEQUENCES * (n <= LONGEST_SPELT)
    ):
        yield from lines


def _row(label: str, name: str, scope: Scope) -> Line:
    read = (value_or_none(Read(Name(name), Num(i)), scope) for i in range(1, scope["n"] + 1))
    return value_line("values", label, (value if isinstance(value, int) else None for value in read))


def _step_diagram(step: Step, codewords: list[Word], witness: Witness) -> Diagram:
    n = witness.length
    if len(codewords) != len(step.words) or witness.values.keys() != {variable.name for variable in step.variables}:
        raise InputError("it does not give exactly the step's words and variables")
    words = dict(zip(step.words, codewords, strict=True))
    scope = step_scope(step, n, codewords, witness.values)
    alignments = _alignments(step, scope, words)
    errors = next(iter(alignments.values()))[1] if alignments else {}
    spelt = [
        Spelt(k, brief_word(word_text(w, step.code)), errors[k].text() if k in errors else "") for k, w in words.items()
    ]
    trees = stated_trees(step)
    numbers = []
    for definition in step.definitions:
        if not definition.parameters and (definition.name == "y" or definition.body.tree in trees):
            value = value_or_none(Name(definition.name), scope)
            if isinstance(value, int):
                numbers.append(f"{definition.name} = {number_text(value)}")
            elif (symbols := value_text(value, step.code)) is not None:
                spelt.append(Spelt(definition.name, symbols, "received" * (definition.name == "y")))
    grids = [aligned_grid(aligned, name, image, step.code) for image, (name, aligned) in alignments.items()]
    failure = find_failure(step, scope)
    if words:
        pointers = [v.name for v in step.variables if (v.low.tree, v.high.tree) == (Num(1), Name("n"))]
        names = {name: witness.values[name] for name in pointers if 1 <= witness.values[name] <= n}
        notable = [value for _, value in failure.bindings if 1 <= value <= n] if failure else []
        grids.append(position_grid(n, words, names, _sequences(step, scope, words), notable, step.code))
    checked = any(isinstance(c, Call) and c.name in ("agree", "codewords", "checksum") for t in trees for c in walk(t))
    facts = (check_facts(step.code, words) if checked else ()) + own_sums(step, scope)
    if failure is not None:
        facts += (("False here", failure.text()),)
    return Diagram(", ".join([_values_text(witness), *numbers]), tuple(spelt), tuple(grids), facts)


def _alignments(step: Step, scope: Scope, words: Mapping[str, Word]) -> dict[Word, tuple[str, dict[str, Trace]]]:
    """Each word that the step makes by errors, with its name and the words that lead to it; y comes first."""
    found: dict[Word, tuple[str, dict[str, Trace]]] = {}
    for expr, image in images(step, scope):
        if all(0 <= symbol < step.code.alphabet for symbol in image.symbols):
            _, aligned = found.setdefault(image.symbols, (expression_text(expr), {}))
            word = words[image.origin]
            aligned.setdefault(image.origin, traced(word, image.rewritings(word), step.code))
    return dict(islice(found.items(), _MOST_ALIGNMENTS))


def _sequences(step: Step, scope: Scope, words: Mapping[str, Word]) -> list[Line]:
    """The indexed definitions that the conclusion reads, then u_i."""
    differences = _differences(words)
    if step.conclusion is None or scope["n"] > LONGEST_SPELT:
        return differences
    lines = []
    for definition in used_definitions(step, [step.conclusion.tree]):
        if definition.indexed:
            line = _row(f"{definition.name}[i]", definition.name, scope)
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


def _values_text(witness: Witness) -> str:
    pairs = {"n": witness.length, **witness.values}.items()
    return ", ".join(f"{plain(name)} = {number_text(value)}" for name, value in pairs)
