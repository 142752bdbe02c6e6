"""From the reachable states to a short inductive invariant.

The reachable set is itself an invariant, but its proof is thirty times the size. So work back from the survivors
instead: take a state that survives, or leads to a forbidden one. It is unreachable, so some few of its registers
already set it apart from every reachable state. Forbid that pattern, and repeat.
"""

from collections import defaultdict

from pysat.solvers import Solver

from smtcheck.allowance import check_time
from smtcheck.encoders.automaton.obligations import Clauses, Exclusions, spelled
from smtcheck.encoders.automaton.system import System
from smtcheck.solvers.invariant.reachability import Reachable
from smtcheck.solvers.invariant.tabulate import Tabulated

_LISTED_WHOLE = 400_000  # states; beyond that a sample stands in, and the diagram corrects it
_SAMPLE = 20_000
_LEARNT_AT_ONCE = 50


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
    """Holds reachable states as bit masks: for each literal, which of the states agree with it."""

    def __init__(self, system: System, reachable: Reachable, tabulated: Tabulated | None) -> None:
        self._reachable, self._registers = reachable, list(system.machine.next)
        self._everything = 0
        self._agreeing: dict[int, int] = defaultdict(int)
        self._own = len(self._registers) - (len(tabulated.table.moves) if tabulated else 0)
        self._unlisted = reachable.states
        if tabulated:
            self._add([state | 1 << self._own + row for state, rows in tabulated.rows.items() for row in rows])
            self._unlisted &= ~tabulated.live
        self._complete = reachable.count(self._unlisted) <= _LISTED_WHOLE
        self._add(
            reachable.listing(self._unlisted).every() if self._complete else reachable.some(self._unlisted, _SAMPLE)
        )

    def _add(self, states: list[int]) -> None:
        width, held, new = len(self._registers), self._everything.bit_length(), (1 << len(states)) - 1
        rows = "".join(format(state, f"0{width}b") for state in states)
        self._everything |= new << held
        for k in range(1, width + 1):
            true = int(rows[width - k :: width] or "0", 2)
            self._agreeing[k] |= true << held
            self._agreeing[-k] |= (true ^ new) << held

    def pattern(self, state: list[int]) -> list[int]:
        # Most registers record that something has happened. Patterns that keep the true ones say more.
        # The invariant only ever says that the table is in some row, so patterns only say that it is not.
        state = [k for k in state[self._own :] if k < 0] + sorted(state[: self._own], key=lambda k: k > 0)
        while True:
            pattern = self._shrunk(state)
            if self._complete or not self._learn_a_match(pattern):
                return pattern

    def _shrunk(self, state: list[int]) -> list[int]:
        rest = [self._everything]
        for literal in reversed(state):
            rest.append(rest[-1] & self._agreeing[literal])
        if rest.pop():
            raise AssertionError("a reachable state leads to a survivor")
        pattern, matching = [], self._everything
        for literal in state:
            if matching & rest.pop():
                pattern.append(literal)
                matching &= self._agreeing[literal]
        return pattern

    def _learn_a_match(self, pattern: list[int]) -> bool:
        bits = (self._registers[abs(k) - 1] ^ (k < 0) for k in pattern if abs(k) <= self._own)
        matches = self._unlisted & self._reachable.function(bits)
        if not matches.satisfiable():
            return False
        self._add(self._reachable.some(matches, _LEARNT_AT_ONCE))
        return True
