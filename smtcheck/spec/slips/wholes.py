"""Slips that show in a whole formula, check, claim or file. Each function yields places and causes."""

import re
from collections.abc import Iterator, Sequence
from math import inf
from typing import NamedTuple, TypeAlias

from smtcheck.spec.files.document import Entry
from smtcheck.spec.files.invisible import lost_minus, swallowed_macro
from smtcheck.spec.files.schema import LATER_KEYS
from smtcheck.spec.lowering import depends_on
from smtcheck.spec.model import Check, Spec, Step
from smtcheck.spec.parser.tokens import plain_notation
from smtcheck.spec.printing import range_text
from smtcheck.spec.slips import parts
from smtcheck.spec.slips.bounds import LENGTH, ZERO
from smtcheck.spec.slips.parts import Site, is_bare, shown
from smtcheck.spec.slips.survey import Survey
from smtcheck.spec.syntax import COMPARISONS, Fold, Name, Op, Read, children, free_names, walk

Findings: TypeAlias = Iterator[tuple[str, str]]


class Subject(NamedTuple):
    spec: Spec
    files: Sequence[Entry]  # from the one that is extended to the one that extends it
    survey: Survey

    def notation(self) -> Iterator[Entry]:
        """Every text that was read as mathematics."""
        return (entry for file in self.files for entry in file.file.parsed.values() if isinstance(entry.value, str))

    def terms(self) -> Iterator[tuple[Check, Site]]:
        return ((check, Site(check.term, "term", self.survey)) for check in self.checks() if not check.whole)

    def checks(self) -> list[Check]:
        return [check.written or check for check in self.spec.code.checks]

    def steps(self) -> Iterator[Step]:
        return (claim.statement for claim in self.spec.claims if isinstance(claim.statement, Step))


def soft_hyphen(subject: Subject) -> Findings:
    for entry in subject.notation():
        if cause := lost_minus(entry.value):
            yield entry.place, cause


def latex_in_double_quotes(subject: Subject) -> Findings:
    for file in subject.files:
        for path, words in file.file.escaped.items():
            # A line may well start with the name e or u.
            if cause := swallowed_macro(word for word in words if word not in ("ne", "nu")):
                yield Entry(None, path, file.file).place, cause


_MISREAD = (
    (r"(?<![\w,])[0-9]{1,3},0[0-9]{2}(?![0-9])", "is read as two numbers; write a number without commas"),
    (r"(?<![\w,])0[0-9]+", 'is read as a decimal number; a word is written in quotes, as in "01"'),
    (r"(?<=[\w)\]])--(?=[\w(])", "is read as two minus signs, which add; write one"),
    (r"(?<=[=<>])\s*(?:\+-|-\+)", "is read as one minus sign; write the two cases, joined by `or`"),
)


def misread_signs(subject: Subject) -> Findings:
    for entry in subject.notation():
        text = re.sub(r'["“”„]\w*["“”]', "", entry.value)
        for pattern, cause in _MISREAD[:1] if entry.key == "lengths" else _MISREAD:
            if found := re.search(pattern, text):
                yield entry.place, f"`{found[0].strip()[:40]}` {cause}"


_TILDE = re.compile(r"(?:^|(?<!~)(?:[=<>(*+,-]|\\(?:cdot|times|land|lor|wedge|vee|neq?|oplus)|\b(?:and|or)))\s*~[\w(]")
_COMPARED = r"(?:(?!\b(?:and|or|implies|if|else|for)\b)[^\n])*"
_JOINED = re.compile(rf"[=<>]{_COMPARED}[\w)\]}}'][^\S\n]*\n\s*[-+]{_COMPARED}[=<>]")


def lost_tilde(subject: Subject) -> Findings:
    for entry in subject.notation():
        if _TILDE.search(entry.value):
            yield entry.place, "in LaTeX ~ is a space, and it is read so; for a complement write 1 - x[i], or `not`"


def joined_lines(subject: Subject) -> Findings:
    for entry in subject.notation():
        if "\n" in entry.value and entry.key != "rule" and _JOINED.search(plain_notation(entry.value)):
            yield entry.place, "a line that starts with a sign goes on from the one above; join conditions with `and`"


_FLAT = re.compile(r"(?<![\w'])([^\W\d_]+'*)_([^\W\d_]\w*'*)([-+](?:[0-9]+|[^\W\d_]))(?![\w'\[(^])")


