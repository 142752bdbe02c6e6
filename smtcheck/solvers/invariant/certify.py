"""Write the certificate for an abstraction that closes."""

import json
from collections import defaultdict
from dataclasses import asdict
from math import inf
from pathlib import Path
from typing import TypeAlias

from smtcheck.algebra.lengths import Lengths
from smtcheck.allowance import allowance, at_most, time_left
from smtcheck.encoders.automaton.obligations import Exclusions, admits_a_survivor, fails_at_the_start, is_not_preserved
from smtcheck.encoders.automaton.system import Shape
from smtcheck.encoders.automaton.tables import rejected_by
from smtcheck.encoders.dimacs import Cnf
from smtcheck.errors import OutOfReachError
from smtcheck.results import Certificate
from smtcheck.solvers import cadical
from smtcheck.solvers.evidence import store
from smtcheck.solvers.invariant.abstraction import Abstraction, Crowd
from smtcheck.solvers.invariant.diagrams import within_memory
from smtcheck.solvers.invariant.generalise import forbidden_patterns
from smtcheck.spec.model import Statement

# A thousand tiny searches: simplifying between them costs more than it saves.
_PLAIN_SEARCH = {"elim": 0, "probe": 0, "inprocessing": 0, "lucky": 0}
_SUFFIX = ".invariant.json"
_Key: TypeAlias = tuple[Statement, Shape, Exclusions, int | None, Path]
_written: dict[_Key, dict[str, int]] = {}
_wasted: dict[_Key, float] = defaultdict(float)  # seconds that were not enough


def certify(abstraction: Abstraction, lengths: Lengths, folder: Path, seconds: float, insist: bool) -> Certificate:
    """Every length with the same exclusions shares the files. With `insist`, it may overrun the share in force."""
    excluded, start = abstraction.excluded(lengths), lengths.least if lengths.onwards else None
    key = abstraction.statement, abstraction.shape, excluded, start, folder
    if key not in _written or _stamps(folder, list(_written[key])) != _written[key]:
        try:
            with allowance(inf if insist else time_left()), at_most(seconds, _wasted[key]), within_memory():
                _written[key] = _stamps(folder, _write(abstraction, excluded, start, folder))
        except OutOfReachError as cause:
            _wasted[key] = max(_wasted[key], seconds)
            raise OutOfReachError(f"The invariant closes, but no certificate could be written: {cause}.") from None
    return {"kind": "invariant", "file": next(iter(_written[key]))}


def _stamps(folder: Path, names: list[str]) -> dict[str, int]:
    return {name: (folder / name).stat().st_size if (folder / name).is_file() else -1 for name in names}


def _write(abstraction: Abstraction, excluded: Exclusions, start: int | None, folder: Path) -> list[str]:
    if isinstance(abstraction, Crowd) and not abstraction.pair.survivors(excluded).satisfiable():
        abstraction = abstraction.pair
    tabulated = abstraction.tabulated(excluded) if isinstance(abstraction, Crowd) else None
    system = rejected_by(tabulated.table, abstraction.system) if tabulated else abstraction.system
    forbidden = forbidden_patterns(system, abstraction.reachable, excluded, tabulated)
    proofs = {
        "start": _refute(fails_at_the_start(system, forbidden), 0, folder),
        "step": _refute(is_not_preserved(system, forbidden), len(forbidden), folder),
        "end": _refute(admits_a_survivor(system, forbidden, excluded), 0, folder),
    }
    document: dict[str, object] = {"shape": asdict(abstraction.shape), "proofs": proofs}
    document |= {"excluded": excluded, "forbidden": forbidden}
    if start is not None:
        document["from"] = start
    if tabulated:
        moves = [[[*column, target] for column, target in row.items()] for row in tabulated.table.moves]
        document["table"] = {"moves": moves, "accepting": sorted(tabulated.table.accepting)}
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
