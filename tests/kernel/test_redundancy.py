"""The claim on the redundancy, against a count of every word, and its certificates against forgeries."""

import json
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from math import log2
from pathlib import Path

import pytest
from commands import rows, smtcheck, write

import smtcheck as library
from smtcheck.codes.checksums import residues
from smtcheck.codes.membership import admitted_words
from smtcheck.errors import EvidenceError, InputError, OutOfReachError
from smtcheck.kernel.judge import recheck
from smtcheck.kernel.redundancy import pigeonhole_at, pigeonhole_from
from smtcheck.results import ClassSize, Result, Run, Witness
from smtcheck.solvers.decide import decide
from smtcheck.spec.loader import load_spec, spec_from_text
from smtcheck.spec.model import Code

PIGEONHOLE, SIZES = {"kind": "pigeonhole"}, {"kind": "sizes"}


def text(bits, modulus="n + 1", term="i * x[i]", top="", least=2):
    check = f'[[check]]\nterm = "{term}"\n' + (f'modulus = "{modulus}"\n' if modulus else "")
    return f'format = 1\n{top}\n{check}[[claim]]\nid = "r"\nredundancy = "{bits}"\nmin_length = {least}\n'


def claim(*args, **keys):
    return spec_from_text(text(*args, **keys)).claim("r")


def answer(chosen, n="all", seconds=1):
    result = decide(chosen, n, "auto", Path(), seconds, 1)
    assert recheck(chosen, Result.from_json(json.loads(json.dumps(result.to_json()))), Path()) == result.decided
    return result


@cache
def largest(code, n):
    return max(Counter(residues(code, word) for word in admitted_words(code, n)).values())


@pytest.mark.parametrize(("name", "constant"), [("scn", 16), ("scn-tight", 4)])
def test_the_bundled_bound_is_proved_by_one_argument(name, constant):
    chosen = load_spec(name).claim("redundancy")
    assert answer(chosen).certificate == {"kind": "lengths", "each": [], "onwards": PIGEONHOLE}
    assert all(answer(chosen, n).certificate == PIGEONHOLE for n in (2, 17, 1024, 4096))
    assert all(largest(chosen.statement.code, n) * constant * n**3 >= 2**n for n in range(2, 9))


@pytest.mark.parametrize(
    ("bits", "keys"),
    [
        ("log2(n+1)", {}),
        ("log₂(n) + 1", {}),
        ("ceil(log2(n+1))", {}),
        ("ceil(log2(n)) + 1", {}),
        ("floor(log2(n)) + 1", {}),
        ("3/2*log2(n) + 1/2", {}),
        ("log2(n) + log2(log2(n))", {}),
        ("2*log2(n) - log2(log2(n))", {}),
        ("log2(n)^2", {}),
        ("n/2 + 1", {}),
        ("n - log2(2^n/(n+1))", {}),
        ("log2(sum(binom(n, 1) for k in 1..2))", {"least": 3}),
        ("log2(n+2)", {"top": "exclude_constant = true", "least": 6}),
        ("log2(n) + log2(q)", {"top": "alphabet = 3", "modulus": "q*n"}),
        ("2*log2(n)/log2(q) + 2", {"top": "alphabet = 3", "modulus": "q*n"}),
        ("log2(n+1)", {"modulus": None, "term": "x[i]"}),
        ("2*log2(n)", {"modulus": None}),
        ("log2(2*n + 1)", {"modulus": None, "term": "x[i] - [x[i] != x[i-1]]"}),
    ],
)
def test_a_true_bound_is_proved_for_every_n(bits, keys):
    result = answer(claim(bits, **keys))
    assert (result.verdict, result.evidence) == ("proved", "certificate"), result.reason


