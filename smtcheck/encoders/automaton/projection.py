"""The subset construction, which lets a machine deny that another has any accepting run."""

from collections.abc import Iterator
from itertools import product

from smtcheck.encoders.automaton.circuit import FALSE, TRUE, Bit, Circuit
from smtcheck.encoders.automaton.machine import Machine
from smtcheck.errors import OutOfReachError

_STATE_LIMIT = 400
_CHOICE_LIMIT = 6
_State = tuple[Bit, ...]


def has_accepting_run(inner: Machine, outer: Machine) -> Bit:
    """A settled bit of `outer`, whose streams `inner` may read. It gets a register for each state of `inner`."""
    circuit, registers = inner.circuit, list(inner.next)
    started = {bit & ~1: bit & 1 ^ 1 for bit in inner.initial}
    if max(len(inner.inputs), len(registers) - len(started)) > _CHOICE_LIMIT:
        raise OutOfReachError("its nested quantifiers are too many")
    assert started.keys() <= set(registers), "an inner machine's registers start at constants"
    starts = list(product(*([started[bit]] if bit in started else [FALSE, TRUE] for bit in registers)))
    arrivals: dict[_State, list[tuple[_State, Bit]]] = {state: [] for state in starts}
    pending = list(starts)
    while pending:
        state = pending.pop()
        for choice in product((FALSE, TRUE), repeat=len(inner.inputs)):
            known = dict(zip([*registers, *inner.inputs], state + choice, strict=True))
            allowed, *following = circuit.assign([circuit.all(inner.rules), *inner.next.values()], known)
            for successor, condition in _outcomes(circuit, allowed, following):
                if successor not in arrivals:
                    pending.append(successor)
                arrivals.setdefault(successor, []).append((state, condition))
        if len(arrivals) > _STATE_LIMIT:
            raise OutOfReachError(f"its nested quantifiers need more than {_STATE_LIMIT} states")

    final = circuit.all(inner.final)
    accepts = {state: circuit.assign([final], dict(zip(registers, state, strict=True)))[0] for state in arrivals}
    useful = [state for state in arrivals if accepts[state] != FALSE]
    for state in useful:
        useful += [source for source in dict(arrivals[state]) if source not in useful]
    present = {state: outer.register("inner state", TRUE if state in starts else FALSE) for state in reversed(useful)}
    for state, bit in present.items():
        outer.next[bit] = circuit.any(circuit.both(present[source], condition) for source, condition in arrivals[state])
    return circuit.any(circuit.both(bit, accepts[state]) for state, bit in present.items())


def _outcomes(circuit: Circuit, condition: Bit, bits: list[Bit]) -> Iterator[tuple[_State, Bit]]:
    """Each value that the bits can take under the condition, and when they take it."""
    if circuit.is_never(condition):
        return
    if not bits:
        yield (), condition
        return
    for value in (FALSE, TRUE):
        for rest, narrowed in _outcomes(circuit, circuit.both(condition, bits[0] ^ value ^ 1), bits[1:]):
            yield (value, *rest), narrowed
