import re

import pytest
from commands import smtcheck
from list_claims import answer, list_claim

from smtcheck.solvers.tightening.advice import advice

EDIT = "deletions = 1, substitutions = 1"
THREE_SUMS = [("x[i]", 5), ("i * x[i]", "10*n"), ("i^2 * x[i]", "10*n^2")]


def test_a_modulus_that_wraps_too_late_to_be_refuted_is_raised():
    first, _ = advice(list_claim([("i * x[i]", 10**9)]), 60)
    assert re.search(r"with the modulus n \+ 1 for \S+ in place of 1000000000\.$", first)


def test_following_the_advice_gives_a_proof(tmp_path):
    further, longer, _ = advice(list_claim(THREE_SUMS, EDIT), 60)
    term, modulus = re.search(r"a further check, the sum of (.+) over i = 1\.\.n modulo (.+)\.$", further).groups()
    assert answer(list_claim([*THREE_SUMS, (term, modulus)], EDIT), "all", tmp_path).verdict == "proved"
    assert longer.endswith("list_size = 2.")


def test_a_needless_further_check_is_not_named():
    first, _ = advice(list_claim([("xor(i * x[i], 0)", "n + 1")]), 60)
    assert first.count("a further check") == 1


def test_no_change_is_named_when_none_of_those_tried_helps():
    (only,) = advice(list_claim([("x[i]", 2)], "deletions = 2"), 60)
    assert "discover" in only


def test_a_change_that_fails_at_a_short_length_is_not_named():
    # With lists of two the rules close for long words, but the modulus is 1 at n = 3.
    lines = advice(list_claim([("i * x[i]", "(n - 3)^2 + 1")]), 60)
    assert not any("list_size" in line for line in lines)
    assert answer(list_claim([("i * x[i]", "(n - 3)^2 + 1")], size=2), 3, None, "enumerate").verdict == "refuted"


@pytest.mark.parametrize("seconds", [0, 60])
def test_there_is_no_advice_without_time_or_without_surviving_words(seconds):
    assert advice(list_claim([("i * x[i]", "n + 1" if seconds else 10**9 + 1)]), seconds) == []


@pytest.mark.thorough
def test_check_prints_the_advice(tmp_path):
    spec = tmp_path / "late.toml"
    spec.write_text(
        'format = 1\n[[check]]\nterm = "i * x[i]"\nmodulus = "10^9"\n[[channel]]\ndeletions = 1\n'
        '[[claim]]\nid = "c"\nlist_size = 1\n'
    )
    result = smtcheck("check", spec, "-n", "all", "--out", tmp_path / "run")
    assert result.code == 3
    assert "with the modulus n + 1" in " ".join(result.out.split())
