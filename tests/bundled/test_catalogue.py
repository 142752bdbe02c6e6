"""The bundled codes against their known list sizes, by brute force over the plain definitions."""

from collections import Counter, defaultdict
from dataclasses import replace
from itertools import permutations

import oracle
import pytest
from catalogue_facts import FACTS
from tiers import sampled

from smtcheck.codes.channel import ball
from smtcheck.codes.checksums import residues
from smtcheck.codes.evaluate import evaluate
from smtcheck.codes.membership import admitted_words
from smtcheck.codes.words import word_text
from smtcheck.jobs.probe import check_defined
from smtcheck.kernel.witness import replay
from smtcheck.results import Witness
from smtcheck.spec.loader import bundled_names, load_spec, spec_from_text
from smtcheck.spec.model import ListBound

LARGEST_LISTS = {
    "scn": {4: 1, 5: 1, 6: 1, 7: 2, 8: 2},
    "scn-tight": {4: 1, 5: 1, 6: 1, 7: 2, 8: 2},
    "vt": dict.fromkeys(range(2, 9), 1),
    "levenshtein": dict.fromkeys(range(2, 9), 1),
    "smagloy": dict.fromkeys(range(2, 9), 1),
    "tenengolts": dict.fromkeys(range(2, 6), 1),
    "differential-vt": dict.fromkeys(range(2, 6), 1),
    "helberg": dict.fromkeys(range(2, 9), 1),
    "levenshtein-burst": dict.fromkeys(range(2, 9), 1),
    "gabrys-list2": {4: 1, 9: 1, 10: 2},
    "guruswami-hastad": {4: 1, 6: 1, 7: 2, 8: 2},
    "sima-raviv-bruck": dict.fromkeys(range(3, 9), 1),
    "pi-zhang": {7: 1, 8: 1},
}
RECALLED = {"levenshtein", "smagloy", "levenshtein-burst", "gabrys-list2", "guruswami-hastad", "sima-raviv-bruck"}


def headline(spec):
    (claim,) = (claim for claim in spec.claims if claim.headline and isinstance(claim.statement, ListBound))
    return claim


def largest_list(bound, n):
    """A word alone in its class is on lists of one, so its ball is not needed."""
    shared = (words for words in oracle.classes(bound.code, n).values() if len(words) > 1)
    behind = (Counter(y for x in words for y in ball(x, bound.channels, bound.code)) for words in shared)
    return max((count for counts in behind for count in counts.values()), default=1)


def variant(name, old, new):
    text = load_spec(name).sources[0].text
    assert old in text
    return headline(spec_from_text(text.replace(old, new))).statement


def without(check, claim="theorem1"):
    statement = load_spec("scn").claim(claim).statement
    kept = tuple(other for other in statement.code.checks if other.name != check)
    return replace(statement, code=replace(statement.code, checks=kept))


def case_occurs(check, case, n):
    """Without that check, search for the case among colliding codewords, and replay what is found."""
    step, behind = without(check, f"lemma1.{case}"), defaultdict(list)
    for x in admitted_words(step.code, n):
        key = residues(step.code, x)
        for d, e in permutations(range(1, n + 1), 2):
            behind[key, tuple(bit ^ (i == e) for i, bit in enumerate(x, 1) if i != d)].append((x, d, e))
    for (_, y), sent in behind.items():
        for (x, d1, e1), (z, d2, e2) in permutations(sent, 2):
            values = {"d1": d1, "e1": e1, "d2": d2, "e2": e2}
            if x != z and d1 <= d2 and evaluate(step.premises[-1].tree, values):
                *sent_texts, received = (word_text(word, step.code) for word in (x, z, y))
                replay(step, Witness(n, tuple(sent_texts), received, values))
                return True
    return False


def test_every_bundled_code_is_covered_here():
    assert set(bundled_names()) == {*LARGEST_LISTS, *FACTS, "scn-proof"}


@pytest.mark.parametrize("name", sampled(LARGEST_LISTS))
def test_a_code_has_its_known_list_size(name):
    spec, known = load_spec(name), LARGEST_LISTS[name]
    claim = headline(spec)
    assert {n: largest_list(claim.statement, n) for n in known} == known
    assert claim.statement.size == max(known.values())
    assert ("not compared with the paper" in spec.provenance) == (name in {*RECALLED, "pi-zhang"})
    for n in (claim.min_length, 1024):
        check_defined(claim.statement, n)


@pytest.mark.parametrize(
    ("name", "first", "sizes"),
    [("vt", 4, [4, 6, 10, 16, 30]), ("helberg", 3, [2, 2, 2, 3, 4, 5]), ("scn", 3, [1, 1, 1, 1, 2, 2, 3])],
)
def test_a_code_has_its_known_size(name, first, sizes):
    code = load_spec(name).code
    classes = (Counter(residues(code, w) for w in admitted_words(code, n)) for n in range(first, first + len(sizes)))
    assert [max(counts.values()) for counts in classes] == sizes


@pytest.mark.parametrize(
    ("name", "old", "new", "witness"),
    [
        ("scn", "list_size = 2", "list_size = 1", Witness(7, ("0110001", "1000110"), "100001")),
        ("vt", '"n+1"', '"n"', Witness(4, ("0000", "0001"), "000")),
        ("levenshtein", '"2*n"', '"2*n - 1"', Witness(4, ("0000", "0011"), "0001")),
        ("helberg", '"w[n+1]"', '"w[n+1] - 1"', Witness(4, ("0000", "0011"), "00")),
    ],
)
def test_a_false_variant_fails_with_its_known_witness(name, old, new, witness):
    bound = variant(name, old, new)
    replay(bound, witness)
    assert not oracle.holds(bound, witness.length)


@pytest.mark.thorough
def test_scn_needs_its_weight_check_from_length_12():
    bound = without("C0")
    replay(bound, Witness(12, ("001110000011", "011000001110", "111001000011"), "01100000011"))
    assert largest_list(bound, 11) == 2


def test_scn_needs_its_third_check_from_length_6():
    assert oracle.holds(without("C2"), 5)
    assert largest_list(without("C2"), 6) == 3


@pytest.mark.parametrize(
    ("check", "case", "n"),
    [("C0", "ii", 6), ("C2", "i", 4), ("C2", "ii", 4), ("C2", "v", 4), ("C2", "vi", 4), (None, "iv", 7)],
)
def test_a_case_of_the_lemma_first_occurs_at_its_known_length(check, case, n):
    assert case_occurs(check, case, n)
    assert not case_occurs(check, case, n - 1)


def test_case_iii_does_not_need_the_third_check():
    assert not any(case_occurs("C2", "iii", n) for n in range(3, 8))
