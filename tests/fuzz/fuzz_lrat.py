"""Fuzz the DIMACS or the LRAT reader: python tests/fuzz/fuzz_lrat.py dimacs|lrat CORPUS -max_total_time=120

Needs atheris. Any exception is a finding, as is accepting a satisfiable formula, or a verdict that depends on where
blocks end.
"""

import sys
from pathlib import Path

import atheris
from pysat.solvers import Minisat22

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "support"))
with atheris.instrument_imports(include=["smtcheck.kernel"]):
    from lrat_samples import as_binary, objection, parse_steps

    from smtcheck.kernel import lrat, lrat_compiled

FORMULA = b"c a comment\np cnf 3 5\n1 2 0\n-1 2 0\n1 -2 0\n-1 -2 3 0\n-3 0\n"
SATISFIABLE = FORMULA.replace(b"\n-3 0", b"\n3 0")
PROOF = b"6 -4 1 0 0\n7 4 -1 0 0\n8 2 0 -3 1 -4 2 0\n8 d 1 2 0\n9 0 5 8 3 4 0\n"


def accepts(formula, proof):
    verdicts = set()
    for lrat.BLOCK_BYTES, lrat.FIRST_CAPACITY in ((1 << 20, 256), (5, 4)):
        reason = objection(formula, proof)
        assert reason is None or reason.isprintable()
        verdicts.add(reason is None)
    assert len(verdicts) == 1
    return verdicts.pop()


def has_model(formula):
    _, *lines = (line for line in map(bytes.strip, formula.split(b"\n")) if line[:1] not in (b"", b"c"))
    clauses, renamed = [[]], {}
    for literal in map(int, b" ".join(lines).split()):
        if literal:
            clauses[-1].append(renamed.setdefault(abs(literal), len(renamed) + 1) * (1 if literal > 0 else -1))
        else:
            clauses.append([])
    with Minisat22(bootstrap_with=clauses[:-1]) as solver:
        return solver.solve()


def fuzz_dimacs(data):
    assert not (accepts(data, PROOF) and has_model(data))


def fuzz_lrat(data):
    accepts(FORMULA, data)
    assert objection(SATISFIABLE, data)


if __name__ == "__main__":
    # Compiled code would give the fuzzer no coverage.
    lrat.routines_for = lambda size: lrat_compiled.INTERPRETED
    assert accepts(FORMULA, PROOF)
    targets = {"dimacs": (fuzz_dimacs, [FORMULA]), "lrat": (fuzz_lrat, [PROOF, as_binary(parse_steps(PROOF))])}
    target, seeds = targets[sys.argv.pop(1)]
    corpus = Path(sys.argv[1])
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds):
        (corpus / f"seed-{number}").write_bytes(seed)
    atheris.Setup([sys.argv[0], "-max_len=300", *sys.argv[1:]], target)
    atheris.Fuzz()
