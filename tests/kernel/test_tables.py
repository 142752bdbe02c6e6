"""Lists from the machine for two words: tables that the kernel must reject, and false claims that stay unproved."""

import json
from itertools import combinations, product
from random import Random

import pytest
from list_claims import answer, list_claim
from oracle import holds
from weighted_checks import claim, proved_from, rule, search_finds_nothing

from smtcheck.algebra.lengths import Lengths
from smtcheck.codes.channel import ball
from smtcheck.codes.checksums import residues
from smtcheck.encoders.automaton.tables import Table, accepted_crowd
from smtcheck.errors import EvidenceError
from smtcheck.kernel.invariant import check_invariant, read_invariant
from smtcheck.solvers.invariant.abstraction import Crowd
from smtcheck.solvers.invariant.certify import _write
from smtcheck.solvers.invariant.engine import best_abstraction

ONWARDS = Lengths(5, True)


def paper(modulus="2*n", size=2):
    checks = [("x[i]", 4), ("i * x[i]", modulus), ("i*(i+1)/2 * x[i]", "2*n^2")]
    return list_claim(checks, "deletions = 1, substitutions = 1", size)


@pytest.fixture(scope="module")
def proved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    name = answer(paper(), "all", folder).certificate["onwards"]["file"]
    assert read_invariant(paper().statement, name, folder).table
    return folder, name


def edited(proved, edit):
    folder, name = proved
    document = json.loads((folder / name).read_text())
    edit(document)
    (folder / "edited.json").write_text(json.dumps(document))
    return "edited.json", folder


def test_an_unchanged_copy_is_accepted(proved):
    assert check_invariant(paper().statement, ONWARDS, *edited(proved, lambda document: None)).proof_bytes


def accept_everything(document):
    columns = {tuple(move[:3]) for row in document["table"]["moves"] for move in row}
    document["table"] = {"moves": [[[*column, 0] for column in columns]], "accepting": [0]}


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda d: d.pop("table"), None),
        (lambda d: d["table"]["moves"][0].pop(), "is not the formula"),
        (lambda d: d["table"]["accepting"].clear(), "is not the formula"),
        (lambda d: d["table"]["accepting"].append(0), "accepts all the pairs"),
        (accept_everything, "accepts all the pairs"),
        (lambda d: d["table"]["accepting"].append(-1), "not an invariant"),
        (lambda d: d["table"]["moves"][0].append([0, 0, 0, 10**6]), "not an invariant"),
        (lambda d: d["table"]["moves"][0].append([0, 0, 0]), "not an invariant"),
        (lambda d: d["table"]["moves"][0].append([0, 0, 0.0, 0.0]), "not an invariant"),
        (lambda d: d["table"]["moves"][0].append([0, 2, 0, 0]), "cannot spell"),
        (lambda d: d["table"]["moves"].clear(), "not an invariant"),
        (lambda d: d["shape"].update(words=2), "accepts all the pairs"),
        (lambda d: d["shape"].update(words=4), "cannot serve"),
        (lambda d: d.update({"from": "2"}), "invalid first length"),
        (lambda d: d.update({"from": 0}), "covers only the lengths from"),
    ],
)
def test_an_edited_table_is_rejected(proved, edit, cause):
    with pytest.raises(EvidenceError, match=cause):
        check_invariant(paper().statement, ONWARDS, *edited(proved, edit))


def test_a_table_for_three_words_does_not_serve_two(proved):
    folder, name = proved
    with pytest.raises(EvidenceError, match="cannot serve"):
        check_invariant(paper(size=1).statement, ONWARDS, name, folder)


def test_valid_proofs_about_a_table_that_accepts_a_crowd_are_rejected(tmp_path):
    statement = list_claim([("x[i]", 2)], size=2).statement
    assert not holds(statement, 5)
    crowd = best_abstraction(statement, ONWARDS, 10)
    assert isinstance(crowd, Crowd)
    name = _write(crowd, crowd.excluded(ONWARDS), None, tmp_path)[0]
    with pytest.raises(EvidenceError, match="accepts all the pairs"):
        check_invariant(statement, ONWARDS, name, tmp_path)


