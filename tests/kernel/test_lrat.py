"""The LRAT checker on public proofs and on broken ones, interpreted and compiled, text and binary."""

import os
import subprocess
import sys
import tracemalloc
from io import BytesIO

import pytest
from lrat_samples import as_binary, as_text, objection, parse_steps

from smtcheck.errors import EvidenceError
from smtcheck.kernel import lrat, lrat_compiled, lrat_steps
from smtcheck.kernel.lrat import ProofSize, check_proof, check_streams
from smtcheck.kernel.lrat_numbers import LARGEST

SQUARE = b"p cnf 2 4\n1 2 0\n-1 2 0\n1 -2 0\n-1 -2 0\n"
PROOF = b"5 2 0 1 2 0\n5 d 1 2 0\n6 0 5 3 4 0\n"

both_formats = pytest.mark.parametrize("written", [as_text, as_binary])


@pytest.fixture(params=["interpreted", "compiled"])
def mode(request, monkeypatch):
    routines = lrat_compiled.compiled() if request.param == "compiled" else lrat_compiled.INTERPRETED
    monkeypatch.setattr(lrat, "routines_for", lambda size: routines)


@both_formats
@pytest.mark.parametrize(("folder", "pairs"), [("accept", 26), ("reject", 7)])
def test_public_proofs(shared, mode, written, folder, pairs):
    formulas = sorted((shared / "proofs" / folder).glob("*.cnf"))
    assert len(formulas) == pairs
    for formula in formulas:
        proof = formula.with_suffix(".lrat").read_bytes()
        reason = objection(formula.read_bytes(), proof if written is as_text else as_binary(parse_steps(proof)))
        assert (reason is None) == (folder == "accept"), (formula.name, reason)


def test_files_are_measured_and_missing_ones_named(tmp_path):
    (tmp_path / "f.cnf").write_bytes(SQUARE)
    (tmp_path / "p.lrat").write_bytes(PROOF)
    assert check_proof(tmp_path / "f.cnf", tmp_path / "p.lrat") == ProofSize(2, 4, len(PROOF))
    with pytest.raises(EvidenceError, match=r"cannot read .*absent\.lrat"):
        check_proof(tmp_path / "f.cnf", tmp_path / "absent.lrat")
    with pytest.raises(EvidenceError, match="cannot read"):
        check_proof(tmp_path, tmp_path / "p.lrat")


@both_formats
@pytest.mark.parametrize(
    ("proof", "reason"),
    [
        (b"", "without deriving the empty clause"),
        (b"5 2 0 1 2 0", "without deriving the empty clause"),
        (b"99999999 0 0", "clause 99999999: its hints end without a conflict"),
        (b"5 2 0 1 0", "clause 5: its hints end without a conflict"),
        (b"5 2 0 0", "clause 5: its hints end without a conflict"),
        (b"5 0 1 2 3 4 0", "clause 5: hint 1 is not a unit"),
        (b"5 2 0 1 2 0\n6 0 3 4 5 0", "clause 6: hint 3 is not a unit"),
        (b"5 2 0 1 7 0", "clause 5: hint 7 names a clause that was deleted or never added"),
        (b"5 0 5 0", "clause 5: hint 5 names"),
        (b"5 2 0 5 0", "clause 5: hint 5 names"),
        (b"4 d 2 0\n5 2 0 1 2 0", "clause 5: hint 2 names"),
        (b"4 2 0 1 2 0", "clause 4: a live clause already has this id"),
        (b"0 2 0 1 2 0", "clause ids start at 1"),
        (b"-5 2 0 1 2 0", "malformed"),
        (b"4 d -1 0", "malformed"),
        (b"5 0 -1 0", "clause 5: its hints end without a conflict"),
        (b"5 1 0 -2 1 0", "clause 5: it is not RAT: no conflict is shown for its resolvent with clause 4"),
        (b"5 1 0 -2 1 -2 1 0", "resolvent with clause 4"),
        (b"5 1 0 -2 1 -1 0", "resolvent with clause 1"),
        (b"5 1 0 -2 -4 3 0", "resolvent with clause 2"),
        (b"5 1 0 -2 1 -9 3 0", "hint 9 names"),
        (b"5 3 0 0\n6 -3 0 0", "clause 6: its hints end without a conflict"),
        (b"5 3 3 0 0\n6 -3 0 -5 0", "resolvent with clause 5"),
        (b"5 3 0 0\n6 3 1 0 0\n6 d 6 6 0\n7 -3 0 0", "clause 7: its hints end without a conflict"),
        (b"5 1 3 0 0", "clause 5: its hints end without a conflict"),
        (PROOF + b"7 1 0 99 0", "clause 7: hint 99 names"),
        (b"%d 2 0 1 2 0" % (LARGEST + 1), "below 2^62"),
        (b"5 2 0 1 %d 0" % (2**64 + 2), "below 2^62"),
        (b"5 %d 0 1 2 0" % -(2**63), "below 2^62"),
    ],
)
def test_broken_steps(mode, written, proof, reason):
    assert reason in objection(SQUARE, written(parse_steps(proof)))


