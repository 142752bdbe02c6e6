"""Slips that show in one part of an expression. Each function gives the cause, or None."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import combinations, pairwise
from math import inf
from typing import NamedTuple

from smtcheck.spec.model import Formula
from smtcheck.spec.printing import expression_text, range_text
from smtcheck.spec.slips.bounds import ZERO
from smtcheck.spec.slips.survey import Role, Survey
from smtcheck.spec.syntax import COMPARISONS, Call, Expr, Fold, Name, Num, Op, Read, free_names, is_condition, walk


class Site(NamedTuple):
    """Where a part stands."""

    formula: Formula
    role: Role
    survey: Survey


def shown(expr: Expr) -> str:
    text = expression_text(expr)
    return f"`{text if len(text) <= 80 else f'{text[:77]}...'}`"


def is_bare(expr: Expr, *signs: str) -> bool:
    return isinstance(expr, Op) and expr.op in signs and not expr.bracketed


def summands(expr: Expr, sign: int = 1) -> Iterator[tuple[int, Expr]]:
    if isinstance(expr, Op) and expr.op in ("+", "-"):
        yield from summands(expr.args[0], sign)
        yield from summands(expr.args[1], sign if expr.op == "+" else -sign)
    else:
        yield sign, expr


def always_true_operand(node: Op, site: Site) -> str | None:
    """A function may be right for arguments that no call gives it, so its parameters do not count."""
    parameters = site.survey.parameters.get(id(site.formula), ())
    return _always_true([operand for operand in node.args if free_names(operand).isdisjoint(parameters)], site)


def always_true_argument(node: Op, site: Site) -> str | None:
    return _always_true(list(node.args), site)


def _always_true(operands: list[Expr], site: Site) -> str | None:
    for operand in operands:
        if site.survey.bounds(operand).never_zero:
            return (
                f"{shown(operand)} is never 0, so as a condition it is always true; "
                "write each comparison in full, as in `d == 1 or d == n`"
            )
    return None


def number_beside_comparison(node: Op, site: Site) -> str | None:
    operands = list(node.args)
    if node.op == "or" and len(operands) == 2 and is_bare(operands[0], "not"):  # a implies b
        operands[0] = operands[0].args[0]  # type: ignore[union-attr]
    numbers = [operand for operand in operands if not site.survey.bounds(operand).is_bit]
    if numbers and any(site.survey.bounds(other).is_bit and not isinstance(other, Read) for other in operands):
        return (
            f"the number {shown(numbers[0])} stands beside a condition, and counts as true unless it is 0; "
            "write each comparison in full, as in `a == b or a == c`"
        )
    return None


def constant_condition(node: Op | Fold, site: Site) -> str | None:
    if isinstance(node, Fold):
        return never_false(node.body, site) if node.kind in ("all", "any") else None
    return never_false(node.args[0], site)


def value_beside_equation(node: Op, site: Site) -> str | None:
    """`d = 1 if c else n`, for `d = (1 if c else n)`."""
    for test, other in (node.args[1:], node.args[:0:-1]) if site.role in ("condition", "value") else ():
        if isinstance(test, Op) and is_bare(test, *COMPARISONS) and not is_condition(other):
            is_digit = isinstance(other, Num) and not other.is_truth and any(isinstance(a, Num) for a in test.args)
            is_symbol = isinstance(other, Read) and isinstance(test.args[1], Read)
            if not site.survey.bounds(other).is_bit or (site.role == "condition" and (is_digit or is_symbol)):
                return (
                    f"{shown(test)} is one branch, and the number {shown(other)} the other, where it counts as a truth "
                    "value; to choose what is compared, write a == (b if c else d)"
                )
    return None


def compared_alternatives(node: Op, site: Site) -> str | None:
    for side in node.args:
        match side:
            case Op("and" | "or", args) if not any(site.survey.bounds(arg).is_bit for arg in args):
                return (
                    f"{shown(side)} is a truth value, 0 or 1; write each comparison in full, as in `d == a or d == b`"
                )
    return None


def compared_subwords(node: Op, site: Site) -> str | None:
    def is_symbols(expr: Expr) -> bool:
        if isinstance(expr, Op):
            return expr.side_by_side and all(map(is_symbols, expr.args))
        return (row := site.survey.row(expr)) is not None and row.is_word

    if all(map(is_symbols, node.args)) and all(isinstance(side, Op) for side in node.args):
        return (
            f"{shown(node)} compares products, not subwords; compare the symbols one by one, or write * for a product"
        )
    return None


def never_false(condition: Expr, site: Site) -> str | None:
    if site.survey.bounds(condition).never_zero:
        return f"{shown(condition)} is a number that is never 0, so it is always true; a comparison may be missing"
    return None


def unequal_to_either(node: Op, site: Site) -> str | None:
    tests = [arg.args for arg in node.args if isinstance(arg, Op) and arg.op == "!="]
    for (first, one), (second, other) in combinations(tests[:20], 2):
        if first == second and (_shift(one, other) or (site.survey.bounds(one) - site.survey.bounds(other)).never_zero):
            return f"{shown(first)} always differs from {shown(one)} or from {shown(other)}; `and` may be meant"
    return None


def _shift(left: Expr, right: Expr) -> int | None:
    """left - right, if all but their numbers cancel."""
    counts, total = Counter[Expr](), 0
    for sign, part in (*summands(left), *summands(right, -1)):
        if isinstance(part, Num):
            total += sign * part.value
        else:
            counts[part] += sign
    return total if counts and not any(counts.values()) else None


def loose_chain(node: Op, site: Site) -> str | None:
    links = [arg for arg in node.args if isinstance(arg, Op) and arg.op in COMPARISONS]
    for first, second in pairwise(links):
        if first.args[1] is not second.args[0]:  # joined by `and`, and not chained
            continue
        a, b, c = operands = (*first.args, second.args[1])
        signs = first.op[0] + second.op[0]
        distinct = signs == "!!" and not all(site.survey.bounds(operand).is_bit for operand in operands)
        # x[i-1] < x[i] > x[i+1] is how a peak is written.
        turns = signs in ("<>", "><") and not all(isinstance(operand, Read) for operand in operands)
        if distinct or turns:
            return (
                f"a chain compares only neighbours, so {shown(b)} is compared with both but {shown(a)} not with "
                f"{shown(c)}; join the comparisons that you mean with `and`"
            )
    return None


def chained_implications(node: Op, site: Site) -> str | None:
    if is_bare(node.args[-1], "or") and is_bare(node.args[0], "not"):
        inner = node.args[-1].args  # type: ignore[union-attr]
        if len(inner) == 2 and is_bare(inner[0], "not") and len(re.findall(_IMPLIES, site.formula.text)) > 1:
            return "`a implies b implies c` is read as `(a and b) implies c`; put each implication in brackets"
    return None


_IMPLIES = r"implies|[⇒⟹→]|ightarrow|\\to\b"


def wide_negation(node: Op, site: Site) -> str | None:
    if is_bare(node.args[0], "+", "-", "*") and re.search(r"\bnot\b", site.formula.text):
        return f"`not` covers the whole of {shown(node.args[0])}; use brackets, as in (not a)*b or not (a*b)"
    return None


def negated_power_of_one(node: Op, site: Site) -> str | None:
    match node.args[-1]:
        case Op("^", (Num(1), _), bracketed=False):
            return "`-1^k` is read as -(1^k), which is always -1; write (-1)^k"
    return None


def power_for_xor(node: Op, site: Site) -> str | None:
    base, exponent = node.args
    survey = site.survey

    def is_symbol(expr: Expr) -> bool:
        bounds = survey.bounds(expr)
        return survey.reads_word(expr) or (bounds.is_bit and bounds.constant is None)

    flips = any(a == Num(1) and survey.bounds(b).is_bit and is_symbol(b) for a, b in (node.args, node.args[::-1]))
    # A bit is its own power.
    flips |= survey.row(base) is not None and survey.bounds(base).is_bit and not isinstance(exponent, Num)
    if (flips or (is_symbol(base) and is_symbol(exponent))) and re.search(r"\^(?!\{)", site.formula.text):
        return f"in {shown(node)}, ^ is a power and not XOR; write xor(a, b), or ** for a power"
    return None


def xor_beyond_bits(node: Call, site: Site) -> str | None:
    if node.name == "xor" and re.search(r"⊕|\\oplus", site.formula.text):
        tops = {site.survey.bounds(arg).most for arg in node.args if site.survey.row(arg)}
        if any(1 < top < inf and int(top) & int(top + 1) for top in tops):
            return "⊕ is XOR of binary digits, and not a sum modulo q; write (a + b) % q, or else xor(a, b)"
    return None


def self_comparison(node: Op, site: Site) -> str | None:
    left, right = node.args
    if node.op == "-":
        repeated = isinstance(right, Read | Call) and (1, right) in summands(left)
        return f"{shown(right)} is subtracted from itself; {_LOST}" if repeated else None
    # `n - 1 < n` and `(d + 1) - 1 == d` may be lines of a proof.
    if _shift(left, right) is not None and (left == right or site.survey.reads_word(node)):
        return f"{shown(node)} compares a value with itself, so its answer never changes; {_LOST}"
    return None


_LOST = "a prime may be missing, or the braces of a subscript: x_i+1 is x[i] + 1, and x_{i+1} is x[i+1]"


def repeated_word(node: Call, site: Site) -> str | None:
    words = node.args[:2] if node.name == "agree" else node.args if node.name == "codewords" else ()
    return f"{shown(node)} names one word twice; a prime may be missing" if len(set(words)) < len(words) else None


def impossible_symbol(node: Op, site: Site) -> str | None:
    for value, number in (node.args, node.args[::-1]):
        if isinstance(number, Num) and number.value > site.survey.bounds(value).most:
            if (row := site.survey.row(value)) and row.is_word:
                return f"{shown(value)} is never {shown(number)}: symbols run from 0 to q - 1, and `alphabet` sets q"
            if is_bare(value, "*") and all(map(site.survey.row, value.args)):  # type: ignore[union-attr]
                return f"{shown(value)} is a product and is never {shown(number)}; compare the symbols one by one"
    return None


def digit_for_name(node: Op, site: Site) -> str | None:
    """With symbols = "1234", the symbol that is named 1 has the number 0."""
    for value, number in (node.args, node.args[::-1]):
        row, names = site.survey.row(value), list(site.survey.symbols)
        if row and row.is_word and isinstance(number, Num) and (digit := shown(number).strip("`")) in names:
            meant = names.index(digit)
            if meant != number.value:
                return (
                    f"in an expression {digit} is a number, and the symbol that is named {digit} has the number {meant}"
                )
    return None


def remainder_in_sum(node: Op, site: Site) -> str | None:
    match node.args[1]:
        case Op("%", (dividend, divisor), bracketed=False) if _is_reduced(dividend, divisor, site):
            return _narrow_remainder(dividend)
    return None


def _is_reduced(dividend: Expr, divisor: Expr, site: Site) -> bool:
    value = site.survey.bounds(dividend)
    return value.least >= 0 and (value - site.survey.bounds(divisor)).most < 0


def _narrow_remainder(dividend: Expr) -> str:
    return f"% reduces only {shown(dividend)}, and not the sum before it; write (a + b) % m, or a + (b % m)"


def loose_congruence(node: Op, site: Site) -> str | None:
    left, right = node.args
    match left, right:
        case Op("+" | "-", (first, Op("%", (dividend, _), bracketed=False))), Num() if (
            not is_bare(first, "%") and first != dividend
        ):
            return _narrow_remainder(dividend)
        case Op("+" | "-", (Op("%", (_, divisor), bracketed=False), Num())), _ if free_names(divisor) and (
            right == Num(0) or (is_bare(right, left.op) and is_bare(right.args[0], "%"))  # type: ignore[union-attr]
        ):
            return f"the modulus is {shown(divisor)} alone, since % binds more tightly than + and -; write a % (n + 1)"
        case Call() | Fold(), Op("%", (dividend, _), bracketed=False) if (
            type(dividend) is type(left) and not site.survey.bounds(left).is_bit
        ):
            return "% reduces only the right side; for a congruence write (a - b) % m == 0"
    return None


def narrow_modulus(node: Op, site: Site) -> str | None:
    match node.args:
        case Op("%", (_, Num() | Name("q") as divisor), bracketed=False), factor if free_names(factor) == {
            "n"
        } and not site.survey.reads_word(factor):
            return f"the modulus is {shown(divisor)} alone, and the remainder is then multiplied; write a % (2*n)"
    return None


def outside_word(node: Read, site: Site) -> str | None:
    row, index = site.survey.row(node), site.survey.bounds(node.index)
    if row and row.is_word and free_names(node.index) <= {"n"} and (index.most < 1 or (index - row.length).least > 0):
        is_padding = index.constant == 0 or (index - row.length).constant == 1
        # A formula for a sequence may well spell out the convention x[0] = x[n+1] = 0.
        if not (is_padding and site.role == "sequence"):
            return f"{shown(node)} lies outside the word, so it is always 0; positions count from 1 to the length"
    return None


def empty_fold(node: Fold, site: Site) -> str | None:
    return empty_range(node.low, node.high, site.survey)


def empty_range(low: Expr, high: Expr, survey: Survey) -> str | None:
    width = survey.bounds(high) - survey.bounds(low)
    if width.most < 0 or (width.most == 0 and width.least == -inf):
        how_often = "always" if width.most < 0 else "nearly always"
        return f"the range {range_text(low, high)} is {how_often} empty; a range runs upwards, from its smaller end"
    return None


def zero_based(node: Fold, site: Site) -> str | None:
    survey = site.survey
    reads = [(read, row) for read, row in survey.reads(node.body) if node.variable in free_names(read.index)]
    early = [survey.bounds(read.index).least <= 0 for read, _ in reads]
    stops_short = all((survey.bounds(r.index) + (row.reach or ZERO) - row.length).most < 0 for r, row in reads)
    from_zero = survey.bounds(node.low).constant == 0
    shifted = site.role == "term" and node.body is site.formula.tree and all(early)
    if any(early) and stops_short and (from_zero or shifted):
        return (
            f"over {range_text(node.low, node.high)} this reads position 0, which is outside the word, and never "
            "the last position; positions count from 1 to n, not from 0"
        )
    return None


def idle_loop(node: Fold, site: Site) -> str | None:
    # In a sum of several loops, an inner one may only count.
    counts = node.kind == "sum" and any(isinstance(o, Fold) and o.body is node for o in walk(site.formula.tree))
    if node.variable not in free_names(node.body) and site.survey.reads_word(node.body) and not counts:
        return None if node.kind == "word" else f"{shown(node.body)} does not mention its loop variable {node.variable}"
    return None


def weighted_comparison(node: Fold, site: Site) -> str | None:
    """`i * x[i] != x[i+1]`, for `i * (x[i] != x[i+1])`."""
    body = node.body
    if node.kind == "sum" and isinstance(body, Op) and is_bare(body, *COMPARISONS):
        for side in body.args:
            if is_bare(side, "*") and has_weight(side, node.variable, site):
                return f"{shown(body)} is one comparison, worth 0 or 1; to weight a comparison write i * (a != b)"
    return None


def has_weight(product: Expr, variable: str, site: Site) -> bool:
    """Whether it is a factor that depends on the position alone, times one that reads the word."""
    if not isinstance(product, Op):
        return False
    weight, rest = sorted(product.args, key=site.survey.reads_word)
    is_weight = variable in free_names(weight) and not site.survey.reads_word(weight) and not is_condition(weight)
    return is_weight and site.survey.reads_word(rest)
