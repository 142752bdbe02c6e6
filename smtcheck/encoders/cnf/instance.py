"""A statement at one length as a CNF whose models are its counterexamples, and the choices that meet a fault."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import combinations, pairwise, product

from smtcheck.codes.checksums import moduli
from smtcheck.codes.steps import variable_ranges
from smtcheck.encoders.cnf.channels import Text, delivers, links_of, unknown_symbols, unknown_text, whole_text
from smtcheck.encoders.cnf.circuit import FALSE, TRUE, Circuit
from smtcheck.encoders.cnf.expressions import Evaluator
from smtcheck.encoders.cnf.lemmas import moment_lemmas, table_lemmas
from smtcheck.encoders.cnf.numbers import Numbers, ladder_value
from smtcheck.encoders.cnf.sums import Ladder, Number
from smtcheck.encoders.dimacs import Cnf
from smtcheck.errors import OutOfReachError
from smtcheck.spec import limits
from smtcheck.spec.lowering import lower_step
from smtcheck.spec.model import Code, ListBound, Statement, Step, Word
from smtcheck.spec.syntax import Agree, Op

_ZERO = Ladder((0,), ())
_ALL_PAIRS = 4  # in a longer list, only neighbours are compared
_ORDERED_VALUES = 16  # a variable with more values is binary, unless it can be a position in a word


@dataclass(frozen=True)
class Choice:
    """What a model says, in the statement's terms. Only a list bound has received words."""

    words: tuple[Word, ...]
    received: tuple[Word, ...]
    values: dict[str, int]


@dataclass(frozen=True)
class Instance:
    """The formula, and what is needed to read its models."""

    cnf: Cnf
    evaluator: Evaluator
    words: list[list[Ladder]]
    received: list[Text]
    variables: dict[str, Number]
    numbers: Numbers

    @cached_property
    def with_lemmas(self) -> tuple[Cnf, list[int]]:
        """The formula with more gates defined and nothing more asserted, and the gates to prove first, in order."""
        lemmas = [gate for steps in self.evaluator.recurrences.values() for gate in table_lemmas(self.numbers, steps)]
        lemmas += [gate for chain in self.evaluator.differences.chains for gate in moment_lemmas(chain)]
        return self.numbers.circuit.cnf(keep=lemmas), lemmas

    def decode(self, true: frozenset[int]) -> Choice:
        def read(word: Sequence[Ladder]) -> Word:
            return tuple(ladder_value(symbol, true) for symbol in word)

        return Choice(
            tuple(map(read, self.words)),
            tuple(read(y.symbols[: ladder_value(y.length, true)]) for y in self.received),
            {name: self.numbers.value(number, true) for name, number in self.variables.items()},
        )


@lru_cache(maxsize=2)  # a proof is checked just after it is found
def exact_instance(statement: Statement, n: int) -> Instance:
    return _instance(statement, n, n)


def padded_instance(statement: Statement, n: int, prefix: int) -> Instance:
    """Only the counterexamples whose words are zero after `prefix` symbols. It is small, and proves nothing."""
    return _instance(statement, n, prefix)


def _instance(statement: Statement, n: int, free: int) -> Instance:
    words = statement.size + statement.reads if isinstance(statement, ListBound) else len(statement.words)
    if words * n * (statement.code.alphabet - 1) > limits.CNF_WORD_VARIABLES:
        raise OutOfReachError(
            f"{words} words of length {n} pass the CNF's limit of {limits.CNF_WORD_VARIABLES} variables for words"
        )
    try:
        if isinstance(statement, ListBound):
            return _list_instance(statement, n, free)
        return _step_instance(statement, n, free)
    except RecursionError:
        raise OutOfReachError("the sequences and definitions nest too deeply for the CNF") from None


def exact_cnf(statement: Statement, n: int) -> Cnf:
    """Unsatisfiable exactly when the statement holds at length n. The result is shared: do not change it."""
    return exact_instance(statement, n).cnf


def _words(numbers: Numbers, names: Sequence[str], code: Code, n: int, free: int) -> dict[str, list[Ladder]]:
    return {name: unknown_symbols(numbers, name, free, range(code.alphabet)) + [_ZERO] * (n - free) for name in names}