@both_formats
@pytest.mark.parametrize(
    "proof",
    [
        pytest.param(b"5 1 0 -4 3 -2 1 0\n6 0 5 2 4 0", id="RAT with candidates in any order"),
        pytest.param(b"7 -3 1 0 0\n8 -3 2 0 0\n9 3 -1 -2 0 0\n" + PROOF, id="definition of a new variable"),
        pytest.param(b"7 3 0 0\n7 d 7 0\n8 -3 0 0\n" + PROOF, id="deleted clauses are no candidates"),
        pytest.param(b"7 1 -1 0 0\n" + PROOF, id="tautology"),
        pytest.param(b"5 2 2 0 1 2 0\n6 0 5 5 3 4 0", id="repeated literal and hint"),
        pytest.param(b"9 2 0 1 2 0\n9 d 1 0\n1 0 9 3 4 0", id="ids fall and are used again"),
        pytest.param(b"4 d 77 0\n4 d 0\n" + PROOF + b"6 d 3 0", id="idle deletions"),
    ],
)
def test_unusual_valid_steps(mode, written, proof):
    assert objection(SQUARE, written(parse_steps(proof))) is None


def definitions(count):
    """New variables, each defined as `1 and 2`. The two clauses that hold its negation come long before the third."""
    variables = range(3, 3 + count)
    steps = [(10 * v + k, [-v, k], []) for k in (1, 2) for v in variables]
    return steps + [(10 * v, [v, -1, -2], []) for v in variables]


@pytest.mark.parametrize("capacity", [4, 4096])
@pytest.mark.parametrize("variable", [3, 20, 42])
def test_no_rat_candidate_is_lost_as_clauses_come_go_and_move(mode, monkeypatch, capacity, variable):
    monkeypatch.setattr(lrat, "FIRST_CAPACITY", capacity)
    steps, ending, first, second = definitions(40), parse_steps(PROOF), 10 * variable + 1, 10 * variable + 2

    def reason(deleted, literals):
        twice = [(name, [variable, *literals], []) for name in (900, 901)]
        return objection(SQUARE, as_text([*steps, (1, None, deleted), *twice, *ending]))

    assert reason([], [-1, -2]) is reason([first], [-2]) is reason([second], [-1]) is None
    assert reason([first, second], []) is None
    for deleted, literals in [([], [-1]), ([], [-2]), ([first], [-1]), ([second], [-2]), ([second], [])]:
        assert "clause 900: its hints end without a conflict" in reason(deleted, literals)


@pytest.mark.parametrize("gone", [7, 8, 9])
@pytest.mark.parametrize("kept", [7, 8, 9])
def test_a_deleted_or_repetitive_candidate_hides_no_other(mode, gone, kept):
    holders = [(name, [-3, name, -3], []) for name in (7, 8, 9)]
    excusing = [3, -7, -8, -9]
    steps = [*holders, (1, None, [gone]), (10, excusing, []), (11, [k for k in excusing if k != -kept], [])]
    reason = objection(SQUARE, as_text(steps + parse_steps(PROOF)))
    assert reason is None if gone == kept else "clause 11" in reason


