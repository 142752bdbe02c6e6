"""What would let the rules exclude given words: a further part of the profile, or a larger modulus."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import accumulate, combinations, product

from smtcheck.algebra.facts import Facts, Profile, profile_of
from smtcheck.algebra.lengths import Lengths
from smtcheck.algebra.moments import HERE
from smtcheck.algebra.polynomial import Polynomial
from smtcheck.codes.evaluate import evaluate
from smtcheck.encoders.automaton.profiles import (
    DETAILS,
    LARGEST_AREA,
    LARGEST_AT_ENDS,
    LARGEST_MASS,
    MIRROR,
    Monitor,
    detail_name,
    details_among,
    drift_after,
    sign_shown,
)
from smtcheck.errors import InputError
from smtcheck.kernel.rules import bound, clock, excludes
from smtcheck.spec.arithmetic import UndefinedError
from smtcheck.spec.model import Word
from smtcheck.spec.syntax import Expr, Name, Read, Symbol, map_children


def helpful_details(
    monitors: list[Monitor], recorded: tuple[str, ...], words: Mapping[str, Word], lengths: Lengths
) -> tuple[str, ...]:
    """The fewest further details with which some monitor would show an excluded profile. Empty if none would do."""
    seen = [(m, u) for m in monitors if m.changes_within and any(u := u_of(m, words))]
    seen.sort(key=lambda pair: sum(map(abs, pair[1])))  # a small u is the likeliest to stay small in longer words
    for count, (monitor, u) in product(range(1, len(DETAILS) + 1), seen):
        own = details_among(recorded, monitor.facts)
        if not excludes(monitor.facts, _as_recorded(monitor, u, own), lengths):
            for more in combinations((detail for detail in DETAILS if detail not in own), count):
                if excludes(monitor.facts, _as_recorded(monitor, u, own + more), lengths):
                    return tuple(detail_name(detail, monitor.facts) for detail in more)
    wanted = (detail_name(MIRROR, m.facts) for m, u in seen if m.may_mirror and not m.mirrored and u[0])
    return tuple(name for name in dict.fromkeys(wanted) if name not in recorded)


def hidden_by_the_cap(monitors: list[Monitor], words: Mapping[str, Word], lengths: Lengths) -> bool:
    """Whether some u has an excluded profile, but is too large for its monitor to show that."""
    profiles = [(m, _as_recorded(m, u, ())) for m in monitors if m.changes_within and any(u := u_of(m, words))]
    return any((p.peak or 0) >= len(m.peak_within) and excludes(m.facts, p, lengths) for m, p in profiles)


def bounds_on(check: str, facts: Facts, profile: Profile, lengths: Lengths) -> Iterator[Polynomial]:
    """Bounds on the difference of the check with that name. A modulus above any one of them cannot wrap."""
    for weight in (congruence.weight for congruence in facts.congruences if congruence.name == check):
        yield from bound.bounds(facts, weight, profile, lengths)
    for timed in facts.clocks:
        for weight in (congruence.weight for congruence in timed.congruences if congruence.name == check):
            if (largest := clock.largest_difference(facts, timed, weight, profile, lengths)) is not None:
                yield largest


def u_of(monitor: Monitor, words: Mapping[str, Word]) -> list[int]:
    """Empty if the signal has no value at the length of these words."""
    moment, n = monitor.moment, max(map(len, words.values()), default=0)
    signal, scope = _plain(moment.signal), {"n": n, "#n": n} | {f"#{name}": word for name, word in words.items()}
    with suppress(InputError, UndefinedError):
        steps = [evaluate(signal, scope | {HERE: i}) for i in range(moment.first, n + moment.beyond + 1)]
        return list(accumulate(steps if monitor.mirrored else steps[::-1]))[::-1]
    return []


def _plain(expr: Expr) -> Expr:
    expr = map_children(expr, _plain)
    return Read(Name(f"#{expr.word}"), expr.index) if isinstance(expr, Symbol) else expr


def _as_recorded(monitor: Monitor, u: list[int], details: Iterable[str]) -> Profile:
    profile, as_read = profile_of(u), u if monitor.mirrored else u[::-1]
    drift: tuple[int, ...] | None = (0, 0)
    for value in as_read:
        drift = drift and drift_after(drift, value)
    is_given_up = {
        "drift": drift is None or sign_shown(drift) is None,
        "running sum": max(map(abs, accumulate(as_read))) > LARGEST_AREA,
        "mass": sum(map(abs, u)) > LARGEST_MASS,
        "ends": max(map(abs, u[1:]), default=0) > LARGEST_AT_ENDS,
    }
    lost = (name for detail, names in DETAILS.items() if detail not in details or is_given_up[detail] for name in names)
    return profile._replace(**dict.fromkeys(lost))
