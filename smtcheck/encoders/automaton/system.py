"""The choices that a machine is built with, and the machine with what is needed to read its states."""

from dataclasses import dataclass, field

from smtcheck.algebra.agreement import Agreement
from smtcheck.encoders.automaton.channel import Received
from smtcheck.encoders.automaton.circuit import Bit
from smtcheck.encoders.automaton.machine import Machine
from smtcheck.encoders.automaton.profiles import Monitor
from smtcheck.encoders.automaton.tracks import Tracks
from smtcheck.encoders.automaton.values import Value

EXACT = ("by parts", "residues")  # the implications that follow a check's difference itself, in place of a profile


@dataclass(frozen=True)
class Shape:
    """Choices that change how much a machine can prove, never whether it is sound."""

    cap: int = 7  # where running sums saturate
    shortest: int = 2  # the machine covers the lengths from here on
    words: int = 0  # for a list bound: showing that fewer words cannot collide is enough
    reads: int = 0  # likewise, that they cannot share so many received words; 0 stands for the claim's own number
    omitted: tuple[int, ...] = ()  # the conditions on codewords that it leaves out, as `conditions_of` numbers them
    windows: bool = True  # if not, errors may fall anywhere, where that is safe
    length: int | None = None  # the machine covers only this length, and what depends on n alone is a constant
    implied: tuple[tuple[int, str], ...] = ()  # checks by number, each with an implication that is drawn from it
    details: tuple[str, ...] = ()  # the optional parts of a profile that it records
    first_only: bool = False  # in a list bound, only the first word must meet the conditions that are kept


@dataclass
class System:
    machine: Machine
    tracks: Tracks
    small: dict[str, Value]
    saturated: list[Bit]  # over registers: a sum is at its cap
    words: list[str] = field(default_factory=list)
    received: list[Received] = field(default_factory=list)
    monitors: list[Monitor] = field(default_factory=list)
    agreements: list[Agreement] = field(default_factory=list)
    unused: dict[str, str] = field(default_factory=dict)  # check -> why the machine ignores it
    left_out: dict[str, str] = field(default_factory=dict)  # the same for a constraint, a `where` or a window
    wants_length: bool = False  # `Shape.length` makes a difference, or might if it were given
