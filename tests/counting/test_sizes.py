"""Class sizes."""

import json
import math
from collections import Counter
from dataclasses import replace
from pathlib import Path
from random import Random

import pytest
from commands import smtcheck, write
from random_codes import make_spec, random_spec
from random_rules import random_rule_spec, rule_spec
from tiers import sampled

from smtcheck.codes.checksums import residues
from smtcheck.codes.membership import admitted_words, defined_lengths
from smtcheck.counting import census as counting
from smtcheck.counting import trellis
from smtcheck.counting.sizes import class_sizes
from smtcheck.errors import InputError
from smtcheck.spec.loader import bundled_names, load_spec


def by_brute_force(code, n):
    counts = Counter(residues(code, word) for word in admitted_words(code, n))
    largest = max(counts.values(), default=0)
    best = tuple(sorted(key for key, count in counts.items() if count == largest))
    return counts.total(), len(counts), largest, len(best), best


def counted(code, n):
    sizes = class_sizes(code, n)
    return sizes.words, sizes.classes, sizes.largest, sizes.best_count, sizes.best_residues


@pytest.mark.parametrize("seed", sampled(range(100)))
def test_every_method_counts_a_random_code_as_brute_force_does(seed, monkeypatch):
    spec, n = (random_spec if seed % 100 < 60 else random_rule_spec)(Random(seed))
    if seed % 100 >= 85:
        spec = replace(spec, code=replace(spec.code, exclude_constant=True))
    expected = by_brute_force(spec.code, n)
    assert counted(spec.code, n) == expected
    monkeypatch.setattr(counting, "TABLE_WORK", 0)
    assert counted(spec.code, n) == expected
    monkeypatch.setattr(trellis, "CELLS", 0)
    assert counted(spec.code, n) == expected


@pytest.mark.parametrize("name", sorted(set(bundled_names()) - {"scn-proof"}))
def test_the_bundled_codes_are_counted_as_brute_force_does(name):
    code = load_spec(name).code
    n = next(defined_lengths(code, 7 if code.alphabet == 2 else 4 if code.alphabet <= 4 else 2))
    assert counted(code, n) == by_brute_force(code, n)


@pytest.mark.parametrize(
    ("name", "first", "largest"),
    [
        ("vt", 4, [4, 6, 10, 16, 30, 52, 94, 172, 316]),  # OEIS A000016
        ("helberg", 3, [2, 2, 2, 3, 4, 5, 6, 8, 9, 11, 15, 18, 22, 30]),  # OEIS A366916
        ("scn", 3, [1, 1, 1, 1, 2, 2, 3, 3, 4, 5, 7, 11]),
    ],
)
def test_known_sizes(name, first, largest):
    code = load_spec(name).code
    assert [class_sizes(code, first + k).largest for k in range(len(largest))] == largest


