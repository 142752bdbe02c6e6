"""Give `discover` a bare channel, and set what it proves beside the best published redundancy."""

import json
import tempfile
from dataclasses import dataclass
from pathlib import Path

from benchmarks.timing import Timing, machine, smtcheck

_MEGABYTES, _ONE_ERROR, _TWO_ERRORS = 2000, 15, 120  # the last two in seconds
_EDITS = 'errors = [{{ rule = ["a -> ", " -> a", "a -> b"], times = {} }}]'.format
_DELETION, _SWAP = "deletions = 1", 'errors = [{ rule = "a b -> b a", times = "0..1" }]'
_BURST, _WITH_SUBSTITUTION = 'errors = [{ rule = ["a -> ", "a b -> "], times = 1 }]', "deletions = 1\nsubstitutions = 1"
_HASTAD, _PREPRINT = "Guruswami and Håstad", "arXiv 2403.11766"


@dataclass(frozen=True)
class Case:
    name: str
    alphabet: int
    channels: tuple[str, ...]
    list_size: int
    target: int | None  # for c, in c log n
    seconds: int
    published: int
    source: str

    @property
    def spec(self) -> str:
        channels = "".join(f"[[channel]]\n{channel}\n" for channel in self.channels)
        claim = f'[[claim]]\nid = "main"\nlist_size = {self.list_size}\n'
        return f"format = 1\nalphabet = {self.alphabet}\n{channels}{claim}"


CASES = (
    Case("One deletion", 2, (_DELETION,), 1, 1, _ONE_ERROR, 1, "Varshamov and Tenengolts; Levenshtein"),
    Case("One edit", 2, (_EDITS(1),), 1, 1, _ONE_ERROR, 1, "Levenshtein"),
    Case("A burst of at most two deletions", 2, (_BURST,), 1, 1, _ONE_ERROR, 1, "Levenshtein"),
    Case("One deletion or one swap", 2, (_DELETION, _SWAP), 1, 2, _ONE_ERROR, 1, "Gabrys, Guruswami, Ribeiro and Wu"),
    Case("One deletion", 4, (_DELETION,), 1, 1, _ONE_ERROR, 1, "Tenengolts"),
    Case("One edit", 4, (_EDITS(1),), 1, 2, _ONE_ERROR, 1, "Cai et al., plus a term in log log n"),
    Case("One deletion and one substitution", 2, (_WITH_SUBSTITUTION,), 2, 3, _TWO_ERRORS, 3, "Song, Cai and Nguyen"),
    Case("One deletion and one substitution", 2, (_WITH_SUBSTITUTION,), 1, 6, _TWO_ERRORS, 4, _PREPRINT),
    Case("Two deletions", 2, ("deletions = 2",), 2, 3, _TWO_ERRORS, 3, _HASTAD),
    Case("Two deletions", 2, ("deletions = 2",), 1, 6, _TWO_ERRORS, 4, _HASTAD),
    Case("Two edits", 2, (_EDITS(2),), 1, 6, _TWO_ERRORS, 6, _PREPRINT),
    Case("Two edits", 2, (_EDITS(2),), 2, None, _TWO_ERRORS, 4, _PREPRINT),
)


def report() -> str:
    return "\n".join(
        [
            "# Discovered codes",
            "",
            f"One run of `make bench PARTS=discovery` on {machine()}. [The method](../docs/discover.md).",
            "A figure c stands for a redundancy of c log2 n and terms of lower order. Each code that was found has a "
            "certificate for every n. The time is that of the whole search, which goes on after its best code.",
            "The published figures are the best that we know of, and were not compared with the papers. We claim no "
            "novelty for any code that is found.",
            "",
            "| Channel | q | List | Found | Best published | We are | Time | Memory | Target |",
            "|---|--:|--:|--:|---|---|--:|--:|---|",
            *(row(case, _search(case)) for case in CASES),
            "",
        ]
    )


def _search(case: Case) -> Timing:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "channel.toml")).write_text(case.spec, encoding="utf-8")
        return smtcheck("discover", path, "--json", must_succeed=False)


def row(case: Case, timing: Timing) -> str:
    found = json.loads(timing.output)["log_n"] if timing.code == 0 else None
    standing = "behind" if found is None or found > case.published else "level" if found == case.published else "below"
    outcome = "none"
    if case.target is not None:
        is_cheap = timing.seconds <= case.seconds and timing.megabytes <= _MEGABYTES
        is_met = is_cheap and found is not None and found <= case.target
        outcome = f"{case.target} in {case.seconds} s: {'met' if is_met else 'missed'}"
    cells = [case.name, case.alphabet, case.list_size, "none" if found is None else found]
    cells += [f"{case.published} ({case.source})", standing, f"{timing.seconds:.1f} s", f"{timing.megabytes:.0f} MB"]
    return "| " + " | ".join(map(str, [*cells, outcome])) + " |"
