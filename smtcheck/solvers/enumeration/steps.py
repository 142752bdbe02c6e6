"""Search for a step's counterexample depth first, a block of partial choices at a time."""

from collections.abc import Iterator
from itertools import accumulate
from threading import Event

import numpy as np

from smtcheck.codes.steps import unmet_condition
from smtcheck.errors import OutOfReachError
from smtcheck.results import Witness
from smtcheck.solvers.enumeration.stages import SPARSE, Plan, Stage, plans
from smtcheck.solvers.enumeration.threads import THREADS, first_answer
from smtcheck.solvers.task import step_witness
from smtcheck.spec.model import Step
from smtcheck.vectors.columns import Column, type_for
from smtcheck.vectors.graph import Node, magnitude

_BLOCK_ROWS = 2**18
_MEMORY = 2**30
_THREADED_SECONDS = 0.5


class _Rows:
    """Partial choices. Each row extends a row of `parent`, whose columns are gathered only when a test reads them."""

    def __init__(self, columns: dict[Node, Column], parents: Column, parent: "_Rows | None") -> None:
        self._columns, self._parents, self._parent, self.count = columns, parents, parent, len(parents)

    def column(self, node: Node) -> Column:
        if node not in self._columns:
            if self._parent is None:  # no condition mentions it
                return np.full(self.count, node.low)
            self._columns[node] = self._parent.column(node).take(self._parents)
        return self._columns[node]

    def select(self, rows: Column) -> "_Rows":
        columns = {node: column.take(rows) for node, column in self._columns.items()}
        return _Rows(columns, self._parents.take(rows), self._parent)


def find_counterexample(step: Step, n: int, cores: int) -> Witness | None:
    for plan in plans(step, n):
        if (rows := _search(plan, cores)) is not None:
            words = [tuple(int(rows.column(symbol)[0]) for symbol in word) for word in plan.words]
            values = {name: int(rows.column(node)[0]) for name, node in plan.variables.items()}
            # Where an operation has no value, this raises the error that names it.
            if unmet_condition(step, n, words, values) is not None:
                raise OutOfReachError("the sequences read each other in an order that depends on the word")
            return step_witness(step, n, words, values)
    return None


def _search(plan: Plan, cores: int) -> _Rows | None:
    threads = max(1, min(cores, THREADS)) if plan.seconds > _THREADED_SECONDS else 1
    # Every stage holds a block, with at worst a column for each unknown so far.
    chosen = accumulate(sum(type_for(magnitude(node)).itemsize for node in stage.unknowns) for stage in plan.stages)
    widest = max((test.row_bytes for stage in plan.stages for test in stage.tests), default=0)
    row_bytes = sum(16 + 2 * size for size in chosen) + widest + 64
    block = max(1, min(_BLOCK_ROWS, _MEMORY // (3 * threads) // row_bytes))
    # Threads take over after the first stage that leaves enough rows to share out.
    split = next((k + 1 for k, rows in enumerate(plan.rows) if rows >= 32 * threads), 0)
    finished = Event()

    def leaves(rows: _Rows, stages: list[Stage]) -> Iterator[_Rows]:
        if not stages:
            yield rows
            return
        for extended in _extend(rows, stages[0], block):
            if finished.is_set():
                return
            if extended.count:
                yield from leaves(extended, stages[1:])

    def pieces() -> Iterator[_Rows]:
        for rows in leaves(root, plan.stages[:split]):
            step = max(1, min(rows.count, int(plan.rows[split - 1]) // (8 * threads)))
            yield from (rows.select(np.arange(k, min(k + step, rows.count))) for k in range(0, rows.count, step))

    root = _Rows({}, np.zeros(1, np.int64), None)
    if threads <= 1 or not 0 < split < len(plan.stages):
        return next(leaves(root, plan.stages), None)
    return first_answer(lambda rows: next(leaves(rows, plan.stages[split:]), None), pieces(), threads, finished)


def _extend(rows: _Rows, stage: Stage, block: int) -> Iterator[_Rows]:
    width = min(stage.choices, block)
    for first_choice in range(0, stage.choices, width):
        new = stage.values(np.arange(first_choice, min(first_choice + width, stage.choices)))
        for first in range(0, rows.count, block // width):
            yield _passing(rows, slice(first, min(first + block // width, rows.count)), new, stage)


def _passing(rows: _Rows, part: slice, new: dict[Node, Column], stage: Stage) -> _Rows:
    """Test a grid of old rows by new choices; once few are left, test those alone."""
    old_count, new_count = part.stop - part.start, len(new[stage.unknowns[0]])
    # NumPy's inner loop runs along the last axis, so that is the longer one.
    old_is_inner = old_count >= new_count
    old_shape, new_shape = ((1, -1), (-1, 1)) if old_is_inner else ((-1, 1), (1, -1))
    passed = np.ones((new_count, old_count) if old_is_inner else (old_count, new_count), np.int8)
    tests = iter(stage.tests)
    for test in tests:
        given = {
            node: new[node].reshape(new_shape) if node in new else rows.column(node)[part].reshape(old_shape)
            for node in test.needs
        }
        passed &= test.run(given)[0]
        if np.count_nonzero(passed) < SPARSE * passed.size:
            break
    cells = np.flatnonzero(passed.view(bool))
    outer = cells // passed.shape[1]
    inner = cells - outer * passed.shape[1]
    olds, news = (inner, outer) if old_is_inner else (outer, inner)
    survivors = _Rows({node: column.take(news) for node, column in new.items()}, olds + part.start, rows)
    for test in tests:
        if survivors.count:
            (passes,) = test.run({node: survivors.column(node) for node in test.needs})
            survivors = survivors.select(np.flatnonzero(passes.view(bool)))
    return survivors
