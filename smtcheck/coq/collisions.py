"""Recognise the steps that Coq can prove: linear facts about numbers, and those of `Library/Steps.v`."""

from dataclasses import dataclass
from itertools import product

from smtcheck.coq.formulas import WORD_FUNCTIONS, negation
from smtcheck.coq.guides import Edit, Order
from smtcheck.coq.parts import StepParts, conjuncts
from smtcheck.coq.text import NotCoveredError
from smtcheck.coq.unfolding import LENGTH, shifted
from smtcheck.spec.syntax import COMPARISONS, Call, Expr, Name, Num, Op, is_condition, op

_MOST_CASES = 64
_SHAPE = (
    "this kind of step. It covers linear facts about positions, and steps which say that two distinct codewords "
    "cannot become equal by `delete` and `flip` at positions in a given order"
)


@dataclass(frozen=True)
class Collision:
    left: Edit
    right: Edit
    cases: tuple[Order, ...]  # the positions lie in one of these orders
    members: bool  # the words are codewords, and do not merely agree

    @property
    def text(self) -> str:
        def spelt(edit: Edit) -> str:
            return f"({edit[0][0].title()} {spelt(edit[1:])} {edit[0][1]})" if edit else "Sent"

        return f"{spelt(self.left)} {spelt(self.right)}"


def _is_linear(expr: Expr) -> bool:
    match expr:
        case Op("+" | "-" | "neg" | "min" | "max" | "abs", args):
            return all(map(_is_linear, args))
        case Op("*", args):
            return all(map(_is_linear, args)) and any(isinstance(arg, Num) for arg in args)
    return isinstance(expr, Name | Num)


def _is_linear_fact(expr: Expr) -> bool:
    if not isinstance(expr, Op) or not is_condition(expr):
        return False
    return all(map(_is_linear if expr.op in COMPARISONS else _is_linear_fact, expr.args))


def is_linear_step(step: StepParts) -> bool:
    facts = [*step.premises, *filter(None, [step.conclusion])]
    ends = [end for _, low, high in step.variables for end in (low, high)]
    return not step.words and all(map(_is_linear_fact, facts)) and all(map(_is_linear, ends))


def _edit(expr: Expr, positions: list[str]) -> tuple[str, Edit] | None:
    match expr:
        case Name(word):
            return word, ()
        case Call(kind, (inner, Name(at))) if kind in WORD_FUNCTIONS and at in positions:
            if found := _edit(inner, positions):
                return found[0], ((kind, positions.index(at)), *found[1])
    return None


def _orders(fact: Expr, positions: list[str]) -> list[Order]:
    """Cases, one of which holds if the fact does. A fact that is not about the order of positions tells nothing."""
    match fact:
        case Op("not", (inner,)) if is_condition(inner):
            return _orders(negation(inner), positions)
        case Op("or", args):
            return [order for arg in args for order in _orders(arg, positions)]
        case Op("and", args):
            orders: list[Order] = [()]
            for arg in args:
                joined = (tuple(sorted({*a, *b})) for a, b in product(orders, _orders(arg, positions)))
                orders = [order for order in dict.fromkeys(joined) if _is_possible(order, len(positions))]
                if len(orders) > _MOST_CASES:
                    raise NotCoveredError(f"a step with more than {_MOST_CASES} orders of its positions")
            return orders
        case Op("==" | "!=" as sign, args):
            joint, below, above = ("and", "<=", ">=") if sign == "==" else ("or", "<", ">")
            return _orders(op(joint, op(below, *args), op(above, *args)), positions)
        case Op(">" | ">=" as sign, (left, right)):
            return _orders(op(sign.replace(">", "<"), right, left), positions)
        case Op("<" | "<=" as sign, (left, right)):
            (v, a), (w, b) = shifted(left) or ("", 0), shifted(right) or ("", 0)
            if v in positions and w in positions:
                return [((positions.index(v), a - b + (sign == "<"), positions.index(w)),)]
    return [()]


def _is_possible(order: Order, count: int) -> bool:
    """Raise each position as far as the order forces. Only a contradiction keeps them rising."""
    least = [0] * count
    for _ in range(count):
        for v, c, w in order:
            least[w] = max(least[w], least[v] + c)
    return all(least[v] + c <= least[w] for v, c, w in order)


def as_collision(step: StepParts) -> Collision:
    positions, both = [name for name, _, _ in step.variables], set(map(Name, step.words))
    facts = [fact for premise in step.premises for fact in conjuncts(premise)]
    about_both = {fact.name for fact in facts if isinstance(fact, Call) and set(fact.args) == both}
    in_range = all((low, high) == (Num(1), LENGTH) for _, low, high in step.variables)
    if len(both) == 2 and in_range and step.conclusion is None and "#!=" in about_both:
        for fact in facts if about_both & {"#codewords", "#agree"} else ():
            if isinstance(fact, Call) and fact.name == "#==":
                edits = dict(filter(None, (_edit(side, positions) for side in fact.args)))
                if len(edits) == 2 and len({sum(kind == "delete" for kind, _ in e) for e in edits.values()}) == 1:
                    cases = tuple(_orders(Op("and", tuple(facts)), positions))
                    return Collision(edits[step.words[0]], edits[step.words[1]], cases, "#codewords" in about_both)
    raise NotCoveredError(_SHAPE)