@pytest.mark.parametrize(
    ("bits", "keys", "first"),
    [
        ("log2(n)", {}, 3),
        ("-1", {}, 2),
        ("6", {}, 64),
        ("floor(log2(n)) + 1/2", {"least": 4}, 6),
        ("log2(n+1) + (40 - n)/100", {}, 41),
        ("1/2*log2(n) + 3", {}, 62),
        ("log2(log2(n)) + 3", {}, 43),
        ("log2(n+1) - 1 if n == 100 else log2(n+1)", {}, 100),
        ("log2(n+1)", {"top": "exclude_constant = true"}, 2),
        ("0", {"top": "exclude_constant = true", "modulus": "1"}, 2),
        # 2 divides the modulus and 2^n, but does not exceed the two words that are left out.
        ("1", {"top": "exclude_constant = true", "modulus": "2", "term": "x[i] * [i == 1]"}, 2),
    ],
)
def test_a_false_bound_is_refuted_where_it_first_fails(bits, keys, first):
    chosen = claim(bits, **keys)
    result = answer(chosen, seconds=600)
    assert (result.verdict, result.witness, result.class_size.length) == ("refuted", None, first)
    assert result.class_size.largest < result.class_size.needed
    assert not any(shown(pigeonhole_from, chosen, start) for start in (2, first))


def shown(argument, chosen, n):
    with suppress(OutOfReachError):
        return argument(chosen.statement, n)
    return False


@pytest.mark.parametrize("bits", ["5000", "log2(n) + 100 - n/10^9", "99/100*log2(n) + 50", "20*log2(log2(n)) + 9"])
def test_a_bound_that_fails_beyond_every_limit_is_not_proved(bits):
    assert not any(shown(pigeonhole_from, claim(bits), start) for start in (2, 100, 4096))


@pytest.mark.parametrize("keys", [{}, {"top": "exclude_constant = true"}, {"modulus": None}, {"modulus": "2*n"}])
def test_each_length_agrees_with_a_count_of_every_word(keys):
    for n in range(2, 8):
        size = largest(claim("0", **keys).statement.code, n)
        assert answer(claim(f"n - log2({size})", **keys), n).verdict == "proved"
        failure = answer(claim(f"n - log2({size}) - 1/10^30", **keys), n)
        assert (failure.verdict, failure.class_size) == ("refuted", ClassSize(n, size, size + 1))
        assert not pigeonhole_at(claim(f"{n} - log2({size + 1})", **keys).statement, n)
        assert library.size(spec_from_text(text("1", **keys)), n).claims[0].holds == (n - log2(size) <= 1)


@pytest.mark.parametrize(
    "keys", [{"modulus": "50 - n"}, {"term": "x[i] // (n - 30)"}, {"term": "x[i] * (2 // (x[1] + x[2]))"}]
)
def test_a_code_that_lacks_a_value_is_never_proved(keys):
    assert not any(shown(pigeonhole_from, claim("n + 9", **keys), start) for start in (2, 20))
    with pytest.raises(InputError):
        answer(claim("n + 9", **keys), seconds=600)


@pytest.mark.parametrize("bits", ["n + log2(30 - n)", "n + 0*log2(30 - n)", "n + 9 + 1/(n - 30)"])
def test_a_bound_that_lacks_a_value_is_never_proved(bits):
    with pytest.raises(InputError, match="at n = 30"):
        answer(claim(bits), seconds=600)


def test_what_counting_does_not_know_is_unknown():
    @dataclass(frozen=True)
    class Constrained(Code):
        balanced: bool = False

    chosen = claim("n")
    code = Constrained(checks=chosen.statement.code.checks, balanced=True)
    for n in (4, "all"):
        result = answer(replace(chosen, statement=replace(chosen.statement, code=code)), n)
        assert (result.verdict, "`balanced`" in result.reason) == ("unknown", True)
    assert answer(claim("n", "2^n"), seconds=0.1).verdict == "unknown"
    assert answer(claim("log2(n)"), 4096).verdict == "unknown"


