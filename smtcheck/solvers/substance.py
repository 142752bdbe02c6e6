"""Look for an example that a claim which holds is not hollow."""

from collections import defaultdict
from itertools import islice, product

from smtcheck.codes.checksums import residues
from smtcheck.codes.membership import is_admitted
from smtcheck.codes.words import word_text
from smtcheck.errors import OutOfReachError
from smtcheck.kernel.substance import COUNTING_LENGTH, is_large_class, premises_of, some_class_is_large, uses_checks
from smtcheck.kernel.witness import about_words
from smtcheck.results import Substance, Witness
from smtcheck.solvers import sat
from smtcheck.solvers.stretch import stretch, stretched_witness
from smtcheck.solvers.task import Exhausted, Found
from smtcheck.spec.model import Claim, Length, ListBound, Statement, Step

_SYMBOLS_READ = 120_000
_CONFLICTS = 20_000
_SHORT = 10
_examples: dict[Statement, Witness] = {}


def substance_of(claim: Claim, n: Length) -> Substance:
    statement = about_words(claim)
    if n != "all":
        return _of_step(statement, n) if isinstance(statement, Step) else _of_list(statement, n)
    if isinstance(statement, ListBound) and some_class_is_large(statement, COUNTING_LENGTH):
        return Substance("live", f"at large n, counting shows a class with more than {statement.size} word(s)")
    lengths = range(claim.min_length, claim.min_length + _SHORT)
    statuses = set()
    for length in lengths:
        if (found := substance_of(claim, length)).status == "live":
            return found
        statuses.add(found.status)
    if statuses == {"vacuous"}:
        return Substance("vacuous", f"its premises cannot hold at any n from {lengths[0]} to {lengths[-1]}")
    return Substance("unchecked", f"no example of its premises was found up to n = {lengths[-1]}")


def _of_step(step: Step, n: int) -> Substance:
    premises = premises_of(step)
    proviso = ""
    if step.conclusion is None:
        proviso = " once the checksums are dropped" if uses_checks(step) else " once the last is dropped"
    example = stretch(premises, _examples[premises], n) if premises in _examples else None
    if example is None and n > _SHORT:
        example = stretched_witness(premises, n)
    if example is None:
        try:
            finding = sat.search(premises, n, _CONFLICTS)
        except OutOfReachError:
            finding = None
        if isinstance(finding, Exhausted):
            return Substance("vacuous", f"at this n its premises cannot hold{proviso and ', even' + proviso}")
        if not isinstance(finding, Found):
            return Substance("unchecked", "the search for an example of its premises gave up")
        example = _examples[premises] = finding.witness
    return Substance("live", f"its premises can hold{proviso}", example)


def _of_list(bound: ListBound, n: int) -> Substance:
    code, enough = bound.code, f"more than {bound.size} word{'s' * (bound.size > 1)}"
    if some_class_is_large(bound, n):
        return Substance("live", f"counting shows a class with {enough}")
    if known := _examples.get(bound):
        example = Witness(n, tuple(word.ljust(n, "0") for word in known.codewords))
        if is_large_class(bound, example):
            return Substance("live", f"some class has {enough}", example)
    # The first positions vary fastest: their weights are small, so sums coincide soonest.
    budget = _SYMBOLS_READ // n
    classes: dict[tuple[int, ...], list[str]] = defaultdict(list)
    for word in (symbols[::-1] for symbols in islice(product(range(code.alphabet), repeat=n), budget)):
        if is_admitted(code, word):
            members = classes[residues(code, word)]
            members.append(word_text(word, code))
            if len(members) > bound.size:
                _examples[bound] = Witness(n, tuple(members))
                return Substance("live", f"some class has {enough}", _examples[bound])
    if code.alphabet**n <= budget:
        return Substance("trivial", f"at this n no class has {enough}")
    return Substance("unchecked", f"the search for a class with {enough} gave up")
