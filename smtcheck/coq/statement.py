"""`Statement.v`: the one page that a reader must trust. It says what the claim means, and nothing of its proof."""

import re
from dataclasses import dataclass
from operator import add

from smtcheck.coq import formulas
from smtcheck.coq.parts import (
    Action,
    ChannelParts,
    CodeParts,
    Row,
    RuleParts,
    Sequence,
    StepParts,
    channel_parts,
    code_parts,
    power_of_two,
    step_parts,
)
from smtcheck.coq.text import WIDTH, NotCoveredError, brief, comment, listed, wrapped
from smtcheck.coq.unfolding import LENGTH
from smtcheck.spec.model import ERASED, MARK, Claim, Length, ListBound, Redundancy, Spec, Step
from smtcheck.spec.printing import expression_text
from smtcheck.spec.restate import overrides_text
from smtcheck.spec.rules import rule_text
from smtcheck.spec.syntax import Call, Expr, Name, Num, free_names, op, substitute, walk

MOST_LINES = 60
_OPENING = "Require Import List ZArith Bool. Import ListNotations. Open Scope Z_scope."
_ERROR_NAMES: dict[object, str] = {
    ((("a",), ()),): "a deletion",
    (((), ("a",)),): "an insertion",
    ((("a",), ("b",)),): "a substitution",
    ((("a", "b"), ("b", "a")),): "a swap of neighbours",
    ((("a",), (ERASED,)),): "an erasure",
}


@dataclass(frozen=True)
class ListClaim:
    channel: ChannelParts
    size: int
    reads: int
    detects: bool


@dataclass(frozen=True)
class SizeClaim:
    """Some code has at least q^n * lower / upper words."""

    upper: Expr
    lower: Expr


@dataclass(frozen=True)
class Page:
    text: str
    code: CodeParts
    says: ListClaim | SizeClaim | StepParts
    least: int
    onwards: bool


@dataclass(frozen=True)
class _Entry:
    name: str
    meaning: str
    text: str


def _define(head: str, meaning: str, body: str) -> _Entry:
    fits = len(f"Definition {head} := {body}.") <= WIDTH and "\n" not in body
    return _Entry(head.split()[0], meaning, f"Definition {head} :={' ' if fits else chr(10) + '  '}{body}.")


def write_page(spec: Spec, claim: Claim, n: Length) -> Page:
    statement = claim.statement
    code = code_parts(statement.code, None if n == "all" else n)
    says: ListClaim | SizeClaim | StepParts
    if isinstance(statement, Step):
        says = step_parts(statement, code)
        own = _step(says)
    elif isinstance(statement, Redundancy):
        says = SizeClaim(*power_of_two(statement.bits.tree, code.scope))
        own = [_size(says, code.alphabet, expression_text(statement.bits.tree))]
    else:
        says = ListClaim(
            channel_parts(statement.channels, code.scope), statement.size, statement.reads, statement.detects
        )
        own = [*_channel(says.channel, statement), _list(says)]
    lengths, words = (f"{claim.min_length} <= n", f"every length from {claim.min_length} on")
    lengths, words = (lengths, words) if n == "all" else (f"n = {n}", f"the length {n}")
    if code.defined_for is not None:
        lengths, words = (
            f"{lengths} -> ({formulas.test(code.defined_for)}) = true",
            f"{words}, where the code is defined",
        )
    whole = _define("claim : Prop", f"The claim is that this is so for {words}.", f"forall n, {lengths} -> holds_at n")
    entries = _needed([*_basics(code.alphabet), *_code(code), *own, whole])
    named = ", ".join(filter(None, [claim.place, claim.title])) or claim.id
    settings = f" With --set {brief(overrides_text(spec), 200)}." * bool(spec.overrides)
    heading = comment(f"{brief(spec.title or spec.name)}. {brief(named)}.{settings}") + "\n" + _OPENING
    return Page(_laid_out(heading, entries), code, says, claim.min_length if n == "all" else n, n == "all")


def _laid_out(heading: str, entries: list[_Entry]) -> str:
    """As roomily as the page allows. In the last resort, a short definition shares a line with its comment."""
    above = [f"{comment(entry.meaning)}\n{wrapped(entry.text)}" for entry in entries]
    beside = [f"{comment(entry.meaning)} {' '.join(entry.text.split())}" for entry in entries]
    dense = [one if len(one) <= WIDTH else other for one, other in zip(beside, above, strict=True)]
    for gap, paragraphs in (("\n\n", above), ("\n", above), ("\n", dense)):
        text = gap.join([heading, *paragraphs]) + "\n"
        if text.count("\n") <= MOST_LINES:
            return text
    lines = text.count("\n")
    raise NotCoveredError(f"a statement of {lines} lines, since one must fit on a page of {MOST_LINES} lines")