def test_blocked_clauses_take_linear_work(monkeypatch):
    looks = []
    slots = lrat_steps.literal_slots
    monkeypatch.setattr(lrat, "routines_for", lambda size: lrat_compiled.INTERPRETED)
    monkeypatch.setattr(lrat_steps, "literal_slots", lambda *arguments: looks.append(1) or slots(*arguments))
    churn = [
        step for _ in range(300) for step in [(8, [-3, 1], []), (8, None, [8]), (9, [3, -1, -2], []), (9, None, [9])]
    ]
    steps = definitions(1000) + churn
    assert objection(SQUARE, as_text(steps + parse_steps(PROOF))) is None
    assert len(looks) < 6 * len(steps)


def test_what_one_rat_candidate_assumes_does_not_help_the_next(mode):
    formula = b"p cnf 3 3\n-1 2 0\n-1 3 0\n1 2 0\n"
    assert "resolvent with clause 2" in objection(formula, b"4 1 0 -1 3 -2 3 0\n")


@pytest.mark.parametrize(
    ("proof", "reason"),
    [
        (b"5 2 0 1 2 0\n\nc note\n6 0 5 3 0\n", "p.lrat, line 4: clause 6"),
        (b"5 2 0 1 2 0\n6 0 5 x 4 0\n", "line 2: expected a number of magnitude below 2^62, found 'x'"),
        (b"5 2 0 1 2-0\n", "found '2-0'"),
        (b"5 2 -0 1 2 0\n", "found '-0'"),
        (b"5 2 - 1 2 0\n", "found '-'"),
        (b"5 d1 0\n", "found 'd1'"),
        (b"5 2 d 1 0\n", "malformed"),
        (b"5 2 0 1 2 d 0\n", "malformed"),
        (b" d 2 0 1 2 0\n", "malformed"),
        (b"5 \x1b[2J 0\n", r"found '\x1b[2J'"),
        (b"5 " + b"9" * 5000 + b" 0 0", "below 2^62"),
        (PROOF + b"7", "line 4: the file is cut short"),
        (b"a\x0a\x04\x00\x02\x04\x00x\x0c\x00\x00", "byte 7: malformed"),
        (b"a\x0a\x01\x00\x00", "byte 2: expected a number"),
        (b"a" + b"\xff" * 40, "byte 1: expected a number"),
        (b"a\x8a", "byte 0: the file is cut short"),
    ],
    ids=lambda value: repr(value[:30]),
)
def test_broken_bytes(mode, proof, reason):
    assert reason in objection(SQUARE, proof)


@both_formats
def test_every_truncation_is_rejected(mode, written):
    proof = written(parse_steps(PROOF)).removesuffix(b"\n")
    assert objection(SQUARE, proof) is None
    assert all(objection(SQUARE, proof[:length]) for length in range(len(proof)))


@pytest.mark.parametrize(
    ("formula", "reason"),
    [
        (b"", "no header"),
        (b"c only a comment", "no header"),
        (b"1 2 0\n", "line 1: expected `p cnf"),
        (b"c\np cnf 2\n", "line 2: expected `p cnf"),
        (b"p cnf -2 4\n", "expected `p cnf"),
        (b"p cnf 2 4 1 0\n", "expected `p cnf"),
        (b"p wcnf 2 4\n", "expected `p cnf"),
        (b"p cnf 9223372036854775808 1\n", "expected `p cnf"),
        (b"p cnf " + b"9" * 5000 + b" 1\n", "expected `p cnf"),
        (SQUARE.replace(b"2 4", b"2 5"), "declares 5 clauses, but there are 4"),
        (SQUARE.replace(b"2 4", b"2 3"), "declares 3 clauses, but there are 4"),
        (SQUARE.replace(b"2 4", b"2 %d" % LARGEST), "but there are 4"),
        (SQUARE.replace(b"2 4", b"1 4"), "f.cnf, line 2: clause 1: literal 2 is beyond"),
        (SQUARE[:-2], "line 5: the file is cut short"),
        (SQUARE + b"p cnf 2 4\n", "line 6: expected a number"),
        (SQUARE + b"%\n0\n", "found '%'"),
        (SQUARE.replace(b"-1 2 0", b"-1 2 0 c why"), "line 3: expected a number"),
        (SQUARE.replace(b"-1 2", b"-1 d"), "line 3: malformed"),
        (SQUARE.replace(b"-1 2", b"-1 2.0"), "found '2.0'"),
        (SQUARE.replace(b"-1 2", b"-1\x002"), "line 3: expected a number"),
    ],
    ids=lambda value: repr(value[-24:]),
)
def test_broken_formulas(mode, formula, reason):
    assert reason in objection(formula, PROOF)


