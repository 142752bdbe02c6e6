"""Formulas and proofs from elsewhere: what is unwrapped, what is named as another format, and what stays wrong."""

import bz2
import codecs
import gzip
import lzma
import os
import random
from functools import partial

import pytest
from commands import smtcheck
from lrat_samples import as_binary, models, parse_steps

from smtcheck.errors import EvidenceError, InputError
from smtcheck.jobs import proof_files

SQUARE = b"p cnf 2 4\n1 2 0\n-1 2 0\n1 -2 0\n-1 -2 0\n"
PROOF = b"5 2 0 1 2 0\n6 0 5 3 4 0\n"
LPR = b"5 2 2 1 0 -3 1 -4 2 0\n6 0 5 3 4 0\n"
COMPRESSORS = {
    "gzip": gzip.compress,
    "xz": partial(lzma.compress, preset=0),
    "lzma": partial(lzma.compress, format=lzma.FORMAT_ALONE, preset=0),
    "bzip2": bz2.compress,
}
WRAPPERS = COMPRESSORS | {
    "BOM": lambda text: codecs.BOM_UTF8 + text,
    "UTF-16": lambda text: text.decode().replace("\n", "\r\n").encode("utf-16"),
    "BOM in gzip": lambda text: gzip.compress(codecs.BOM_UTF8 + text),
    "two gzip members": lambda text: gzip.compress(text[:13]) + gzip.compress(text[13:]),
}


@pytest.fixture
def check(tmp_path):
    def check(formula, proof):
        (tmp_path / "formula").write_bytes(formula)
        (tmp_path / "proof").write_bytes(proof)
        return proof_files.check_proof_files(tmp_path / "formula", tmp_path / "proof")

    return check


@pytest.mark.parametrize("block", [7, 1 << 20])
@pytest.mark.parametrize("name", WRAPPERS)
def test_a_wrapping_changes_no_verdict(check, name, block, monkeypatch):
    monkeypatch.setattr(proof_files, "BLOCK_BYTES", block)
    wrap = WRAPPERS[name]
    assert check(wrap(SQUARE), PROOF).clauses == check(SQUARE, wrap(PROOF)).clauses == 4
    assert check(wrap(SQUARE + b"%\n0\n\n"), wrap(PROOF)).clauses == 4
    with pytest.raises(EvidenceError, match="line 2: clause 6"):
        check(wrap(SQUARE.replace(b"-1 -2", b"-1 2")), wrap(PROOF))


@pytest.mark.parametrize("name", COMPRESSORS)
def test_compressed_files_may_be_binary_but_not_damaged(check, name):
    packed = COMPRESSORS[name](as_binary(parse_steps(PROOF)))
    assert check(SQUARE, packed).variables == 2
    with pytest.raises(InputError, match=f"proof: its {name} data is damaged or cut short"):
        check(SQUARE, packed[:-5])
    with pytest.raises(InputError, match=f"formula: its {name} data is damaged"):
        check(COMPRESSORS[name](SQUARE)[:-5], PROOF)


def test_a_compressed_pipe_is_read(tmp_path):
    (tmp_path / "proof").write_bytes(PROOF)
    reading, writing = os.pipe()
    with os.fdopen(reading, "rb"):
        with os.fdopen(writing, "wb") as pipe:
            pipe.write(gzip.compress(SQUARE))
        assert proof_files.check_proof_files(tmp_path / f"/dev/fd/{reading}", tmp_path / "proof").clauses == 4


@pytest.mark.parametrize("ending", [b"%", b"%\n", b"%\n0", b" %\r\n0\r\n\r\n"])
def test_satlib_endings(check, ending):
    assert check(SQUARE + ending, PROOF).clauses == 4


@pytest.mark.parametrize(
    ("formula", "proof"),
    [
        pytest.param(b"p cnf 1 2\n1 0\n%\n0\n", b"3 0 2 0\n", id="the 0 is no empty clause"),
        pytest.param(b"p cnf 1 1\n1 0\n%\n0\n", b"", id="nor is it an extra one"),
        pytest.param(b"p cnf 2 2\n1 0\n-1\n%\n0\n", b"3 0 1 2 0\n", id="nor does it end a clause"),
        pytest.param(b"p cnf 2 2\n1 0\n-1\n%\n2 0\n", b"3 0 1 2 0\n", id="a clause is not cut"),
        pytest.param(b"p cnf 1 2\n1 0\n%\n-1 0\n", b"3 0 1 2 0\n", id="nothing after it is read"),
        pytest.param(SQUARE + b"%\n0\n1 0\n", PROOF, id="nothing after it is ignored"),
        pytest.param(b"p cnf 1 2\n1 0\n" + codecs.BOM_UTF8 + b"0\n", b"", id="a mark only opens a file"),
    ],
)
def test_leniency_passes_no_other_formula(check, formula, proof):
    with pytest.raises(EvidenceError):
        check(formula, proof)