def flat_subscript(subject: Subject) -> Findings:
    """Braces are lost all together, and `(r_i-1)` and `2x_i-1` are how those values are written."""
    for formula, _ in subject.survey.formulas.values():
        if "_" not in formula.text or re.search(r"_[{(]", text := plain_notation(formula.text)):
            continue
        for found in _FLAT.finditer(text):
            before, after = text[: found.start()].rstrip(), text[found.end() :].lstrip()
            is_value = (before.endswith(("(", ",")) and after.startswith((")", ","))) or re.search(r"\d\s*\*?$", before)
            word, index, rest = found.groups()
            if not is_value and Read(Name(word), Name(index)) in walk(formula.tree):
                read = f"{word}[{index}] {rest[0]} {rest[1:]}"
                yield formula.place, f"`{found[0]}` is read as {read}; for a subscript write {word}_{{{index}{rest}}}"


def number_as_condition(subject: Subject) -> Findings:
    for formula, role in subject.survey.formulas.values():
        if role == "condition" and (cause := parts.never_false(formula.tree, Site(formula, role, subject.survey))):
            yield formula.place, cause


def counter_as_comparison(subject: Subject) -> Findings:
    """`r[i-1] + x[i] != x[i-1]`, for `r[i-1] + (x[i] != x[i-1])`."""
    for sequence in subject.spec.code.sequences:
        tree = sequence.value.tree
        if isinstance(tree, Op) and is_bare(tree, *COMPARISONS) and all(map(subject.survey.reads_word, tree.args)):
            sums = (side for side in tree.args if is_bare(side, "+"))
            if any(sequence.name in free_names(side) for side in sums):
                cause = f"{shown(tree)} is one comparison, worth 0 or 1; to count, write r[i-1] + (a != b)"
                yield sequence.value.place, cause


def check_as_sum(subject: Subject) -> Findings:
    """What can go wrong in any sum can go wrong in a check."""
    for check, site in subject.terms():
        whole = subject.survey.sums[check.name]
        if cause := parts.empty_fold(whole, site):
            yield check.low.place, cause
        elif cause := parts.zero_based(whole, site) or parts.weighted_comparison(whole, site):
            yield check.term.place, cause


def idle_check(subject: Subject) -> Findings:
    for check in subject.checks():
        if not subject.survey.reads_word(check.term.tree):
            what = (
                "value never reads x, so it is the same for every word"
                if check.whole
                else "term never reads x, so every word has the same sum; x[i] may be missing"
            )
            yield check.term.place, f"the {what}"
        if check.modulus and subject.survey.bounds(check.modulus.tree).most <= 1:
            yield check.modulus.place, "modulo 1 all sums agree; for sums that are equal outright, leave it out"


def whole_sum(subject: Subject) -> Findings:
    for check, _ in subject.terms():
        term, low, high = check.term.tree, check.low.tree, check.high.tree
        # Without a modulus, a multiple of r[n] sorts words as r[n] does.
        is_summed = any(isinstance(node, Fold) for node in walk(term)) or subject.survey.takes_word(term)
        matters = check.modulus is not None or check.residue is not None or is_summed
        if matters and low != high and "i" not in free_names(term) and subject.survey.reads_word(term):
            cause = (
                f"the term does not depend on i, so the check adds it up once for each i in {range_text(low, high)}; "
                'write only the summand, as in "i * x[i]", or give the whole as `value`'
            )
            yield check.term.place, cause


def unbracketed_weight(subject: Subject) -> Findings:
    """`i+1 * x[i]` or `2^i-1 x_i`. `1 - x[i]` and `i - i*x[i]` count zeros."""
    reads_word = subject.survey.reads_word
    for check, _ in subject.terms():
        pieces = [piece for _, piece in parts.summands(check.term.tree)]
        products = [piece for piece in pieces if reads_word(piece) and isinstance(piece, Op) and is_bare(piece, "*")]
        for piece in pieces if products else ():
            is_factor = any(piece in walk(factor) for p in products for factor in p.args if not reads_word(factor))
            if free_names(piece) & {"i", "n"} and not reads_word(piece) and not is_factor:
                cause = f"{shown(piece)} is added for every word alike; a weight needs brackets, as in (i + 1) * x[i]"
                yield check.term.place, cause
                break


