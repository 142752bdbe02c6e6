"""Seeded searches for a proof that the checker accepts and should not."""

import random

import pytest
from lrat_samples import as_binary, as_text, models, objection

from smtcheck.encoders.dimacs import Cnf, verbatim_dimacs
from smtcheck.kernel import lrat, lrat_compiled

VARIABLES = 4


@pytest.fixture(params=["interpreted", "compiled"])
def chance(request, monkeypatch):
    routines = lrat_compiled.compiled() if request.param == "compiled" else lrat_compiled.INTERPRETED
    monkeypatch.setattr(lrat, "routines_for", lambda size: routines)
    monkeypatch.setattr(lrat, "FIRST_CAPACITY", 32)
    return random.Random(request.param)


def random_literal(chance, variables=VARIABLES):
    return chance.choice((1, -1)) * chance.randint(1, variables)


def random_clauses(chance, count):
    return [[random_literal(chance) for _ in range(chance.randint(2, 3))] for _ in range(count)]


def tree_proof(clauses):
    """Refute an unsatisfiable formula by splitting on each variable in turn."""
    steps = []

    def exclude(true):
        for name, clause in enumerate(clauses, 1):
            if all(-literal in true for literal in clause):
                return name
        hints = [exclude([*true, sign * (len(true) + 1)]) for sign in (1, -1)]
        steps.append((len(clauses) + len(steps) + 1, [-literal for literal in true], hints))
        return steps[-1][0]

    exclude([])
    return steps


def mutated(chance, steps):
    steps = [(name, list(literals), list(hints)) for name, literals, hints in steps]
    for _ in range(chance.randrange(4)):
        name, literals, hints = chance.choice(steps)
        target = hints if literals is None or chance.random() < 0.5 else literals
        match chance.randrange(6):
            case 0 if target:
                target.pop(chance.randrange(len(target)))
            case 1 if target:
                target[chance.randrange(len(target))] *= -1
            case 2:
                target.insert(0, random_literal(chance, name if target is hints else VARIABLES + 1))
            case 3:
                chance.shuffle(target)
            case 4:
                steps.insert(chance.randrange(len(steps)), (name, None, [chance.randint(1, name)]))
            case _:
                steps.insert(chance.randrange(len(steps)), (chance.randint(1, name), [random_literal(chance)], []))
    return steps


def test_no_mutated_proof_of_a_satisfiable_formula_is_accepted(chance):
    tried = 0
    while tried < 3000:
        clauses = random_clauses(chance, 16)
        if models(VARIABLES, clauses):
            continue
        steps = tree_proof(clauses)
        assert objection(verbatim_dimacs(Cnf(VARIABLES, clauses)), as_text(steps)) is None
        # Weaken the formula only until it has a model, so that the proof stays almost right.
        while not models(VARIABLES, clauses):
            chance.choice(clauses).append(random_literal(chance))
        formula = verbatim_dimacs(Cnf(VARIABLES, clauses))
        for _ in range(30):
            proof = bytearray(chance.choice((as_text, as_binary))(mutated(chance, steps)))
            if chance.random() < 0.3:
                proof[chance.randrange(len(proof))] = chance.choice(b"\0\1\2\3\x80 -0123ad\n")
            assert objection(formula, bytes(proof)), (formula, proof)
            tried += 1


def conflicts(live, true, hints):
    """Unit propagation on a set, as the definition has it. None if a hint is unusable."""
    if any(-literal in true for literal in true):
        return True
    for hint in hints:
        free = {literal for literal in live[hint] if -literal not in true} if hint in live else None
        if free is None or len(free) > 1:
            return None
        if not free:
            return True
        true |= free
    return False


def justified(live, literals, hints, candidates):
    true = {-literal for literal in literals}
    outcome = conflicts(live, true, hints)
    if outcome is not False or not literals:
        return bool(outcome)
    named = [name for name, _ in candidates]
    rest = {name: set(clause) - {-literals[0]} for name, clause in live.items()}
    if any(rest[name].isdisjoint(true) for name in live if -literals[0] in live[name] and name not in named):
        return False
    return all(
        name in live and conflicts(live, true | {-literal for literal in rest[name]}, hints)
        for name, hints in candidates
    )


def test_random_steps_are_judged_as_the_definition_has_it(chance):
    """Grow proofs from random RUP, RAT and deletion steps. What is accepted must also leave the clauses satisfiable."""
    rat_steps = 0
    for _ in range(60):
        clauses = random_clauses(chance, 6)
        formula, live, steps = verbatim_dimacs(Cnf(VARIABLES, clauses)), dict(enumerate(clauses, 1)), []
        for name in range(7, 47):
            if len(live) > 7:
                steps.append((name, None, [chance.choice(list(live))]))
                del live[steps[-1][2][0]]
            literals = [random_literal(chance) for _ in range(chance.randint(1, 3))]
            hints = chance.sample(list(live), chance.choice((0, 0, 1, 2)))
            named = [other for other, clause in live.items() if -literals[0] in clause] + [chance.randint(1, name)]
            candidates = [
                (other, chance.sample(list(live), chance.randrange(3)))
                for other in chance.choices(named, k=chance.randrange(4))
            ]
            step = name, literals, hints + [hint for other, rest in candidates for hint in (-other, *rest)]
            accepted = f"clause {name}:" not in objection(formula, as_binary([*steps, step]))
            assert accepted == justified(live, literals, hints, candidates), (formula, as_text([*steps, step]))
            if accepted:
                assert models(VARIABLES, [*live.values(), literals]) or not models(VARIABLES, live.values())
                rat_steps += not conflicts(live, {-literal for literal in literals}, hints)
                live[name] = literals
                steps.append(step)
    assert rat_steps > 100
