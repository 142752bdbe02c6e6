"""The `enumerate` engine: exhaustive search. NumPy loads on first use, and Numba only for large instances."""

from smtcheck.errors import InputError, OutOfReachError
from smtcheck.solvers.task import Exhausted, Finding, Found, Task
from smtcheck.spec.model import ListBound, Statement

__all__ = ["estimated_seconds", "solve"]


def solve(task: Task) -> Finding:
    if isinstance(task.statement, ListBound):
        from smtcheck.solvers.enumeration.lists import find_list

        witness = find_list(task.statement, task.n, task.cores)
    else:
        from smtcheck.solvers.enumeration.steps import find_counterexample

        witness = find_counterexample(task.statement, task.n, task.cores)
    return Exhausted("enumeration") if witness is None else Found(witness)


def estimated_seconds(statement: Statement, n: int, cores: int) -> float:
    """A rough time for a search that finds nothing; infinite where `solve` would refuse."""
    try:
        if isinstance(statement, ListBound):
            from smtcheck.solvers.enumeration.strategy import choose

            return choose(statement, n, cores).seconds
        from smtcheck.solvers.enumeration.stages import plans

        return sum(plan.seconds for plan in plans(statement, n))
    except (OutOfReachError, InputError):
        return float("inf")
