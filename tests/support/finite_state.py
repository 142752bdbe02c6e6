"""The ways in which the automaton's exact mechanisms are tested."""

from collections import defaultdict
from contextlib import suppress
from itertools import combinations, product

from tiers import thorough
from weighted_checks import rule, search_finds_nothing

from smtcheck.algebra.lengths import Lengths
from smtcheck.codes.checksums import residues
from smtcheck.codes.membership import admitted_words, is_defined_for
from smtcheck.encoders.automaton.builder import Builder
from smtcheck.encoders.automaton.conditions import conditions_of
from smtcheck.encoders.automaton.system import EXACT, Shape
from smtcheck.encoders.automaton.tracks import ORIGIN
from smtcheck.errors import OutOfReachError
from smtcheck.kernel.automaton import system_of
from smtcheck.kernel.witness import replay
from smtcheck.results import Witness
from smtcheck.solvers.decide import decide
from smtcheck.solvers.invariant.abstraction import explore
from smtcheck.solvers.invariant.breaches import meets
from smtcheck.solvers.invariant.reachability import Reachable
from smtcheck.spec.syntax import op

ANYTHING, FAR_SWAP = rule("a -> b", "any"), rule("a ... b -> b ... a", 1)
LATE = (17, thorough(32), thorough(41))
EVERY_N = Lengths(2, onwards=True)
_MARGIN = 9


def pairs_of_one_code(code, n):
    """Each in the order that the machine reads it."""
    classes = defaultdict(list)
    for word in sorted(admitted_words(code, n), key=lambda word: word[::-1]):
        classes[residues(code, word)].append(word)
    return {pair for words in classes.values() for pair in combinations(words, 2)}


def pairs_with_a_run(claimed, n, **choices):
    system = system_of(claimed.statement, Shape(words=2, **choices))
    reachable, tracks, circuit = Reachable(system.machine), system.tracks, system.machine.circuit
    inputs, ends = reachable.function(system.machine.inputs), reachable.function(system.machine.final)
    runs = {((), ()): reachable.rings[0]}
    for i in range(n + _MARGIN, -_MARGIN, -1):
        place, following = [tracks.up_to("n", 0) ^ (i > n), tracks.up_to(ORIGIN, 0) ^ (i > 0)], {}
        for column in product(range(tracks.alphabet), repeat=2) if 1 <= i <= n else [()]:
            symbols = (circuit.spells(tracks.words[word], a) for word, a in zip(system.words, column, strict=False))
            read = reachable.function([*place, *symbols])
            for (first, second), states in runs.items():
                if (later := reachable.successors(states & read).exists(inputs)).satisfiable():
                    following[column[:1] + first, column[1:] + second] = later
        runs = following
    return {pair for pair, states in runs.items() if (states & ends).satisfiable()}


def is_followed_exactly(claimed, n, **choices):
    """Under the channel `ANYTHING`, the machine reads the pairs of one code, and no others."""
    expected = pairs_of_one_code(claimed.statement.code, n)
    return bool(expected) and pairs_with_a_run(claimed, n, **choices) == expected


def rewriting_keeps_values(claimed, lengths):
    """Those of the code's constraint or, if that is an equation, of its left side. It must be rewritten."""
    code = claimed.statement.code
    condition = conditions_of(code)[0].on("x")
    written = condition.args[0] if getattr(condition, "op", None) == "==" else condition
    rewritten = Builder(code, Shape(), {}, {}).simplified(written)
    assert rewritten != written
    for word in (word for n in lengths for word in product(range(code.alphabet), repeat=n)):
        assert meets(op("==", written, rewritten), code, {"x": word}), word


def with_ones(n, *places):
    return "".join(str(int(i in places)) for i in range(1, n + 1))


def closes(claimed, lengths, implication=None, **choices):
    """Whether one machine shows the claim. The implication is drawn from the first check."""
    shape = Shape(words=2, implied=((0, implication),) if implication else (), **choices)
    return explore(claimed.statement, shape, 60).closes(lengths)


def fails_late_and_is_not_proved(claimed, sent, received, folder):
    """The channel turns one codeword into the other. No choice of machine rules that out, for every n or for theirs."""
    n, closed = len(sent), []
    replay(claimed.statement, Witness(n, (sent, received), received))
    assert search_finds_nothing(claimed, (2, 5), folder)
    for implication, length in product((None, *EXACT) if claimed.statement.code.checks else [None], (None, n)):
        with suppress(OutOfReachError):
            closed.append(closes(claimed, Lengths(n, not length), implication, length=length, first_only=not length))
    assert closed
    assert not any(closed)


def only_the_first_holds(true, false, folder, implication=None):
    """One is shown for every n, and search finds nothing. The other has a counterexample, and is not shown."""
    assert closes(true, EVERY_N, implication)
    assert search_finds_nothing(true, _defined(true), folder)
    assert any(decide(false, n, "enumerate", folder, 60, 1).verdict == "refuted" for n in _defined(false))
    assert not closes(false, EVERY_N, implication)


def _defined(claimed):
    return [n for n in range(2, 8) if is_defined_for(claimed.statement.code, n)]