@pytest.mark.parametrize("n", [64, 69, 70, 200])
@pytest.mark.parametrize("table_work", [counting.TABLE_WORK, 0])
def test_counts_past_64_bits_match_the_closed_forms(n, table_work, monkeypatch):
    monkeypatch.setattr(counting, "TABLE_WORK", table_work)
    odd_divisors = [d for d in range(1, n + 2, 2) if (n + 1) % d == 0]
    totients = {d: sum(math.gcd(k, d) == 1 for k in range(d)) for d in odd_divisors}
    vt = sum(phi * 2 ** ((n + 1) // d) for d, phi in totients.items()) // (2 * n + 2)
    assert class_sizes(load_spec("vt").code, n).largest == vt
    assert class_sizes(make_spec([("x[i]", None)]).code, n).largest == math.comb(n, n // 2)
    assert class_sizes(make_spec(exclude_constant=True).code, n).largest == 2**n - 2
    runs = make_spec([{"term": "r[i]", "range": "n..n"}], sequences={"r": "r[i-1] + (x[i] != x[i-1])"})
    assert class_sizes(runs.code, n).largest == math.comb(n, n // 2)


def test_a_residue_that_spans_less_than_its_modulus():
    code = make_spec([{"term": "13 * x[i] + 2", "modulus": "11", "range": "n..n"}], alphabet=3).code
    assert counted(code, 3) == by_brute_force(code, 3)


def test_the_papers_code_at_64_has_every_word_once_and_meets_its_bound():
    code = load_spec("scn").code
    counts = counting.count_classes(code, 64).counts
    assert sum(counts.tolist()) == 2**64 - 2
    assert 64 - math.log2(counts.max()) <= 3 * math.log2(64) + 4


def test_a_term_with_no_value_is_an_error_unless_its_word_is_excluded():
    checks, sequences = [{"term": "1 // s[i]", "range": "n..n"}], {"s": "s[i-1] + x[i]"}
    with pytest.raises(InputError, match="division by zero"):
        class_sizes(make_spec(checks, sequences=sequences).code, 40)
    assert class_sizes(make_spec(checks, sequences=sequences, exclude_constant=True).code, 40).largest == 2**40 - 42


def constrained(*require, checks=(), **top):
    return rule_spec([{"deletions": 1}], checks, require=list(require), **top).code


@pytest.mark.parametrize(
    "constraint",
    [
        "longest_run(x) <= 4",
        "all(0 < sum(x[j] for j in i..i+4) < 5 for i in 1..n-4)",
        "not any(all(x[i-j] == x[i] for j in 1..4) for i in 4+1..n)",
    ],
)
def test_a_constraint_on_windows_is_counted_at_64(constraint):
    compositions = [1]  # into parts of at most 4, which are the lengths of the runs
    for _ in range(64):
        compositions.append(sum(compositions[-4:]))
    sizes = class_sizes(constrained(constraint, checks=[{"term": "i * x[i]", "modulus": "n + 1"}]), 64)
    assert (sizes.words, sizes.classes) == (2 * compositions[64], 65)


def test_a_fixed_residue_picks_one_class_of_a_long_code():
    balanced = class_sizes(constrained(checks=[{"term": "x[i]", "residue": "n/2 - 1"}]), 200)
    assert (balanced.words, balanced.largest, balanced.best_residues) == (math.comb(200, 99),) * 2 + (((99,),),)


def test_a_test_of_membership_guards_what_follows_it_and_nothing_before():
    risky = {"value": "6 // x[1]"}
    for code in (
        constrained("x[1] == 1", checks=[risky]),
        constrained(checks=[{"value": "x[1]", "residue": 1}, risky]),
    ):
        assert class_sizes(code, 40).largest == 2**39
    with pytest.raises(InputError, match="division by zero"):
        class_sizes(constrained("6 // (x[1] + x[n]) > 0", "x[1] == 1"), 40)


@pytest.mark.parametrize("cause", ['require = "x[1] > x[n] + 1"', '[[check]]\nterm = "x[i]"\nresidue = 1000'])
def test_an_empty_code_is_said_to_be_empty(cause, tmp_path):
    path = write(tmp_path / "empty.toml", f'format = 1\n{cause}\n[[claim]]\nid = "r"\nredundancy = "n"\n')
    done, document = smtcheck("size", path, "-n", 6), json.loads(smtcheck("size", path, "-n", 6, "--json").out)
    assert (done.code, "The code is empty" in done.out, "fails at n = 6" in done.out) == (0, True, True)
    figures = [document[key] for key in ("words", "classes", "largest", "best_count", "best_residues", "redundancy")]
    assert figures == [0, 0, 0, 0, [], None]


def test_a_length_for_which_the_code_is_not_defined_is_refused():
    with pytest.raises(InputError, match="defined only where n % 2 == 0, and n = 7"):
        class_sizes(constrained(defined_for="n % 2 == 0"), 7)


def test_the_command_prints_a_table_or_json():
    table, document = smtcheck("size", "vt", "-n", 6), json.loads(smtcheck("size", "vt", "-n", 6, "--json").out)
    assert table.code == 0
    assert "largest class      10\n" in table.out
    assert "2.678 bits" in table.out
    assert (document["largest"], document["best_residues"], document["classes"]) == (10, [[0]], 7)


def test_the_manual_shows_what_the_command_prints():
    manual = (Path(__file__).parents[2] / "docs" / "codes.md").read_text(encoding="utf-8")
    assert f"$ smtcheck size vt -n 6\n{smtcheck('size', 'vt', '-n', 6).out}```" in manual


@pytest.mark.parametrize(("name", "n"), [("scn", 1), ("scn", 5000), ("scn", 1000), ("helberg", 100)])
def test_past_a_limit_the_command_says_so(name, n):
    done = smtcheck("size", name, "-n", n)
    assert (done.code, done.out) == (2, "")
    assert "limit" in done.err
