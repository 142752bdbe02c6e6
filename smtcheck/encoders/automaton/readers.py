"""A small explicit machine as registers. They spell one state in binary, and the run guesses which move to take."""

from collections import defaultdict

from smtcheck.algebra.agreement import Reader
from smtcheck.encoders.automaton.circuit import FALSE, Bit
from smtcheck.encoders.automaton.compiler import Compiler
from smtcheck.encoders.automaton.tracks import ORIGIN
from smtcheck.errors import OutOfReachError


def accepts(compiler: Compiler, reader: Reader) -> Bit:
    """A settled bit, which must be required: runs on which the reader is stuck are dropped at once."""
    machine, circuit, tracks = compiler.machine, compiler.circuit, compiler.tracks
    signal = compiler.value(reader.signal, live=True)
    if not all(form.is_number for form in signal):
        raise OutOfReachError("its signal grows with the position")
    values = {form.constant: bit for form, bit in signal.items()}
    reading = circuit.both(tracks.up_to("n", reader.beyond), tracks.up_to(ORIGIN, reader.first - 1) ^ 1)
    states = sorted(reader.starts.union(*((source, target) for source, _, target in reader.moves)))
    # States that can read the same values get nearby numbers, so that one clause of an invariant speaks of several.
    readable = defaultdict(set)
    for source, value, _ in reader.moves:
        readable[source].add(value)
    states.sort(key=lambda state: sorted(readable[state]))
    held, guessed = [], []
    for place in range(max(len(states) - 1, 0).bit_length()):
        held.append(machine.register(f"state, bit {place}", start=None))
        guessed.append(machine.input(f"next state, bit {place}"))
        machine.next[held[-1]] = circuit.choose(reading, guessed[-1], held[-1])
    now, then = ({state: circuit.spells(bits, k) for k, state in enumerate(states)} for bits in (held, guessed))
    leaving = defaultdict(list)
    for source, value, target in sorted(reader.moves):
        leaving[source].append(circuit.both(values.get(value, FALSE), then[target]))
    machine.initial.append(circuit.any(now[state] for state in reader.starts))
    machine.rules.append(circuit.either(reading ^ 1, *(circuit.both(now[s], circuit.any(leaving[s])) for s in states)))
    return circuit.any(now[state] for state in states if state in reader.accepting)
