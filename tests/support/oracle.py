"""Brute force over the plain definitions: the answer that every engine must match."""

from collections import Counter, defaultdict
from itertools import combinations, product

from smtcheck.codes.channel import ball
from smtcheck.codes.checksums import residues
from smtcheck.codes.membership import admitted_words
from smtcheck.codes.steps import unmet_condition, variable_ranges
from smtcheck.spec.model import ListBound


def classes(code, n):
    found = defaultdict(list)
    for word in admitted_words(code, n):
        found[residues(code, word)].append(word)
    return found


def lists(bound, n):
    """(received word, residues) -> the codewords behind it."""
    found = defaultdict(list)
    for key, words in classes(bound.code, n).items():
        for word in words:
            for received in ball(word, bound.channels, bound.code):
                found[received, key].append(word)
    return found


def largest_list(bound, n):
    return max(map(len, lists(bound, n).values()), default=0)


def confusions(bound, n):
    """Each set of words that breaks the bound. Under `detects` it is a pair: the word sent, and the one received."""
    behind = lists(bound, n)
    if bound.detects:
        members = classes(bound.code, n)
        return {(x, y) for (y, key), words in behind.items() if y in members[key] for x in words if x != y}
    shared = Counter(chosen for words in behind.values() for chosen in combinations(words, bound.size + 1))
    return {chosen for chosen, count in shared.items() if count >= bound.reads}


def counterexamples(step, n):
    ranges = variable_ranges(step, n)
    for words in product(product(range(step.code.alphabet), repeat=n), repeat=len(step.words)):
        for chosen in product(*ranges.values()):
            values = dict(zip(ranges, chosen, strict=True))
            if unmet_condition(step, n, words, values) is None:
                yield words, values


def holds(statement, n):
    if isinstance(statement, ListBound):
        is_plain = statement.reads == 1 and not statement.detects
        return largest_list(statement, n) <= statement.size if is_plain else not confusions(statement, n)
    return next(counterexamples(statement, n), None) is None
