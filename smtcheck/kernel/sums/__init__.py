"""Certificates for steps about weighted sums: in each case, inequalities add up to a contradiction.

Suppose that the step has a counterexample of a length n >= M. It meets the facts that `facts.py` lists. Some say that a
form g(i) is not negative, at each i of a range. For a part A..Z of that range, with Z >= A - 1, the *line*

    c (n - M)^p times the sum over i in A..Z of (i - A)^r (Z - i)^s g(i),     where c > 0,

is then not negative either. `forms.py` works out each line. If some lines add up to a polynomial in n that is negative
for every n >= M, there is no such counterexample. Other facts are choices, and a proof may take their cases in turn.

The certificate is {"kind": "sums", "from": M, "lemma": L, "proof": P}. It numbers the facts from 0.

- P is {"add": [LINE, ...]}, where a LINE is {"fact": k, "times": c, "powers": [p, r, s], "low": A, "high": Z}. An end
  is written [a, b] for a + b n.
- Or P is {"choice": k, "cases": [P, ...]}. In each case of fact k, its own facts join the end of the list.
- L is null or {"show": TEXT, "file": F}. The invariant F proves that the step's premises imply the formula TEXT, which
  then joins them.
"""

import json
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from smtcheck.algebra.definedness import doubt_about_values
from smtcheck.algebra.lengths import Lengths
from smtcheck.algebra.polynomial import LENGTH, POSITION, Polynomial
from smtcheck.errors import EvidenceError, InputError
from smtcheck.kernel.invariant import check_invariant
from smtcheck.kernel.refutation import Checked
from smtcheck.kernel.sums.facts import HIGHEST_DEGREE, Choice, Fact, Inequality, facts_of, is_evident
from smtcheck.kernel.sums.forms import Form, summed
from smtcheck.results import Certificate
from smtcheck.spec import limits
from smtcheck.spec.model import Formula, Statement, Step
from smtcheck.spec.parser import parse_expression


def check_sums(statement: Statement, lengths: Lengths, certificate: Certificate, folder: Path) -> Checked:
    """Raise `EvidenceError` unless the certificate shows that the statement holds at all these lengths."""
    least, checked = certificate.get("from"), Checked()
    if not isinstance(statement, Step):
        raise EvidenceError("only a step can be proved by sums")
    if type(least) is not int or not limits.MIN_LENGTH <= least <= lengths.least:
        raise EvidenceError(f"the proof by sums does not cover n = {lengths.least}")
    if doubt := doubt_about_values(statement, lengths):
        raise EvidenceError(doubt)
    try:
        if (lemma := certificate["lemma"]) is not None:
            side, statement = with_lemma(statement, str(lemma["show"]))
            checked = check_invariant(side, lengths, lemma["file"], folder)
        _check_once(statement, least, json.dumps(certificate["proof"]))
    except InputError as cause:
        raise EvidenceError(f"the lemma of the proof by sums cannot be read: {cause}") from None
    except (LookupError, TypeError, ValueError, RecursionError):
        raise EvidenceError("the proof by sums is malformed") from None
    return checked


def with_lemma(step: Step, text: str) -> tuple[Step, Step]:
    """The lemma as a step of its own, and the step with the lemma as its last premise."""
    lemma = Formula(parse_expression(text), text, "the lemma")
    return replace(step, conclusion=lemma), replace(step, premises=(*step.premises, lemma))


def may_sum(fact: Inequality, low: Polynomial, high: Polynomial, least: int) -> bool:
    first, last = fact.over or (low, high)
    return all(is_evident(gap, least) for gap in (low - first, high - low + 1, last - high))


@lru_cache(maxsize=64)  # many lengths share one proof
def _check_once(step: Step, least: int, proof: str) -> None:
    _check_proof(facts_of(step, least), json.loads(proof), least)


def _check_proof(facts: Sequence[Fact], proof: Any, least: int) -> None:
    if "add" in proof:
        total = sum((line_form(facts, line, least) for line in proof["add"]), Form()).polynomial
        if total is None or Lengths(least, True).sign(total) != -1:
            raise EvidenceError("the inequalities do not add up to a contradiction")
        return
    choice = facts[proof["choice"]]
    if not isinstance(choice, Choice) or len(choice.cases) != len(proof["cases"]):
        raise EvidenceError("the proof by sums does not take each case of a choice")
    for case, rest in zip(choice.cases, proof["cases"], strict=True):
        _check_proof([*facts, *case], rest, least)


def line_form(facts: Sequence[Fact], line: Any, least: int) -> Form:
    fact, times = facts[line["fact"]], line["times"]
    (p, r, s), (a, b), (y, z) = line["powers"], line["low"], line["high"]
    if any(type(number) is not int for number in (times, p, r, s, a, b, y, z)):
        raise EvidenceError("a line of the proof by sums has a number that is not whole")
    if times <= 0 or min(p, r, s) < 0 or p + r + s > HIGHEST_DEGREE:
        raise EvidenceError("an inequality has a weight that is not allowed")
    low, high = LENGTH * b + a, LENGTH * z + y
    if not isinstance(fact, Inequality) or not may_sum(fact, low, high, least):
        raise EvidenceError("an inequality is summed over positions at which it is not known")
    weight: Polynomial = (LENGTH - least) ** p * (POSITION - low) ** r * (high - POSITION) ** s * times
    return summed(fact.form * weight, low, high)
