"""What may be tried: sums on one signal, in families that are searched in turn, each wider than the last."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from smtcheck.solvers.discovery.signals import Signal, distinct, plain, spelt, weighted, windows, with_memory

_HIGHEST_DEGREE = 6


@dataclass(frozen=True)
class Weights:
    """The weights binom(i, k) for k = 0..`degree`, and how large their moduli are. For k = 0 it is a constant.

    `moments`: the modulus for k is about n^k. `summed`: the same, but the proof may use the rule of summing again.
    `light`: the last is about n^(k-1), which is enough where the sum of the |u_j| is small.
    `prime`: each is the least prime above the number of positions.
    """

    degree: int
    kind: Literal["moments", "summed", "light", "prime"] = "moments"

    @property
    def powers(self) -> list[int]:
        """Of n, in each modulus."""
        if self.kind == "prime":
            return [0, *[1] * self.degree]
        return [*range(self.degree), self.degree - (self.kind == "light")]


@dataclass(frozen=True)
class Sums:
    """The checks on one signal."""

    signal: Signal
    weights: Weights


Design = tuple[Sums, ...]


def cost_of(design: Design) -> int:
    """The power of n in the product of its moduli."""
    return sum(sum(sums.weights.powers) for sums in design)


def design_text(design: Design) -> str:
    def one(sums: Sums) -> str:
        signal, weights = sums.signal, sums.weights
        machine = f" with s[i] = {spelt(signal.machine, 's[i-1]')}" * bool(signal.machine)
        kind = {"light": " (a smaller last modulus)", "prime": " (modulo a prime)"}.get(weights.kind, "")
        return f"{spelt(signal.formula, 's[i]')}{machine} to degree {weights.degree}{kind}"

    return "; ".join(map(one, design)) or "no further checks"


@dataclass(frozen=True)
class Family:
    name: str
    signals: list[Signal]
    weights: list[Weights]
    most_weighted: int  # signals in one design that have weights which vary
    most_plain: int  # further signals, of which it takes only the plain sum


def families(q: int) -> Iterator[Family]:
    """The first has the simplest proofs. A later one is asked only for codes with less redundancy."""
    degrees = range(1, _HIGHEST_DEGREE + 1)
    weights = [Weights(0), *map(Weights, degrees)]
    signals, most = distinct(plain(q), q), max(2, (q - 1).bit_length())
    yield Family("plain signals", signals, weights, most, most)
    weights = [Weights(0), *(Weights(k, kind) for kind in ("summed", "light", "prime") for k in degrees)]
    yield Family("plain signals, with every rule", signals, weights, most + 1, most)
    for name, more in (("windows", windows), ("weighted symbols", weighted), ("signals with memory", with_memory)):
        signals = distinct(signals + more(q), q)
        yield Family(name, signals, weights, most + 1, most)
