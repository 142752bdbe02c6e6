"""Build the paper's theorem with Coq from nothing, and then every bundled code that can be exported."""

import shutil
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.codes import main_claim
from benchmarks.timing import machine, smtcheck, timed
from smtcheck import api
from smtcheck.coq.building import Workshop
from smtcheck.coq.project import OWN_FILES, library
from smtcheck.errors import OutOfReachError

_SECONDS, _MEGABYTES = 120, 2000
_BUILD = 'cd "$0" && coq_makefile -f _CoqProject -o Makefile && make'
_REST_OF_THE_PAPER = ("redundancy", *(f"lemma1.{case}" for case in ("i", "ii", "iii", "iv", "v", "vi")))


def report(names: list[str]) -> str:
    if shutil.which("coqc") is None:
        raise SystemExit("this benchmark needs Coq 8.16")
    claims = [(name, main_claim(api.load_spec(name)).id) for name in names]
    claims += [("scn", claim) for claim in _REST_OF_THE_PAPER if "scn" in names]
    with tempfile.TemporaryDirectory() as folder:
        workshop = Workshop(Path(folder))
        workshop.compile_library(library(), 10 * _SECONDS)
        rows = [_row(workshop, name, claim) for name, claim in claims]
    lines = [
        "# Coq",
        "",
        f"One run of `make bench PARTS=coq` on {machine()}.",
        "The first table times `make`, with one job, in a new export.",
        "",
        "| Project | Time | Memory | Target |",
        "|---|--:|--:|---|",
        _from_nothing(),
        "",
        f"The second is for every n, with the library already compiled. Each stage has {_SECONDS} s.",
        "",
        "| Code | Claim | Lines of `Statement.v` | Export | Build | Theorem, or why there is none |",
        "|---|---|--:|--:|--:|---|",
        *rows,
    ]
    return "\n".join(lines) + "\n"


def _from_nothing() -> str:
    with tempfile.TemporaryDirectory() as folder:
        smtcheck("export", "scn", "-n", "all", "--claim", "theorem1", "--format", "coq", "-o", folder)
        build = timed("sh", "-c", _BUILD, folder)
    closed = build.code == 0 and "Closed under the global context" in build.output
    met = closed and build.seconds <= _SECONDS and build.megabytes <= _MEGABYTES
    return (
        f"| scn, Theorem 1, with the library | {build.seconds:.1f} s | {build.megabytes:.0f} MB "
        f"| {_SECONDS} s and {_MEGABYTES} MB: {'met' if met else 'missed'} |"
    )


def _row(workshop: Workshop, name: str, claim: str) -> str:
    """If Coq rejects a theorem, that is a fault, and it stops the benchmark."""
    print(f"Coq: {name}, {claim}", file=sys.stderr)
    cells, started = ["", "", ""], time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        try:
            theorem = api.export(name, claim=claim, n="all", format="coq", out=folder, timeout=_SECONDS)
            written = time.perf_counter()
            files = {own: Path(folder, own).read_text(encoding="utf-8") for own in OWN_FILES}
            cells[:2] = str(files["Statement.v"].count("\n")), f"{written - started:.1f} s"
            workshop.check(files, theorem, _SECONDS)
            cells[2], outcome = f"{time.perf_counter() - written:.1f} s", f"`{theorem}`"
        except OutOfReachError as cause:
            outcome = str(cause).splitlines()[0].split(": ")[0].replace("|", "\\|")
    return "| " + " | ".join([f"`{name}`", claim, *cells, outcome]) + " |"