def _step_instance(step: Step, n: int, free: int) -> Instance:
    core, circuit = lower_step(step), Circuit()
    numbers = Numbers(circuit)
    words = _words(numbers, core.words, step.code, n, free)
    ranges = variable_ranges(step, n)
    evaluator, variables = Evaluator(numbers, step.code, n, words), {}
    if not all(ranges.values()):
        circuit.require(FALSE)
        return Instance(circuit.cnf(), evaluator, [], [], {}, numbers)
    for name, values in ranges.items():
        if values.stop - values.start <= max(_ORDERED_VALUES, 2 * n + 2 if words else 0):
            variables[name] = numbers.from_ladder(numbers.unknown(name, values))
        else:
            variables[name] = numbers.binary_unknown(name, values.start, values.stop - 1)
    met, fault = evaluator.isolated(lambda: evaluator.truth(Op("and", core.conditions), {"n": n, **variables}))
    circuit.require(circuit.either(met, fault))
    return Instance(circuit.cnf(), evaluator, list(words.values()), [], variables, numbers)


def _list_instance(bound: ListBound, n: int, free: int) -> Instance:
    code, circuit = bound.code, Circuit()
    moduli(code, n)  # a modulus with no value is an error even where no two words would be compared
    numbers = Numbers(circuit)
    words = _words(numbers, [f"x{k}" for k in range(1, bound.size + 2)], code, n, free)
    links = [links_of(channel, code, n) for channel in bound.channels]
    senders = dict(words)
    if bound.detects:
        name, mistaken = senders.popitem()  # the last word is not sent: the others are received as it
        received = {name: whole_text(mistaken)}
        conditions = [-circuit.all(map(numbers.same, x, mistaken)) for x in senders.values()]
    else:
        names = ["y"] if bound.reads == 1 else [f"y{k}" for k in range(1, bound.reads + 1)]
        received = {name: unknown_text(numbers, name, [chain[-1] for chain in links]) for name in names}
        conditions = []

    # The words that are sent play the same part, so they may be sorted; and so may those that are received.
    conditions += [_precedes(circuit, a, b) for a, b in pairwise(senders.values())]
    conditions += [_precedes(circuit, a, b) for a, b in pairwise([*y.symbols, y.length] for y in received.values())]
    for (sent, x), (name, y) in product(senders.items(), received.items()):
        labels = [f"{sent} to {name}" + f" by channel {k}" * (len(links) > 1) for k in range(1, len(links) + 1)]
        conditions.append(
            circuit.any([delivers(numbers, chain, x, y, label) for chain, label in zip(links, labels, strict=True)])
        )

    evaluator = Evaluator(numbers, code, n, words)
    # If any word meets a fault, the first can be that word.
    admitted, in_membership = evaluator.isolated(lambda: evaluator.is_admitted("x1"))
    _, in_checks = evaluator.isolated(lambda: evaluator.checksums("x1"))
    conditions += map(evaluator.is_admitted, words)
    for earlier, later in combinations(words, 2) if len(words) <= _ALL_PAIRS else pairwise(words):
        conditions += [evaluator.agree(Agree(later, earlier, check)) for check in range(len(code.checks))]
    circuit.require(circuit.any([circuit.all(conditions), in_membership, circuit.both(admitted, in_checks)]))
    return Instance(circuit.cnf(), evaluator, list(words.values()), list(received.values()), {}, numbers)


def _precedes(circuit: Circuit, a: Sequence[Ladder], b: Sequence[Ladder]) -> int:
    """At the last position where they differ, a has the smaller symbol.

    This order is strict and total, so a set of distinct words has exactly one sorted arrangement.
    """
    tied, ordered = TRUE, []
    for left, right in zip(reversed(a), reversed(b), strict=True):
        for low, high in zip(left.thresholds, right.thresholds, strict=True):
            ordered.append(circuit.any([-tied, -low, high]))
            tied = circuit.both(tied, circuit.either(low, -high))
    return circuit.all([*ordered, -tied])
