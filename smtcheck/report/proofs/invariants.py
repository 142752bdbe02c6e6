"""The proof behind an invariant: the checks as congruences on u, the lemma with its shapes, and a case for each."""

from collections.abc import Iterator

from smtcheck.algebra.polynomial import LENGTH, POSITION, lift
from smtcheck.report.document import Block, Lines, Paragraph, Shown, Table, Text, joined, math, say
from smtcheck.report.findings.statements import code_notation
from smtcheck.report.notation import Notation
from smtcheck.report.proofs.argument import Argument, Signal
from smtcheck.report.proofs.drawings import shapes_drawn
from smtcheck.report.proofs.formulas import polynomial_tree
from smtcheck.report.proofs.implications import consequences
from smtcheck.report.proofs.names import Names
from smtcheck.report.proofs.rules import PROFILE_RULES
from smtcheck.report.proofs.wording import Wording, check_name, cited, in_words
from smtcheck.report.text import listed
from smtcheck.spec.model import Claim, ListBound, Step
from smtcheck.spec.syntax import Call, Fold, walk

END: Text = (math("□"),)
BY_MACHINE = (
    "reads the words one position at a time, and keeps only a bounded amount of information about them, whatever "
    "their length. That leaves finitely many cases, and smtcheck has checked every one."
)


