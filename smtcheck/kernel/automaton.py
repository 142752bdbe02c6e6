"""A statement's automaton, with the kernel's implications. The search and the check both build it here."""

from functools import lru_cache

from smtcheck.encoders.automaton.statements import build_system
from smtcheck.encoders.automaton.system import Shape, System
from smtcheck.kernel.implications import IMPLICATIONS
from smtcheck.spec.model import Statement


@lru_cache(maxsize=32)
def system_of(statement: Statement, shape: Shape) -> System:
    return build_system(statement, shape, IMPLICATIONS)
