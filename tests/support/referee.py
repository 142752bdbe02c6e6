"""Read a printed proof as a referee would, and test what it says by brute force.

The shapes, congruences, inequalities and drawings are taken from the text. Only the definition of u and the lemma's
hypotheses come from the `Argument`, and the congruences and drawings put the first of those to the test.
"""

import re
from collections import defaultdict
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import accumulate, combinations, pairwise, product
from random import Random

import oracle
from markdown_it import MarkdownIt

from smtcheck.codes.channel import ball
from smtcheck.codes.checksums import residues
from smtcheck.codes.evaluate import evaluate
from smtcheck.codes.membership import is_defined_for
from smtcheck.codes.words import parse_word, word_text
from smtcheck.report.formats.markdown import render_paper
from smtcheck.report.latex import spelt
from smtcheck.report.proofs.argument import PAIR, argument_of
from smtcheck.report.proofs.examples import signal_scope
from smtcheck.report.proofs.implications import condition_of
from smtcheck.report.proofs.invariants import Proof
from smtcheck.report.proofs.names import Names
from smtcheck.report.proofs.wording import check_name
from smtcheck.spec.model import ListBound

_COUNTS = {"once": 1, "twice": 2} | {f"{w} times": k for k, w in enumerate(("three", "four", "five", "six"), 3)}
_SUBSCRIPT = r"(\d+|n|\([^()]*\))"
_MOST_PAIRS = 700


def plain_lines(markdown):
    """Each paragraph, row and drawing as a reader sees it."""
    lines, row = [], None
    for token in MarkdownIt("commonmark").enable("table").parse(markdown):
        text = "".join(child.content for child in token.children or []) or token.content
        if token.type == "tr_open":
            row = []
        elif token.type == "tr_close":
            lines.append(" ¦ ".join(row))
            row = None
        elif text:
            (lines if row is None else row).append(text)
    return lines


@cache
def _compiled(formula):
    text = re.sub(r"(?<=[\dnjr)]) ?(?=[njr(])", "*", formula.strip() or "1").replace("^", "**")
    assert re.fullmatch(r"[-+*/() \dnjr]+", text), formula
    return compile(re.sub(r"/(\d+)", r"/F(\1)", text), "formula", "eval")


def value(formula, **names):
    return eval(_compiled(formula), {"F": Fraction}, names)


def _factor(text):
    return "-1" if text == "-" else text


def left_side(text, u, n):
    """Such as "2u_1 + ∑j^2 u_j" or "∑u_j - (n + 2)u_1"."""
    if found := re.fullmatch(r"(∑.*_j) - (.*_1)", text):
        return left_side(found[1], u, n) - left_side(found[2], u, n)
    first, rest = re.fullmatch(r"(?:([^∑]*)[uvwzh]_1)?(?: \+ )?(?:∑(.*)[uvwzh]_j)?", text).groups()
    start = 0 if first is None else value(_factor(first), n=n) * u[0]
    return start + (0 if rest is None else sum(value(rest, n=n, j=j) * term for j, term in enumerate(u, 1) if term))


def sign_changes(values):
    return sum(a != b for a, b in pairwise(v > 0 for v in values if v))


def _signs_allowed(match):
    return _COUNTS.get(match["count"], 0)


_SIGNS = r"(?:keeps one sign|changes sign at most (?P<count>once|twice|\w+ times))"


def _entry(name, u, n):
    return sum(u) if name.startswith("∑") else u[value(name.partition("_")[2], n=n) - 1]


def _among(match, u, n):
    entries = tuple(_entry(name, u, n) for name in match[1].split(", "))
    options = [tuple(map(int, option.split(","))) for option in re.findall(r"\(([-\d, ]+)\)", match[2])]
    return entries in options or tuple(-entry for entry in entries) in options


_ENTRY = rf"(?:∑\w_j|\w_{_SUBSCRIPT})"
_CLAUSES = [
    (rf"\w {_SIGNS}", lambda m, u, n: sign_changes(u) <= _signs_allowed(m)),
    (r"\|\w_j\| ≤ (\d+)", lambda m, u, n: max(map(abs, u)) <= int(m[1])),
    (r"∑\w_j ≠ 0", lambda m, u, n: sum(u) != 0),
    (r"∑\|\w_j\| ≤ (\d+)", lambda m, u, n: sum(map(abs, u)) <= int(m[1])),
    (
        rf"if \w sums to 0, the sequence of its suffix sums {_SIGNS}$",
        lambda m, u, n: sum(u) != 0 or sign_changes(accumulate(reversed(u))) <= _signs_allowed(m),
    ),
    (rf"\w_3 = \S+ = \w_{_SUBSCRIPT}", lambda m, u, n: len(set(u[2 : value(m[1], n=n)])) <= 1),
    (rf"(?:{_ENTRY} = )+0", lambda m, u, n: not any(_entry(name, u, n) for name in m[0].split(" = ")[:-1])),
    (
        rf"(0 < )?\|({_ENTRY})\| ≤ (?P<most>\d+)",
        lambda m, u, n: bool(m[1]) <= abs(_entry(m[2], u, n)) <= int(m["most"]),
    ),
    (
        rf"\|({_ENTRY})\| = (?P<sizes>\d+(?:(?:,| or) \d+)*)",
        lambda m, u, n: str(abs(_entry(m[1], u, n))) in re.findall(r"\d+", m["sizes"]),
    ),
    (r"\((.+?)\) is (.+)", _among),
    (r"any \w", lambda m, u, n: True),
]