def reduced_term(subject: Subject) -> Findings:
    survey = subject.survey
    for check, site in subject.terms():
        term = check.term.tree
        if not isinstance(term, Op) or term.op not in ("%", "//") or check.low.tree == check.high.tree:
            continue
        dividend, divisor = term.args
        is_weighted = isinstance(dividend, Op) and dividend.op == "*" and parts.has_weight(dividend, "i", site)
        is_idle = survey.bounds(dividend).least >= 0 and (survey.bounds(dividend) - survey.bounds(divisor)).most < 0
        # In i*(i+1)*x[i] // 2 it is the weight that is halved, and a term may be reduced by the check's own modulus.
        halves = term.op == "//" and Name("i") not in children(dividend)
        is_meant = halves or (term.op == "%" and check.modulus is not None and check.modulus.tree == divisor)
        if term.op == "%" and check.modulus is None and (is_weighted or is_idle):
            yield check.term.place, "this reduces each term and not the sum; a check's modulus has a key of its own"
        elif is_weighted and is_bare(dividend, "*") and not is_meant:
            advice = f"use brackets, as in i * (x[i] {term.op} 2)"
            yield check.term.place, f"{term.op} applies to the whole of {shown(dividend)}; {advice}"


def unread_end(subject: Subject) -> Findings:
    survey, checks = subject.survey, subject.checks()
    if subject.spec.code.constraints or any(check.whole or survey.takes_word(check.term.tree) for check in checks):
        return
    reads = [read for check in checks for read in survey.reads(check.term.tree)]
    touched = [survey.bounds(read.index) + (row.reach or ZERO) for read, row in reads]
    any_empty = any(parts.empty_range(check.low.tree, check.high.tree, survey) for check in checks)
    if touched and subject.spec.channels and not any_empty:
        first = all(1 < positions.least < inf for positions in touched)
        last = all((positions - LENGTH).most < 0 for positions in touched)
        if first or last:
            cause = f"no check reads x[{1 if first else 'n'}], so a change there goes unseen; is a range too short?"
            yield checks[0].term.place, cause


def asymmetric_beyond_bits(subject: Subject) -> Findings:
    alphabet = subject.spec.code.alphabet
    tables = next((file.listed("channel") for file in reversed(subject.files) if "channel" in file), [])
    for table in tables if alphabet > 2 else ():
        if table.get("asymmetric"):
            cause = f"an asymmetric error only turns a 1 into a 0, so of the {alphabet} symbols the others never change"
            yield table["asymmetric"].place, f"{cause}; for other errors, write a rule in `errors`"


def constant_requirement(subject: Subject) -> Findings:
    code = subject.spec.code
    for constraint in code.constraints:
        if not subject.survey.reads_word(constraint.tree):
            yield constraint.place, "this never reads x, so all words meet it or none does; lengths go in `defined_for`"
    if code.defined_for and not depends_on(code.defined_for, "n", code):
        yield code.defined_for.place, 'this never reads n, so it holds at all lengths or at none; write, say, "n >= 4"'


def number_as_requirement(subject: Subject) -> Findings:
    code = subject.spec.code
    wheres = [rule.where for channel in subject.spec.channels for error in channel.errors for rule in error.rules]
    for formula in filter(None, (*code.constraints, code.defined_for, *wheres)):
        if is_bare(formula.tree, "%") or not subject.survey.bounds(formula.tree).is_bit:
            cause = f"the number {shown(formula.tree)} counts as true unless it is 0; a comparison may be missing"
            yield formula.place, cause


def residue_outside_modulus(subject: Subject) -> Findings:
    for check, reduced in zip(subject.checks(), subject.spec.code.checks, strict=True):
        if check.residue and check.modulus:
            residue, modulus = (subject.survey.bounds(part.tree) for part in (check.residue, check.modulus))
            # n modulo 2 is a fair way to write a parity.
            is_large = (residue - modulus).least >= 0 and (residue.most < inf or modulus.most == inf)
            if residue.most < 0 or is_large or check.residue.tree == check.modulus.tree:
                effect = "no word has it" if reduced.written else "it is reduced"
                yield check.residue.place, f"a residue runs from 0 to the modulus less 1; this does not, so {effect}"


def key_as_name(subject: Subject) -> Findings:
    """TOML puts a key in the table above it."""
    texts = [entry.value for entry in subject.notation()]
    for entry in (entry for file in subject.files for table in ("let", "sequence") for entry in file.named(table)):
        if entry.key in LATER_KEYS and not any(entry.key in text for text in texts):
            cause = f"under [{entry.path[0]}] this only defines a name, which nothing uses; the key belongs elsewhere"
            yield entry.place, cause


def empty_variable(subject: Subject) -> Findings:
    for variable in {id(variable): variable for step in subject.steps() for variable in step.variables}.values():
        if cause := parts.empty_range(variable.low.tree, variable.high.tree, subject.survey):
            yield variable.low.place, cause


def assumed_conclusion(subject: Subject) -> Findings:
    for step in subject.steps():
        if step.conclusion is not None and step.conclusion in step.premises:
            yield step.conclusion.place, "the conclusion is one of the premises, so the claim says nothing"