def _needed(entries: list[_Entry]) -> list[_Entry]:
    """The last entry, and those that it rests on."""
    kept = [entries[-1]]
    for entry in reversed(entries[:-1]):
        pattern = r"\.\[" if entry.name == "entry" else rf"(?<![\w.]){entry.name}\b"
        if any(re.search(pattern, later.text) for later in kept):
            kept.insert(0, entry)
    return kept


def _basics(q: int) -> list[_Entry]:
    return [
        _define(
            "size {A} (l : list A) : Z", "The number of items in a list. Z is the integers.", "Z.of_nat (length l)"
        ),
        _define(
            "is_word (n : Z) (x : list Z)",
            f"A word of length n is a list of n symbols, each from 0 to {q - 1}.",
            f"size x = n /\\ Forall (fun a => 0 <= a < {q}) x",
        ),
        _Entry(
            "entry",
            "x.[i] is symbol number i of x, counted from 1. Outside the word it is 0.",
            "Definition entry (x : list Z) (i : Z) := if i <? 1 then 0 else nth (Z.to_nat (i - 1)) x 0.\n"
            'Local Notation "x .[ i ]" := (entry x i) (at level 1, format "x .[ i ]").',
        ),
        _define(
            "range (a b : Z)",
            "The integers from a to b.",
            "map (fun k => a + Z.of_nat k) (seq 0 (Z.to_nat (b - a + 1)))",
        ),
        _define(
            "sum (a b : Z) (f : Z -> Z)", "The sum of f(i) for i from a to b.", "fold_right Z.add 0 (map f (range a b))"
        ),
        _define(
            "delete (w : list Z) (d : Z)",
            "The word w without its symbol number d.",
            "map (fun i => if i <? d then w.[i] else w.[i + 1]) (range 1 (size w - 1))",
        ),
        _define(
            "flip (w : list Z) (e : Z)",
            f"The word w with its symbol number e changed from a to {q - 1} - a.",
            f"map (fun i => if i =? e then {q - 1} - w.[i] else w.[i]) (range 1 (size w))",
        ),
    ]


def _sequence(sequence: Sequence) -> _Entry:
    body = formulas.value(sequence.body)
    if sequence.kind == "running":
        kind, body = ", a running sum", f"sum 1 i (fun i => {body})"
    elif sequence.kind == "recursive":
        kind, body = ", worked out from the previous entry", f"fold_left (fun previous i => {body}) (range 1 i) 0"
    elif sequence.kind == "deep":
        kind = ", worked out from the list of earlier entries, which has the latest first"
        body = f"(fold_left (fun earlier i => ({body}) :: earlier) (range 1 i) []).[1]"
    else:
        kind, body = "", f"if i <? 1 then 0 else {body}" if sequence.guarded else body
    meaning = f"Entry i of the sequence {brief(sequence.label, 20)}{kind}." + _truth_values(body)
    return _define(f"{sequence.name} (n : Z) (x : list Z) (i : Z)", meaning, body)


def _truth_values(text: str) -> str:
    return " Z.b2z turns true into 1, and false into 0." * ("Z.b2z" in text)


def _code(code: CodeParts) -> list[_Entry]:
    entries = [_sequence(sequence) for sequence in code.sequences.values()]
    for check in code.checks:
        body = formulas.value(check.total)
        meaning = f"The checksum {brief(check.label, 20)}." + _truth_values(body)
        entries.append(_define(f"{check.name} (n : Z) (x : list Z)", meaning, body))
    residues = listed(formulas.value(check.residue) for check in code.checks)
    meaning = "The residues of a word. There is one code for each choice of them."
    entries.append(_define("residues (n : Z) (x : list Z) : list Z", meaning, residues))
    meaning, body = "A codeword is a word of length n", "is_word n x"
    if code.varied:
        meaning, body = f"{meaning} that is not constant", f"{body} /\\ (exists i, 1 <= i < n /\\ x.[i] <> x.[i + 1])"
    if code.conditions:
        tests = formulas.test(op("and", *code.conditions))
        entries.append(_define("meets (n : Z) (x : list Z)", "The conditions that every codeword meets.", tests))
        meaning, body = f"{meaning}{' and' * code.varied} that meets the conditions", f"{body} /\\ meets n x = true"
    member = "codeword n x /\\ residues n x = r"
    return [
        *entries,
        _define("codeword (n : Z) (x : list Z)", f"{meaning}.", body),
        _define("in_code (n : Z) (r x : list Z)", "x lies in the code of length n that has the residues r.", member),
    ]


