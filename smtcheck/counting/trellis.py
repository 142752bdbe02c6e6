"""A code's checks as a machine that reads a word from the left.

After p symbols its state is every value computed from them that a later term still needs: nothing for plain
weights, the last symbol for a term in x[i-1], the run index for a term in r[i]. The sums are kept apart from it.
The constraints are split into tests, each made once its symbols are read. A prefix that fails one goes no further.
"""

from dataclasses import dataclass

import numpy as np

from smtcheck.errors import OutOfReachError
from smtcheck.spec.model import Code
from smtcheck.vectors.batches import report_fault
from smtcheck.vectors.columns import Column, Program, label_rows, type_for
from smtcheck.vectors.graph import Node, Term, cone, inputs_of
from smtcheck.vectors.unrolling import UnrolledCode

CELLS = 2**25


@dataclass(frozen=True)
class Layer:
    """One position. Edge `state * q + symbol` leads to `targets[edge]`, and adds `gains[k][edge]` to the k-th sum.

    The target is -1 where the prefix is given up.
    """

    states: int  # after this position
    targets: Column
    gains: list[Column]


def _position(term: Term) -> int:
    """The last position that it depends on. Constants count with the first."""
    return max(inputs_of(term).bit_length(), 1)


def _tests(admitted: Term) -> list[tuple[Term, bool]]:
    """Conditions, each with the truth value that it has just when the word is admitted."""
    tests, seen, pending = [], set(), [(admitted, True)]
    while pending:
        term, wanted = test = pending.pop()
        if test in seen:
            continue
        seen.add(test)
        if isinstance(term, Node) and term.op in ("not", "and" if wanted else "or"):
            pending += ((arg, wanted != (term.op == "not")) for arg in term.args)
        else:
            tests.append(test)
    return tests


def trellis(code: Code, unrolled: UnrolledCode, widths: list[int]) -> list[Layer]:
    """The layers, with each check's gains reduced modulo its width."""
    q, n = code.alphabet, len(unrolled.symbols)
    due: list[list[tuple[int, Term]]] = [[] for _ in range(n + 1)]
    for check, terms in enumerate(unrolled.terms):
        for term in terms:
            due[_position(term)].append((check, term))
    tests: list[list[tuple[Term, bool]]] = [[] for _ in range(n + 1)]
    for term, wanted in _tests(unrolled.admitted):
        tests[_position(term)].append((term, wanted))
    tested = [term for here in tests for term, _ in here]
    born: list[list[Node]] = [[] for _ in range(n + 1)]
    needed_until: dict[Term, int] = {unrolled.fault: n}
    for node in cone([unrolled.fault, *tested, *(term for terms in unrolled.terms for term in terms)]):
        born[_position(node)].append(node)
        for arg in node.args:
            needed_until[arg] = max(needed_until.get(arg, 0), _position(node))

    layers: list[Layer] = []
    state: dict[Node, Column] = {}
    states, cells, passed = 1, 0, np.ones(1, bool)
    for position, symbol in enumerate(unrolled.symbols, 1):
        edges = states * q
        kept = [node for node in (*state, *born[position]) if needed_until.get(node, 0) > position]
        cells += edges * (1 + len(kept) + len(widths))
        if cells > CELLS:
            raise OutOfReachError(
                f"what the checks and constraints remember of the word passes the limit of {CELLS} values"
            )
        given = {node: np.repeat(column, q) for node, column in state.items()}
        given[symbol] = np.tile(np.arange(q, dtype=np.int8), states)
        outputs = [unrolled.fault if position == n else 0, *kept, *(term for _, term in due[position])]
        outputs += (term for term, _ in tests[position])
        fault, *values = (np.broadcast_to(c, edges) for c in Program(outputs, given.__contains__).run(given))
        if fault.any():
            raise report_fault(code, _word_through(layers, int(fault.argmax()), q))
        passed = np.repeat(passed, q)
        for _, wanted in reversed(tests[position]):
            passed &= values.pop() == wanted
        gains = [np.zeros(edges, type_for(2 * width)) for width in widths]
        for (check, _), column in zip(due[position], values[len(kept) :], strict=True):
            wide = column.astype(np.result_type(column, gains[check]))
            gains[check] = (gains[check] + (wide % widths[check]).astype(gains[check].dtype)) % widths[check]
        # Where a formula may lack a value, a word that has failed is followed to its end, to see whether it does.
        (followed,) = (passed | (unrolled.fault != 0 and position < n)).nonzero()
        targets = np.full(edges, -1)
        remembered = [column[followed] for column in (passed, *values[: len(kept)])]
        targets[followed], firsts = label_rows(remembered, len(followed))
        passed, *columns = (column[firsts] for column in remembered)
        state, states = dict(zip(kept, columns, strict=True)), len(firsts)
        layers.append(Layer(states, targets, gains))
    return layers


def _word_through(layers: list[Layer], edge: int, q: int) -> tuple[int, ...]:
    backwards = [edge % q]
    for layer in reversed(layers):
        edge = int((layer.targets == edge // q).argmax())
        backwards.append(edge % q)
    return tuple(reversed(backwards))
