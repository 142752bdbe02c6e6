"""`auto`: a list of attempts, each with a condition and a share of the time. The first answer stands.

Nobody can tell in advance whether an invariant or a SAT proof will come sooner, so the two take turns with growing
shares. Enumeration's time can be estimated, but it leaves no certificate: the others get about twice that time first.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from math import inf
from time import monotonic, process_time

from smtcheck.allowance import OutOfTimeError, allowance
from smtcheck.results import Witness
from smtcheck.solvers import enumeration, sat, sums
from smtcheck.solvers.engines import SEARCHES, Search, attempt, by_invariant, by_padding, by_sums
from smtcheck.solvers.invariant.engine import QUICK
from smtcheck.solvers.stretch import LONGEST_SEED, stretch
from smtcheck.solvers.task import Finding, Found, Task, Undecided
from smtcheck.spec.model import Length, ListBound, Statement, Step

_SHORT = 10  # up to here an exact search is about as quick as any trick
_SMALL_WORDS, _LARGE_WORDS = 1 << 10, 1 << 16
_LEAST_PATIENCE, _PATIENCE_WHEN_SMALL = 1.4, 30.0  # seconds
_cut_short: dict[tuple[Search, Statement], float] = {}  # shares up to this are not worth trying again
_last_found: dict[Statement, tuple[str, Witness]] = {}


class _Case:
    """What the conditions and the shares go by. `lengths` are all those at which the run asks for this claim."""

    def __init__(self, task: Task, lengths: Sequence[Length]) -> None:
        self.task, self.lengths = task, lengths
        self._deadline, self._began = monotonic() + task.seconds, process_time()

    @property
    def seconds_left(self) -> float:
        return self._deadline - monotonic()

    @property
    def is_short_step(self) -> bool:
        step = self.task.statement
        only_short = all(n != "all" and n <= _SHORT for n in (self.task.n, *self.lengths))
        return isinstance(step, Step) and (only_short or not (step.words or step.variables))

    @property
    def is_long(self) -> bool:
        """Long enough to try padding a short counterexample. A step's estimate would cost more than that try."""
        if isinstance(self.task.statement, Step):
            return self.task.n > _SHORT
        return self.task.n > LONGEST_SEED and self.enumeration_seconds > 5

    @property
    def is_small(self) -> bool:
        """A certificate is then nearly always in reach, and worth a wait."""
        statement, n = self.task.statement, self.task.n
        if isinstance(statement, ListBound):
            return statement.reads == 1 and statement.code.alphabet**n <= _SMALL_WORDS
        return n <= _SHORT

    @property
    def sharers(self) -> float:
        """One invariant serves every length, and `all` needs it anyway."""
        return inf if "all" in self.lengths else max(len(self.lengths), 1)

    @cached_property
    def enumeration_seconds(self) -> float:
        return enumeration.estimated_seconds(self.task.statement, self.task.n, self.task.cores)

    @property
    def can_enumerate(self) -> bool:
        return self.enumeration_seconds <= 2 * self.seconds_left

    @property
    def patience(self) -> float:
        """How much longer a certificate is sought, before enumeration or the last search takes over."""
        statement, n = self.task.statement, self.task.n
        is_large = isinstance(statement, ListBound) and statement.code.alphabet**n > _LARGE_WORDS
        if is_large and self.enumeration_seconds < _LEAST_PATIENCE:
            return 0  # a SAT proof hardly ever comes so soon
        least = _PATIENCE_WHEN_SMALL if self.is_small else _LEAST_PATIENCE * min(self.sharers, 2.5)
        wanted = max(2 * self.enumeration_seconds, least)
        reserved = 1.5 * self.enumeration_seconds if self.can_enumerate else 0
        return min(wanted - (process_time() - self._began), (self.seconds_left - reserved) / 2)


@dataclass(frozen=True)
class _Attempt:
    engine: str
    search: Search
    seconds: Callable[[_Case], float]
    when: Callable[[_Case], bool] = lambda case: True


def _up_to(seconds: float) -> Callable[[_Case], float]:
    return lambda case: min(seconds, case.patience)


def _for_sums(case: _Case) -> float:
    return min(8, case.seconds_left / 4)


_quick_invariant = partial(by_invariant, seconds=QUICK)
_ATTEMPTS = (
    _Attempt("invariant", by_sums, _for_sums, lambda case: sums.weighs(case.task.statement)),
    _Attempt("sat", sat.solve, lambda case: min(45, case.seconds_left / 2), lambda case: case.is_short_step),
    _Attempt("invariant", _quick_invariant, lambda case: min(_LEAST_PATIENCE * case.sharers, case.seconds_left / 4)),
    _Attempt("invariant", by_sums, _for_sums, lambda case: "all" in case.lengths),
    _Attempt("sat", by_padding, lambda case: min(2, case.seconds_left / 4), lambda case: case.is_long),
    _Attempt("sat", sat.solve, _up_to(15), lambda case: not case.is_small),
    _Attempt("invariant", by_sums, _up_to(12), lambda case: not case.is_small),
    _Attempt("invariant", by_invariant, _up_to(12), lambda case: not case.is_small),
    _Attempt("sat", sat.solve, _up_to(60)),
    _Attempt("sat", by_padding, _up_to(30), lambda case: case.enumeration_seconds > 30),
    _Attempt("invariant", by_invariant, _up_to(inf), lambda case: case.enumeration_seconds > 30),
    _Attempt("enumerate", enumeration.solve, lambda case: inf, lambda case: case.can_enumerate),
    _Attempt("sat", sat.solve, lambda case: inf),
)


def solve(task: Task, engine: str, lengths: Sequence[Length] = ()) -> tuple[str, Finding]:
    """The engine that answered, and its answer."""
    if engine != "auto":
        return engine, attempt(SEARCHES[engine], task)
    if longer := _last_witness_padded(task):
        return longer
    case, reasons = _Case(task, lengths), dict[Search, str]()
    for stage in _ATTEMPTS:
        if stage.search in reasons or not stage.when(case):
            continue
        seconds, key = stage.seconds(case), (stage.search, task.statement)
        if seconds <= _cut_short.get(key, 0):
            continue
        try:
            with allowance(seconds):
                finding = attempt(stage.search, replace(task, seconds=case.seconds_left))
        except OutOfTimeError:
            if stage.engine == "invariant":  # it would start afresh at each length
                _cut_short[key] = 1.5 * seconds
            continue
        if isinstance(finding, Found):
            _last_found[task.statement] = stage.engine, finding.witness
        if not isinstance(finding, Undecided):
            return stage.engine, finding
        reasons[stage.search] = finding.reason
    hint = reasons.get(by_invariant) or reasons.get(_quick_invariant)
    return "sat", Undecided("\n".join(filter(None, [reasons.get(sat.solve, "the time ran out"), hint])))


def _last_witness_padded(task: Task) -> tuple[str, Found] | None:
    """A claim that fails at one length mostly fails in the same way at the next."""
    if task.n <= _SHORT or task.statement not in _last_found:
        return None
    engine, short = _last_found[task.statement]
    witness = short.length < task.n and stretch(task.statement, short, task.n)
    return (engine, Found(witness)) if witness else None