class Proof:
    """`lengths` words the lengths that the argument serves, such as "n ≥ 3"."""

    def __init__(self, claim: Claim, argument: Argument, lengths: Text, names: Names) -> None:
        self._claim, self._argument, self._lengths, self._names = claim, argument, lengths, names
        self._is_list = isinstance(claim.statement, ListBound)
        self._checks = {check.name for check in claim.statement.code.checks}
        self._wordings: dict[Signal, Wording] = {}

    def blocks(self, apart: Text, draws: bool) -> Iterator[Block]:
        """`apart` speaks of the other lengths."""
        argument, names = self._argument, self._names
        if not argument.shapes:
            yield from consequences(argument, names)
            finite = f"This cannot happen. The proof is by machine. It {BY_MACHINE}"
            yield Paragraph(joined([*self._hypotheses(), (finite,), apart, END]), "Proof")
            return
        for signal in argument.signals:
            yield from self._congruences(signal)
        yield from consequences(argument, names)
        shapes = {names.shape(signal, case): (self._wordings[signal], case) for signal, case in argument.shapes}
        yield self._lemma()
        rows = (
            ((name,), words.shape(case), (words.cited(case) or "itself",)) for name, (words, case) in shapes.items()
        )
        yield Table(("Shape", "Description", "Ruled out by"), tuple(rows))
        has_signs = any("changes" in dict(case.limits) for _, case in argument.shapes)
        notes = ["Zeros are ignored in counting changes of sign."] * (has_signs and names.is_new("zeros"))
        notes += [f"The lemma is proved by machine. The proof {BY_MACHINE}"] * names.is_new("by machine")
        yield from [Paragraph((" ".join(notes),))] * bool(notes)
        if draws:
            yield from shapes_drawn(self._claim, argument, list(shapes), names.letters)
        for _, case in argument.shapes:
            yield from (
                Paragraph(say(text), name) for name, text in PROFILE_RULES[case.rule].principles if names.is_new(name)
            )
        earlier = [name for name in shapes if not names.must_rule_out(name, argument.lengths)]
        opening = joined([self._opening(), (f"We have ruled out {listed(earlier)} above.",) * bool(earlier)])
        if len(earlier) == len(shapes):
            yield Paragraph(joined([opening, apart, END]), "Proof of the theorem")
            return
        if len(shapes) == 1:
            ((words, case),) = shapes.values()
            steps = [opening, PROFILE_RULES[case.rule].finish(words, case), ("That is a contradiction.",), apart, END]
            yield Paragraph(joined(steps), "Proof of the theorem")
            return
        yield Paragraph(opening, "Proof of the theorem")
        for name, (words, case) in shapes.items():
            if name not in earlier:
                yield Paragraph(PROFILE_RULES[case.rule].finish(words, case), f"Shape {name}")
        yield Paragraph(joined([("Each shape leads to a contradiction.",), apart, END]))

    def _congruences(self, signal: Signal) -> Iterator[Block]:
        """Define u, and number the congruences that its shapes need, unless an earlier proof has done so."""
        names, lengths = self._names, self._argument.lengths
        cases = [case for own, case in self._argument.shapes if own == signal]
        facts = {c: case.facts for case in cases for c in case.facts.checks if c in (case.checks(lengths) or ())}
        ordered = sorted(facts, key=lambda check: (check.weight.degree_in_i, check.name, str(check)))
        is_defined, stated = signal in names.letters, set(names.labels.values())
        labels = {check: names.label(signal, check, lengths) for check in ordered}
        words = self._wordings[signal] = Wording(names.letter(signal), lengths, labels)
        lines = []
        for check, label in labels.items():
            if label not in stated:
                name = check_name(check.name, self._claim.statement.code)
                source = (", if the words agree on ", name) if check.name in self._checks else (", by a premise",)
                lines.append(
                    (label, (words.congruence(check, facts[check]), *source, ".", *words.legend(check, facts[check])))
                )
        at = say(" at $n = {n}$", n=lengths.least) * (not lengths.onwards)
        gives = ("Summation by parts gives", *at, ":") * bool(lines)
        if text := joined([() if is_defined else self._definition(signal), gives]):
            yield Paragraph(text)
        if lines:
            yield Lines(tuple(lines))

    def _definition(self, signal: Signal) -> Text:
        last, notation = LENGTH + signal.beyond, Notation()
        low, high = (
            (lift(signal.first), last + 1 - POSITION) if signal.mirrored else (POSITION + signal.first - 1, last)
        )
        total = notation.number(Fold("sum", "i", polynomial_tree(low), polynomial_tree(high), signal.term))
        formula = Shown(math("{u}_j = {total}", u=notation.name(self._names.letter(signal)), total=total), ",")
        text = "For two words $x$ and $x'$, let" if self._is_list and self._names.is_new("pair") else "Let"
        text += " {formula} where $1 ≤ j ≤ {size}$" + ", so that $j$ counts from the right" * signal.mirrored + "."
        sequences = {sequence.name for sequence in self._claim.statement.code.sequences}
        if any(isinstance(node, Call) and node.name in sequences for node in walk(signal.term)):
            text += " A sequence is computed from the word in its brackets." * self._names.is_new("sequences")
        text += " A sum with no limits runs over all such $j$." * self._names.is_new("sums")
        return say(text, formula=(formula,), size=notation.number(polynomial_tree(last + 1 - signal.first)))

    def _lemma(self) -> Paragraph:
        letters = joined((words.say("${u}$") for words in self._wordings.values()), ", ", " and ")
        some = " for some two of them, $x$ and $x'$," * (self._is_list and self._argument.words > 2)
        shapes = "one of these shapes" if len(self._argument.shapes) > 1 else "this shape"
        which = "one of the sequences" if len(self._wordings) > 1 else "the sequence"
        conclusion = say(f"Then{some} {which} {{letters}} is not zero, and has {shapes}.", letters=letters)
        return Paragraph(joined([*self._hypotheses(), conclusion]), "Lemma")

    def _hypotheses(self) -> Iterator[Text]:
        statement = self._argument.assumed
        yield say("Let {lengths}.", lengths=self._lengths)
        yield from self._of_a_list(statement) if isinstance(statement, ListBound) else self._of_a_step(statement)

    def _of_a_list(self, bound: ListBound) -> Iterator[Text]:
        count = self._argument.words
        taken = "distinct words $x$ and $x'$" if count == 2 else f"{in_words(count)} distinct words"
        if bound.detects:
            sharing = ", where $x$ can be received as $x'$"
        elif bound.reads > 1:
            sharing = f" that have {in_words(bound.reads)} different received words in common"
        else:
            sharing = " that can be received as the same word"
        yield say(f"Take {taken} of length $n${sharing}.")
        assumed = self._of_the_code()
        yield say("Suppose that {assumed}.", assumed=assumed) if assumed else ("They need not be codewords.",)

    def _of_a_step(self, step: Step) -> Iterator[Text]:
        labels = [label for w in self._wordings.values() for c, label in w.labels.items() if c.name not in self._checks]
        others = f", except perhaps for {cited(labels)}" * bool(labels)
        yield (f"Suppose that the premises hold{others}{', and that the conclusion fails' * bool(step.conclusion)}.",)
        if step.code != self._claim.statement.code and self._argument.speaks_of_the_code:
            assumed = self._of_the_code()
            kept = say("assume only that {assumed}", assumed=assumed) if assumed else ("assume nothing",)
            yield say("Of what they say about the words' lying in one code, {kept}.", kept=kept)

    def _of_the_code(self) -> Text:
        code = self._argument.assumed.code
        notation = code_notation(code)
        parts: list[Text] = [("no word is constant",)] * code.exclude_constant
        parts += [say("each word $x$ satisfies {c}", c=notation.condition(c.tree)) for c in code.constraints]
        if fixed := [(check_name(check.name, code),) for check in code.checks if check.residue]:
            parts.append(say("each word has the stated value under {names}", names=joined(fixed, ", ", " and ")))
        if agreed := [(check_name(code.checks[k].name, code),) for k in self._argument.agreed]:
            parts.append(say("the words agree on {names}", names=joined(agreed, ", ", " and ")))
        return joined(parts, ", that ", ", and that ")

    def _opening(self) -> Text:
        statement, count = self._claim.statement, self._argument.words
        is_more = isinstance(statement, ListBound) and count <= statement.size
        which = f"Any {in_words(count)}" if is_more else "The"
        pair = "some two of them have" if self._is_list and count > 2 else "they have"
        shapes = "one of its shapes" if len(self._argument.shapes) > 1 else "its shape"
        labels = [label for words in self._wordings.values() for label in words.labels.values()]
        also = f", and satisfy {cited(labels)}" * bool(labels)
        text = f"{which} words of a counterexample meet the hypotheses of the lemma. So {pair} {shapes}{also}."
        return say(f"Let {{lengths}}. {text}", lengths=self._lengths)
