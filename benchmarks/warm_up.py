"""Compile beforehand, so that only the benchmark of first runs pays for it."""

from io import BytesIO

from smtcheck.kernel import lrat, lrat_compiled
from smtcheck.spec.loader import load_spec


def fill_cache() -> None:
    from smtcheck.solvers.enumeration.lists import find_list
    from smtcheck.solvers.invariant.diagrams import Listing, store
    from smtcheck.solvers.invariant.separate import Layered

    load_checker()
    Layered(Listing(store().variable(0), [(0, 0)])).pattern([-1], [])
    find_list(load_spec("vt").claims[0].statement, 4, 1, "compiled")


def load_checker() -> None:
    """Check a binary proof with enough clauses to call each of the checker's compiled functions."""
    lrat_compiled.expect(lrat_compiled.COMPILING_BYTES + 1)
    formula = b"p cnf 1 %d\n" % lrat.FIRST_CAPACITY + b"0\n" * lrat.FIRST_CAPACITY
    lrat.check_streams(BytesIO(formula), BytesIO(b"d\0"), "a formula", "a proof")
