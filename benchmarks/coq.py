"""Build the paper's theorem with Coq, from nothing."""

import shutil
import tempfile

from benchmarks.timing import machine, smtcheck, timed

_SECONDS, _MEGABYTES = 120, 2000
_BUILD = 'cd "$0" && coq_makefile -f _CoqProject -o Makefile && make'


def report() -> str:
    if shutil.which("coqc") is None:
        raise SystemExit("this benchmark needs Coq 8.16")
    with tempfile.TemporaryDirectory() as folder:
        smtcheck("export", "scn", "-n", "all", "--claim", "theorem1", "--format", "coq", "-o", folder)
        build = timed("sh", "-c", _BUILD, folder)
    closed = build.code == 0 and "Closed under the global context" in build.output
    met = closed and build.seconds <= _SECONDS and build.megabytes <= _MEGABYTES
    lines = [
        "# Coq",
        "",
        f"One run of `make bench PARTS=coq` on {machine()}. It times `make`, with one job, in a new export.",
        "",
        "| Project | Time | Memory | Target |",
        "|---|--:|--:|---|",
        f"| scn, Theorem 1, with the library | {build.seconds:.1f} s | {build.megabytes:.0f} MB "
        f"| {_SECONDS} s and {_MEGABYTES} MB: {'met' if met else 'missed'} |",
    ]
    return "\n".join(lines) + "\n"
