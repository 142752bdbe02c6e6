"""Formulas and proofs for the LRAT tests. A step is (id, literals, hints), or (id, None, ids) for a deletion."""

from io import BytesIO
from itertools import combinations, product

from smtcheck.encoders.dimacs import Cnf
from smtcheck.errors import EvidenceError
from smtcheck.kernel.lrat import check_streams


def pigeonhole(holes):
    pigeons = [[pigeon * holes + hole + 1 for hole in range(holes)] for pigeon in range(holes + 1)]
    clashes = [[-a[hole], -b[hole]] for hole in range(holes) for a, b in combinations(pigeons, 2)]
    return Cnf(holes * (holes + 1), pigeons + clashes)


def models(variables, clauses):
    choices = product(*[(variable, -variable) for variable in range(1, variables + 1)])
    return [true for true in map(set, choices) if all(not true.isdisjoint(clause) for clause in clauses)]


def parse_steps(text):
    steps = []
    for name, *rest in map(bytes.split, text.splitlines()):
        if rest[0] == b"d":
            steps.append((int(name), None, list(map(int, rest[1:-1]))))
        else:
            middle = rest.index(b"0")
            steps.append((int(name), list(map(int, rest[:middle])), list(map(int, rest[middle + 1 : -1]))))
    return steps


def as_text(steps):
    lines = ([name, *(["d"] if literals is None else [*literals, 0]), *ids, 0] for name, literals, ids in steps)
    return "".join(" ".join(map(str, line)) + "\n" for line in lines).encode()


def as_binary(steps):
    data = bytearray()
    for name, literals, ids in steps:
        data += b"d" if literals is None else b"a"
        for number in [*ids, 0] if literals is None else [name, *literals, 0, *ids, 0]:
            code = 2 * abs(number) + (number < 0)
            while code > 127:
                data.append(code & 127 | 128)
                code >>= 7
            data.append(code)
    return bytes(data)


def objection(formula, proof):
    """The kernel's reason to reject these bytes, or None if it accepts them."""
    try:
        check_streams(BytesIO(formula), BytesIO(proof), "f.cnf", "p.lrat")
    except EvidenceError as error:
        return str(error)
    return None
