"""What `discover` answers."""

from dataclasses import asdict, dataclass
from typing import Any


@dataclass(frozen=True)
class DiscoveredCheck:
    name: str
    term: str
    range: str | None  # None: the term is a value of the whole word
    modulus: str | None
    new: bool  # if not, it is the spec's own


@dataclass(frozen=True)
class CodeSize:
    n: int
    largest: int | None  # words in the largest class; None if they were not counted
    at_least: int | None  # the words over the number of classes; None if constraints leave words out


@dataclass(frozen=True)
class Discovered:
    """If there is no `spec_text`, nothing was found, and `unseparated` has words that stood in the way."""

    spec_text: str | None = None  # the kernel has accepted a certificate for each of its claims, for every n
    log_n: int | None = None  # the checks take about n^log_n * 2^bits values together
    bits: float | None = None
    checks: tuple[DiscoveredCheck, ...] = ()
    sequences: tuple[tuple[str, str], ...] = ()
    sizes: tuple[CodeSize, ...] = ()
    unseparated: tuple[str, ...] = ()
    note: str = ""  # why nothing was found, or what the result must be read with
    ended: str = "finished"  # or "time" or "interrupted"
    seconds: float = 0.0

    def to_json(self) -> dict[str, Any]:
        return {"verdict": "proved" if self.spec_text else "unknown", **asdict(self), "sequences": dict(self.sequences)}


def redundancy_text(found: Discovered) -> str:
    if found.log_n is None or found.bits is None:
        return "that is not known to be O(log n)"
    if not found.log_n:
        return f"{found.bits:g}"
    rest = f" {'-' if found.bits < 0 else '+'} {abs(found.bits):g}" * bool(found.bits)
    return f"{found.log_n} log2 n{rest}".removeprefix("1 ")
