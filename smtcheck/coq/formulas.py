"""Expressions as Coq text: as a number or a word, as a test, or as a proposition. They come from `unfolding`."""

from smtcheck.coq.text import NotCoveredError, listed
from smtcheck.spec.syntax import Call, Digits, Expr, Fold, Name, Num, Op, Read, Symbol, Table, is_condition, op

# Coq's own levels: the lower binds the tighter.
_ATOM, _CALL, _POWER, _SIGN, _PRODUCT, _SUM, _RELATION, _AND, _OR, _ANY = 0, 10, 30, 35, 40, 50, 70, 80, 85, 200
_INFIX = {"+": ("+", _SUM), "-": ("-", _SUM), "*": ("*", _PRODUCT), "%": ("mod", _PRODUCT)}
_INFIX |= {"/": ("/", _PRODUCT), "//": ("/", _PRODUCT), "reduce": ("mod", _PRODUCT)}
_PREFIX = {"abs": "Z.abs", "min": "Z.min", "max": "Z.max"}
_TESTS = {"<": "<?", "<=": "<=?", "==": "=?", ">=": ">=?", ">": ">?"}
_RELATIONS = {"<": "<", "<=": "<=", "==": "=", "!=": "<>", ">=": ">=", ">": ">"}
_OPPOSITE = {"<": ">=", "<=": ">", "==": "!=", "!=": "==", ">=": "<", ">": "<=", "and": "or", "or": "and"}
WORD_FUNCTIONS = ("delete", "flip")
TEST = "#test"  # a call of this wraps the Coq text of a truth value


def _at(level: int, written: tuple[str, int]) -> str:
    return written[0] if written[1] <= level else f"({written[0]})"


def value(expr: Expr) -> str:
    return _value(expr)[0]


def argument(expr: Expr) -> str:
    return _at(_ATOM, _value(expr))


def test(expr: Expr) -> str:
    return _test(expr)[0]


def proposition(expr: Expr) -> str:
    return _proposition(expr)[0]


def is_word(expr: Expr, words: tuple[str, ...]) -> bool:
    match expr:
        case Name(name):
            return name in words
        case Op("if", (_, then, _)):
            return is_word(then, words)
        case Call(name, _):
            return name in WORD_FUNCTIONS
    return isinstance(expr, Digits) or (isinstance(expr, Fold) and expr.kind == "word")


def _is_test(expr: Expr) -> bool:
    if isinstance(expr, Call):
        return expr.name == TEST
    return is_condition(expr) or (isinstance(expr, Fold) and expr.kind in ("all", "any"))


def _table(table: Table) -> str:
    return listed(_table(entry) if isinstance(entry, Table) else entry for entry in table.entries)


def _table_depth(expr: Expr) -> int:
    if isinstance(expr, Read):
        return max(0, _table_depth(expr.base) - 1)
    return expr.depth if isinstance(expr, Table) else 0


def _value(expr: Expr) -> tuple[str, int]:
    if _is_test(expr):
        return f"Z.b2z {_at(_ATOM, _test(expr))}", _CALL
    match expr:
        case Num(amount):
            return (str(amount) if amount >= 0 else f"({amount})"), _ATOM
        case Name(name):
            return name, _ATOM
        case Digits(symbols):
            return listed(symbols), _ATOM
        case Table():
            return _table(expr), _ATOM
        case Read(base, index) if depth := _table_depth(base):
            return f"nth (Z.to_nat {argument(index)}) {argument(base)} {'[]' if depth > 1 else 0}", _CALL
        case Read(base, index):
            return f"{argument(base)}.[{value(index)}]", _ATOM
        case Symbol(word, sequence, index):
            return f"{sequence} n {word} {argument(index)}", _CALL
        case Call(name, args) if not name.startswith("#"):
            return " ".join([name, *map(argument, args)]), _CALL
        case Fold("sum", variable, low, high, body):
            return f"sum {argument(low)} {argument(high)} (fun {variable} => {value(body)})", _CALL
        case Fold("word", variable, low, high, body):
            return f"map (fun {variable} => {value(body)}) (range {argument(low)} {argument(high)})", _CALL
        case Op():
            return _operation(expr)
    raise NotCoveredError("an equation of words, `codewords` or `agree` in a constraint or inside a formula")


