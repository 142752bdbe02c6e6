"""A cube is a list of literals. A formula has no model if it has none within each cube, and the cubes cover all."""

from collections.abc import Sequence

from smtcheck.encoders.dimacs import Cnf


def within_cube(cnf: Cnf, cube: Sequence[int]) -> Cnf:
    return Cnf(cnf.variables, [*cnf.clauses, *([literal] for literal in cube)], cnf.names)


def outside_cubes(variables: int, cubes: Sequence[Sequence[int]]) -> Cnf:
    """Its models are the assignments that lie in no cube."""
    return Cnf(variables, [[-literal for literal in cube] for cube in cubes])
