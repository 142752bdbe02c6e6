"""Which errors a step applies to its words, read off its calls of E, delete, flip, substitute and insert."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from smtcheck.codes.evaluate import Scope, evaluate
from smtcheck.errors import InputError
from smtcheck.spec.model import Rule, Step, Word
from smtcheck.spec.prelude import PRELUDE
from smtcheck.spec.restate import own_trees, used_definitions
from smtcheck.spec.syntax import Call, Expr, Fold, Name, children, free_names
from smtcheck.transducer.walks import Rewriting

_PRIMITIVES = ("delete", "insert", "flip", "substitute")


@dataclass(frozen=True)
class Image:
    """A word made from the declared word `origin`. `sources` says where each symbol came from; None if inserted."""

    origin: str
    symbols: Word
    sources: tuple[int | None, ...]

    def rewritings(self, word: Word) -> list[Rewriting]:
        """The net changes, from the right, so that none moves the place of the next."""
        changes: list[tuple[int, Word, Word]] = []
        last = 0
        for symbol, source in zip((*self.symbols, 0), (*self.sources, len(word) + 1), strict=True):
            if source is None:
                changes.append((last + 1, (), (symbol,)))
                continue
            changes += [(position, (word[position - 1],), ()) for position in range(last + 1, source)]
            if source <= len(word) and symbol != word[source - 1]:
                changes.append((source, (word[source - 1],), (symbol,)))
            last = source
        return [Rewriting(Rule(((old, new),)), position, old, new) for position, old, new in reversed(changes)]


def stated_trees(step: Step) -> list[Expr]:
    """The step's own expressions, and the bodies of the definitions that they need."""
    trees = own_trees(step)
    return trees + [definition.body.tree for definition in used_definitions(step, trees)]


def images(step: Step, scope: Scope) -> list[tuple[Expr, Image]]:
    """Each word that the step makes from one of its words by errors, with the expression that makes it."""
    tracer = _Tracer(step, scope)
    trees = [Name("y")] if "y" in tracer.definitions else []
    found = [pair for tree in trees + own_trees(step) for pair in tracer.search(tree, frozenset())]
    for definition in used_definitions(step, own_trees(step)):
        found += tracer.search(definition.body.tree, frozenset(definition.parameters))
    return found


class _Tracer:
    def __init__(self, step: Step, scope: Scope) -> None:
        self._scope = scope
        self.definitions = {definition.name: definition for definition in (*PRELUDE, *step.definitions)}
        self._words = {name: Image(name, scope[name], tuple(range(1, len(scope[name]) + 1))) for name in step.words}
        self._seen: set[Expr] = set()

    def search(self, expr: Expr, bound: frozenset[str]) -> Iterator[tuple[Expr, Image]]:
        if isinstance(expr, Name | Call) and not free_names(expr) & bound:
            if expr in self._seen:
                return
            try:
                image = self._trace(expr, {})
            except InputError:
                image = None
            if image is not None:
                if image != self._words[image.origin]:
                    yield expr, image
                return
        for child in children(expr):
            yield from self.search(child, bound | {expr.variable} if isinstance(expr, Fold) else bound)

    def _trace(self, expr: Expr, arguments: Mapping[str, Any]) -> Image | None:
        if not isinstance(expr, Name | Call):
            return None
        if isinstance(expr, Name) and expr.name in arguments:
            argument = arguments[expr.name]
            return argument if isinstance(argument, Image) else None
        if not arguments:
            self._seen.add(expr)
        if expr.name in self._words:
            return self._words[expr.name]
        definition = self.definitions.get(expr.name)
        args = expr.args if isinstance(expr, Call) else ()
        if definition is None or len(args) != len(definition.parameters):
            return None
        scope = {**self._scope, **{name: _bare(value) for name, value in arguments.items()}}
        values: list[Any] = [self._trace(arg, arguments) or evaluate(arg, scope) for arg in args]
        if definition in PRELUDE and expr.name in _PRIMITIVES:
            return _applied(expr.name, values[0], values[1], evaluate(expr, scope))
        return self._trace(definition.body.tree, dict(zip(definition.parameters, values, strict=True)))


def _bare(value: Any) -> Any:
    return value.symbols if isinstance(value, Image) else value


def _applied(error: str, before: Any, position: int, symbols: Word) -> Image | None:
    """The symbols are the plain evaluator's; only where they came from is worked out here."""
    if not isinstance(before, Image):
        return None
    sources = list(before.sources)
    if error in ("delete", "insert"):
        if not 1 <= position <= len(sources) + (error == "insert"):
            return None
        sources[position - 1 : position - (error == "insert")] = [None] if error == "insert" else []
    return Image(before.origin, symbols, tuple(sources))
