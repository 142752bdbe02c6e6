"""Turn a surviving state into words, and say why the rules let it through."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field

from smtcheck.algebra.definedness import doubt_about_values
from smtcheck.algebra.facts import Profile
from smtcheck.algebra.lengths import Lengths
from smtcheck.codes.membership import is_admitted
from smtcheck.codes.words import word_text
from smtcheck.encoders.automaton.circuit import Bit
from smtcheck.encoders.automaton.conditions import Condition, conditions_of
from smtcheck.encoders.automaton.profiles import Monitor
from smtcheck.encoders.automaton.system import Shape
from smtcheck.encoders.automaton.tracks import ORIGIN
from smtcheck.errors import InputError
from smtcheck.kernel.rules.bound import cannot_wrap, largest_difference
from smtcheck.results import Witness
from smtcheck.solvers.invariant.abstraction import Abstraction, omissions
from smtcheck.solvers.task import list_witness, step_witness
from smtcheck.spec.model import ListBound, Step, Word
from smtcheck.transducer.walks import align


@dataclass(frozen=True)
class Survivor:
    """Words that the abstraction cannot rule out. They are a counterexample only if they replay as one."""

    candidate: Witness | None
    explanation: str
    length: int = 0
    unmet: tuple[int, ...] = ()  # the omitted conditions on codewords that might rule these words out
    words: dict[str, Word] = field(default_factory=dict)
    tracks: dict[str, Word] = field(default_factory=dict)  # the words, and the sequences that the machine follows


def shortest_survivor(abstraction: Abstraction, lengths: Lengths) -> Survivor:
    system, reachable = abstraction.system, abstraction.reachable
    circuit, tracks = system.machine.circuit, system.tracks
    survivors = abstraction.survivors(abstraction.excluded(lengths))
    if not survivors.satisfiable():
        doubt = doubt_about_values(abstraction.statement, lengths)
        return Survivor(None, f"The invariant closes, but {doubt}.")
    *steps, end = reachable.shortest_run(survivors)

    def values(bits: list[Bit]) -> list[list[Bit]]:
        return [circuit.assign(bits, step) for step in reversed(steps)]

    def passed(marker: str) -> int:
        return sum(bit for (bit,) in values([tracks.markers[marker][1]]))

    origin = passed(ORIGIN)
    n = passed("n") - origin

    def track(name: str, first: int, last: int) -> Word:
        numbers = [sum(bit << place for place, bit in enumerate(bits)) for bits in values(tracks.words[name])]
        held = dict(enumerate(numbers, 1 - origin))
        return tuple(tracks.symbols[name][held.get(i, 0)] for i in range(first, last + 1))

    words = {name: track(name, 1, n) for name in system.words}
    statement = abstraction.statement
    candidate = None
    # At their own length, which may not be one of those claimed, the statement need not have a value.
    with suppress(InputError):
        if isinstance(statement, Step):
            chosen = {
                v.name: next(f.constant for f, bit in system.small[v.name].items() if circuit.assign([bit], end)[0])
                if v.name in system.small
                else passed(v.name) - origin
                for v in statement.variables
            }
            candidate = step_witness(statement, n, list(words.values()), chosen)
        else:
            shared = [
                track(received.name, lag + received.lead[lag] + 1, n + received.lead[lag])
                for received in system.received
                for lag, bit in received.chosen.items()
                if circuit.assign([bit], end)[0]
            ]
            candidate = _if_shared(statement, list(words.values()), shared)

    state = reachable.function(register ^ end[register] ^ 1 for register in system.machine.next)
    lines = [_headline([word_text(word, statement.code) for word in words.values()], candidate)]
    for monitor in system.monitors:
        profiles = abstraction.profiles_in(state, monitor)
        pair = " and ".join(word_text(words[name], statement.code) for name in monitor.words)
        lines.append(f"{pair}: {_obstacle(monitor, profiles[0] if profiles else None, lengths)}.")
    conditions = conditions_of(statement.code)
    unmet = tuple(
        k for k in abstraction.shape.omitted if not _surely_met(conditions[k], words.values(), abstraction.shape)
    )
    lines += [f"The automaton leaves out {conditions[k].name}: with it there are too many states." for k in unmet]
    lines += omissions(system)
    return Survivor(candidate, "\n".join(lines), n, unmet, words, {name: track(name, 1, n) for name in tracks.words})


def _surely_met(condition: Condition, words: Iterable[Word], shape: Shape) -> bool:
    """A machine for one length has runs on words of other lengths too, of which the condition itself says nothing."""
    try:
        return shape.length is None and all(is_admitted(condition.code, word) for word in words)
    except InputError:
        return False


def _if_shared(bound: ListBound, words: list[Word], shared: list[Word]) -> Witness | None:
    """The machine may have left out a window or a `where`, so the channel itself is asked."""
    senders = zip(words, bound.senders[-len(words) :], strict=True)
    paths = (align(word, received, channels, bound.code) for word, channels in senders for received in shared)
    return None if None in paths else list_witness(bound, words, shared)


def _headline(words: list[str], candidate: Witness | None) -> str:
    like = ", ".join(words) or "these"
    details = [f"{name} = {value}" for name, value in candidate.values.items()] if candidate else []
    if candidate and candidate.received is not None:
        details.insert(0, f"received as {candidate.received or 'the empty word'}")
    return f"The invariant cannot rule out words like {like}" + (f" ({', '.join(details)})." if details else ".")


def _obstacle(monitor: Monitor, profile: Profile | None, lengths: Lengths) -> str:
    facts = monitor.facts
    names = ", ".join(dict.fromkeys(congruence.name for congruence in facts.checks))
    if profile is None:
        return f"they do not differ in what {names} can see"
    if not monitor.changes_within:
        if profile.total is None:
            return f"their totals under {names} differ by too much to track"
        return f"their totals differ by {abs(profile.total)}, at which the modulus of {names} can wrap"
    most = sum(bool(check.weight.degree_in_i) for check in facts.checks) - 1
    if profile.changes is None or profile.changes > most:
        return f"too many sign changes: {names} can handle {most}, and u changes sign more often"
    wraps = []
    for congruence in facts.congruences:
        if congruence.weight.degree_in_i and not cannot_wrap(facts, congruence, profile, lengths):
            bound = largest_difference(facts, congruence.weight, profile, lengths)
            reach = "is not bounded" if bound is None else f"may reach {lengths.fix(bound)}"
            wraps.append(f"the modulus of {congruence.name}, {congruence.modulus}, can wrap: the difference {reach}")
    shape = f"u changes sign {profile.changes} time(s)" + (
        "" if profile.peak is None else f" with |u| <= {profile.peak}"
    )
    return f"{shape}, and " + ("; ".join(wraps) or f"the weights of {names} do not span the polynomials of that degree")