def test_layout_does_not_matter(mode):
    formula = b"c \xff\r\n\r\np  cnf\t2 4 \r\n1\r\nc 0\r\n 2 0 -1 2 0\t1 -2 0\r\n-1 -2 0\r\nc end"
    assert objection(formula, b"c made somehow\r\n" + PROOF.replace(b"\n", b" \r\n").strip()) is None


def test_a_formula_with_the_empty_clause_needs_no_steps(mode):
    assert objection(b"p cnf 0 1\n0\n", b"") is None


@pytest.mark.parametrize("block", [1, 2, 3, 7, 50])
def test_block_ends_and_full_tables_change_nothing(mode, monkeypatch, block):
    steps = parse_steps(b"700 -300 1 0 0\n800 -300 2 0 0\n900 300 -1 -2 0 0\n900 d 700 0\n" + PROOF)
    proofs = [written(steps) for written in (as_text, as_binary)]
    proofs += [proof[:at] + junk + proof[at:] for proof in proofs for at in range(1, 60, 3) for junk in (b"c", b"7")]
    expected = [objection(SQUARE, proof) for proof in proofs]
    assert expected[:2] == [None, None]
    monkeypatch.setattr(lrat, "BLOCK_BYTES", block)
    monkeypatch.setattr(lrat, "FIRST_CAPACITY", 4)
    found = [objection(SQUARE, proof) for proof in proofs]
    assert [reason and reason.split(", found")[0] for reason in found] == [
        reason and reason.split(", found")[0] for reason in expected
    ]


def peak_bytes(formula, proof):
    objection(formula, proof)  # compiling is not to be measured
    files = BytesIO(formula), BytesIO(proof)
    tracemalloc.start()
    try:
        check_streams(*files, "f.cnf", "p.lrat")
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@both_formats
def test_huge_ids_and_variables_cost_nothing(mode, written):
    formula = b"p cnf %d 4\n1 x 0\n-1 x 0\n1 -x 0\n-1 -x 0\n".replace(b"x", b"%d" % LARGEST) % LARGEST
    steps = [(LARGEST, [LARGEST], [1, 2]), (LARGEST - 1, [], [LARGEST, 3, 4])]
    assert peak_bytes(formula, written(steps)) < 2_000_000
    lookalike = [(LARGEST, [LARGEST % 2**32], [1, 2]), steps[1]]
    assert "not a unit" in objection(formula, written(lookalike))


def test_memory_follows_the_live_clauses(monkeypatch):
    monkeypatch.setattr(lrat, "routines_for", lambda size: lrat_compiled.compiled())
    monkeypatch.setattr(lrat, "BLOCK_BYTES", 4096)
    churn = b"".join(b"%d 2 0 1 2 0\n%d d %d 0\n" % (name, name, name) for name in range(10, 100_000))
    assert peak_bytes(SQUARE, churn + PROOF) < len(churn) / 8


def run_checker(script, **environment):
    preamble = f"import sys\nfrom lrat_samples import objection\nformula, proof = {SQUARE}, {PROOF}\n"
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path), **environment}
    command = [sys.executable, "-c", preamble + script]
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=True).stdout.split()


def test_numba_is_loaded_only_for_much_input():
    script = "for padding in (0, 5_000_000): print(objection(formula, proof + b' ' * padding), 'numba' in sys.modules)"
    assert run_checker(script) == ["None", "False", "None", "True"]


@pytest.mark.parametrize("is_cached", [False, True])
def test_middling_input_uses_machine_code_only_if_that_needs_no_compiling(monkeypatch, is_cached):
    routines = lrat_compiled.compiled()
    monkeypatch.setattr(routines.replay, "is_quick", lambda: is_cached)
    monkeypatch.setattr(lrat_compiled, "_bytes_seen", 0)
    assert lrat_compiled.routines_for(3_000_000) is (routines if is_cached else lrat_compiled.INTERPRETED)
    assert lrat_compiled.routines_for(3_000_000) is routines