@pytest.mark.parametrize(
    "keys",
    [
        {"top": 'require = "longest_run(x) <= 2"'},
        {"top": 'require = "x[1] > 1"'},
        {"modulus": 'n + 1"\nresidue = "1'},
        {"modulus": 'wt(x) + 1"\nresidue = "2'},
    ],
)
def test_words_that_are_left_out_are_never_counted(keys):
    chosen = claim("log2(n + 1)", **keys)
    sizes = {
        n: Counter(residues(chosen.statement.code, x) for x in admitted_words(chosen.statement.code, n))
        for n in range(2, 10)
    }
    false_at = [n for n, counts in sizes.items() if max(counts.values(), default=0) * (n + 1) < 2**n]
    assert [n for n in sizes if answer(chosen, n).verdict != "proved"] == false_at
    assert answer(chosen, seconds=600).class_size.length == false_at[0]
    for n, certificate in [(false_at[0], PIGEONHOLE), ("all", lengths())]:
        with pytest.raises(EvidenceError):
            recheck(chosen, Result("r", n, "proved", "counting", "certificate", certificate=certificate), Path())


def test_only_the_lengths_that_are_defined_count():
    even = 'defined_for = "n % 2 == 0"'
    assert answer(claim("log2(n)", top=even), seconds=600).class_size.length == 6
    late = claim("2*log2(n) - 2", top='defined_for = "n >= 4 and n != 5"')
    assert None in answer(late).certificate["each"]
    with pytest.raises(EvidenceError, match="not defined"):
        recheck(claim("log2(n)", top=even), answer(claim("log2(n)")), Path())
    with pytest.raises(EvidenceError):
        recheck(claim("2*log2(n) - 2", top=even), answer(late), Path())


def test_a_definition_that_reads_n_is_no_constant():
    keys = {"top": '[let]\nL = "ceil(log2(n))"\nP = "L + 1"\nD = "10 - n"\n"f(k)" = "k - n"', "modulus": "P"}
    assert answer(claim("log2(P)", **keys), 4096).certificate == PIGEONHOLE
    assert answer(claim("log2(P) - 1", **keys), 20).verdict == "refuted"
    assert answer(claim("P", top=keys["top"])).verdict == "proved"
    assert answer(claim("log2(n + 1) + D", top=keys["top"]), seconds=600).class_size.length == 11
    assert answer(claim("log2(n + 1) + f(9)", top=keys["top"]), seconds=600).class_size.length == 10


def test_a_table_that_may_lack_an_entry_is_never_passed_over():
    chosen = claim("n", term="T[x[i] + x[i+1]]", top="[let]\nT = [0, 1]")
    assert not shown(pigeonhole_at, chosen, 5)
    with pytest.raises(InputError, match="no entry 2"):
        answer(chosen, seconds=600)


def lengths(*each):
    return {"kind": "lengths", "each": list(each), "onwards": PIGEONHOLE}


