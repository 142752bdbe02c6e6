"""What an explanation says is true: its text is read back, and tested by brute force on short words."""

import re
from fractions import Fraction
from itertools import accumulate, pairwise, product
from random import Random

import pytest
from list_claims import answer, list_claim
from referee import Referee, argument_behind, plain_lines, value
from tiers import thorough

from smtcheck import load_spec
from smtcheck.algebra.facts import profile_of
from smtcheck.algebra.lengths import Lengths
from smtcheck.counting.sizes import exact_sizes
from smtcheck.encoders.automaton.system import Shape
from smtcheck.kernel.automaton import system_of
from smtcheck.kernel.implications import IMPLICATIONS
from smtcheck.kernel.rules import RULES
from smtcheck.report.document import Paragraph
from smtcheck.report.formats.markdown import render_paper
from smtcheck.report.proofs.argument import Argument, shapes_of
from smtcheck.report.proofs.counting import counting_proof
from smtcheck.report.proofs.implications import CONSEQUENCES
from smtcheck.report.proofs.rules import PROFILE_RULES
from smtcheck.spec.loader import spec_from_text
from smtcheck.spec.model import ListBound


def test_every_rule_of_the_kernel_has_its_wording():
    assert PROFILE_RULES.keys() == RULES.keys() == {rule for rule, *_ in BY_RULE}
    assert CONSEQUENCES.keys() == IMPLICATIONS.keys()


def argued(claim, folder, n="all"):
    (folder / "evidence").mkdir(exist_ok=True)
    result = answer(claim, n, folder, "invariant")
    assert result.evidence == "certificate", result.reason
    return argument_behind(claim, result, folder)


def short_lengths(claim):
    if not isinstance(claim.statement, ListBound):
        return [2, 3, 4]
    return range(2, {2: 6 + (claim.statement.size == 1), 3: 5, 4: 4}.get(claim.statement.code.alphabet, 3))


QUICK = ["vt", "scn-tight theorem1", "tenengolts", "guruswami-hastad", "damerau", "shifted-vt", "varshamov-two"]
OTHERS = ["scn theorem1", "scn lemma1.ii", "levenshtein", "smagloy", "differential-vt", "schoeny-burst", "cai-planes"]
OTHERS += ["two-reads", "berger", "ganesan", "two-substitutions", "unidirectional", "helberg"]


@pytest.mark.parametrize("name", [*QUICK, *map(thorough, OTHERS)])
def test_the_proof_of_a_bundled_claim_is_true(name, tmp_path):
    spec, _, chosen = name.partition(" ")
    claim = load_spec(spec).claim(chosen or "main")
    referee = Referee(claim, argued(claim, tmp_path))
    assert bool(referee.read(short_lengths(claim))) == bool(referee.shapes)
    assert referee.drawn == list(referee.shapes)
    assert not re.search("invariant|automaton|profile|register|certificate|monitor|#", " ".join(referee.lines))


def test_a_check_is_not_set_as_an_entry_of_a_sequence(tmp_path):
    spec = 'format = 1\nextends = "vt"\nsequence.F = "x[i]"\ncheck = [{ name = "F0", term = "i * F[i]" }]'
    claim = spec_from_text(spec).claim("main")
    assert "(1) ∑u_j = 0, if the words agree on F0." in Referee(claim, argued(claim, tmp_path), draws=False).lines


def test_a_proof_for_one_length_is_true(tmp_path):
    claim = list_claim([("i * x[i]", "next_prime(n)")])
    referee = Referee(claim, argued(claim, tmp_path, 7))
    assert referee.read([7])
    assert "|∑u_j| ≤ 7 < 11" in referee.lines[-1]


@pytest.fixture(scope="module")
def tight(tmp_path_factory):
    claim = load_spec("scn-tight").claim("theorem1")
    return claim, argued(claim, tmp_path_factory.mktemp("tight"))


def test_the_argument_for_scn_tight_is_that_of_the_manual(tight):
    text = "\n".join(Referee(*tight).lines)
    assert re.findall(r"^[A-Z] ¦ .*", text, re.M) == [
        "A ¦ 0 < |u_1| ≤ 3 ¦ (1)",
        "B ¦ u keeps one sign, |u_j| ≤ 2 and u_1 = 0 ¦ (3)",
        "C ¦ u changes sign at most once, |u_j| ≤ 1 and u_1 = 0 ¦ (2) and (3)",
    ]
    assert "|u_2| ≤ 1 and |u_n| ≤ 1. Hence |∑j u_j| ≤ n^2 + n - 2 - 2 - n = n^2 - 4 < n^2" in text
    assert "|∑u_j| ≤ n - 1 < n" in text


