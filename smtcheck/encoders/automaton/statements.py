"""Build the machine for a statement."""

from collections.abc import Hashable, Mapping
from contextlib import suppress

from smtcheck.algebra.agreement import Implication
from smtcheck.algebra.definedness import where_defined
from smtcheck.encoders.automaton.builder import Builder, RestartError
from smtcheck.encoders.automaton.lists import add_list_bound
from smtcheck.encoders.automaton.steps import add_step
from smtcheck.encoders.automaton.system import Shape, System
from smtcheck.spec.lowering import lower_with
from smtcheck.spec.model import ListBound, Statement
from smtcheck.spec.syntax import Num


def build_system(statement: Statement, shape: Shape, implications: Mapping[str, Implication]) -> System:
    unfit: dict[Hashable, str] = {}
    while True:
        with suppress(RestartError):
            return _built(statement, Builder(statement.code, shape, implications, unfit))


def _built(statement: Statement, builder: Builder) -> System:
    code = statement.code
    if where_defined(code, builder.lengths) is None:
        builder.require(Num(0))
        return builder.finish()
    if isinstance(statement, ListBound):
        add_list_bound(builder, statement)
    else:
        add_step(builder, statement)
    if code.defined_for is not None and builder.shape.length is None:
        builder.assume_what_fits("`defined_for`", code.defined_for, lower_with(code, code.defined_for, {}))
    return builder.finish()