@pytest.mark.parametrize(
    ("bits", "n", "verdict", "certificate", "figures"),
    [
        ("log2(n)", 3, "proved", PIGEONHOLE, None),
        ("log2(n)", 3, "proved", SIZES, ClassSize(3, 3, 3)),
        ("log2(n)", 3, "proved", lengths(), None),
        ("6", "all", "proved", lengths(), None),
        ("6", "all", "proved", lengths(*[PIGEONHOLE] * 70), None),
        ("6", "all", "proved", PIGEONHOLE, None),
        ("6", "all", "proved", SIZES, ClassSize(2, 2, 1)),
        ("2*log2(n) - 2", "all", "proved", lengths(), None),
        ("2*log2(n) - 2", "all", "proved", lengths(*[SIZES] * 9), None),
        ("log2(n) + 1", 6, "proved", {"kind": "lrat", "stem": "a"}, None),
        ("log2(n) + 1", 6, "proved", None, None),
        ("log2(n) + 1", 6, "proved", SIZES, ClassSize(6, 64, 6)),
        ("log2(n) + 1", 6, "proved", PIGEONHOLE, ClassSize(6, 64, 6)),
        ("log2(n) + 1", 6, "refuted", SIZES, ClassSize(6, 5, 6)),
        ("log2(n) + 1", 6, "refuted", SIZES, ClassSize(6, 10, 6)),
        ("log2(n)", 3, "refuted", SIZES, None),
        ("log2(n)", 3, "refuted", SIZES, ClassSize(3, 1, 3)),
        ("log2(n)", 4, "refuted", SIZES, ClassSize(3, 2, 3)),
        ("log2(n)", "all", "refuted", SIZES, ClassSize(10**9, 2, 3)),
        ("log2(n)", 3, "absent", SIZES, ClassSize(3, 2, 3)),
        ("log2(n)", 3, "unknown", None, ClassSize(3, 2, 3)),
    ],
)
def test_a_forged_result_is_rejected(bits, n, verdict, certificate, figures):
    forged = Result("r", n, verdict, "counting", "certificate", certificate=certificate, class_size=figures)
    with pytest.raises(EvidenceError):
        recheck(claim(bits), forged, Path())


def test_evidence_of_another_kind_or_length_is_rejected():
    failure, proof = answer(claim("log2(n)")), answer(claim("n"))
    for chosen, forged in [
        (claim("log2(n)", least=4), failure),
        (claim("log2(n)"), replace(failure, witness=Witness(3, ("000",)))),
        (claim("n"), replace(proof, evidence="solver", certificate=None)),
        (load_spec("vt").claim("main"), proof),
    ]:
        with pytest.raises(EvidenceError):
            recheck(chosen, forged, Path())


@pytest.mark.parametrize(
    ("bits", "advice"),
    [
        ("3 log(n) + 4", "write log2"),
        ("3 log n + 4", "write log2"),
        ("1.5*log2(n)", r"the fraction \(3/2\)"),
        ("log2 n", "round brackets"),
        ("log2(n) + O(1)", "write out the constant"),
        ("log2(n, 2)", "1 argument"),
        ("n <= 4", "condition"),
        ("x[1]", "n and q alone"),
        ("sum(log2(k) for k in 1..n)", "outside it"),
    ],
)
def test_a_bound_that_cannot_be_read_gets_advice(bits, advice):
    with pytest.raises(InputError, match=advice):
        claim(bits)


def test_the_results_say_where_a_claim_for_all_lengths_starts():
    late, whole = (Run(spec_from_text(text("n", least=least)), (), "", {}).to_json() for least in (5, 2))
    assert (late["min_lengths"], "min_lengths" in whole) == ({"r": 5}, False)


def test_the_commands_take_a_false_bound_from_check_to_report(tmp_path):
    path, out = write(tmp_path / "vt.toml", text("log2(n)")), tmp_path / "run"
    assert smtcheck("check", path, "-n", "3,4,all", "--engine", "smt", "--jobs", 1, "--out", out).code == 1
    assert [row["verdict"] for row in rows(out)] == ["refuted", "proved", "refuted"]
    assert rows(out)[0]["class_size"] == {"length": 3, "largest": 2, "needed": 3}
    assert smtcheck("verify", out).code == 0
    assert {smtcheck("report", out, "--format", name).code for name in ("md", "html", "csv", "tex", "junit")} == {0}
    assert "fails at n = 3: it needs a class of at least 3 words" in smtcheck("size", path, "-n", 3).out
    assert json.loads(smtcheck("size", path, "-n", 4, "--json").out)["claims"][0]["holds"] is True
    refused = smtcheck("export", path, "-n", 3, "--claim", "r")
    assert (refused.code, "decided by counting" in refused.err) == (2, True)
    write(out / "results.json", (out / "results.json").read_text().replace('"largest": 2', '"largest": 1'))
    assert smtcheck("verify", out).code == 1
