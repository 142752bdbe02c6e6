"""Turn a surviving state into words, and say why the rules let it through."""

from dataclasses import dataclass

from smtcheck.algebra.facts import Profile
from smtcheck.algebra.lengths import Lengths
from smtcheck.codes.channel import ball
from smtcheck.codes.words import word_text
from smtcheck.encoders.automaton.circuit import Bit
from smtcheck.encoders.automaton.profiles import Monitor
from smtcheck.encoders.automaton.tracks import ORIGIN
from smtcheck.kernel.invariant import doubt_about_values
from smtcheck.kernel.rules.bound import cannot_wrap, largest_difference
from smtcheck.results import Witness
from smtcheck.solvers.invariant.abstraction import Abstraction, unused_checks
from smtcheck.solvers.task import list_witness, step_witness
from smtcheck.spec.model import Step


@dataclass(frozen=True)
class Survivor:
    """Words that the abstraction cannot rule out. They are a counterexample only if they replay as one."""

    candidate: Witness | None
    explanation: str


def shortest_survivor(abstraction: Abstraction, lengths: Lengths) -> Survivor:
    system, reachable = abstraction.system, abstraction.reachable
    circuit, tracks = system.machine.circuit, system.tracks
    survivors = abstraction.survivors(abstraction.excluded(lengths))
    if not survivors.satisfiable():
        doubt = doubt_about_values(abstraction.statement, system, lengths)
        return Survivor(None, f"The invariant closes, but {doubt}.")
    *steps, end = reachable.shortest_run(survivors)

    def values(bits: list[Bit]) -> list[list[Bit]]:
        return [circuit.assign(bits, step) for step in reversed(steps)]

    def passed(marker: str) -> int:
        return sum(bit for (bit,) in values([tracks.markers[marker][1]]))

    origin = passed(ORIGIN)
    n = passed("n") - origin
    words = {
        name: tuple(sum(bit << place for place, bit in enumerate(bits)) for bits in values(tracks.words[name]))[
            origin:
        ][:n]
        for name in system.words
    }
    statement = abstraction.statement
    candidate = None
    if isinstance(statement, Step):
        chosen = {
            v.name: next(form.constant for form, bit in system.small[v.name].items() if circuit.assign([bit], end)[0])
            if v.name in system.small
            else passed(v.name) - origin
            for v in statement.variables
        }
        candidate = step_witness(statement, n, list(words.values()), chosen)
    elif shared := set.intersection(*(ball(w, statement.channels, statement.code) for w in words.values())):
        candidate = list_witness(statement, list(words.values()), sorted(shared)[: statement.reads])

    state = reachable.function(register ^ end[register] ^ 1 for register in system.machine.next)
    lines = [_headline([word_text(word, statement.code) for word in words.values()], candidate)]
    for monitor in system.monitors:
        profiles = abstraction.profiles_in(state, monitor)
        pair = " and ".join(word_text(words[name], statement.code) for name in monitor.words)
        lines.append(f"{pair}: {_obstacle(monitor, profiles[0] if profiles else None, lengths)}.")
    lines += unused_checks(system)
    return Survivor(candidate, "\n".join(lines))


def _headline(words: list[str], candidate: Witness | None) -> str:
    like = ", ".join(words) or "these"
    details = [f"{name} = {value}" for name, value in candidate.values.items()] if candidate else []
    if candidate and candidate.received is not None:
        details.insert(0, f"received as {candidate.received or 'the empty word'}")
    return f"The invariant cannot rule out words like {like}" + (f" ({', '.join(details)})." if details else ".")


def _obstacle(monitor: Monitor, profile: Profile | None, lengths: Lengths) -> str:
    facts = monitor.facts
    names = ", ".join(dict.fromkeys(congruence.name for congruence in facts.congruences))
    if profile is None:
        return f"they do not differ in what {names} can see"
    if not monitor.changes_within:
        gap = "too much to track" if profile.total is None else abs(profile.total)
        return f"their totals differ by {gap}, at which the modulus of {names} can wrap"
    if profile.changes is None:
        return (
            f"too many sign changes: u changes sign at least {len(monitor.changes_within)} time(s), "
            f"and {names} can handle {len(monitor.changes_within) - 1}; a check of higher degree would help"
        )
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
