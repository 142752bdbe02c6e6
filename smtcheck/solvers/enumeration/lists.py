"""Decide a list bound: sort the codewords by class, sieve each class, and look for a crowd among the words left."""

from functools import partial

from smtcheck.results import Witness
from smtcheck.solvers.enumeration.classes import sample_entries, sorted_passes, whole_classes
from smtcheck.solvers.enumeration.crowds import find_crowd
from smtcheck.solvers.enumeration.detection import find_undetected
from smtcheck.solvers.enumeration.keys import symbol_bits
from smtcheck.solvers.enumeration.sieve import PIECES, Sieve
from smtcheck.solvers.enumeration.strategy import Method, choose
from smtcheck.solvers.enumeration.threads import first_answer
from smtcheck.spec.model import ListBound
from smtcheck.vectors.columns import Column


def find_list(bound: ListBound, n: int, cores: int, method: Method | None = None) -> Witness | None:
    strategy = choose(bound, n, cores, method)
    if bound.detects:
        return find_undetected(bound, n, strategy)
    word_bits, sieve = n * symbol_bits(bound.code.alphabet), Sieve(bound, n)

    def search(entries: Column) -> Witness | None:
        batches = whole_classes(entries, word_bits, strategy.at_once)
        return first_answer(partial(find_crowd, bound, n, strategy), batches, 1)

    def sieve_and_search(entries: Column) -> Witness | None:
        return search(sieve.kept(entries, strategy.paired, compiled=strategy.method == "compiled"))

    # A claim that is far from true fails among a few words, which saves listing the rest.
    for most in sorted({strategy.tried_first >> shift for shift in range(0, 16, 4)} - {0}):
        if witness := search(sample_entries(bound.code, n, most)):
            return witness
    for entries in sorted_passes(bound.code, n, cores, strategy.codewords):
        pieces = whole_classes(entries, word_bits, PIECES.get(strategy.method, strategy.at_once))
        if witness := first_answer(
            search if strategy.method == "balls" else sieve_and_search, pieces, strategy.threads
        ):
            return witness
    return None
