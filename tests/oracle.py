"""Brute force over the plain definitions: the answer that every engine must match."""

from collections import defaultdict
from itertools import product

from smtcheck.codes.channel import ball
from smtcheck.codes.checksums import residues
from smtcheck.codes.steps import unmet_condition, variable_ranges
from smtcheck.codes.words import admitted_words
from smtcheck.spec.model import ListBound


def lists(bound, n):
    """(received word, residues) -> the codewords behind it."""
    found = defaultdict(list)
    for word in admitted_words(bound.code, n):
        key = residues(bound.code, word)
        for received in ball(word, bound.channels, bound.code.alphabet):
            found[received, key].append(word)
    return found


def largest_list(bound, n):
    return max(map(len, lists(bound, n).values()), default=0)


def counterexamples(step, n):
    ranges = variable_ranges(step, n)
    for words in product(product(range(step.code.alphabet), repeat=n), repeat=len(step.words)):
        for chosen in product(*ranges.values()):
            values = dict(zip(ranges, chosen, strict=True))
            if unmet_condition(step, n, words, values) is None:
                yield words, values


def holds(statement, n):
    if isinstance(statement, ListBound):
        return largest_list(statement, n) <= statement.size
    return next(counterexamples(statement, n), None) is None
