"""A channel applied to a symbolic word, one rewriting at a time, each by a rule and at a place that the solver picks.

It is written from the rules and not from the transducer, so that it is a check on that too. Places count from 0.
"""

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from smtcheck.codes.channel import window_width
from smtcheck.encoders.smt.expressions import Evaluator
from smtcheck.encoders.smt.operations import Outcome, by_cases
from smtcheck.encoders.smt.terms import Terms, Value
from smtcheck.spec.lowering import lower_with
from smtcheck.spec.model import ERASED, MARK, Channel, Code, Error, Rule
from smtcheck.spec.syntax import Name


class Text(NamedTuple):
    """A word whose length may be unknown. The symbols past that length mean nothing."""

    symbols: Sequence[Value]
    length: Value

    def at(self, place: int) -> Value:
        return self.symbols[place] if 0 <= place < len(self.symbols) else 0


class Transmission:
    """One passage of a word. Over the choices that are `valid`, `received` ranges over the word's error ball.

    `fault` says that the choices are valid as far as a `where` that has no value.
    """

    def __init__(self, terms: Terms, word: Sequence[Value], channel: Channel, code: Code, stem: str) -> None:
        self._terms, self._code, self._stem, self._numbers = terms, code, stem, count(1)
        self._evaluator = Evaluator(terms, code, len(word), {})
        self.valid: Value = 1
        self.fault: Value = 0
        self.received = Text(word, len(word))
        outside = len(word) - window_width(channel, code, len(word))
        self._start = self._pick("window", 0, outside)
        for error in channel.errors:
            self._act(error, terms.subtract(outside, self._start))
        if channel.located:
            self.received = self._spliced(self.received, self._start, 0, [MARK])

    def _pick(self, what: str, low: int, high: int) -> Value:
        return self._terms.variable(f"{self._stem}_{what}{next(self._numbers)}", low, high)

    def _act(self, error: Error, after: Value) -> None:
        """The last `after` symbols lie outside the window."""
        terms = self._terms
        if error.most is not None:
            for done in range(error.most):
                self._rewrite(error.rules, done >= error.least, None, terms.subtract(self.received.length, after))
            return
        # From the right, so that what lies before `stop` is still as it came. A gap is filled after its next symbol.
        stop = terms.subtract(self.received.length, after)
        inserting = [rule for rule in error.rules if not any(old for old, _ in rule.pieces)]
        for place in range(len(self.received.symbols), -1, -1):
            for rules in ([rule for rule in error.rules if rule not in inserting], inserting):
                stop = terms.choose(self._rewrite(rules, True, place, stop), place, stop)

    def _rewrite(self, rules: Sequence[Rule], optional: bool, place: int | None, stop: Value) -> Value:
        """One rule acts at `place`, or anywhere, and ends by `stop`. Choice 0 does nothing. Returns the choice."""
        terms, word = self._terms, self.received
        choice = self._pick("rule", 0 if optional else 1, len(rules))
        valid, faults = [self.valid], [self.fault]
        for number, rule in enumerate(rules, 1):
            chosen = terms.equal(choice, number)
            new, (applies, fault) = self._rewritten(word, rule, place, stop)
            valid.append(terms.any([terms.not_(chosen), applies]))
            faults.append(terms.all([self.valid, chosen, fault]))
            self.received = self._chosen(chosen if optional or number > 1 else 1, new, self.received)
        self.valid, self.fault = terms.all(valid), terms.any(faults)
        return choice

    def _rewritten(self, word: Text, rule: Rule, first: int | None, stop: Value) -> tuple[Text, Outcome]:
        """What the rule makes of the word, and whether it applies."""
        terms, spare = self._terms, len(word.symbols) - sum(len(old) for old, _ in rule.pieces)
        if spare < (first or 0):
            return word, Outcome(0)
        places, matches, letters, end = list[Value](), [], dict[str, Value](), self._start
        for old, _ in rule.pieces:
            fixed = first if not places else None
            places.append(self._pick("place", 0, len(word.symbols) - len(old)) if fixed is None else fixed)
            matches.append(terms.at_most(end, places[-1]))
            end = terms.add(places[-1], len(old))
            for offset, item in enumerate(old):
                symbol = self._symbol(word.symbols[offset:], places[-1])
                if isinstance(item, str):
                    matches.append(terms.less(ERASED, symbol))
                matches.append(terms.equal(symbol, letters.setdefault(item, symbol) if isinstance(item, str) else item))
        for letter in rule.letters:
            if letter not in letters:
                letters[letter] = self._pick("symbol", 0, self._code.alphabet - 1)
        tests = [Outcome(terms.all([*matches, terms.at_most(end, stop)]))]
        if rule.where is not None:
            scope = {**letters, "i": terms.add(places[0], 1)}
            # The suffix keeps a letter n apart from the length.
            where = lower_with(self._code, rule.where, {name: Name(f"{name}#") for name in scope})
            tests.append(self._evaluator.evaluate(where, {f"{name}#": value for name, value in scope.items()}))
        for place, (old, new) in reversed(list(zip(places, rule.pieces, strict=True))):
            word = self._spliced(word, place, len(old), [letters[s] if isinstance(s, str) else s for s in new])
        return word, self._evaluator.in_turn(tests)

    def _symbol(self, symbols: Sequence[Value], place: Value) -> Value:
        return by_cases(self._terms, place, 0, len(symbols) - 1, lambda k: Outcome(symbols[k]), Outcome(0)).value

    def _spliced(self, word: Text, place: Value, removed: int, new: Sequence[Value]) -> Text:
        terms, growth, symbols = self._terms, len(new) - removed, []
        terms.spend(len(word.symbols) // 8)
        for i in range(len(word.symbols) + growth):
            symbols.append(terms.choose(terms.less(i, place), word.at(i), word.at(i - growth)))
            for offset, symbol in enumerate(new):
                symbols[i] = terms.choose(terms.equal(place, i - offset), symbol, symbols[i])
        return Text(symbols, terms.add(word.length, growth))

    def _chosen(self, condition: Value, then: Text, otherwise: Text) -> Text:
        if isinstance(condition, int):
            return then if condition else otherwise
        terms, places = self._terms, range(max(len(then.symbols), len(otherwise.symbols)))
        symbols = [terms.choose(condition, then.at(i), otherwise.at(i)) for i in places]
        return Text(symbols, terms.choose(condition, then.length, otherwise.length))
