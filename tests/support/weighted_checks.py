"""Claims about checks with unusual weights, and the ways in which the rules for them are tested."""

from collections import defaultdict
from itertools import combinations, product

from random_rules import toml

from smtcheck.algebra.lengths import Lengths
from smtcheck.codes.checksums import checksums, moduli, residues
from smtcheck.encoders.automaton.system import Shape
from smtcheck.errors import OutOfReachError
from smtcheck.kernel.automaton import system_of
from smtcheck.kernel.judge import recheck
from smtcheck.solvers.decide import decide
from smtcheck.solvers.invariant.breaches import meets
from smtcheck.solvers.invariant.engine import QUICK, Closed, prove
from smtcheck.spec.loader import spec_from_text

DETECTS = {"detects": True}


def rule(text, times, where=None):
    return {"errors": [{"rule": text, "times": times} | ({"where": where} if where else {})]}


def claim(checks, *channels, sequence=None, says=None, **top):
    """A check is a term, and perhaps a modulus and a range."""
    tables = [{k: v for k, v in zip(("term", "modulus", "range"), check, strict=False) if v} for check in checks]
    document = {"format": 1, **top, "sequence": sequence or {}, "check": tables}
    document |= {
        "channel": list(channels) or [{"substitutions": 1}],
        "claim": [{"id": "c", **(says or {"list_size": 1})}],
    }
    return spec_from_text("\n".join(f"{key} = {toml(value)}" for key, value in document.items())).claims[0]


def condition_of(implied, claimed, length=None):
    agreement = system_of(claimed.statement, Shape(words=2, length=length)).agreements[0]
    return implied(agreement), agreement.words


def agreeing_pairs_meet(implied, claimed, lengths, fixed=False):
    """Also that the condition says something: some other pair breaks it."""
    code, broken = claimed.statement.code, False
    for n in lengths:
        condition, names = condition_of(implied, claimed, n if fixed else None)
        classes = defaultdict(list)
        for word in product(range(code.alphabet), repeat=n):
            classes[residues(code, word)].append(word)
        seen = set()
        for words in classes.values():
            for pair in ((words[0], words[0]), *combinations(words, 2)):
                if (pattern := tuple(a - b for a, b in zip(*pair, strict=True))) not in seen or len(seen) < 50:
                    seen.add(pattern)
                    assert meets(condition, code, dict(zip(names, pair, strict=True))), pair
        others = combinations((words[0] for words in classes.values()), 2)
        broken = broken or any(not meets(condition, code, dict(zip(names, pair, strict=True))) for pair in others)
    assert broken


def is_certified(claimed, folder, n="all"):
    result = decide(claimed, n, "invariant", folder, 120, 1)
    return result.verdict == "proved" and result.evidence == "certificate" and recheck(claimed, result, folder)


def proved_from(claimed, folder):
    """The length from which the argument for every n holds, if there is one."""
    try:
        outcome = prove(claimed.statement, Lengths(2, onwards=True), folder, QUICK)
    except OutOfReachError:
        return None
    return outcome.start if isinstance(outcome, Closed) else None


def first_undetected(claimed, most):
    """The least length at which flipping up to so many bits can keep every residue. Each check is linear."""
    code = claimed.statement.code
    for n in range(2, 50):
        units = [checksums(code, tuple(int(i == j) for j in range(n))) for i in range(n)]
        steps = [(i, tuple(sign * value for value in unit)) for i, unit in enumerate(units) for sign in (1, -1)]

        def reduced(values, n=n):
            return tuple(value % m if m else value for value, m in zip(values, moduli(code, n), strict=True))

        undone = defaultdict(set)
        for i, step in steps:
            undone[reduced(-value for value in step)].add(i)
        for chosen in (chosen for count in range(most) for chosen in combinations(steps, count)):
            places = {i for i, _ in chosen}
            total = reduced(sum(step[k] for _, step in chosen) for k in range(len(code.checks)))
            if len(places) == len(chosen) and undone[total] - places:
                return n
    return None


def search_finds_nothing(claimed, lengths, folder):
    return all(decide(claimed, n, "enumerate", folder, 60, 1).verdict == "proved" for n in lengths)
