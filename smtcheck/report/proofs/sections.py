"""What is said of each claim: a theorem and its proof where there is one, and otherwise why there is none."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from smtcheck.errors import EvidenceError
from smtcheck.report.document import Block, Heading, Lines, Paragraph, Text, joined, quoted, say
from smtcheck.report.findings import record
from smtcheck.report.findings.glossary import glossary_of
from smtcheck.report.findings.notices import reason_of
from smtcheck.report.findings.outcomes import Outcome, grouped, holds, outcomes_of, probed, substance
from smtcheck.report.findings.statements import code_of, lengths_from, statement_of
from smtcheck.report.proofs.argument import argument_of
from smtcheck.report.proofs.counting import counting_proof
from smtcheck.report.proofs.drawings import spelt_out, witness_drawn
from smtcheck.report.proofs.invariants import END, Proof
from smtcheck.report.proofs.names import Names
from smtcheck.report.proofs.sums import sums_proof
from smtcheck.report.text import LONGEST_SPELT, counted, lengths_text, plain, sentence
from smtcheck.results import Accepted, Certificate, Result, Run
from smtcheck.spec.model import Claim, Length, Redundancy, Step

_MOST_DRAWN = 20  # in a document with more claims, the search for words to draw would take most of the time
_MOST_IN_A_REPORT = 3
_LISTS = ("Checks", "Definitions", "Every codeword meets")
_BY_SEARCH = (
    "There is no short argument to give. A search has ruled out every counterexample at each of these lengths, and "
    "smtcheck has checked its record, which is too long to read."
)


def paper(run: Run, accepted: Accepted) -> tuple[Text, list[Block]]:
    """The title and the body. The kernel must have rechecked every result of the run."""
    outcomes = outcomes_of(run)
    code, claims = code_of(run.spec), [outcome.claim for outcome in outcomes]
    blocks: list[Block] = [Paragraph((warning,), "Warning") for warning in record.warnings_of(run)]
    blocks.append(Heading(("The code",)))
    for label, lines in code:
        if label == "Sequences":
            blocks.append(Paragraph((*joined(lines[:-1], "; "), ". ", *lines[-1]), label))
        elif label in _LISTS and len(lines) > 1:
            blocks += [Paragraph((), label), Lines(tuple(("", line) for line in lines))]
        else:
            blocks.append(Paragraph(joined(lines) + (".",) * (label in _LISTS), label))
    shown = [line for passage in (code, *map(statement_of, claims)) for _, lines in passage for line in lines]
    if glossary := glossary_of(run.spec, claims, shown):
        blocks.append(Paragraph(joined((*term, ": ", *meaning) for term, meaning in glossary), "Notation"))
    names = Names(claims)
    for outcome in outcomes:
        proved = _certified(outcome)
        blocks.append(_heading(outcome.claim))
        blocks += _without_proof(run, outcome, proved)
        blocks += _theorem(outcome.claim, list(map(accepted, proved)), names, draws=len(outcomes) <= _MOST_DRAWN)
        blocks += [Paragraph(quoted(outcome.claim.caveat), "Caveat")] * bool(outcome.claim.caveat)
    return quoted(record.title_of(run)), blocks


def in_a_report(run: Run, accepted: Accepted) -> list[Block]:
    """A few proofs, with the headlines first. Steps are left out where there are more than a few."""
    explicable = [outcome for outcome in outcomes_of(run) if any(map(_has_an_argument, _certified(outcome)))]
    many_steps = sum(outcome.is_step for outcome in explicable) > _MOST_IN_A_REPORT
    fitting = [outcome for outcome in explicable if not (many_steps and outcome.is_step)]
    chosen = sorted(fitting, key=lambda outcome: not outcome.claim.headline)[:_MOST_IN_A_REPORT]
    blocks: list[Block] = []
    names = Names(outcome.claim for outcome in chosen)
    for outcome in chosen:
        blocks.append(_heading(outcome.claim))
        try:
            found = [accepted(result) for result in _certified(outcome) if _has_an_argument(result)]
            blocks += list(_theorem(outcome.claim, found, names, draws=True))
        except Exception as cause:  # the verdicts must reach the reader, whatever becomes of the wording
            why = str(cause) if isinstance(cause, EvidenceError) else f"an internal error, {cause!r}"
            blocks.append(Paragraph((f"No proof is shown: {plain(record.without_paths(run, why))}.",)))
            names = Names(outcome.claim for outcome in chosen)
        blocks += [Paragraph(quoted(outcome.claim.caveat), "Caveat")] * bool(outcome.claim.caveat)
    if others := len(explicable) - len(chosen):
        more = counted(others, "further claim" if chosen else "claim")
        blocks.append(Paragraph((f"The command smtcheck explain writes out the proof for {more} of this run.",)))
    return blocks


def _certified(outcome: Outcome) -> list[Result]:
    """A certificate for every n speaks for the single lengths too."""
    certified = [result for result in outcome.results if holds(result) and result.certificate is not None]
    return [result for result in certified if result.n == "all"] or certified


def _main_part(result: Result) -> Certificate:
    """Of a certificate for every n, that for the long words."""
    certificate = result.certificate or {}
    part = certificate.get("onwards") if result.n == "all" else certificate
    return part if isinstance(part, dict) else {}


def _has_an_argument(result: Result) -> bool:
    return _main_part(result).get("kind") in ("invariant", "sums", "pigeonhole", "sizes")


def _heading(claim: Claim) -> Heading:
    title = claim.title or claim.place
    return Heading((*quoted(title), f" ({plain(claim.id)})") if title else (plain(claim.id),))


def _statement(claim: Claim, lengths: Text = ()) -> Text:
    passage = statement_of(claim, lengths)
    return joined(("Ask: ", *line) if label == "Ask" else (f"{label} ", *line, ".") for label, (line,) in passage)


def _without_proof(run: Run, outcome: Outcome, proved: list[Result]) -> Iterator[Block]:
    """The results that no certificate covers."""
    claim, is_general = outcome.claim, any(result.n == "all" for result in proved)
    left = [r for r in outcome.results if r not in proved and not (is_general and int(r.n) >= claim.min_length)]
    left = [result for result in left if not (holds(result) and result.certificate)]
    if not left:
        return
    yield Paragraph(_statement(claim), "Question" if claim.query else "Claim")
    if witnesses := [result.witness for result in left if result.witness]:
        witness = min(witnesses, key=lambda one: one.length)
        found = say(f"{'It can' if claim.query else 'It is false'} at $n = {{n}}$", n=witness.length)
        words = (": ", *spelt_out(claim, witness)) * (witness.length <= LONGEST_SPELT)
        yield Paragraph((*found, *words, "."), "Example" if claim.query else "Counterexample")
        if words:
            yield from witness_drawn(claim, witness)
    if counts := [result.class_size for result in left if result.class_size and result.verdict == "refuted"]:
        yield Paragraph((f"It is false. {sentence(str(counts[0]))}",), "Counterexample")
    if on_trust := [result for result in left if holds(result)]:
        text = f"A search reported no {'example' if claim.query else 'counterexample'} {outcome.scope(on_trust)}. It "
        yield Paragraph((text + "left nothing that can be rechecked, so no proof is given.",), "Not certified")
    if undecided := [result for result in left if not result.decided]:
        why = " ".join(reason_of(run, undecided[-1]).split()).rstrip(".")
        text = f"It is neither proved nor refuted {outcome.scope(undecided)}. The run gives this reason: {why}."
        yield Paragraph((text,), "Undecided")


def _theorem(claim: Claim, found: Sequence[tuple[Result, Path]], names: Names, draws: bool) -> Iterator[Block]:
    if not found:
        return
    results = [result for result, _ in found]
    lengths = () if results[0].n == "all" else _single([result.n for result in results])
    yield Paragraph(_statement(claim, lengths) + (" It cannot.",) * claim.query, "Theorem")
    by_status = grouped(results, substance)
    if vacuous := by_status.get("vacuous"):
        why = Outcome(claim, tuple(vacuous)).why_vacuous
        yield Paragraph((f"It holds only vacuously {probed(vacuous)}: {why}.",), "Warning")
    if trivial := by_status.get("trivial"):
        yield Paragraph((f"It holds trivially {probed(trivial)}: no code has enough words to break it.",), "Remark")
    yield from _proof(claim, results, found[0][1], names, draws)


def _single(lengths: Sequence[Length]) -> Text:
    return say("$n$ = {lengths}", lengths=re.sub(r"(?<=\d)\.\.(?=\d)", " to ", lengths_text(lengths)))


def _proof(claim: Claim, results: list[Result], folder: Path, names: Names, draws: bool) -> Iterator[Block]:
    """One argument is written out: that for every n, or else that which serves the most lengths."""
    statement, is_general = claim.statement, results[0].n == "all"
    each = (results[0].certificate or {})["each"] if is_general else []
    start = claim.min_length + len(each)
    if isinstance(statement, Redundancy):
        yield Paragraph(joined([counting_proof(claim, results, lengths_from(start, statement.code)), END]), "Proof")
        return
    groups = grouped(filter(_has_an_argument, results), lambda result: str(_main_part(result)))
    if not groups:
        yield Paragraph((_BY_SEARCH, " A check with -n all looks for an argument." * (not is_general)), "Proof")
        return
    served = max(reversed(groups.values()), key=len)
    part, argument = _main_part(served[0]), None
    if part["kind"] == "invariant":
        argument = argument_of(statement, part["file"], folder, start if is_general else int(served[0].n))
        served = served if argument.lengths.onwards else served[:1]
    lengths = lengths_from(start, statement.code) if is_general else _single([result.n for result in served])
    others: list[Length] = [n for n, single in enumerate(each, claim.min_length) if single is not None]
    others += [result.n for result in results if result not in served]
    which = "lengths {lengths} have" if len(others) > 1 else "length {lengths} has"
    apart = say(f"The {which} been checked apart, by machine.", lengths=_single(others)) if others else ()
    if argument:
        yield from Proof(claim, argument, lengths, names).blocks(apart, draws)
    elif isinstance(statement, Step):
        yield from sums_proof(statement, part, lengths, apart, names)
