"""The formula "there is a counterexample at length n", in the logic QF_BV.

`xK_I` is symbol I of word K, `y_I` a symbol of the received word, and `vK` a step's K-th variable. A spec's own names
appear only in comments, so none can clash with another or with SMT-LIB's.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from smtcheck.codes.checksums import moduli
from smtcheck.codes.steps import variable_ranges
from smtcheck.encoders.smt.channel import transmit
from smtcheck.encoders.smt.expressions import Evaluator
from smtcheck.encoders.smt.terms import Terms, Value
from smtcheck.spec.lowering import lower_step
from smtcheck.spec.model import ListBound, Statement, Step


@dataclass(frozen=True)
class Instance:
    """`fault` holds where an operation has no value; only elsewhere does `counterexample` mean anything."""

    terms: Terms
    counterexample: Value
    fault: Value
    legend: Sequence[str]
    words: Sequence[Sequence[Value]] = ()
    values: dict[str, Value] = field(default_factory=dict)
    received: Sequence[Value] = ()  # padded with 0 to the longest that the channel gives
    received_length: Value = 0

    def text(self, goal: Value) -> str:
        header = ["; With cvc5, pass --bitblast=eager.", "(set-info :smt-lib-version 2.6)", "(set-logic QF_BV)"]
        return "\n".join([*(f"; {line}" for line in self.legend), *header, *self.terms.script(goal), "(check-sat)\n"])


def exact_instance(statement: Statement, n: int) -> Instance:
    return _list_instance(statement, n) if isinstance(statement, ListBound) else _step_instance(statement, n)


def smtlib_text(statement: Statement, n: int) -> str:
    """A script that is unsatisfiable exactly when the statement has a value at length n, and holds."""
    instance = exact_instance(statement, n)
    return instance.text(instance.terms.any([instance.counterexample, instance.fault]))


def _words(terms: Terms, stems: Sequence[str], length: int, alphabet: int) -> list[list[Value]]:
    """Made position by position, which is the order that sums of their symbols are added in."""
    columns = [[terms.variable(f"{stem}_{i}", 0, alphabet - 1) for stem in stems] for i in range(1, length + 1)]
    return [[column[k] for column in columns] for k in range(len(stems))]


def _step_instance(step: Step, n: int) -> Instance:
    terms, ranges = Terms(), variable_ranges(step, n)
    legend = [f"Satisfiable when the step fails at n = {n}, or when an operation in it has no value."]
    if not all(ranges.values()):
        return Instance(terms, 0, 0, [*legend, "The range of a variable is empty."])
    terms.spend(len(step.words) * n)
    stems = [f"x{k}" for k in range(1, len(step.words) + 1)]
    words = dict(zip(step.words, _words(terms, stems, n, step.code.alphabet), strict=True))
    values = {name: terms.variable(f"v{k}", span[0], span[-1]) for k, (name, span) in enumerate(ranges.items(), 1)}
    legend += [f"x{k}_I is symbol I of {name!a}." for k, name in enumerate(words, 1)]
    legend += [f"v{k} is {name!a}, in {span[0]}..{span[-1]}." for k, (name, span) in enumerate(ranges.items(), 1)]
    evaluator = Evaluator(terms, step.code, n, words)
    met = evaluator.in_turn(evaluator.evaluate(condition, values) for condition in lower_step(step).conditions)
    return Instance(terms, met.value, met.fault, legend, list(words.values()), values)


def _list_instance(bound: ListBound, n: int) -> Instance:
    terms, code = Terms(), bound.code
    moduli(code, n)  # a modulus with no value is an error even where no two words can be compared
    channels = [channel for channel in bound.channels if channel.burst + channel.deletions <= n]
    stages = sum(sum(vars(channel).values()) for channel in channels)
    terms.afford((bound.size + 1) * n * 3 * (1 + stages + len(code.checks)))

    stems = [f"x{k}" for k in range(1, bound.size + 2)]
    words = dict(zip(stems, _words(terms, stems, n, code.alphabet), strict=True))
    lengths = [n + channel.growth for channel in channels] or [0]
    (y,) = _words(terms, ["y"], max(lengths), code.alphabet)
    length = terms.variable("y_length", min(lengths), max(lengths))
    conditions = [terms.any([terms.at_most(i, length), terms.not_(symbol)]) for i, symbol in enumerate(y, 1)]
    for name, word in words.items():
        outputs = [
            transmit(terms, word, channel, code.alphabet, f"{name}_table{number}")
            for number, channel in enumerate(channels, 1)
        ]
        arrivals = (terms.all([terms.equal(length, len(out)), *map(terms.equal, out, y)]) for out in outputs)
        conditions.append(terms.any(arrivals))

    evaluator = Evaluator(terms, code, n, words)
    admitted = [_not_constant(terms, word) if code.exclude_constant else 1 for word in words.values()]
    # The words play the same part, so any list of distinct words can be given in increasing order.
    for left, right in pairwise(words):
        conditions.append(_precedes(terms, words[left], words[right]))
        conditions += [evaluator.agree(left, right, check) for check in range(len(code.checks))]
    legend = [
        f"Satisfiable when {len(words)} codewords of length {n} share a received word, or a check has no value.",
        "xK_I is symbol I of word K; the words are in increasing order. y_I is symbol I of the received word.",
    ]
    fault = terms.all([admitted[0], evaluator.checksum_fault("x1")])
    return Instance(terms, terms.all([*conditions, *admitted]), fault, legend, list(words.values()), {}, y, length)


def _not_constant(terms: Terms, word: Sequence[Value]) -> Value:
    return terms.not_(terms.all(terms.equal(a, b) for a, b in pairwise(word)))


def _precedes(terms: Terms, left: Sequence[Value], right: Sequence[Value]) -> Value:
    earlier: Value = 0
    for a, b in zip(reversed(left), reversed(right), strict=True):
        earlier = terms.choose(terms.equal(a, b), earlier, terms.less(a, b))
    return earlier
