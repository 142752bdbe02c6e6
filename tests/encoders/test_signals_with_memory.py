"""Recursive sequences, as tracks that a run guesses."""

import pytest
from finite_state import (
    ANYTHING,
    LATE,
    fails_late_and_is_not_proved,
    is_followed_exactly,
    only_the_first_holds,
    pairs_of_one_code,
    pairs_with_a_run,
)
from tiers import sampled
from weighted_checks import DETECTS, claim, proved_from, rule

from smtcheck.encoders.automaton.system import Shape
from smtcheck.kernel.automaton import system_of
from smtcheck.kernel.witness import replay
from smtcheck.results import Witness

SEQUENCES = {
    "s": "(s[i-1] + x[i]) % 2",
    "back": "(back[i-1] + x[n+1-i]) % 2",
    "late": "(late[i-2] + s[i]) % 2",
    "down": "x[i] - 1 if down[i-1] == 0 else 0",
    "many": "2 * many[i-1] + x[i]",
    "last": "x[i] if i <= n else last[i-1]",
    "first": "x[n+1-i] if i <= n else first[i-1]",
}


@pytest.mark.parametrize(
    "check",
    sampled(
        [
            ("i * s[i]", "3"),
            ("i * back[i]", "3"),
            ("late[i]", None),
            ("down[i-1]", None),
            ("many[i]", "3", "n..n"),
            ("s[i] * back[n+1-i]", None),
            ("many[i] * x[i]", "4"),
        ]
    ),
    ids=str,
)
def test_a_sequence_is_followed_exactly_within_the_word(check):
    assert is_followed_exactly(claim([check], ANYTHING, sequence=SEQUENCES), 4, implied=((0, "residues"),))


@pytest.mark.parametrize("name", ["last", "first"])
def test_a_sequence_need_not_be_zero_past_the_word(name):
    claimed = claim([(f"{name}[i]", "2", "2..n+1")], ANYTHING, sequence=SEQUENCES)
    found = pairs_with_a_run(claimed, 3, implied=((0, "residues"),))
    assert found >= pairs_of_one_code(claimed.statement.code, 3)


@pytest.mark.parametrize(("name", "word"), [("last", "001"), ("first", "100")])
def test_the_term_past_the_word_is_not_dropped_from_a_check(name, word, tmp_path):
    checks = [(f"{name}[i]", None), (f"(n + 2 - i) * {name}[i]", None, "1..n+1")]
    false = claim(checks, sequence=SEQUENCES)
    replay(false.statement, Witness(3, ("010", word), "000"))
    assert proved_from(false, tmp_path) is None


def test_a_modulus_may_be_a_recursive_sequence():
    claimed = claim([("i * x[i]", "f[n]")], sequence={"f": "2 * f[i-1] + 1"})
    assert list(system_of(claimed.statement, Shape(words=2, length=5)).unused) == ["check1"]


@pytest.mark.parametrize("n", LATE)
def test_a_claim_that_fails_late_is_not_proved(n, tmp_path):
    counted = {"s": f"(s[i-1] + 1) % {n}"}
    false = claim([("(s[i] != 0) * x[i]", None)], says=DETECTS, sequence=counted)
    fails_late_and_is_not_proved(false, "0" * n, "0" * (n - 1) + "1", tmp_path)


def test_a_swap_is_a_substitution_in_the_running_parity(tmp_path):
    swap = rule("a b -> b a", 1)
    true, false = (claim([("i * s[i]", m)], swap, says=DETECTS, sequence=SEQUENCES) for m in ("n", "n - 1"))
    only_the_first_holds(true, false, tmp_path, "by parts")
