"""A pattern matches the state that it came from, no state of the set, and would if it lost any literal."""

from functools import reduce
from random import Random

import pytest

from smtcheck.solvers.invariant.diagrams import Listing, store
from smtcheck.solvers.invariant.separate import Layered, Listed

WIDTH = 7
pytestmark = pytest.mark.thorough  # it compiles


def literals(state):
    return [k if state >> k - 1 & 1 else -k for k in range(1, WIDTH + 1)]


def layered(states):
    def bit(k):
        return store().variable(k - 1) if k > 0 else ~store().variable(-k - 1)

    cubes = (reduce(lambda a, b: a & b, map(bit, literals(state))) for state in states)
    return Layered(Listing(reduce(lambda a, b: a | b, cubes), [(k, k) for k in range(WIDTH)]))


def matches(pattern, states):
    return any(set(pattern) <= set(literals(state)) for state in states)


@pytest.mark.parametrize("count", [1, 10, 60, 120])
def test_a_pattern_is_minimal(count):
    states = Random(count).sample(range(2**WIDTH), count)
    listed, diagram = Listed(states, WIDTH), layered(states)
    for state in map(literals, set(range(2**WIDTH)) - set(states)):
        assert state[3] in diagram.pattern(state, [state[3]])
        for pattern in (listed.pattern(state), diagram.pattern(state, [])):
            assert set(pattern) <= set(state)
            assert not matches(pattern, states)
            assert all(matches(set(pattern) - {literal}, states) for literal in pattern)


def test_a_state_of_the_set_has_no_pattern():
    with pytest.raises(AssertionError):
        layered([5, 9]).pattern(literals(9), [])
    with pytest.raises(AssertionError):
        Listed([5, 9], WIDTH).pattern(literals(9))
