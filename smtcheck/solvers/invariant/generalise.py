"""From the reachable states to a short inductive invariant.

The reachable set is itself an invariant, but its proof is thirty times the size. So work back from the survivors
instead: take a state that survives, or leads to a forbidden one. It is unreachable, so some few of its registers
already set it apart from every reachable state. Forbid that pattern, and repeat.
"""

from pysat.solvers import Solver

from smtcheck.allowance import check_time
from smtcheck.encoders.automaton.obligations import Clauses, Exclusions, spelled
from smtcheck.encoders.automaton.system import System
from smtcheck.solvers.invariant.reachability import Reachable
from smtcheck.solvers.invariant.separate import Layered, Listed
from smtcheck.solvers.invariant.tabulate import Tabulated

_MOST_LISTED = 200_000  # states; beyond that it pays to load compiled code, which works on the diagram


def forbidden_patterns(
    system: System, reachable: Reachable, excluded: Exclusions, tabulated: Tabulated | None
) -> list[list[int]]:
    """With a table, the system has a register for each of its rows, after those that `reachable` knows."""
    machine, formula = system.machine, Clauses(system)
    now, following = formula.literals(machine.next), formula.literals(machine.next.values())
    rules, survival = formula.literals(machine.rules), formula.survival(excluded)
    ending = formula.cnf().variables + 1
    stepping = ending + 1
    guarded = [[-ending, *clause] for clause in survival] + [[-stepping, rule] for rule in rules]
    separator = _Separator(system, reachable, tabulated)
    patterns: list[list[int]] = []
    goals = [[ending]]
    with Solver(name="glucose4", bootstrap_with=formula.clauses + guarded) as solver:
        while goals:
            if not solver.solve(goals[-1]):
                goals.pop()
                continue
            check_time()
            model = solver.get_model()
            state = [k if v <= len(model) and model[v - 1] > 0 else -k for k, v in enumerate(now, 1)]
            patterns.append(separator.pattern(state))
            solver.add_clause([-literal for literal in spelled(patterns[-1], now)])
            goals.append([stepping, *spelled(patterns[-1], following)])
    return patterns


class _Separator:
    """Finds a pattern that an unreachable state matches, and no reachable one."""

    def __init__(self, system: System, reachable: Reachable, tabulated: Tabulated | None) -> None:
        width, states, listed = len(system.machine.next), reachable.states, []
        self._own = width - (len(tabulated.table.moves) if tabulated else 0)
        if tabulated:
            listed = [state | 1 << self._own + row for state, rows in tabulated.rows.items() for row in rows]
            states &= ~tabulated.live
        listing, is_large = reachable.listing(states), reachable.count(states) > _MOST_LISTED
        self._layered = Layered(listing) if is_large else None
        self._listed = Listed(listed if is_large else listed + listing.every(), width)

    def pattern(self, state: list[int]) -> list[int]:
        # The invariant only ever says that the table is in some row, so patterns only say that it is not.
        rows = [literal for literal in state[self._own :] if literal < 0]
        pattern = self._listed.pattern(rows + sorted(state[: self._own], key=lambda literal: literal > 0))
        return self._layered.pattern(state, pattern) if self._layered else pattern
