"""Look for an example that a claim which holds is not hollow."""

from collections import defaultdict
from dataclasses import replace
from itertools import combinations, compress, islice, product

from smtcheck.codes.membership import defined_lengths
from smtcheck.codes.words import symbol_names, word_text
from smtcheck.errors import InputError, OutOfReachError
from smtcheck.kernel.substance import (
    COUNTING_LENGTH,
    channel_acts,
    is_large_class,
    premises_of,
    some_class_is_large,
    uses_checks,
)
from smtcheck.kernel.witness import about_words
from smtcheck.results import Substance, Witness
from smtcheck.solvers import sat
from smtcheck.solvers.hollow_channels import hollow_channel
from smtcheck.solvers.stretch import stretch, stretched_witness
from smtcheck.solvers.task import Exhausted, Found, Undecided
from smtcheck.spec.model import Claim, Formula, Length, ListBound, Statement, Step, Word
from smtcheck.spec.syntax import Call, Expr, Name, op
from smtcheck.transducer.walks import can_err

_SYMBOLS_READ = 120_000
_CONFLICTS = 20_000
_SHORT = 10
_NO_WORD = "no word meets the constraints, so the code is empty"
_examples: dict[Statement, Witness] = {}


def substance_of(claim: Claim, n: Length) -> Substance:
    statement = about_words(claim)
    if n != "all":
        return _of_step(statement, n) if isinstance(statement, Step) else _of_list(statement, n)
    if (
        isinstance(statement, ListBound)
        and some_class_is_large(statement, COUNTING_LENGTH)
        and channel_acts(statement, COUNTING_LENGTH, None)
        and hollow_channel(statement, COUNTING_LENGTH, None) is None
    ):
        note = f"at large n, counting shows a class with more than {statement.size} word(s)"
        return Substance("live", note + _dead_channels(statement, COUNTING_LENGTH))
    lengths = list(islice(defined_lengths(statement.code, claim.min_length), _SHORT))
    if not lengths:
        return Substance("vacuous", "the code is defined for none of the lengths that can be checked")
    hollow = []
    for length in lengths:
        found = _of_step(statement, length) if isinstance(statement, Step) else _of_list(statement, length, False)
        if found.status == "live":
            return found
        hollow.append(found)
    if {found.status for found in hollow} == {"vacuous"}:
        skipping = " for which the code is defined" * bool(statement.code.defined_for)
        why = hollow[-1].note.removeprefix("at this n ")
        return Substance("vacuous", f"at every n from {lengths[0]} to {lengths[-1]}{skipping}, {why}")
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


def _of_list(bound: ListBound, n: int, counting: bool = True) -> Substance:
    found = _of_classes(bound, n, counting)
    if found.status != "live":
        return found
    return hollow_channel(bound, n, found.example) or replace(found, note=found.note + _dead_channels(bound, n))


def _dead_channels(bound: ListBound, n: int) -> str:
    """The end of a note. A lone channel that cannot act makes the claim vacuous instead."""
    several = enumerate(bound.channels, 1) if len(bound.channels) > 1 else ()
    dead = (number for number, channel in several if not can_err([channel], bound.code, n))
    return "".join(f"; channel {number} cannot act at n = {n}" for number in dead)


def _of_classes(bound: ListBound, n: int, counting: bool) -> Substance:
    enough = f"more than {bound.size} word{'s' * (bound.size > 1)}"
    if not channel_acts(bound, n, None):
        return Substance("vacuous", "at this n nothing is received with an error, since the channel's rules cannot act")
    if counting and some_class_is_large(bound, n):
        return Substance("live", f"counting shows a class with {enough}")
    known = _examples.get(bound)
    zero = symbol_names(bound.code)[0]
    example = known and Witness(n, tuple(word.ljust(n, zero) for word in known.codewords))
    if not (example and is_large_class(bound, example) and channel_acts(bound, n, example)):
        is_small = bound.code.alphabet**n <= _SYMBOLS_READ // n
        found = _among_short_words(bound, n) if is_small or not bound.code.is_constrained else _by_solver(bound, n)
        if isinstance(found, str):
            return Substance("vacuous", f"at this n {found}")
        if isinstance(found, Exhausted):
            return Substance("trivial", f"at this n no class has {enough}")
        if isinstance(found, Undecided):
            return Substance("unchecked", f"the search for a class with {enough} gave up")
        example = _examples[bound] = found.witness
    return Substance("live", f"some class has {enough}", example)


def _among_short_words(bound: ListBound, n: int) -> Found | Exhausted | Undecided | str:
    """A large class, or why the claim is vacuous. The first positions vary fastest, so that sums coincide soonest."""
    import numpy as np

    from smtcheck.vectors.batches import Residues
    from smtcheck.vectors.columns import label_rows

    code, classes = bound.code, defaultdict[int, list[Word]](list)
    words = [symbols[::-1] for symbols in islice(product(range(code.alphabet), repeat=n), _SYMBOLS_READ // n)]
    try:
        admitted, columns = Residues(code, n).of_rows(np.array(words, np.int8))
    except OutOfReachError:
        return Undecided("")
    for word, label in compress(zip(words, label_rows(columns, len(words))[0].tolist(), strict=True), admitted):
        classes[label].append(word)
        if len(chosen := classes[label][-bound.size - 1 :]) > bound.size:
            example = Witness(n, tuple(word_text(member, code) for member in chosen))
            if channel_acts(bound, n, example):
                return Found(example)
    if code.alphabet**n > len(words):
        return Undecided("")
    if not classes:
        return _NO_WORD
    if not any(can_err(bound.channels, code, n, word) for members in classes.values() for word in members):
        return "the channel's rules cannot act on any codeword"
    return Exhausted("enumeration")


def _by_solver(bound: ListBound, n: int) -> Found | Exhausted | Undecided | str:
    """The same for a code with constraints, which few short words may meet."""
    for count in (1, bound.size + 1):
        words = [Name(f"x{k}") for k in range(count)]
        premises: list[Expr] = [Call("codewords", tuple(words)), *(op("!=", *pair) for pair in combinations(words, 2))]
        step = Step(bound.code, tuple(word.name for word in words), (), (), tuple(map(Formula, premises)), None)
        try:
            found = sat.search(step, n, _CONFLICTS)
        except (OutOfReachError, InputError):
            return Undecided("")
        if not isinstance(found, Found):
            return _NO_WORD if count == 1 and isinstance(found, Exhausted) else found
    return found if isinstance(found, Found) and channel_acts(bound, n, found.witness) else Undecided("")