def _operation(expr: Op) -> tuple[str, int]:
    match expr:
        case Op("if", (condition, then, otherwise)):
            return f"if {test(condition)} then {value(then)} else {value(otherwise)}", _ANY
        case Op("neg", (operand,)):
            return f"- {argument(operand)}", _SUM
        case Op("^", (base, exponent)):
            return f"{argument(base)} ^ {argument(exponent)}", _POWER
        case Op(name, (left, right)) if name in _INFIX:
            sign, level = _INFIX[name]
            return f"{_at(level, _value(left))} {sign} {_at(level - 1, _value(right))}", level
        case Op("min" | "max", (only,)):
            return _value(only)
        case Op("min" | "max" as name, (first, second, *rest)) if rest:
            return _value(op(name, first, op(name, second, *rest)))
        case Op(name, args) if name in _PREFIX:
            return " ".join([_PREFIX[name], *map(argument, args)]), _CALL
    raise NotCoveredError(f"this use of `{expr.op}`")


def _test(expr: Expr) -> tuple[str, int]:
    match expr:
        case Call(name, (Name(text),)) if name == TEST:
            return text, _CALL
        case Op("and" | "or" as name, ()):
            return ("true" if name == "and" else "false"), _ATOM
        case Op("and" | "or" as name, args):
            sign, level = (" && ", _PRODUCT) if name == "and" else (" || ", _SUM)
            return sign.join(_at(_CALL, _test(arg)) for arg in args), level
        case Op("not", (operand,)):
            return f"negb {_at(_ATOM, _test(operand))}", _CALL
        case Op("!=", args):
            return _test(op("not", op("==", *args)))
        case Op(name, (left, right)) if name in _TESTS:
            return f"{_at(_SUM, _value(left))} {_TESTS[name]} {_at(_SUM, _value(right))}", _RELATION
        case Fold("all" | "any" as kind, variable, low, high, body):
            name = "forallb" if kind == "all" else "existsb"
            return f"{name} (fun {variable} => {test(body)}) (range {argument(low)} {argument(high)})", _CALL
    return _test(op("!=", expr, Num(0)))


def negation(expr: Expr) -> Expr:
    match expr:
        case Op("not", (operand,)):
            return operand
        case Op("and" | "or" as name, args):
            return Op(_OPPOSITE[name], tuple(map(negation, args)))
        case Op(name, args) if name in _OPPOSITE:
            return Op(_OPPOSITE[name], args)
        case Call("#==" | "#!=" as name, args):
            return Call(f"#{_OPPOSITE[name[1:]]}", args)
    return op("==", expr, Num(0))


def _proposition(expr: Expr) -> tuple[str, int]:
    match expr:
        case Op("not", (operand,)):
            return _proposition(negation(operand))
        case Op("and" | "or" as name, args) if args:
            # `and` binds tighter than `or`, but a reader should not need to know it.
            parts = [_proposition(arg) for arg in args]
            sign, level = (" /\\ ", _AND) if name == "and" else (" \\/ ", _OR)
            return sign.join(part[0] if part[1] == level else _at(_RELATION, part) for part in parts), level
        case Op(name, (left, right)) | Call(name, (left, right)) if name.removeprefix("#") in _RELATIONS:
            sign = _RELATIONS[name.removeprefix("#")]
            return f"{_at(_SUM, _value(left))} {sign} {_at(_SUM, _value(right))}", _RELATION
        case Call("#codewords" | "#agree" as name, args):
            members = [f"codeword n {argument(arg)}" for arg in args if name == "#codewords"]
            equal = [f"residues n {argument(args[0])} = residues n {argument(arg)}" for arg in args[1:]]
            return " /\\ ".join(members + equal), _AND
    return (f"{_at(_SUM, _test(expr))} = true", _RELATION) if _is_test(expr) else _proposition(op("!=", expr, Num(0)))