def test_a_first_length_does_not_spare_the_rules(tmp_path):
    late = list_claim([("i * x[i]", 17)])
    proved = tmp_path, answer(late, 16, tmp_path, "invariant").certificate["file"]
    for n in (16, 17, 41):
        with pytest.raises(EvidenceError, match="do not exclude"):
            check_invariant(late.statement, Lengths(n, False), *edited(proved, lambda d: d.update({"from": 2})))


@pytest.mark.parametrize(("modulus", "size"), [(8, 2), (16, 2), (8, 3)])
def test_a_list_that_overflows_late_is_not_proved(modulus, size, tmp_path):
    """A zero word with one symbol 1 has the position of that symbol as its sum."""
    late, first_failure = list_claim([("i * x[i]", modulus)], size=size), modulus * size
    assert answer(late, modulus - 1, tmp_path, "invariant").verdict == "proved"
    assert answer(late, first_failure, tmp_path, "invariant").verdict != "proved"
    assert not best_abstraction(late.statement, ONWARDS, 10).closes(Lengths(64, True))


@pytest.mark.parametrize(("times", "modulus", "n"), [(1, 8, 17), ("0..1", 16, 32), (1, 20, 41)])
def test_a_list_that_first_fails_at_a_known_length_is_not_proved(times, modulus, n, tmp_path):
    """The words of a list differ in the position that fell, or 0 for none. Three that are congruent need n symbols."""
    false = claim([("i * x[i]", modulus)], rule("1 -> 0", times), says={"list_size": 2})
    bound = false.statement
    words = [tuple(int(i == n - k * modulus) for i in range(1, n + 1)) for k in range(3)]
    assert len({residues(bound.code, word) for word in words}) == 1
    assert all((0,) * n in ball(word, bound.channels, bound.code) for word in words)
    assert proved_from(false, tmp_path) is None
    assert not best_abstraction(bound, Lengths(n, False), 10).closes(Lengths(n, False))


def test_the_least_modulus_that_is_accepted_is_enough(tmp_path):
    least, smaller = paper("n"), paper("n - 1")
    name = answer(least, "all", tmp_path).certificate["onwards"]["file"]
    assert read_invariant(least.statement, name, tmp_path).table
    assert search_finds_nothing(least, (3, 5, 8, 11), tmp_path)
    assert not best_abstraction(smaller.statement, ONWARDS, 10).closes(Lengths(64, True))


def test_a_table_for_a_code_with_no_lengths_is_rejected(proved):
    table = {"moves": [[[0, 0, 0, 0]]], "accepting": []}
    nowhere = list_claim([], size=2, head='defined_for = "n < 2"').statement
    with pytest.raises(EvidenceError, match="cannot spell"):
        check_invariant(nowhere, ONWARDS, *edited(proved, lambda d: d.update(excluded=[], table=table)))


@pytest.mark.parametrize(
    ("alphabet", "channel", "size"),
    [(2, "substitutions = 1", 2), (2, "substitutions = 1", 3), (2, "burst = 2", 2), (3, "deletions = 1", 2)],
)
def test_lists_close_only_where_they_hold(alphabet, channel, size):
    statement = list_claim([("i * x[i]", "n + 1")], channel, size, head=f"alphabet = {alphabet}").statement
    for n in (3, 5):
        assert best_abstraction(statement, Lengths(n, False), 10).closes(Lengths(n, False)) <= holds(statement, n)


def accepts(table, columns):
    row = 0
    for column in columns:
        if (row := table.moves[row].get(column)) is None:
            return False
    return row in table.accepting


def accepts_all_pairs(table, columns):
    return all(accepts(table, [(c[0], c[j], c[k]) for c in columns]) for j, k in combinations((1, 2, 3), 2))


def test_the_shortest_crowd_against_trying_them_all():
    chance, outcomes = Random(0), set()
    for _ in range(60):
        moves = [{c: chance.randrange(4) for c in product((0, 1), repeat=3) if chance.random() < 0.4} for _ in range(4)]
        table = Table(moves, frozenset({3}))
        short = (columns for length in range(3) for columns in product(product((0, 1), repeat=4), repeat=length))
        expected = next((len(columns) for columns in short if accepts_all_pairs(table, columns)), None)
        found = accepted_crowd(table, 3, 2)
        assert found is None or accepts_all_pairs(table, found)
        assert expected == (len(found) if found is not None and len(found) < 3 else None)
        outcomes.add(expected)
    assert outcomes == {None, 1, 2}
