"""Plan the search for a step's counterexample: in what order to choose the unknowns, and what to test when.

The unknowns are the variables and the single symbols of the words. Each condition splits into its conjuncts, such as
one for each position of an equation between words, and a conjunct is tested once its own unknowns are chosen. A few
orders are tried on a random sample, and the cheapest is kept. The order never affects the answer.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from smtcheck.codes.steps import variable_ranges
from smtcheck.errors import OutOfReachError
from smtcheck.spec.lowering import lower_step
from smtcheck.spec.model import Step
from smtcheck.vectors.columns import Column, Program, type_for
from smtcheck.vectors.graph import Graph, Node, Term, magnitude
from smtcheck.vectors.unrolling import Unroller

UNKNOWNS = 128
SECONDS = 1e6  # estimated
SPARSE = 0.25  # with a smaller share of rows left, they are gathered before the next test
_CHOICES = 2**16
_SAMPLE = 2**11
_NODE, _GATHER = 2e-10, 6e-9  # seconds a row


@dataclass(frozen=True)
class Stage:
    """Choose `unknowns` in every way, and keep the rows that pass every test."""

    unknowns: tuple[Node, ...]
    tests: tuple[Program, ...]

    @property
    def choices(self) -> int:
        return math.prod(node.high - node.low + 1 for node in self.unknowns)

    def values(self, choices: Column) -> dict[Node, Column]:
        columns = {}
        for node in reversed(self.unknowns):
            choices, digits = np.divmod(choices, node.high - node.low + 1)
            columns[node] = (digits + node.low).astype(type_for(magnitude(node)))
        return columns


@dataclass(frozen=True)
class Plan:
    words: list[list[Node]]
    variables: dict[str, Node]
    stages: list[Stage]
    rows: list[float]  # about how many pass each stage
    seconds: float


@lru_cache(maxsize=8)
def plans(step: Step, n: int) -> list[Plan]:
    """A search for each condition that may be reached and have no value, and then one for a counterexample."""
    ranges = variable_ranges(step, n)
    if any(values.start >= values.stop for values in ranges.values()):
        return []
    if n * len(step.words) + len(ranges) > UNKNOWNS:
        raise OutOfReachError(f"enumeration is limited to {UNKNOWNS} symbols and variables in a step")
    if any(max(-values.start, values.stop) >= 2**61 for values in ranges.values()):
        raise OutOfReachError("enumeration is limited to variables below 2^61")
    unroller = Unroller(step.code, n)
    variables = {name: unroller.graph.input(values.start, values.stop - 1) for name, values in ranges.items()}
    words = [unroller.word(name) for name in step.words]
    goals: list[list[Term]] = []
    reached: list[Term] = []
    for condition in lower_step(step).conditions:
        value = unroller.value(condition, variables)
        if value.fault != 0:
            goals.append([*reached, value.fault])
        reached.append(unroller.graph.truth(value.term))
        if reached[-1] == 0:
            break
    else:
        goals.append(reached)
    made = [_best_plan(unroller.graph, goal, words, variables) for goal in goals]
    if sum(plan.seconds for plan in made) > SECONDS:
        raise OutOfReachError(f"enumerating this step would take over the limit of {SECONDS:.0f} seconds")
    return made


def _conjuncts(graph: Graph, condition: Term) -> Iterator[Node]:
    pending, seen = [condition], set()
    while pending:
        term = pending.pop()
        if term == 1 or term in seen:
            continue
        assert isinstance(term, Node), "a conjunction with a false part is itself false"
        seen.add(term)
        inner = term.args[0] if term.op == "not" else None
        if term.op == "and":
            pending += term.args
        elif isinstance(inner, Node) and inner.op == "or":
            pending += (graph.make("not", arg) for arg in inner.args)
        else:
            yield term


def _best_plan(graph: Graph, goal: list[Term], words: list[list[Node]], variables: dict[str, Node]) -> Plan:
    conditions = [list(_conjuncts(graph, condition)) for condition in goal]
    mentioned = 0
    for conjunct in (conjunct for condition in conditions for conjunct in condition):
        mentioned |= conjunct.inputs
    integers, by_word = list(variables.values()), [symbol for word in words for symbol in word]
    by_position = [symbol for symbols in zip(*words, strict=True) for symbol in symbols]
    orders = [by_word + integers, integers + by_position, integers + by_position[::-1], by_position + integers]
    orders.append(integers + by_word)
    best: Plan | None = None
    for order in dict.fromkeys(tuple(node for node in order if node.inputs & mentioned) for order in orders):
        stages = _stages(graph, order, conditions)
        plan = Plan(words, variables, stages, *_estimate(stages))
        best = plan if best is None or plan.seconds < best.seconds else best
        if best.seconds < 0.02:
            break
    assert best is not None
    return best


def _stages(graph: Graph, order: Sequence[Node], conditions: list[list[Node]]) -> list[Stage]:
    stages: list[Stage] = []
    unknowns: tuple[Node, ...] = ()
    chosen = 0
    for node in order:
        if unknowns and Stage((*unknowns, node), ()).choices > _CHOICES:
            stages.append(Stage(unknowns, ()))
            unknowns = ()
        unknowns, chosen = (*unknowns, node), chosen | node.inputs
        ready = [[c for c in parts if c.inputs & node.inputs and not c.inputs & ~chosen] for parts in conditions]
        if tests := [Program([graph.chain("and", parts, 1)]) for parts in ready if parts]:
            stages.append(Stage(unknowns, tuple(sorted(tests, key=lambda test: len(test.nodes)))))
            unknowns = ()
    return stages


def _estimate(stages: list[Stage]) -> tuple[list[float], float]:
    """Follow a sample of rows through the stages. Returns the rows after each, and the seconds in all."""
    random = np.random.default_rng(0)
    sample: dict[Node, Column] = {}
    size, rows, seconds, counts = 1, 1.0, 0.0, []
    for stage in stages:
        parents = random.integers(size, size=_SAMPLE)
        old = sum(node.inputs for node in sample)
        sample = {node: column[parents] for node, column in sample.items()}
        sample |= stage.values(random.integers(stage.choices, size=_SAMPLE))
        rows *= stage.choices
        share, gathered, passed = 1.0, False, np.ones(_SAMPLE, bool)
        for test in stage.tests:
            # Until the rows are gathered, a node that needs only old unknowns, or only new ones, is nearly free.
            mixed = [node for node in test.nodes if gathered or (node.inputs & old and node.inputs & ~old)]
            seconds += rows * (len(mixed) + 2 + (len(test.nodes) - len(mixed)) / stage.choices) * _NODE
            seconds += len(test.nodes) * 4e-6 * (1 + rows / _CHOICES)
            passed &= test.run(sample)[0] != 0
            left = max(int(passed.sum()), 0.25) / _SAMPLE
            if left < SPARSE * share:
                rows, share, gathered = rows * left / share, left, True
                seconds += rows * _GATHER
        rows *= max(int(passed.sum()), 0.25) / _SAMPLE / share
        seconds += rows * (_GATHER + len(sample) * _NODE)
        if passed.any():
            sample = {node: column[passed] for node, column in sample.items()}
        size = int(passed.sum()) or _SAMPLE
        counts.append(rows)
    return counts, seconds