def test_no_stray_ending_or_mark_refutes_a_satisfiable_formula(check):
    clauses = [[1, 2], [-1, 2], [1, -2], [-1, -2, 3]]
    assert models(3, clauses)
    words, chance = [b"%d" % literal for clause in clauses for literal in [*clause, 0]], random.Random(0)
    for _ in range(150):
        parts = words.copy()
        parts.insert(
            chance.randint(len(parts) - 4, len(parts)), chance.choice([b"\n%\n", b"\n%\n0\n", b"\xef\xbb\xbf"])
        )
        with pytest.raises(EvidenceError):
            check(b"p cnf 3 %d\n" % chance.randint(3, 5) + b" ".join(parts), chance.choice([PROOF, b""]))


@pytest.mark.parametrize(
    ("proof", "name"),
    [
        (b"2 0\n0\n", "DRAT"),
        (b"0\n", "DRAT"),
        (b"c made somehow\nd 1 2 0\n-2 0\n", "DRAT"),
        (b"2 1 0\n2 0\n", "DRAT"),
        (b"1 2 0\n" * 60_000, "DRAT"),
        (gzip.compress(b"2 0\r\nd 1 2 0\r\n0\r\n"), "DRAT"),
        (b"a\x04\0d\x02\x04\0a\0", "binary DRAT"),
        (b"a\0", "binary DRAT"),
        (LPR, "LPR"),
        (b"c padding\n" * 120_000 + LPR, "LPR"),
        (as_binary(parse_steps(LPR)), "binary LPR"),
        (b"o 1 1 2 0\no 2 -1 2 0\na 5 2 0 l 1 2 0\nf 1 1 2 0\n", "FRAT"),
        (b"o\x02\x02\x04\0a\x0a\x04\0l\x02\x04\0", "binary FRAT"),
        (b"1 1 2 0 0\n2 -1 2 0 0\n5 2 0 1 2 0\n", "TraceCheck"),
        (b"pseudo-Boolean proof version 2.0\nf 4\n", "VeriPB"),
        (b"unsat\n(assume a0 (or p q))\n", "Alethe"),
        (b"s UNSATISFIABLE\n", "a solver's answer"),
        (SQUARE, "a DIMACS formula"),
        (b"\x28\xb5\x2f\xfd\0\0", "zstd"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_another_format_is_named(check, proof, name):
    with pytest.raises(InputError, match=name):
        check(SQUARE, proof)


def test_a_wrong_lrat_proof_is_never_taken_for_another_format(check):
    text = b"5 2 0 1 2 0\n5 d 1 2 0\n6 0 5 3 4 0"
    wrong = [proof[:length] for proof in (text, as_binary(parse_steps(text))) for length in range(len(proof))]
    wrong += [b"5 2 2 1 0 1 0\n6 0 5 3 4 0\n", b"5 2 0\n6 0\n", b"5 0 0\n", b"1 2 0 0\n", b"nonsense", b"\0\0\0"]
    for proof in wrong:
        with pytest.raises(EvidenceError):
            check(SQUARE, proof)


def test_a_valid_proof_is_accepted_whatever_it_resembles(check):
    assert check(SQUARE, b"7 3 3 1 0 0\n" + PROOF).clauses == 4


@pytest.mark.parametrize(
    ("proof", "code", "word"), [(PROOF, 0, "Verified"), (PROOF[:-4], 1, "Rejected"), (b"2 0\n0\n", 2, "DRAT")]
)
def test_exit_codes(tmp_path, proof, code, word):
    (tmp_path / "formula").write_bytes(gzip.compress(SQUARE))
    (tmp_path / "proof").write_bytes(proof)
    outcome = smtcheck("verify", "--cnf", tmp_path / "formula", "--proof", tmp_path / "proof")
    assert outcome.code == code
    assert word in outcome.out + outcome.err


def test_public_proofs_keep_their_verdicts(shared):
    for formula in (shared / "proofs" / "reject").glob("*.cnf"):
        with pytest.raises(EvidenceError):
            proof_files.check_proof_files(formula, formula.with_suffix(".lrat"))
    accepted = sorted((shared / "proofs" / "accept").glob("*.cnf"))
    assert len([proof_files.check_proof_files(formula, formula.with_suffix(".lrat")) for formula in accepted]) == 26
