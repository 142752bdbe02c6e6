"""Whether given words meet what an implication asks of them, by the plain evaluator."""

from collections.abc import Mapping

from smtcheck.algebra.agreement import Reader
from smtcheck.algebra.moments import HERE
from smtcheck.codes.checksums import word_scope
from smtcheck.codes.evaluate import evaluate
from smtcheck.spec.model import Code, Word
from smtcheck.spec.syntax import Expr, Name, Read, Symbol, map_children


def meets(condition: Expr | Reader, code: Code, words: Mapping[str, Word]) -> bool:
    n = len(next(iter(words.values())))
    scope: dict[str, object] = {"n": n, "#n": n}
    for name, word in words.items():
        own = word_scope(code, word)
        scope |= {f"#{name}.None": word} | {f"#{name}.{s.name}": own[s.name] for s in code.sequences}
    if not isinstance(condition, Reader):
        return bool(evaluate(_plain(condition), scope))
    signal, states = _plain(condition.signal), set(condition.starts)
    for i in range(n + condition.beyond, condition.first - 1, -1):
        value = evaluate(signal, scope | {HERE: i})
        states = {target for source, read, target in condition.moves if source in states and read == value}
    return not states.isdisjoint(condition.accepting)


def _plain(expr: Expr) -> Expr:
    expr = map_children(expr, _plain)
    return Read(Name(f"#{expr.word}.{expr.sequence}"), expr.index) if isinstance(expr, Symbol) else expr
