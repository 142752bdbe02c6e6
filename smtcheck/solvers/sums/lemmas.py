"""Guess a lemma: the bounds that a step's premises put on the suffix differences of two words, at one short length."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import accumulate, combinations, count

from smtcheck.codes.membership import is_defined_for
from smtcheck.codes.words import parse_word
from smtcheck.kernel.sums import with_lemma
from smtcheck.solvers import sat
from smtcheck.solvers.task import Found
from smtcheck.spec.model import Step

_SAMPLED, _CONFLICTS = range(8, 17), 2_000


def guesses(step: Step) -> Iterator[str]:
    for left, right in combinations(step.words, 2) if step.premises else ():
        if lemma := _guess(replace(step, conclusion=None), left, right):
            yield lemma


@lru_cache(maxsize=64)
def _guess(step: Step, left: str, right: str) -> str | None:
    """Start from u = 0, and loosen that until no words break it. A u that gets halfway to its limit has no bound."""
    n = next((n for n in _SAMPLED if is_defined_for(step.code, n)), None)
    values, totals = {0}, {0}
    while n is not None:
        lemma = _lemma(step, left, right, min(values), max(values), totals == {0})
        finding = sat.search(with_lemma(step, lemma)[0], n, _CONFLICTS)
        if not isinstance(finding, Found):
            return lemma
        x, y = (parse_word(finding.witness.codewords[step.words.index(name)], step.code) for name in (left, right))
        u = list(accumulate(a - b for a, b in zip(reversed(x), reversed(y), strict=True)))
        values, totals = values | set(u), totals | {u[-1]}
        if 2 * max(map(abs, values)) > n * (step.code.alphabet - 1):
            break
    return None


def _lemma(step: Step, left: str, right: str, low: int, high: int, is_balanced: bool) -> str:
    taken = {*step.words, *(variable.name for variable in step.variables)}
    i, k = (next(name for primes in count() if (name := letter + "'" * primes) not in taken) for letter in "ik")
    total, u = (f"sum({left}[{k}] - {right}[{k}] for {k} in {first}..n)" for first in (1, i))
    bounds = [f"abs({u}) <= {max(high, -low)}"] + [f"{low} <= {u} <= {high}"] * (low != -high)
    return f"{total} == 0 and " * is_balanced + f"all({' and '.join(bounds)} for {i} in 1..n)"