@pytest.mark.parametrize(
    ("true", "false"),
    [
        ("changes sign at most once, |u_j|", "keeps one sign, |u_j|"),
        ("= n^2 - 4", "= n^2 - 5"),
        ("≤ n - 1 < n", "≤ n - 4 < n"),
        ("∑j u_j", "∑(j - 1)u_j"),
        ("|u_n| ≤ 1", "|u_n| ≤ 0"),
        ("±1, ±2 or ±3", "±1 or ±2"),
        ("received as ", "received as 1"),
    ],
)
def test_the_referee_finds_a_slip(tight, true, false):
    with pytest.raises(AssertionError):
        Referee(*tight, edit=lambda line: line.replace(true, false)).read([5, 6])


SUM, VT, T = ("x[i]", "3"), ("i * x[i]", "2*n"), ("i*(i+1)/2 * x[i]", "2*n^2")
CUBES = ("i^3 * x[i]", "9*n^3")
RUNS = [("r[i]", "3*n"), ("binom(r[i], 2)", "3*n^2")]
# For each rule, codes that put it to use in its different ways, and words of the text that show the way.
BY_RULE = [
    ("total", [SUM, VT], "is not a multiple of 3"),
    ("one sign", [("(i + 3) * x[i]", "5*n + 20")], "Take the two terms in u_1 as one"),
    ("one sign", [("(n - i + 1) * x[i]", "n + 1")], "counts from the right"),
    ("one sign", [("i^2 * x[i]", "9*n")], "∑|u_j| ≤"),
    ("moment", [VT, T], "for every polynomial φ of degree at most 1"),
    ("moment", [("(i + 2) * x[i]", "9*n"), ("(i + 2)^2 * x[i]", "9*n^2")], "vanishes at a negative number"),
    ("summing again", [VT, T], "second summation by parts"),
    ("summing again", [VT, T], "; if u sums to 0, the sequence of its suffix sums keeps one sign ¦"),
    ("summing again", [VT, T, CUBES], "the moment rule gives V = 0"),
    ("clock", RUNS, "levels, and none above i"),
    ("clock", RUNS, "in the same or the reverse order"),
    ("clock", [RUNS[0], ("r[i]^3", None)], "strictly monotone"),
    ("area", [("i * x[i]", "9*n")], "But then ∑u_j = 0, by (1), and in this shape that sum is not 0"),
    ("area", [("(i - 3) * x[i]", "9*n")], "∑u_j - 3u_1 ≡ 0"),
    ("area", [("(i - 3) * x[i]", "9*n")], "Since u_1 = 0, its multiples drop out. Here |∑u_j| ≤"),
    ("exact", [("i * x[i]", "n - 1")], "which is not a multiple of n - 1"),
]


@pytest.mark.parametrize(("rule", "checks", "words"), BY_RULE)
def test_the_wording_of_a_rule_is_true(rule, checks, words):
    """On shapes that no channel need give: those of short sequences, where this rule is the first to exclude them."""
    n, small = 6, [values for values in product((-1, 0, 1), repeat=6) if any(values)]
    if CUBES in checks:  # a third symbol lets u change sign often enough
        small = [tuple(b - a for a, b in pairwise((0, *values))) for values in small]
    claim, lengths = list_claim(checks, head="alphabet = 3" * (CUBES in checks)), Lengths(n, onwards=True)
    (monitor,) = system_of(claim.statement, Shape(words=2)).monitors
    pairs, profiles = [], []
    for steps in Random(0).sample(small, len(small)):
        profile = profile_of(list(accumulate(steps))[::-1])
        if next((name for name in RULES if RULES[name](monitor.facts, profile, lengths)), None) == rule:
            pairs.append(tuple(tuple(max(step * sign, 0) for step in reversed(steps)) for sign in (1, -1)))
            profiles.append(profile)
        if len(profiles) == 30:
            break
    shapes = shapes_of(claim.statement, [(monitor, profiles)], lengths)
    referee = Referee(claim, Argument(claim.statement, lengths, 2, shapes, (), True), draws=False)
    referee.read_the_cases([n], pairs)
    assert rule in {case.rule for _, case in shapes}
    assert referee.met
    assert " - 0 " not in " ".join(referee.lines)
    assert words in "\n".join(referee.lines)


@pytest.mark.parametrize("name", ["scn-tight", "scn"])
def test_the_count_of_classes_is_true(name, tmp_path):
    claim = load_spec(name).claim("redundancy")
    proof = counting_proof(claim, [answer(claim, "all", tmp_path)], ("n be long enough",))
    text = plain_lines(render_paper(("A proof",), [Paragraph(proof)]))[-1]
    *_, factors, classes = re.search(r"at most M = (.*?) classes", text)[1].split(" = ")
    assert "at least q^n/M words" in text
    for n in range(claim.min_length + 2, 10):
        assert value(factors.replace(" ⋅ ", "*"), n=n) == value(classes, n=n)
        assert exact_sizes(claim.statement.code, n).largest >= Fraction(2**n, value(classes, n=n))
