"""A small explicit machine as registers: one for each of its states, true if some run has come to it."""

from collections import defaultdict

from smtcheck.algebra.agreement import Reader
from smtcheck.encoders.automaton.circuit import FALSE, TRUE, Bit
from smtcheck.encoders.automaton.compiler import Compiler
from smtcheck.encoders.automaton.tracks import ORIGIN
from smtcheck.errors import OutOfReachError


def accepts(compiler: Compiler, reader: Reader) -> Bit:
    """A settled bit."""
    machine, circuit, tracks = compiler.machine, compiler.circuit, compiler.tracks
    signal = compiler.value(reader.signal, live=True)
    if not all(form.is_number for form in signal):
        raise OutOfReachError("its signal grows with the position")
    values = {form.constant: bit for form, bit in signal.items()}
    reading = circuit.both(tracks.up_to("n", reader.beyond), tracks.up_to(ORIGIN, reader.first - 1) ^ 1)
    states = sorted(reader.starts.union(*((source, target) for source, _, target in reader.moves)))
    held = {state: machine.register(f"state {state}", TRUE if state in reader.starts else FALSE) for state in states}
    arrivals = defaultdict(list)
    for source, value, target in sorted(reader.moves):
        arrivals[target].append(circuit.both(held[source], values.get(value, FALSE)))
    for state, bit in held.items():
        machine.next[bit] = circuit.choose(reading, circuit.any(arrivals[state]), bit)
    return circuit.any(bit for state, bit in held.items() if state in reader.accepting)
