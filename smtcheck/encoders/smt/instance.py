"""The formula "there is a counterexample at length n", in the logic QF_BV.

`xK_I` is symbol I of word K, `yK_I` of received word K, and `vK` a step's K-th variable. A spec's own names
appear only in comments, so none can clash with another or with SMT-LIB's.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from smtcheck.codes.checksums import moduli
from smtcheck.codes.steps import variable_ranges
from smtcheck.encoders.smt.channel import Text, Transmission
from smtcheck.encoders.smt.expressions import Evaluator
from smtcheck.encoders.smt.terms import Terms, Value, bounds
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
    received: Sequence[Text] = ()  # padded with 0 to the longest that the channel gives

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
    stages = sum(error.most or 1 for channel in bound.channels for error in channel.errors)
    terms.afford((bound.size + 1) * n * 3 * (1 + stages * bound.reads + len(code.checks)))

    stems = [f"x{k}" for k in range(1, bound.size + 2)]
    words = dict(zip(stems, _words(terms, stems, n, code.alphabet), strict=True))
    evaluator = Evaluator(terms, code, n, words)
    conditions, received, in_channel = [], [], []
    for read in range(1, bound.reads + 1):
        passages = [
            [Transmission(terms, words[x], channel, code, f"{x}_y{read}_table{k}") for k, channel in enumerate(own, 1)]
            for x, own in zip(words, bound.senders, strict=True)
        ]
        y = _room_for(terms, [passage.received for passage in passages[-1]], f"y{read}", code.alphabet)
        conditions += [terms.any([terms.at_most(i, y.length), terms.not_(s)]) for i, s in enumerate(y.symbols, 1)]
        conditions += [terms.any(terms.all([p.valid, _same(terms, p.received, y)]) for p in own) for own in passages]
        received.append(y)
        in_channel += [passage.fault for passage in passages[0]]

    # Words that play the same part can be given in increasing order. Under `detects` the last word plays its own.
    *others, last = words.values()
    conditions += [_precedes(terms, a, b) for a, b in pairwise(others if bound.detects else [*others, last])]
    conditions += [terms.not_(terms.all(map(terms.equal, other, last))) for other in others if bound.detects]
    conditions += [_precedes(terms, a, b) for a, b in pairwise([y.length, *y.symbols] for y in received)]
    conditions += [evaluator.agree(a, b, check) for a, b in pairwise(words) for check in range(len(code.checks))]
    admitted = [evaluator.is_admitted(word) for word in words]
    counterexample = terms.all([*conditions, *(outcome.value for outcome in admitted)])
    # If any word meets a fault, the first can be that word.
    later = terms.any([evaluator.checksum_fault("x1"), *in_channel])
    fault = terms.any([admitted[0].fault, terms.all([admitted[0].value, later])])
    legend = [
        f"Satisfiable when {len(words)} codewords of length {n} share {bound.reads} received word(s), "
        "or an operation has no value.",
        "xK_I is symbol I of word K, and yK_I of received word K, where -1 is an erasure and -2 marks the window.",
        "xK_yJ_tableT_... choose the rules, places and new symbols that take word K to received word J by channel T.",
        f"x{len(words)} arrives as it was sent." if bound.detects else "The words are in increasing order.",
    ]
    return Instance(terms, counterexample, fault, legend, list(words.values()), {}, received)


def _room_for(terms: Terms, texts: Sequence[Text], stem: str, alphabet: int) -> Text:
    """New variables that can stand for any of the texts."""
    least = min([0, *(bounds(symbol)[0] for text in texts for symbol in text.symbols)])
    longest = max((len(text.symbols) for text in texts), default=0)
    shortest = max(0, min((bounds(text.length)[0] for text in texts), default=0))
    symbols = [terms.variable(f"{stem}_{i}", least, alphabet - 1) for i in range(1, longest + 1)]
    return Text(symbols, terms.variable(f"{stem}_length", shortest, longest))


def _same(terms: Terms, a: Text, b: Text) -> Value:
    pairs = enumerate(zip(a.symbols, b.symbols, strict=False))
    alike = (terms.any([terms.at_most(a.length, i), terms.equal(*pair)]) for i, pair in pairs)
    return terms.all([terms.equal(a.length, b.length), *alike])


def _precedes(terms: Terms, left: Sequence[Value], right: Sequence[Value]) -> Value:
    earlier: Value = 0
    for a, b in zip(reversed(left), reversed(right), strict=True):
        earlier = terms.choose(terms.equal(a, b), earlier, terms.less(a, b))
    return earlier
