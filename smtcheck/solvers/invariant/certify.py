"""Write the certificate for an abstraction that closes."""

import json
from dataclasses import asdict
from math import inf
from pathlib import Path

from smtcheck.encoders.automaton.obligations import Exclusions, admits_a_survivor, fails_at_the_start, is_not_preserved
from smtcheck.encoders.automaton.system import Shape
from smtcheck.encoders.dimacs import Cnf
from smtcheck.results import Certificate
from smtcheck.solvers import cadical
from smtcheck.solvers.allowance import allowance
from smtcheck.solvers.evidence import store
from smtcheck.solvers.invariant.abstraction import Abstraction
from smtcheck.solvers.invariant.generalise import forbidden_patterns
from smtcheck.spec.model import Statement

# A thousand tiny searches: simplifying between them costs more than it saves.
_PLAIN_SEARCH = {"elim": 0, "probe": 0, "inprocessing": 0, "lucky": 0}
_SUFFIX = ".invariant.json"
_written: dict[tuple[Statement, Shape, Exclusions, Path], dict[str, int]] = {}


def certify(abstraction: Abstraction, excluded: Exclusions, folder: Path) -> Certificate:
    """Every length with the same exclusions shares the files."""
    key = abstraction.statement, abstraction.shape, excluded, folder
    if key not in _written or _stamps(folder, list(_written[key])) != _written[key]:
        with allowance(inf):
            _written[key] = _stamps(folder, _write(abstraction, excluded, folder))
    return {"kind": "invariant", "file": next(iter(_written[key]))}


def _stamps(folder: Path, names: list[str]) -> dict[str, int]:
    return {name: (folder / name).stat().st_size if (folder / name).is_file() else -1 for name in names}


def _write(abstraction: Abstraction, excluded: Exclusions, folder: Path) -> list[str]:
    system = abstraction.system
    forbidden = forbidden_patterns(system, abstraction.reachable, excluded)
    proofs = {
        "start": _refute(fails_at_the_start(system, forbidden), 0, folder),
        "step": _refute(is_not_preserved(system, forbidden), len(forbidden), folder),
        "end": _refute(admits_a_survivor(system, forbidden, excluded), 0, folder),
    }
    document = {"shape": asdict(abstraction.shape), "proofs": proofs, "excluded": excluded, "forbidden": forbidden}
    text = json.dumps(document, separators=(",", ":")).encode()
    name = store(folder, text, _SUFFIX) + _SUFFIX
    return [name, *(stem + suffix for stem in proofs.values() for suffix in (".cnf", ".lrat"))]


def _refute(cnf: Cnf, cases: int, folder: Path) -> str:
    """Refuting each of the last `cases` variables in turn gives a proof a tenth the size."""
    variables = range(cnf.variables - cases + 1, cnf.variables + 1)
    with cadical.Cadical(cnf, folder, _PLAIN_SEARCH, assumable=variables) as solver:
        for variable in variables:
            solver.probe([variable])
        outcome = solver.solve()
    if not isinstance(outcome, cadical.Refuted):
        raise AssertionError("the invariant that the search found is not inductive")
    return outcome.stem