def _rule(rule: RuleParts, q: int) -> str:
    conditions = [f"0 <= {letter} < {q}" for letter in rule.letters]
    conditions += [f"({formulas.test(rule.where)}) = true"] if rule.where else []
    if rule.place:
        place = substitute(rule.place, "i", op("+", Call("size", (Name("u"),)), Num(1)))
        conditions.append(f"({formulas.test(place)}) = true")
    kept = ["u", *(f"w{k}" for k in range(1, len(rule.pieces))), "v"]
    for side, word in enumerate("xy"):
        pieces = (f"{listed(piece[side])} ++ " * bool(piece[side]) for piece in rule.pieces)
        conditions.append(f"{word} = u ++ " + " ++ ".join(map(add, pieces, kept[1:])))
    return f"exists {' '.join([*kept, *rule.letters])}, " + " /\\ ".join(conditions)


def _in_turn(parts: ChannelParts, actions: tuple[Action, ...], sent: str, arrived: str) -> str:
    words = [sent, *(f"z{k}" for k in range(1, len(actions))), arrived]
    steps = [
        f"{'anywhere' if most is None else f'between {least} {most}'} {parts.named(f'error{k + 1}')} {x} {y}"
        for (k, least, most), x, y in zip(actions, words, words[1:], strict=False)
    ]
    later = "".join(f"exists {word}, {step} /\\ " for word, step in zip(words[1:-1], steps, strict=False))
    return later + steps[-1] if steps else f"{sent} = {arrived}"


def _row(parts: ChannelParts, row: Row) -> str:
    if row.width is None:
        return _in_turn(parts, row.actions, "x", "y")
    cut = f"x = u ++ v ++ w /\\ size v = Z.min {formulas.argument(row.width)} (size x)"
    joined = f"y = u ++ {f'[{MARK}] ++ ' * row.marked}z ++ w"
    return f"exists u v w z, {cut} /\\ {joined} /\\ {_in_turn(parts, row.actions, 'v', 'z')}"


def _row_in_words(row: Row, names: list[str]) -> str:
    def counted(action: Action) -> str:
        k, least, most = action
        if most is None:
            return f"{names[k]} at any number of places"
        times = {1: "once", 2: "twice"}.get(most, f"{most} times")
        if least == most:
            return names[k] + f" {times}" * (most != 1)
        return f"{names[k]} from {least} to {most} times" if least else f"{names[k]} at most {times}"

    errors = ", then ".join(map(counted, row.actions)) or "no error"
    return errors + " within a window v" * bool(row.width) + f", before which {MARK} is put as a mark" * row.marked


def _channel(parts: ChannelParts, statement: ListBound) -> list[_Entry]:
    entries, length, names = [], "(n : Z) " * parts.reads_length, []
    for k, rules in enumerate(parts.errors, 1):
        written = brief(" or ".join(f"`{rule_text(rule.source, statement.code)}`" for rule in rules), 50)
        meaning = f"{(_error_name(rules) or 'one error').capitalize()}, {written}, turns x into y."
        meaning += " The sign ++ joins words." * (k == 1)
        erases = any(ERASED in old + new for rule in rules for old, new in rule.pieces)
        meaning += f" An erasure is written {ERASED}." * erases
        meaning += " Its position is size u + 1." * any(r.place and "i" in free_names(r.place) for r in rules)
        cases = [_rule(rule, statement.code.alphabet) for rule in rules]
        body = cases[0] if len(cases) == 1 else "\n  \\/ ".join(f"({case})" for case in cases)
        entries.append(_define(f"error{k} {length}(x y : list Z)", meaning, body))
        names.append(_error_name(rules) or f"error{k}")
    rows = [_row(parts, row) for row in parts.rows]
    received = rows[0] if len(rows) == 1 else " \\/ ".join(f"({text})" for text in rows) or "False"
    story = "; or ".join(_row_in_words(row, names) for row in parts.rows)
    return [
        *entries,
        _Entry(
            "times",
            "k errors, one after another, turn x into y. S j stands for j + 1.",
            "Fixpoint times (k : nat) (error : list Z -> list Z -> Prop) (x y : list Z) : Prop :=\n"
            "  match k with O => x = y | S j => exists z, error x z /\\ times j error z y end.",
        ),
        _define(
            "between (a b : nat) error x y",
            "At least a and at most b errors turn x into y.",
            "exists k, (a <= k <= b)%nat /\\ times k error x y",
        ),
        _Entry(
            "apart",
            "k errors, each in its own part of x, turn x into y. S j stands for j + 1.",
            "Fixpoint apart (k : nat) (error : list Z -> list Z -> Prop) (x y : list Z) : Prop :=\n"
            "  match k with O => x = y\n"
            "  | S j => exists u v u' v', x = u ++ v /\\ y = u' ++ v' /\\ error u u' /\\ apart j error v v' end.",
        ),
        _define("anywhere error x y", "Any number of such errors turn x into y.", "exists k, apart k error x y"),
        _define(
            f"received {length}(x y : list Z)",
            f"y may be received when x is sent: after {story}.",
            received,
        ),
    ]