def shape_test(description):
    """Every clause of the description must be understood."""
    tests, rest = [], description
    while rest:
        found = next(((m, test) for pattern, test in _CLAUSES if (m := re.match(pattern, rest))), None)
        assert found, f"{rest!r} in {description!r}"
        tests.append(found)
        rest = re.sub("^(, | and |; )", "", rest[found[0].end() :])
    return cache(lambda u, n: any(u) and all(test(match, u, n) for match, test in tests))


def argument_behind(claim, result, folder):
    certificate = result.certificate
    least = claim.min_length + len(certificate["each"]) if result.n == "all" else result.n
    return argument_of(claim.statement, certificate.get("onwards", certificate)["file"], folder, least)


class Referee:
    """`edit` stands for a slip in the text, which reading it must then find."""

    def __init__(self, claim, argument, draws=True, edit=lambda text: text):
        self.claim, self.argument = claim, argument
        names = Names([claim])
        blocks = list(Proof(claim, self.argument, ("n be long enough",), names).blocks((), draws))
        self.lines = [edit(line) for line in plain_lines(render_paper(("A proof",), blocks))]
        rows = [line.split(" ¦ ") for line in self.lines if " ¦ " in line][1:]
        signals = [signal for signal, _ in self.argument.shapes]
        self.shapes = {row[0]: (signal, shape_test(row[1])) for row, signal in zip(rows, signals, strict=True)}
        self.cited = {name: _labels(cited) for name, _, cited in rows}
        self.signals = {label: signal for (signal, _, _), label in names.labels.items()}
        pattern = r"(\(\d+\)) (.+?) (?:= 0|≡ 0 \(mod (.+)\)), (?:if the words agree on (.+?)|by a premise)\.( .*|$)"
        self.congruences = {m[1]: m.groups()[1:] for line in self.lines if (m := re.match(pattern, line))}
        assert self.congruences.keys() == self.signals.keys()
        self.met = set()  # the shapes that some pair was found to have
        self._scope, self.sums = cache(lambda n: signal_scope(claim.statement.code, n)), cache(self._sums)

    def _sums(self, signal, words):
        names = PAIR if isinstance(self.claim.statement, ListBound) else self.claim.statement.words
        return tuple(signal.sums(self._scope(len(words[0])), dict(zip(names, words, strict=True))))

    def read(self, lengths):
        """Assert all that can be tested at these lengths. Returns how many sets of words met the hypotheses."""
        self._drawings()
        return sum(map(self._lemma, self.read_the_cases(lengths)))

    def read_the_cases(self, lengths, pairs=()):
        """All but the lemma. Returns the lengths to which the proof applies."""
        onwards, least, code = self.argument.lengths.onwards, self.argument.lengths.least, self.claim.statement.code
        lengths = [n for n in lengths if n >= least and is_defined_for(code, n)] if onwards else [least]
        self._inequalities(range(least, least + 40) if onwards else lengths)
        for n in lengths if isinstance(self.claim.statement, ListBound) else ():
            self._arithmetic(n, pairs)
        return lengths

    def _lemma(self, n):
        statement = self.argument.assumed
        if isinstance(statement, ListBound):
            groups = oracle.confusions(replace(statement, size=self.argument.words - 1), n)
            options = [list(combinations(group, 2)) for group in groups]
        else:
            options = [[words] for words in {words for words, _ in oracle.counterexamples(statement, n)}]
        for pairs in options:
            assert any(has(self.sums(s, pair), n) for pair in pairs for s, has in self.shapes.values()), pairs
        return len(options)

    def _proof_of(self, shape):
        lead = f"Shape {shape}. " if len(self.shapes) > 1 else "Proof of the theorem. "
        (line,) = (line for line in self.lines if line.startswith(lead))
        return line

    def _chains(self, shape):
        found = re.findall(r"\|([^|]+)\| ≤ ([^|<]+) < ([^|,]+?)(?=, | and )", self._proof_of(shape))
        return [(left, steps.split(" = "), modulus) for left, steps, modulus in found]

    def _inequalities(self, lengths):
        for shape in self.shapes:
            chains = self._chains(shape)
            if "is then" not in self._proof_of(shape):
                wanted = [self.congruences[label][:2] for label in self.cited[shape] if self.congruences[label][1]]
                assert len(chains) == len(wanted)
                for (left, _, modulus), (own, own_modulus) in zip(chains, wanted, strict=True):
                    drops = "_1 = 0, its multiples drop out" in self._proof_of(shape)
                    assert left == (re.search("∑.*_j|∑_i.*", own)[0] if drops else own)
                    assert all(value(modulus, n=n) == value(own_modulus, n=n) for n in lengths)
            for (_, steps, modulus), n in product(chains, lengths):
                assert value(steps[0], n=n) == value(steps[-1], n=n) < value(modulus, n=n)

    def _arithmetic(self, n, pairs):
        """On pairs of words that need not be confusable: some that agree on a check, and some that are close."""
        code, random = self.claim.statement.code, Random(n)
        words = list(product(range(code.alphabet), repeat=n))
        values = {word: residues(code, word) for word in words}
        stretches = ((x, *sorted(random.choices(range(n + 1), k=2))) for x in words)
        close = {(x, x[:k] + random.choice(words)[k:m] + x[m:]) for x, k, m in stretches}
        for pair in pairs or sorted(close | {tuple(random.sample(words, 2)) for _ in range(_MOST_PAIRS)}):
            for shape, (signal, has) in self.shapes.items():
                if has(u := self.sums(signal, pair), n):
                    self._case(shape, u, n)
                    assert values[pair[0]] != values[pair[1]]
        numbers = {spelt(check_name(check.name, code)): k for k, check in enumerate(code.checks)}
        for label, (left, modulus, name, legend) in self.congruences.items():
            for pair in _agreeing(values, [numbers[name]], random) if not legend else ():
                total = left_side(left, self.sums(self.signals[label], pair), n)
                assert (total % value(modulus, n=n) if modulus else total) == 0, (label, pair)
        for rule, agreement in self.argument.implied:
            if (condition := condition_of(rule, agreement)) is not None:
                for pair in _agreeing(values, [one.check for one in (agreement, *agreement.others)], random):
                    assert evaluate(condition, self._scope(n) | dict(zip(PAIR, pair, strict=True))), (rule, pair)

    def _case(self, shape, u, n):
        text = self._proof_of(shape)
        self.met.add(shape)
        assert not re.search(r"Since \w_1 = 0", text) or u[0] == 0
        for place, most in re.findall(rf"\|\w_{_SUBSCRIPT}\| ≤ (\d+)(?=[,.]| and)", text):
            assert abs(u[value(place, n=n) - 1]) <= int(most)
        for left, steps, _ in self._chains(shape):
            assert "g(" in left or abs(left_side(left, u, n)) <= value(steps[-1], n=n), (left, u)
        if listed := re.search(r"side of (\(\d+\)) is then (.*), which is not", text):
            left, modulus, _, _ = self.congruences[listed[1]]
            total = abs(left_side(left, u, n))
            assert total % value(modulus, n=n) if modulus else total
            if "..." not in listed[2]:
                assert total in [abs(value(one.lstrip("±"), n=n)) for one in re.split(", | or ", listed[2])]

    def _drawings(self):
        statement, self.drawn = self.argument.assumed, []
        for caption, drawing in pairwise(self.lines):
            if found := re.match(r"Shape (\w+): ", caption):
                signal, has = self.shapes[found[1]]
                count = 2 if isinstance(statement, ListBound) else len(statement.words)
                words = tuple(parse_word(text, statement.code) for text in re.findall(r" = (\w+)", caption)[:count])
                u = tuple(int(term) for row in re.findall(r"^\w+_j (.*)", drawing, re.M) for term in row.split())
                assert u == self.sums(signal, words)
                assert has(u, len(words[0]))
                if isinstance(statement, ListBound):
                    assert _is_confusable(statement, words, caption)
                else:
                    assert any(words == tuple(own) for own, _ in oracle.counterexamples(statement, len(words[0])))
                self.drawn.append(found[1])


def _labels(text):
    numbers = list(map(int, re.findall(r"\d+", text)))
    return [f"({k})" for k in (range(numbers[0], numbers[-1] + 1) if " to " in text else numbers)]


def _agreeing(values, numbers, random):
    groups = defaultdict(list)
    for word, own in values.items():
        groups[tuple(own[k] for k in numbers)].append(word)
    return [(word, random.choice(group)) for group in groups.values() for word in group]


def _is_confusable(bound, words, caption):
    first, second = ({word_text(y, bound.code) for y in ball(x, bound.channels, bound.code)} for x in words)
    if bound.detects:
        return word_text(words[1], bound.code) in first
    reads = set(re.split(", | and ", caption.partition("received as ")[2][:-1].replace("the empty word", "")))
    return len(reads) == bound.reads and reads <= first & second