def _error_name(rules: tuple[RuleParts, ...]) -> str | None:
    names = [None if rule.source.where else _ERROR_NAMES.get(rule.source.shape) for rule in rules]
    return None if None in names else "either " * (len(names) > 1) + " or ".join(map(str, names))


def _list(says: ListClaim) -> _Entry:
    received = says.channel.named("received").strip("()")
    if says.detects:
        meaning = "No word of a code may be received as another word of that code."
        body = f"forall r x y, in_code n r x -> in_code n r y -> {received} x y -> x = y"
    elif says.reads == 1:
        meaning = "A list xs of distinct words of one code, all of which may be received as y, "
        body = f"forall r y xs, NoDup xs -> (forall x, In x xs -> in_code n r x /\\ {received} x y)"
    else:
        meaning = f"A list xs of distinct words of one code, all received as each of {says.reads} distinct words ys, "
        body = f"forall r ys xs, NoDup ys -> size ys = {says.reads} -> NoDup xs ->\n"
        body += f"  (forall x, In x xs -> in_code n r x /\\ forall y, In y ys -> {received} x y)"
    if not says.detects:
        meaning, body = f"{meaning}has size at most {says.size}.", f"{body} -> size xs <= {says.size}"
    return _define("holds_at (n : Z)", meaning, body)


def _size(says: SizeClaim, q: int, bits: str) -> _Entry:
    words: Expr = op("^", Num(q), LENGTH)
    words = words if says.lower == Num(1) else op("*", says.lower, words)
    return _define(
        "holds_at (n : Z)",
        f"Some code has at least {q}^n / 2^b distinct words, where the redundancy b is {brief(bits)}.",
        "exists r xs, NoDup xs /\\ (forall x, In x xs -> in_code n r x) /\\ "
        f"{formulas.value(words)} <= {formulas.argument(says.upper)} * size xs",
    )


def step_hypotheses(step: StepParts) -> list[str]:
    ranges = [f"{formulas.value(low)} <= {name} <= {formulas.value(high)}" for name, low, high in step.variables]
    return [*(f"is_word n {word}" for word in step.words), *ranges, *map(formulas.proposition, step.premises)]


def _step(step: StepParts) -> list[_Entry]:
    about_codes = [step.conclusion] if step.conclusion else []
    if any(isinstance(node, Call) and node.name == "#codewords" for part in about_codes for node in walk(part)):
        raise NotCoveredError("`codewords` in a conclusion")
    binders = [f"({' '.join(step.words)} : list Z)"] * bool(step.words)
    binders += [f"({' '.join(name for name, _, _ in step.variables)} : Z)"] * bool(step.variables)
    lines = [f"forall {' '.join(binders)},"] * bool(binders)
    for part in [
        *(f"{text} ->" for text in step_hypotheses(step)),
        formulas.proposition(step.conclusion) if step.conclusion else "False",
    ]:
        if len(lines) > 1 and len(lines[-1]) + len(part) < 110:
            lines[-1] += f" {part}"
        else:
            lines.append(part)
    meaning = "The conditions before the last arrow " + (
        "imply what follows it." if step.conclusion else "never all hold."
    )
    meaning += "".join(f" {name} stands for {brief(label, 20)}." for name, label in step.renamed.items())
    return [
        _define("holds_at (n : Z)", meaning, "\n  ".join(lines)),
    ]
